"""Placing scores in their nulls: by one measure, or by the best of several."""

import numpy as np

from .._engine import lowest_tie
from .._typing import Array

# A score near 0 can be the difference of large terms, as distance correlation is. Its
# rounding then goes with the size of the null's scores, and not with its own.
_ROUNDING_OF_NULL = 1e-10


def count_as_large(sorted_null: Array, observed: Array) -> Array:
    """Count the null scores that reach each observed one."""
    return len(sorted_null) - np.searchsorted(sorted_null, _floors(observed, sorted_null))


def count_in_nulls(nulls: Array, which: Array, observed: Array) -> Array:
    """Do the same for scores that each have the line `which` of unsorted nulls."""
    nulls = np.sort(nulls, axis=1)
    floors = _floors_at(observed, nulls[which, nulls.shape[1] // 2])
    # Bisect all the lines at once, for the number of null scores under each floor.
    n_under, size = np.zeros(len(observed), dtype=np.intp), nulls.shape[1]
    for power in reversed(range(size.bit_length())):
        further = np.minimum(n_under + 2**power, size)
        n_under = np.where(nulls[which, further - 1] < floors, further, n_under)
    return size - n_under


def _floors(scores: Array, sorted_null: Array) -> Array:
    """Return the least values that count as equal to the scores, in this null."""
    return _floors_at(scores, sorted_null[len(sorted_null) // 2])


def _floors_at(scores: Array, medians: Array) -> Array:
    return lowest_tie(scores) - _ROUNDING_OF_NULL * np.abs(medians)


def calibrate(null: Array, observed: Array) -> Array:
    """Count the shuffles that reach each column's best measure, and those with as small a p.

    `null` is (measure, shuffle), and `observed` (measure, column). The least of several
    p-values is too small, so it is compared with the least p-value of each shuffle. The
    data count as one more shuffle in every p-value, which makes the test exact.
    """
    ordered = np.sort(null, axis=1)
    least = np.min(list(map(count_as_large, ordered, observed)), axis=0)
    other_shuffles_as_large = np.array(list(map(count_as_large, ordered, null))) - 1
    floors = np.array(list(map(_floors, null, ordered)))
    n_as_extreme = np.empty_like(least)
    for column, scores in enumerate(observed.T):
        others_as_large = other_shuffles_as_large + (scores[:, None] >= floors)
        n_as_extreme[column] = np.count_nonzero(others_as_large.min(axis=0) <= least[column])
    return np.array([least, n_as_extreme])
