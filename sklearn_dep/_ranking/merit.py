"""Merit: a score with the luck of its ties taken out, by which columns and pairs are ordered."""

import functools
import math

import numpy as np

from .._constants import LEVEL
from .._engine import Engine
from .._null import (
    MAX_SURPRISE,
    SHUFFLES_OF_A_TARGET,
    FixedNull,
    PairProblem,
    Problem,
    Ties,
    in_order,
    untied,
)
from .._typing import Array, Ranking
from .._validation import Table
from ..measures import lowest_tie

# An excess within so many standard errors of the shuffles may be their own noise.
_STANDARD_ERRORS = 2
# Ties move a perfect marker's score by up to this factor, either way.
CEILING_BAND = 1.25
# If this many of the best columns have no ties at all, ties have not decided the top.
_TOP_COLUMNS = 32
# These size the batches in which merits are made exact, and change no result.
_SPARE_CANDIDATES = 16
_BATCH_GROWTH = 4


class Merit:
    """What an untied column would score with as much evidence as each candidate has.

    A gene seen in three samples, or a label of 100 levels, scores high by chance. Let a
    candidate's null have the mean m and the deviation s, and an untied column's m0 and s0::

        merit = min(score * coverage, max(carried, beyond_luck), as_rare)

        carried = m0 + (score - m) * s0 / s
        beyond_luck = score - m - z * s, where z = log(number of candidates / 0.05) - 1
        as_rare = the untied score that is as rare as the very table of values observed

    Take 400 columns, so that z = 8, and m0 = s0 = 0.01. A gene that scores 0.30, with m = 0.02
    and s = 0.07, is four deviations above chance. It is carried to 0.05, and luck could account
    for all of its score. With more rows, let m0 = s0 = 0.0005. A flag that scores 0.84, with
    m = 0 and s = 0.005, is carried to 0.08, but 0.80 of its score is beyond luck, so that counts.
    `as_rare` limits near-empty genes, whose rare high scores a few shuffles would miss.

    Only the first term applies to a candidate with few ties, or if there is no `null`. That
    term is cheap, so `bounds` start from it, and only a candidate that may win is made exact.
    """

    def __init__(
        self,
        problem: Problem | PairProblem,
        null: FixedNull | None,
        scores: Array,
        coverage: Array,
        penalties: Array | None = None,
    ) -> None:
        """`penalties` are subtracted from the merits."""
        self._problem = problem
        self._null = null
        self.scores = scores
        self._coverage = coverage
        self._penalties = np.zeros(len(scores)) if penalties is None else penalties
        self.bounds = scores * coverage - self._penalties
        self.is_exact = np.full(len(scores), null is None)

    def make_exact(self, candidates: Array, floor: float = -np.inf) -> None:
        """Find some candidates' merits. One that proves to be under `floor` may keep a bound."""
        scores = self.scores[candidates]
        penalties = self._penalties[candidates]
        merits = scores * self._coverage[candidates]
        tied = np.flatnonzero(self._problem.have_many_ties(candidates) & (scores > 0))
        if self._null is not None and len(tied) and np.ptp(self._untied_null) > 0:
            as_rare = self._untied_score_at(self._problem.surprises(candidates[tied]))
            merits[tied] = np.minimum(merits[tied], as_rare)
            tied = tied[merits[tied] - penalties[tied] >= floor]  # only these are worth a null
            means, deviations = self._problem.null_moments(self._null, candidates[tied])
            n_candidates = self._problem.n_candidates
            fair = without_luck(scores[tied], means, deviations, self._untied_null, n_candidates)
            merits[tied] = np.minimum(merits[tied], fair)
        self.bounds[candidates] = merits - penalties
        self.is_exact[candidates] = self.bounds[candidates] >= floor

    def set_exact(self, candidates: Array, merits: Array | float) -> None:
        """Give some candidates merits that were decided elsewhere."""
        self.bounds[candidates] = merits
        self.is_exact[candidates] = True

    def best(self, k: int, floor: float = -np.inf) -> Array:
        """Return the k best candidates from `floor` up, and all that tie with them, unordered.

        The highest bounds are made exact first, until no other can reach the kth merit.
        """
        batch_size = 2 * k + _SPARE_CANDIDATES
        while True:
            exact = self.bounds[self.is_exact]
            if len(exact) >= k:
                floor = max(floor, lowest_tie(np.partition(exact, -k)[-k]))
            contenders = np.flatnonzero(self.bounds >= floor)
            waiting = contenders[~self.is_exact[contenders]]
            if not len(waiting):
                return contenders
            self.make_exact(highest(waiting, self.bounds, batch_size), floor)
            batch_size *= _BATCH_GROWTH

    def find_ceiling(self) -> tuple[float, Array]:
        """Return the score of a perfect marker and the columns that reach it, if luck can too.

        Take 10 cases among 100 samples. CCC cuts a gene at its quantiles, so even a perfect
        marker scores only about 0.3, and a lucky near-empty gene among thousands scores as much.
        A merit near that ceiling says only that the column has reached it, so finer statistics
        must order such columns. Where luck cannot reach it, this returns 0 and no columns.
        """
        problem = self._problem
        assert isinstance(problem, Problem)
        no_ceiling = (0.0, np.empty(0, dtype=np.intp))
        if self._null is None or not self._top_has_ties(problem.ties):
            return no_ceiling
        ceiling = _score_of_a_perfect_marker(self._null.engine, problem.y)
        low = ceiling / CEILING_BAND
        by_luck = float(self._untied_score_at(np.array(_surprise_of_luck(problem.n_candidates))))
        near = np.flatnonzero(self.bounds >= low)
        if not 0 < low <= by_luck or not problem.have_many_ties(near).any():
            return no_ceiling
        self.make_exact(near, low)
        high = max(ceiling * CEILING_BAND, by_luck)  # merits above it stand on their own
        return ceiling, np.flatnonzero((self.bounds >= low) & (self.bounds <= high))

    @functools.cached_property
    def _untied_null(self) -> Array:
        assert self._null is not None
        return self._problem.untied_null(self._null)

    def _untied_score_at(self, surprises: Array) -> Array:
        """Return the scores that an untied column reaches with the chances exp(-surprises)."""
        null = self._untied_null
        n_higher = (np.exp(-surprises) * (len(null) - 1)).astype(int)
        seen = null[len(null) - 1 - n_higher]
        extrapolated = null.mean() + null.std() * _deviations_at(surprises)
        return np.where(surprises < MAX_SURPRISE, np.maximum(seen, extrapolated), np.inf)

    def _top_has_ties(self, ties: Ties) -> bool:
        count = min(_TOP_COLUMNS, len(self.bounds))
        top = np.flatnonzero(self.bounds >= lowest_tie(np.partition(self.bounds, -count)[-count]))
        return ties.has_any_among(top)


