"""Merits: scores on the scale of an untied column, so that chance treats all alike.

A gene seen in three samples, or a label with 100 levels, scores high by chance. Its
merit is what an untied column would score with as much evidence. A merit never
exceeds the score, so only a column that is about to win needs one.
"""

import functools
from collections.abc import Callable

import numpy as np

from .._typing import Array
from .._validation import Table
from .chance import Chance, Ties, untied
from .listed import over_pairs, surprise
from .nulls import lowest_tie
from .tiles import Engine

RANKINGS = ("evidence", "score")
_SHUFFLES_OF_TARGET, _SHUFFLES_OF_PAIR = 256, 64
# A table of values that is rarer than exp(-30) is beyond the luck of any search.
_MAX_LUCK = 30


class Evidence:
    """The merits of pairs (X[i], Y[j]).

    A target is common to all its pairs, so its own ties count against none of them.
    """

    def __init__(self, engine: Engine, X: Table, Y: Table, *, is_target: bool) -> None:
        self.engine, self._is_target = engine, is_target
        self.left = Ties(X, engine.measure.rank_based)
        self.right = self.left if Y is X else Ties(Y, engine.measure.rank_based)

    def merits(
        self, i: Array, j: Array, scores: Array, coverage: Array, floor: float = -np.inf
    ) -> Array:
        """Return the pairs' merits; those under `floor` may be overstated, up to it."""
        merits = scores * coverage
        doubtful = self.left.are_many(i)
        if not self._is_target:
            doubtful |= self.right.are_many(j)
        pairs = np.flatnonzero(doubtful & (scores > 0))
        if not len(pairs) or not np.ptp(self._reference):
            return merits
        luck = over_pairs(surprise, self.left.table, i[pairs], self.right.table, j[pairs])
        merits[pairs] = np.minimum(merits[pairs], self.untied_score_at(luck))
        pairs = pairs[merits[pairs] >= floor]
        fair = discounted(scores[pairs], *self._moments(i[pairs], j[pairs]), self._reference)
        merits[pairs] = np.minimum(merits[pairs], fair)
        return merits

    def untied_score_at(self, luck: Array) -> Array:
        """Return the score that an untied column reaches with chance exp(-luck).

        No p-value is below the chance of the very table observed. That bounds the
        evidence of near-empty columns, whose rare high scores few shuffles would miss.
        """
        null = self._reference
        seen = null[-1 - (np.exp(-luck) * (len(null) - 1)).astype(int)]
        extrapolated = null.mean() + null.std() * (luck - 1)  # an exponential tail
        return np.where(luck < _MAX_LUCK, np.maximum(seen, extrapolated), np.inf)

    def for_tables(self, X: Table, Y: Table) -> "Evidence":
        """Return the evidence of other tables with as many rows, sharing the nulls found."""
        other = Evidence(self.engine, X, Y, is_target=self._is_target)
        other.__dict__.update(_chance=self._chance, _reference=self._reference)
        return other

    @functools.cached_property
    def _chance(self) -> Chance:
        most = _SHUFFLES_OF_TARGET if self._is_target else _SHUFFLES_OF_PAIR
        return Chance(self.engine, self.left.table.n_samples, most)

    @functools.cached_property
    def _reference(self) -> Array:
        """The sorted null scores of an untied column."""
        if self._is_target:
            return self._chance.of_untied(self.right)
        return self._chance.of_untied(Ties(untied(self.left.table.n_samples), rank_based=False))

    def _moments(self, i: Array, j: Array) -> tuple[Array, Array]:
        if self.left is self.right:  # shuffle the same one of a pair, whichever comes first
            swaps = self.left.signatures(i) < self.left.signatures(j)
            i, j = np.where(swaps, j, i), np.where(swaps, i, j)
        return self._chance.moments(self.left, i, self.right, j)


def discounted(scores: Array, means: Array, deviations: Array, reference: Array) -> Array:
    """Carry scores from their own nulls to the reference one, if that lowers them.

    An excess within two standard errors of the shuffles is not held against a column.
    """
    error = 2 / np.sqrt(len(reference))
    spread = np.maximum(deviations / (1 + error), max(reference.std(), np.finfo(float).tiny))
    carried = reference.mean() + (scores - means + error * deviations) * (reference.std() / spread)
    return np.minimum(scores, carried.clip(0))


def settle_best(
    bounds: Array, settle: Callable[[Array, float], Array], k: int, floor: float = -np.inf
) -> tuple[Array, Array]:
    """Return the positions and merits of the k best and all that tie with them.

    ``settle(positions, floor)`` gives merits, which `bounds` limit from above.
    """
    waiting, size = np.flatnonzero(bounds >= floor), 2 * k + 16
    positions, merits = np.empty(0, dtype=np.intp), np.empty(0)
    while len(waiting):
        last = min(size, len(waiting)) - 1
        batch, waiting = np.split(waiting[np.argpartition(-bounds[waiting], last)], [last + 1])
        positions, merits = np.append(positions, batch), np.append(merits, settle(batch, floor))
        if len(merits) >= k:
            floor = max(floor, lowest_tie(np.partition(merits, -k)[-k]).item())
        positions, merits = positions[merits >= floor], merits[merits >= floor]
        waiting, size = waiting[bounds[waiting] >= floor], 4 * size
    return positions, merits
