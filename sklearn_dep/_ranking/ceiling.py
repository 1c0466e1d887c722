"""A measure's ceiling against a target, where chance can reach it.

Take 10 cases among 100 samples. CCC cuts a gene at its quantiles, so even a perfect
marker scores only about 0.3, and a lucky near-empty gene among thousands scores as much.
Ties move a score by more than the difference between the two.

So where luck can reach the ceiling, a merit near it says only that the column reached it.
All such merits count as one tie, which the finer statistics of `tie_breaks` then order.
"""

import math
from typing import NamedTuple

import numpy as np

from .._constants import LEVEL
from .._null import in_order, untied
from .._typing import Array
from ..measures import lowest_tie
from .evidence import Evidence

_BAND = 1.25  # how far ties move a score, as a factor
# If this many of the best columns have no ties at all, ties have not decided the top.
_LEADERS = 32
# So small that a column's values only part it from one with equal ranks.
_WEIGHT_OF_VALUES = 1e-4


class Ceiling(NamedTuple):
    """What an untied column scores if it follows the target perfectly."""

    score: float
    high: float  # the most that ties, or luck, make of it

    @property
    def low(self) -> float:
        """The least merit that counts as reaching the ceiling."""
        return self.score / _BAND

    def holds(self, merits: Array) -> Array:
        """Tell which merits are at the ceiling. Those far above it stand on their own."""
        return (merits >= self.low) & (merits <= self.high)

    def level(self, merits: Array) -> Array:
        """Make the merits at the ceiling one tie."""
        return np.where(self.holds(merits), self.low, merits)

    def spread(self, statistics: Array) -> Array:
        """Give columns at the ceiling merits across its band, by their `TargetStatistics`."""
        of_ranks, of_values = statistics.astype(np.float32).astype(float)
        if of_ranks.max() > 0:
            of_ranks = of_ranks / of_ranks.max()
        strengths = of_ranks - _WEIGHT_OF_VALUES / (1 + np.log1p(of_values))
        return self.low + (self.score * _BAND - self.low) * strengths


def find_ceiling(evidence: Evidence, scores: Array) -> Ceiling | None:
    """Return the ceiling, if luck can reach it and some column with many ties does."""
    leaders = _leaders(scores)
    # Each look costs a sort, and in a tied table the first usually settles it.
    if not any(evidence.left.are_tied(some).any() for some in (leaders[:1], leaders)):
        return None
    perfect = _score_of_a_perfect_marker(evidence)
    by_luck = _best_score_by_luck(evidence, n_columns=len(scores))
    ceiling = Ceiling(perfect, high=max(perfect * _BAND, by_luck))
    if not 0 < ceiling.low <= by_luck:
        return None
    at_the_ceiling = np.flatnonzero(scores >= ceiling.low)
    return ceiling if evidence.left.are_many(at_the_ceiling).any() else None


def _leaders(scores: Array) -> Array:
    count = min(_LEADERS, len(scores))
    return np.flatnonzero(scores >= lowest_tie(np.partition(scores, -count)[-count]))


def _score_of_a_perfect_marker(evidence: Evidence) -> float:
    y = in_order(evidence.right.table)
    rising = np.arange(y.n_rows)
    up_and_down = untied(y.n_rows).take([0, 0]).reordered(np.array([rising, rising[::-1]]))
    return float(evidence.engine.matrix(up_and_down, y).max())


def _best_score_by_luck(evidence: Evidence, n_columns: int) -> float:
    """Return what the luckiest of so many untied columns scores in one table of 20."""
    return float(evidence.untied_score_at(np.array(math.log(n_columns / LEVEL))))
