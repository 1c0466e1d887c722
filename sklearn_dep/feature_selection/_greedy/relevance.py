"""What the greedy selectors compete with: relevance by evidence, settled on demand."""

import numpy as np

from ..._engine import Blocks, Engine, Evidence, TargetStatistics, find_ceiling, untied
from ..._typing import Array
from ..._validation import Table

_FIRST_BATCH = 64


class Relevance:
    """Each column's merit against the target; until it is settled, an upper bound."""

    def __init__(self, engine: Engine, blocks: Blocks, X: Table, y: Table, ranking: str) -> None:
        self.scores = engine.matrix(blocks, y)[:, 0]
        self._coverage = 1 - X.n_missing / X.n_samples
        self.merits = self.scores * self._coverage
        self.evidence = Evidence(engine, X, y, is_target=True)
        self.settled = np.ones(len(X), dtype=bool)
        self._batch_size = _FIRST_BATCH
        # A ceiling that luck can reach squeezes relevance, so redundancy must shrink alike.
        self.redundancy_weight = 1.0
        if ranking == "score":
            return
        self.settled = self.evidence.left.learn_from(blocks)
        if not self.settled.all() and (ceiling := find_ceiling(self.evidence, self.merits)):
            self._settle(np.flatnonzero(self.merits >= ceiling.low), ceiling.low)
            reached = np.flatnonzero(ceiling.holds(self.merits))
            if len(reached):
                self.merits[reached] = ceiling.spread(TargetStatistics(X, y)(reached))
            line = untied(X.n_samples)
            self.redundancy_weight = ceiling.score / max(engine.matrix(line).item(), ceiling.score)

    def settle(self, contenders: Array, bounds: Array) -> Array:
        """Settle these columns, and the next best by `bounds`, as nulls are cheaper in bulk."""
        waiting = np.flatnonzero(~self.settled)
        last = min(self._batch_size, len(waiting)) - 1
        columns = np.union1d(
            contenders, waiting[np.argpartition(-bounds[waiting], last)[: last + 1]]
        )
        self._batch_size += self._batch_size // 2
        self._settle(columns, -np.inf)
        return columns

    def _settle(self, columns: Array, floor: float) -> None:
        self.merits[columns] = merits = self.evidence.merits(
            columns, 0 * columns, self.scores[columns], self._coverage[columns], floor
        )
        self.settled[columns] |= merits >= floor
