"""A measure's ceiling against a target, where chance can reach it.

Against a rare class, or in a small study, a perfect marker scores little more than a
lucky gene, and ties move a score by more than that. Scores near the ceiling then say
only that a column reached it, and finer statistics must say the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from .._typing import Array
from .chance import in_order, untied
from .evidence import Evidence
from .nulls import lowest_tie

_BAND = 1.25  # how far ties move a score, as a factor
_LEADERS = 32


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
        """Place columns around the ceiling by `TargetStatistics`; values only part equal ranks."""
        of_ranks, of_values = statistics.astype(np.float32).astype(float)
        strengths = of_ranks / (of_ranks.max() or 1) - 1e-4 / (1 + np.log1p(of_values))
        return self.low + (self.score * _BAND - self.low) * strengths


def find_ceiling(evidence: Evidence, scores: Array) -> Ceiling | None:
    """Return the ceiling, if luck can reach it and some column with many ties does."""
    last = min(_LEADERS, len(scores))
    leaders = np.flatnonzero(scores >= lowest_tie(np.partition(scores, -last)[-last]))
    if not evidence.left.are_tied(leaders).any():  # which spares untied tables the rest
        return None
    y = evidence.right.table
    line, rows = untied(y.n_samples).take([0, 0]), np.arange(y.n_samples)
    both_ways = line.reordered(np.array([rows, rows[::-1]]))
    score = float(evidence.engine.matrix(both_ways, in_order(y)).max())
    by_luck = float(evidence.untied_score_at(np.array(math.log(20 * len(scores)))))
    ceiling = Ceiling(score, max(score * _BAND, by_luck))
    if not 0 < ceiling.low <= by_luck:
        return None
    return ceiling if evidence.left.are_many(np.flatnonzero(scores >= ceiling.low)).any() else None
