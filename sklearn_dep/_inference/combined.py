"""Placing scores in their nulls: by one measure, or by the best of several."""

import numpy as np

from .._engine import batches, lowest_tie
from .._typing import Array

# A score near 0 can be the difference of large terms, as distance correlation is. Its
# rounding then goes with the size of the null's scores, and not with its own.
_ROUNDING_OF_NULL = 1e-10
_SCORES_WORTH_A_SORT, _CACHED_SCORES = 8, 2**16


def count_as_large(sorted_null: Array, observed: Array) -> Array:
    """Count the null scores that reach each observed one."""
    return len(sorted_null) - np.searchsorted(sorted_null, _floors(observed, sorted_null))


def count_in_nulls(nulls: Array, members: list[Array], scores: Array, counts: Array) -> None:
    """Fill `counts` for the members of each line of unsorted nulls, from their `scores`."""
    sizes = np.fromiter(map(len, members), np.intp)
    for line in np.flatnonzero(sizes > _SCORES_WORTH_A_SORT):
        counts[members[line]] = count_as_large(np.sort(nulls[line]), scores[members[line]])
    is_compared = np.repeat(sizes <= _SCORES_WORTH_A_SORT, sizes)
    positions = np.concatenate(members)[is_compared]
    lines = np.repeat(np.arange(len(members)), sizes)[is_compared]
    for batch in batches(len(lines), _CACHED_SCORES // nulls.shape[1]):
        own = nulls[lines[batch]]
        floors = _floors(scores[positions[batch]], own)
        counts[positions[batch]] = np.count_nonzero(own >= floors[:, None], axis=1)


def _floors(scores: Array, nulls: Array) -> Array:
    """Return the least values that count as equal to the scores, in their nulls."""
    return lowest_tie(scores) - _ROUNDING_OF_NULL * np.abs(nulls.mean(axis=-1))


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
