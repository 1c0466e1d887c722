"""Permutation p-values, for one measure or for several combined."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._constants import LEVEL
from .._engine import Engine, ListedPairs
from .._grouping import batches, group_positions
from .._typing import Array, Seed
from .._validation import Survival, Table, check_integer, check_scorable, make_generator
from .._warnings import warn
from ..measures import lowest_tie
from .covariates import Adjustment, NoiseNull
from .digests import without_names
from .permutations import PermutationNull
from .problem import Problem
from .shuffles import Nulls

# A score near 0 can be the difference of large terms, as distance correlation is. Its
# rounding then goes with the size of the null's scores, and not with its own.
_ROUNDING_OF_NULL = 1e-10
# These two only choose the quicker way to count.
_SCORES_WORTH_A_SORT = 8
_CACHED_SCORES = 2**16


def score_against_target(
    engines: Sequence[Engine],
    problem: Problem,
    n_permutations: int,
    random_state: Seed,
    strata: Array | None = None,
) -> tuple[Array, Array | None]:
    """Return each column's score by the first measure, and its p-value if asked for."""
    check_integer("n_permutations", n_permutations, 0)
    for engine in engines:
        n_pairs = len(problem.X) + n_permutations
        check_scorable(engine.measure, problem.X, problem.y, n_pairs=n_pairs)
    scores = _score(engines, problem)
    if not n_permutations:
        return scores[0], None
    _, pvalues = find_pvalues(engines, problem, scores, n_permutations, random_state, strata)
    return scores[0], pvalues


def find_pvalues(
    engines: Sequence[Engine],
    problem: Problem,
    scores: Array,
    n_permutations: int,
    random_state: Seed,
    strata: Array | None,
) -> tuple[Array, Array]:
    """Return the least and the calibrated p-value of each column's (measure, column) scores."""
    survival = problem.target.survival
    if problem.adjustment is not None and strata is not None:
        raise ValueError("Pass strata or covariates, not both: make the strata a covariate.")
    if problem.adjustment is not None and survival is not None:
        raise ValueError(
            "p-values for a censored target given covariates are not valid here, since what is "
            "known of a censored row would have to depend on them. Pass strata= instead, or "
            "rank without permutations."
        )
    test = PermutationTest(engines, n_permutations, random_state, problem.adjustment)
    if survival is not None:
        y = _uncensored(survival, problem, strata, test.null.generator().spawn(1)[0])
        problem = problem.against(y)
        scores = _score(engines, problem)
    return test.against_target(problem, scores, strata)


def _score(engines: Sequence[Engine], problem: Problem) -> Array:
    return np.array([problem.scores(engine) for engine in engines])


def _uncensored(
    survival: Survival, problem: Problem, strata: Array | None, generator: np.random.Generator
) -> Table:
    """Return a target that says nothing of who was censored, for a valid test.

    A martingale residual shows whether its row was censored, so a column that predicts only
    censoring would depend on it. On the scale of the cumulative hazard, every lifetime is
    exponential, and what is left of a censored one is so too. It is drawn, and added.
    """
    n = len(survival.times)
    strata = np.zeros(n, dtype=np.intp) if strata is None else strata
    lifetimes = np.empty(n)
    for rows in group_positions(strata):
        lifetimes[rows] = Survival(survival.events[rows], survival.times[rows]).cumulative_hazard()
    # Sorting keeps the order of the rows out of the draws.
    first_column = without_names(problem.X.take([0]).rank(), problem.row_digests)
    rows = np.lexsort(
        [problem.row_digests, first_column.present_ranks()[0], survival.times, strata]
    )
    censored = rows[~survival.events[rows]]
    lifetimes[censored] += generator.exponential(size=len(censored))
    return Table.of_numbers(-lifetimes[:, None])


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
            self.null = PermutationNull(without_gaps, self.n_permutations, seed)
        else:
            self.null = NoiseNull(without_gaps, self.n_permutations, seed, adjustment)

    def to_pvalues(self, n_as_large: Array) -> Array:
        """Count the observed arrangement among the permutations."""
        return (n_as_large + 1) / (self.n_permutations + 1)

    def count(self, pairs: ListedPairs, scores: Array) -> Array:
        """Count the permutations that score as high as each pair, by the only measure."""
        return self._count(self.null.of_pairs(pairs), scores[None])[1]

    def against_target(
        self, problem: Problem, scores: Array, strata: Array | None = None
    ) -> tuple[Array, Array]:
        """Return each column's least p-value over the measures, and its calibrated one.

        `scores` is (measure, column). For one measure, the two p-values are the same.
        """
        if strata is None:
            nulls = problem.permutation_nulls(self.null)
        else:
            nulls = self.null.within_strata(problem.X, problem.y, strata, problem.row_digests)
        least, calibrated = self.to_pvalues(self._count(nulls, scores))
        return least, calibrated

    def _count(self, all_nulls: Iterator[Nulls], scores: Array) -> Array:
        # A pair with too few rows has no null, and keeps p = 1.
        counts = np.full((2, scores.shape[1]), self.n_permutations, dtype=np.int64)
        for positions, lines, nulls in all_nulls:
            if len(scores) == 1:
                counts[:, positions] = count_in_nulls(nulls[:, 0], lines, scores[0, positions])
                continue
            for group in group_positions(lines):
                members = positions[group]
                counts[:, members] = calibrate(nulls[lines[group[0]]], scores[:, members])
        return counts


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


def count_in_nulls(nulls: Array, lines: Array, scores: Array) -> Array:
    """Count, for each score, the values that reach it in its own line of unsorted nulls."""
    counts = np.empty(len(scores), dtype=np.int64)
    is_worth_a_sort = np.bincount(lines)[lines] > _SCORES_WORTH_A_SORT
    searched = np.flatnonzero(is_worth_a_sort)
    for group in group_positions(lines[searched]):
        members = searched[group]
        counts[members] = count_as_large(np.sort(nulls[lines[members[0]]]), scores[members])
    compared = np.flatnonzero(~is_worth_a_sort)
    for batch in batches(len(compared), _CACHED_SCORES // nulls.shape[1]):
        members = compared[batch]
        own = nulls[lines[members]]
        counts[members] = np.count_nonzero(own >= _floors(scores[members], own)[:, None], axis=1)
    return counts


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
