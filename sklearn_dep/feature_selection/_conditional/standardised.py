"""Standardised columns, which stay sparse if their table is, and standardised targets."""

from typing import Any

import numpy as np
from scipy import sparse

from ..._grouping import column_batches
from ..._kernels import scaling
from ..._typing import Array
from ..._validation import Table, Target, finite_values

_ROUNDING = 1e-5  # in float32; so small a direction comes from outputs that repeat each other


class Standardised:
    """Columns of mean 0 and variance 1, with 0 for gaps: a matrix plus an offset a column."""

    def __init__(self, table: Table, limit: float) -> None:
        self._offsets = np.zeros(len(table), np.float32)
        self._matrix: Any
        batches = column_batches(len(table), table.n_rows)
        if isinstance(table.keys, np.ndarray):
            self._matrix = _standardise(finite_values(table), limit)
        elif sparse.issparse(table.keys):
            parts = [self._as_sparse(table, batch, limit) for batch in batches]
            self._matrix = sparse.hstack(parts, format="csc")
        else:  # adjusted columns, which are computed as they are taken
            self._matrix = np.empty(table.keys.shape, np.float32)
            for batch in batches:
                self._matrix[:, batch] = _standardise(finite_values(table.take(batch)), limit)

    def _as_sparse(self, table: Table, batch: slice, limit: float) -> Any:
        """All of a column's zeros become one value, which is kept as its offset."""
        values = finite_values(table.take(batch))
        standard = _standardise(values, limit)
        a_zero = (values == 0).argmax(axis=0)
        self._offsets[batch] = standard[a_zero, np.arange(len(a_zero))]
        return sparse.csc_array(standard - self._offsets[batch])

    def columns(self, which: list[int]) -> Array:
        """Return some columns, as (sample, column)."""
        part = self._matrix[:, which]
        return (part.toarray() if sparse.issparse(part) else part) + self._offsets[which].astype(
            float
        )

    def products(self, vectors: Array) -> Array:
        """Return each line of `vectors` times every column."""
        vectors = vectors.astype(np.float32)
        found = vectors @ self._matrix
        if sparse.issparse(self._matrix):
            found += np.outer(vectors.sum(axis=1), self._offsets)
        return found


def _standardise(values: Array, limit: float) -> Array:
    standard = np.empty(values.shape, np.float32)
    scaling.standardise(values, limit, standard)
    return standard


def standardised_outputs(target: Target) -> Array:
    """Return (sample, line): each output's numbers or two labels, or a line for each class."""
    has_order = target.table.rank().are_ordered
    tables = [target.table.take(np.flatnonzero(has_order))] if has_order.any() else []
    for m in np.flatnonzero(~has_order):
        tables.append(Table.of_numbers(target.outputs[m].terms().T))
    return np.hstack([Standardised(t, np.inf).columns(list(range(len(t)))) for t in tables])


def main_directions(residuals: Array) -> Array:
    """Return the orthonormal directions of (row, output) residuals as lines, largest first."""
    directions, sizes, _ = np.linalg.svd(residuals - residuals.mean(axis=0), full_matrices=False)
    return directions.T[sizes >= _ROUNDING * sizes[0]]
