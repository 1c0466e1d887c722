"""Telling counts, unlogged intensities and logged values apart, by the bulk of the values."""

from typing import Any, get_args

import numpy as np
from scipy import sparse

from .._typing import Array, Scale

SCALES = get_args(Scale)
# Any table of counts has values this small. An instrument's least intensity is far higher.
NEAR_ZERO = 10
# Logs of expression stay under 30, and their skewness under 2, that of an exponential.
_MAX_LOGGED = 30
_MAX_LOGGED_SKEWNESS = 2
_MAX_GENOTYPE = 2  # tables of 0, 1 and 2 are codes, not counts
# Estimated counts are mostly whole. So is log2(1 + count) in a sparse table, so values
# that could be logs must be whole with hardly an exception.
_MOSTLY = 0.5
_NEARLY_ALL = 0.99
_STRAY_SHARE = 0.001  # of the highest values, which are left out as possible errors
_NEVER_LOGGED = 1000  # a typical value that no logarithm has, however the others are spread
_SAMPLED_VALUES = 2**18


def find_scale(X: Any) -> Scale:
    """Return "counts", "intensity" or "log" for a dense or sparse matrix."""
    values = typical_values(X)
    if not len(values):
        return "log"
    least, greatest = extremes(X)
    if least >= 0 and _are_counts(values, greatest):
        return "counts"
    # Subtracting a background leaves some values below 0, but centring leaves half of them.
    can_be_logged = least >= 0 or np.median(values) > NEAR_ZERO
    return "intensity" if can_be_logged and are_unlogged(values) else "log"


def are_unlogged(values: Array) -> bool:
    """Tell whether the bulk of a table's `typical_values` cannot be logarithms."""
    bulk = np.minimum(values, np.quantile(values, 1 - _STRAY_SHARE, method="lower"))
    centred = bulk - bulk.mean()
    is_skewed = np.mean(centred**3) > _MAX_LOGGED_SKEWNESS * np.mean(centred**2) ** 1.5
    return bool((bulk.max() > _MAX_LOGGED and is_skewed) or np.median(values) > _NEVER_LOGGED)


def typical_values(X: Any) -> Array:
    """Return the values other than zeros and gaps, from columns spread over the table."""
    step = X.shape[0] * X.shape[1] // _SAMPLED_VALUES + 1
    for some in (X[:, _spread_columns(X, step)], X):  # all of it, if those hold nothing
        values = np.ravel(some.data if sparse.issparse(some) else some)
        values = np.sort(values[(values != 0) & ~np.isnan(values)]).astype(float)
        if len(values):
            break
    return values


def _spread_columns(X: Any, step: int) -> Array | slice:
    """Take one column in `step` by the order of their greatest values, and not of their places."""
    if step == 1:
        return slice(None)
    if sparse.issparse(X):
        greatest = np.ravel(X.nanmax(axis=0).toarray())
        n_filled = np.ravel((X != 0).sum(axis=0))
    else:
        greatest = np.fmax.reduce(X, axis=0)
        n_filled = np.count_nonzero(X, axis=0)
    return np.lexsort([n_filled, greatest])[step // 2 :: step]


def extremes(X: Any) -> tuple[float, float]:
    """Return the least and the greatest value, with 0 counted among them."""
    values = X.data if sparse.issparse(X) else X
    least = np.fmin.reduce(values, axis=None, initial=0)
    return float(least), float(np.fmax.reduce(values, axis=None, initial=0))


def _are_counts(values: Array, greatest: float) -> bool:
    whole = values[values == values.round()]
    needed = _MOSTLY if greatest > _MAX_LOGGED else _NEARLY_ALL
    if greatest <= _MAX_GENOTYPE or len(whole) <= needed * len(values):
        return False
    return bool(whole.min() <= NEAR_ZERO)
