"""Merits: scores on the scale of an untied column, so that chance treats all alike.

A gene seen in three samples, or a label with 100 levels, scores high by chance. Its
merit is what an untied column would score with as much evidence. That is the least of:

1. its score times its coverage;
2. the untied score that is as rare as the very table of values observed;
3. its score, carried from its own null to that of an untied column.

A merit never exceeds the score, so only a column that is about to win needs one.
"""

import copy
import functools

import numpy as np

from .._engine import Engine, ListedPairs, surprises, tally_of
from .._null import SHUFFLES_FOR_A_DEVIATION, SHUFFLES_OF_A_TARGET, Chance, Ties
from .._typing import Array
from .._validation import Table

RANKINGS = ("evidence", "score")
# A table of values that is rarer than exp(-30) is beyond the luck of any search.
_MAX_LUCK = 30
# An excess within so many standard errors of the shuffles may be their own noise.
_STANDARD_ERRORS = 2


class Evidence:
    """The merits of pairs (X[i], Y[j]).

    A target is common to all its pairs, so its own ties count against none of them.
    """

    def __init__(self, engine: Engine, X: Table, Y: Table, *, is_target: bool) -> None:
        self.engine = engine
        self._is_target = is_target
        most_shuffles = SHUFFLES_OF_A_TARGET if is_target else SHUFFLES_FOR_A_DEVIATION
        self._chance = Chance(engine, X.n_rows, most_shuffles)
        self._look_at(X, Y)

    def for_tables(self, X: Table, Y: Table) -> "Evidence":
        """Return the evidence of other tables with as many rows, sharing the nulls found."""
        other = copy.copy(self)
        other._look_at(X, Y)
        return other

    def of_columns(self, columns: Array, scores: Array, floor: float = -np.inf) -> Array:
        """Return the merits of some columns against the target, as `of_pairs` does."""
        coverage = self.left.table.coverage[columns]
        return self.of_pairs(columns, np.zeros_like(columns), scores, coverage, floor)

    def of_pairs(
        self, i: Array, j: Array, scores: Array, coverage: Array, floor: float = -np.inf
    ) -> Array:
        """Return the pairs' merits; those under `floor` may be overstated, up to it."""
        merits = scores * coverage
        doubtful = np.flatnonzero(self._have_many_ties(i, j) & (scores > 0))
        if not len(doubtful) or not np.ptp(self._reference):
            return merits
        pairs = ListedPairs(self.left.table, i, self.right.table, j)
        as_rare = self.untied_score_at(surprises(pairs.take(doubtful)))
        merits[doubtful] = np.minimum(merits[doubtful], as_rare)

        contenders = doubtful[merits[doubtful] >= floor]  # only these are worth a null
        means, deviations = self._moments(i[contenders], j[contenders])
        carried = discounted(scores[contenders], means, deviations, self._reference)
        merits[contenders] = np.minimum(merits[contenders], carried)
        return merits

    def untied_score_at(self, luck: Array) -> Array:
        """Return the score that an untied column reaches with chance exp(-luck).

        No p-value is below the chance of the very table observed. That bounds the
        evidence of near-empty columns, whose rare high scores few shuffles would miss.
        """
        null = self._reference
        n_higher = (np.exp(-luck) * (len(null) - 1)).astype(int)
        seen = null[len(null) - 1 - n_higher]
        extrapolated = null.mean() + null.std() * (luck - 1)  # an exponential tail
        return np.where(luck < _MAX_LUCK, np.maximum(seen, extrapolated), np.inf)

    def _look_at(self, X: Table, Y: Table) -> None:
        self.left = Ties(X, self.engine.measure.rank_based)
        self.right = self.left if Y is X else Ties(Y, self.engine.measure.rank_based)
        if (tally := tally_of(X, Y)) is not None:
            self.left.learn_from_tally(tally)

    def _have_many_ties(self, i: Array, j: Array) -> Array:
        if self._is_target:
            return self.left.are_many(i)
        return self.left.are_many(i) | self.right.are_many(j)

    @functools.cached_property
    def _reference(self) -> Array:
        """The sorted null scores of an untied column."""
        if not self._is_target:
            return self._chance.of_untied(self._chance.untied)
        tally = tally_of(self.left.table, self.right.table, self.engine.measure)
        return self._chance.of_untied(self.right, tally)

    def _moments(self, i: Array, j: Array) -> tuple[Array, Array]:
        if self.left is self.right:  # shuffle the same one of a pair, whichever comes first
            swaps = self.left.patterns(i) < self.left.patterns(j)
            i, j = np.where(swaps, j, i), np.where(swaps, i, j)
        return self._chance.moments(self.left, i, self.right, j)


def discounted(scores: Array, means: Array, deviations: Array, reference: Array) -> Array:
    """Carry scores from their own nulls to the reference one, if that lowers them."""
    error = _STANDARD_ERRORS / np.sqrt(len(reference))
    excess = scores - means + error * deviations
    least_spread = max(reference.std(), np.finfo(float).tiny)
    spread = np.maximum(deviations / (1 + error), least_spread)
    carried = reference.mean() + excess * (reference.std() / spread)
    return np.minimum(scores, np.maximum(carried, 0))
