"""Reading a table of numbers whose variables are its rows."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils.validation import check_array

from .._constants import BATCH_VALUES, EXACT_IN_FLOAT
from .._kernels import from_least
from .._typing import Array, Data, NanPolicy
from .containers import has_names, note_features
from .reading import read_table, refuse_gaps
from .table import Table, count_missing

# The squared sums of zero-mean noise equal its sums of squares; centring leaves far less.
_CENTRED = 0.3


def read_samples(
    X: Data, *, name: str = "X", nan_policy: NanPolicy | None = "raise", finite: bool = False
) -> Table:
    """Validate a table of numbers and transpose it, so that samples are the variables.

    A `nan_policy` of None refuses gaps without offering "omit".
    """
    table = read_table(X, name=name, nan_policy="omit" if nan_policy is None else nan_policy)
    if nan_policy is None:
        refuse_gaps(table, name, "Fill or drop the gaps.")
    keys = _numbers_only(table, name)
    if finite:
        _refuse_infinity(table, name)
    keys = keys.T.tocsc() if sparse.issparse(keys) else keys.T
    return Table(keys, np.zeros(keys.shape[1], dtype=bool), count_missing(keys))


def read_numbers(X: Data, nan_policy: NanPolicy) -> Table:
    """Validate a table of finite numbers, whose keys are then its values."""
    table = read_table(X, nan_policy=nan_policy)
    _refuse_infinity(table, "X")
    keys = _numbers_only(table, "X")
    if keys.dtype.kind == "b":
        keys = keys.astype(np.int8)
    return Table(keys, table.nominal, table.n_missing, table.names)


def finite_values(table: Table) -> Array:
    """Return (sample, column) floats, with infinity as the most extreme finite value."""
    values = table.dense().T
    if values.dtype not in (np.float32, np.float64) or table.originals:
        is_wide = values.dtype.kind in "iu" and values.dtype.itemsize == 8
        if is_wide and values.min() >= EXACT_IN_FLOAT // 2:  # an offset would cost the digits
            values = values - values.min(axis=0)
        values = values.astype(float)
    if table.first_infinite() is not None:
        finite = np.where(np.isinf(values), np.nan, values)
        return np.clip(values, np.fmin.reduce(finite, axis=0), np.fmax.reduce(finite, axis=0))
    for j, original in table.originals.items():  # dates and large integers, whose keys are ranks
        if not table.nominal[j] and (present := ~np.isnan(values[:, j])).any():
            values[present, j] = from_least(original[present])
    return values


def as_dense(X: Any) -> Array:
    """Return a part of a dense or sparse matrix as new floats."""
    return np.array(X.toarray() if sparse.issparse(X) else X, dtype=float, order="C")


def read_estimator_samples(
    estimator: Any, X: Data, nan_policy: NanPolicy | None, reset: bool
) -> Table:
    """Validate finite samples, and set or check an estimator's features."""
    if has_names(X):
        note_features(estimator, X, reset)
    table = read_samples(X, nan_policy=nan_policy, finite=True)
    if not has_names(X):
        note_features(estimator, table.keys.T, reset)
    return table


def read_weights(sample_weight: Data, n_samples: int) -> Array:
    """Validate sample weights; None means 1 each."""
    if sample_weight is None or np.isscalar(sample_weight):
        sample_weight = np.full(n_samples, 1 if sample_weight is None else sample_weight)
    weights = check_array(sample_weight, ensure_2d=False, dtype=float, input_name="sample_weight")
    if weights.shape != (n_samples,):
        raise ValueError(f"sample_weight must have the shape ({n_samples},); got {weights.shape}.")
    if (weights < 0).any() or not weights.any():
        raise ValueError("sample_weight must not be negative, and the weights not all zero.")
    return weights


def _numbers_only(table: Table, name: str) -> Any:
    """Return values that compare across columns, which per-column keys may not."""
    if not table.originals and not table.nominal.any():
        return table.keys
    columns = [table.originals.get(j, keys) for j, keys in enumerate(table.keys.T)]
    for j, values in enumerate(columns):
        if table.nominal[j] or values.dtype.kind in "mM":
            raise ValueError(
                f"This step takes numbers only, but {name} {table.describe(j)} "
                "holds labels or dates. Drop it or encode it."
            )
    numbers = np.column_stack(columns)
    if numbers.dtype.kind in "iu" and not table.has_gaps:
        return numbers
    return np.where(np.isnan(table.keys), np.nan, numbers.astype(float))


def _refuse_infinity(table: Table, name: str) -> None:
    if (j := table.first_infinite()) is not None:
        raise ValueError(
            f"{name} {table.describe(j)} contains infinity, which cannot be averaged. "
            "Clip the values, or add a constant before taking logarithms."
        )


def are_centred(samples: Table, weights: Array | None = None) -> bool:
    """Tell whether the features' means, or their medians, have been subtracted.

    They have if the means are several times nearer 0 than those of zero-mean noise.
    """
    weights = np.ones(len(samples)) if weights is None else weights
    sums = np.zeros((2, 2, samples.n_rows))
    height = max(BATCH_VALUES // samples.n_rows, 1)
    for start in range(0, len(samples), height):
        values = samples.take(slice(start, start + height)).dense().astype(float)
        values = np.nan_to_num(values, posinf=0, neginf=0)
        for totals, form in zip(sums, (values, np.sign(values)), strict=True):
            totals += [weights[start : start + height] @ v for v in (form, form * form)]
    return any((total**2).sum() < _CENTRED * squares.sum() for total, squares in sums)
