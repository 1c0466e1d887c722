"""Reading a table of numbers whose variables are its rows."""

from typing import Any

import numpy as np
from scipy import sparse

from .._typing import Data
from .reading import read_table, refuse_gaps
from .table import Table, count_missing


def read_samples(
    X: Data, *, name: str = "X", nan_policy: str | None = "raise", finite: bool = False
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


def _numbers_only(table: Table, name: str) -> Any:
    """Return values that compare across columns, which per-column keys may not."""
    if not table.originals and not table.nominal.any():
        return table.keys
    columns = [table.originals.get(j, keys) for j, keys in enumerate(table.keys.T)]
    for j, values in enumerate(columns):
        if table.nominal[j] or values.dtype.kind in "mM":
            raise ValueError(
                f"Comparing samples takes numbers only, but {name} {table.describe(j)} "
                "holds labels or dates. Drop it or encode it."
            )
    numbers = np.column_stack(columns)
    if numbers.dtype.kind in "iu" and not table.has_gaps:
        return numbers
    return np.where(np.isnan(table.keys), np.nan, numbers.astype(float))


def _refuse_infinity(table: Table, name: str) -> None:
    if sparse.issparse(table.keys):
        entries = np.flatnonzero(np.isinf(table.keys.data))
        infinite = np.searchsorted(table.keys.indptr, entries, side="right") - 1
    else:
        infinite = np.flatnonzero(np.isinf(table.keys).any(axis=0))
    if len(infinite):
        raise ValueError(
            f"{name} {table.describe(infinite[0])} contains infinity, which cannot be "
            "averaged. Clip the values, or add a constant before taking logarithms."
        )
