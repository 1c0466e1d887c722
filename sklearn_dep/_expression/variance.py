"""Each column's variance, by which genes are kept for clustering."""

from typing import Any

import numpy as np
from scipy import sparse

from .._grouping import column_batches
from .._typing import Array
from .._validation import as_dense

_ROUNDING = 1e-14  # of a value, after some dozens of operations


def column_variances(X: Any) -> Array:
    """Return the variance of each column's present values. A sparse matrix stays sparse."""
    if sparse.issparse(X):
        return _of_sparse(sparse.csc_array(X))
    batches = column_batches(X.shape[1], X.shape[0])
    return np.concatenate([_of_dense(as_dense(X[:, batch])) for batch in batches])


def most_variable_first(variances: Array) -> Array:
    """Order the columns; of equal ones, the earlier comes first.

    Rounding hides the order of the rows, which would otherwise decide between equals.
    """
    fractions, exponents = np.frexp(variances)
    return np.argsort(
        -np.ldexp(fractions.astype(np.float32).astype(float), exponents), kind="stable"
    )


def _of_dense(values: Array) -> Array:
    is_gap = np.isnan(values)
    n_present = np.maximum(len(values) - is_gap.sum(axis=0), 1)
    values[is_gap] = 0
    means = values.sum(axis=0) / n_present
    values -= means
    values[is_gap] = 0
    return _from_sums(means, values.sum(axis=0), np.square(values).sum(axis=0), n_present)


def _of_sparse(X: Any) -> Array:
    n_rows, n_columns = X.shape
    n_stored = np.diff(X.indptr)
    is_present = ~np.isnan(X.data)
    columns = np.repeat(np.arange(n_columns, dtype=X.indices.dtype), n_stored)[is_present]
    values = X.data[is_present].astype(float)
    n_zeros = n_rows - n_stored
    n_present = np.maximum(np.bincount(columns, minlength=n_columns) + n_zeros, 1)
    means = np.bincount(columns, values, n_columns) / n_present
    values -= means[columns]
    sums = np.bincount(columns, values, n_columns) - n_zeros * means
    squares = np.bincount(columns, np.square(values), n_columns) + n_zeros * np.square(means)
    return _from_sums(means, sums, squares, n_present)


def _from_sums(means: Array, sums: Array, squares: Array, n_present: Array) -> Array:
    """The sums are about the means. A column that only rounding makes vary gets 0."""
    variances = squares / n_present - np.square(sums / n_present)
    return np.where(variances > np.square(_ROUNDING * means), variances, 0)
