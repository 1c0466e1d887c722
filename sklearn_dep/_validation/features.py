"""Reading columns that are judged against a target, where a gap may be a level of its own."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np
from scipy import sparse

from .._grouping import column_batches
from .._typing import Array, Data, FeatureNanPolicy
from .options import check_choice
from .reading import read_table, refuse_gaps
from .samples import finite_values
from .table import Table

GAP_ADVICE = (
    "Fill or drop the gaps; or pass nan_policy='level' to count a gap as a value of its own, or "
    "nan_policy='omit' to use complete rows."
)


def read_features(X: Data, categorical_features: Any, nan_policy: FeatureNanPolicy) -> Table:
    """Validate a table. Under "level" it has no gaps left, so no later step needs to know."""
    check_choice("nan_policy", nan_policy, get_args(FeatureNanPolicy))
    table = read_table(X, categorical_features=categorical_features, nan_policy="omit")
    if nan_policy == "raise":
        refuse_gaps(table, "X", GAP_ADVICE)
    if nan_policy == "level" and table.has_gaps:
        return _with_gaps_as_levels(table)
    return table


def _with_gaps_as_levels(table: Table) -> Table:
    """Give each column's gaps a key under all its others. For a label, that is one more level."""
    dtype = np.result_type(table.keys.dtype, np.float32)
    gap_keys = np.full(len(table), np.nan, dtype)
    lowest_keys = np.full(len(table), -np.inf, dtype)  # what -inf becomes, to make room under it
    originals = dict(table.originals)
    gappy = np.flatnonzero(table.n_missing)
    for batch in column_batches(len(gappy), table.n_rows):
        columns = gappy[batch]
        lines = table.take(columns).dense().astype(dtype)
        gap_keys[columns] = _value_under(lines)
        for place in np.flatnonzero((lines == -np.inf).any(axis=1)):
            j = int(columns[place])
            line = lines[place]
            originals[j] = np.where(np.isnan(line), -np.inf, line)  # so that it is still seen
            lowest_keys[j] = gap_keys[j]
            gap_keys[j] = _value_under(np.append(line, lowest_keys[j])[None])[0]
    for j in gappy.tolist():
        if j in table.originals and not table.nominal[j]:  # dates and very large integers
            values = finite_values(table.take([j])).T
            originals[j] = np.where(np.isnan(values), _value_under(values), values)[0]
    keys = _filled(table.keys.astype(dtype), gap_keys, lowest_keys)
    n_missing = np.zeros_like(table.n_missing)
    return replace(table, keys=keys, n_missing=n_missing, originals=originals, gap_keys=gap_keys)


def _value_under(lines: Array) -> Array:
    """Return a value one deviation under each line's finite ones, for measures that use values."""
    finite = np.ma.masked_invalid(lines)
    least = finite.min(axis=1).filled(0)
    with np.errstate(over="ignore", invalid="ignore"):
        deviations = np.nan_to_num(finite.std(axis=1).filled(0), posinf=0)
    values = least - np.where(deviations > 0, deviations, 1).astype(lines.dtype)
    return np.minimum(values, np.nextafter(least, -np.inf, dtype=lines.dtype))


def _filled(keys: Any, gap_keys: Array, lowest_keys: Array) -> Any:
    """Replace NaN and -inf in place, by each column's own two keys."""
    values = keys
    if sparse.issparse(keys):
        values = keys.data
        gap_keys = np.repeat(gap_keys, np.diff(keys.indptr))
        lowest_keys = np.repeat(lowest_keys, np.diff(keys.indptr))
    np.copyto(values, lowest_keys, where=values == -np.inf)
    np.copyto(values, gap_keys, where=np.isnan(values))
    return keys