def without_luck(
    scores: Array, means: Array, deviations: Array, untied_null: Array, n_candidates: int
) -> Array:
    """Return max(carried, beyond_luck) of `Merit`'s formula, between 0 and the scores."""
    error = _STANDARD_ERRORS / np.sqrt(len(untied_null))
    excess = scores - means + error * deviations
    least_spread = max(untied_null.std(), np.finfo(float).tiny)
    spread = np.maximum(deviations / (1 + error), least_spread)
    carried = untied_null.mean() + excess * (untied_null.std() / spread)
    beyond_luck = scores - means - _deviations_at(_surprise_of_luck(n_candidates)) * deviations
    return np.minimum(scores, np.maximum(np.maximum(carried, beyond_luck), 0))


def null_for_merit(
    engine: Engine, n_rows: int, ranking: Ranking, most_shuffles: int = SHUFFLES_OF_A_TARGET
) -> FixedNull | None:
    """Return the null that a ranking needs: none, if it is by score."""
    if ranking == "score":
        return None
    return FixedNull(engine, n_rows, most_shuffles)


def highest(positions: Array, values: Array, count: int) -> Array:
    """Return the `count` positions with the highest values, in any order."""
    count = min(count, len(positions))
    return positions[np.argpartition(-values[positions], count - 1)[:count]]


def _surprise_of_luck(n_candidates: int) -> float:
    """Return the surprise that the luckiest of so many candidates reaches in one table of 20."""
    return math.log(n_candidates / LEVEL)


def _deviations_at(surprises: Array | float) -> Array | float:
    """Return how far above its mean a null is that surprising, if its tail is exponential."""
    return surprises - 1


def _score_of_a_perfect_marker(engine: Engine, y: Table) -> float:
    rising = np.arange(y.n_rows)
    up_and_down = untied(y.n_rows).take([0, 0]).reordered(np.array([rising, rising[::-1]]))
    return float(engine.matrix(up_and_down, in_order(y)).max())
