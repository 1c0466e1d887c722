"""Permutation p-values, for one measure or for several combined."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._constants import LEVEL
from .._engine import Engine, ListedPairs, batches
from .._typing import Array, Seed
from .._validation import Table, check_integer, make_generator
from .._warnings import warn
from ..measures import lowest_tie
from .covariates import Adjustment, NoiseNull
from .null import Null, Nulls

# A score near 0 can be the difference of large terms, as distance correlation is. Its
# rounding then goes with the size of the null's scores, and not with its own.
_ROUNDING_OF_NULL = 1e-10
_SCORES_WORTH_A_SORT = 8
_CACHED_SCORES = 2**16


class PermutationTest:
    """Counts of the shuffles that score as high as the data, and their p-values."""

    def __init__(
        self,
        engines: Sequence[Engine],
        n_permutations: int,
        random_state: Seed,
        adjustment: Adjustment | None = None,
    ) -> None:
        check_integer("n_permutations", n_permutations, 1)
        self.n_permutations = int(n_permutations)
        seed = int(make_generator(random_state).integers(2**63))
        without_gaps = [Engine(engine.measure, engine.scheduler) for engine in engines]
        if adjustment is None:
            self.null = Null(without_gaps, self.n_permutations, seed)
        else:
            self.null = NoiseNull(without_gaps, self.n_permutations, seed, adjustment)

    def to_pvalues(self, n_as_large: Array) -> Array:
        """Count the observed arrangement among the permutations."""
        return (n_as_large + 1) / (self.n_permutations + 1)

    def count(self, pairs: ListedPairs, scores: Array) -> Array:
        """Count the permutations that score as high as each pair, by the only measure."""
        return self._count(self.null.of_pairs(pairs), scores[None])[1]

    def against_target(
        self, X: Table, y: Table, scores: Array, strata: Array | None = None
    ) -> tuple[Array, Array]:
        """Return each column's least p-value over the measures, and its calibrated one.

        `scores` is (measure, column). For one measure, the two p-values are the same.
        """
        if strata is None:
            nulls = self.null.of_target(X, y)
        else:
            nulls = self.null.within_strata(X, y, strata)
        least, calibrated = self.to_pvalues(self._count(nulls, scores))
        return least, calibrated

    def _count(self, nulls: Iterator[Nulls], scores: Array) -> Array:
        # A pair with too few rows has no null, and keeps p = 1.
        counts = np.full((2, scores.shape[1]), self.n_permutations, dtype=np.int64)
        for some in nulls:
            if len(scores) == 1:
                count_in_nulls(some.scores[:, 0], some.members, scores[0], counts[0])
                continue
            for members, null in zip(some.members, some.scores, strict=True):
                counts[:, members] = calibrate(null, scores[:, members])
        return counts[[0, 0]] if len(scores) == 1 else counts


def warn_if_too_few_permutations(
    n_permutations: int, pvalues: Array, qvalues: Array | None = None
) -> None:
    """Warn if it is the number of permutations that keeps everything above 5%."""
    least = 1 / (n_permutations + 1)
    best = least if qvalues is None else qvalues.min(initial=1)
    if best <= LEVEL or (least <= LEVEL and least not in pvalues):
        return
    needed = max(math.ceil((n_permutations + 1) * best / LEVEL), round(1 / LEVEL) - 1)
    limit = f"no p-value can be under {least:.2g}"
    if qvalues is not None:
        limit += f", and the best q-value is {best:.2g}"
    warn(
        f"n_permutations={n_permutations} is too few for anything to be significant: {limit}. "
        f"Raise n_permutations to {needed:,} or more."
    )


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
