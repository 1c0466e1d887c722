"""What the greedy selectors compete with: relevance by evidence, settled on demand."""

import numpy as np

from ..._engine import Blocks, Engine
from ..._null import untied
from ..._ranking import Evidence, TargetStatistics, find_ceiling, split_off_best
from ..._typing import Array
from ..._validation import Table

_FIRST_BATCH = 64
_VALUES_OF_A_FIRST_BATCH = 2**18


class Relevance:
    """Each column's merit against the target; until it is settled, an upper bound."""

    def __init__(self, engine: Engine, blocks: Blocks, X: Table, y: Table, ranking: str) -> None:
        self.scores = engine.against_target(X, y, blocks)
        self.evidence = Evidence(engine, X, y, is_target=True)
        self.settled = np.ones(len(X), dtype=bool)
        # A ceiling that luck can reach squeezes relevance, so redundancy must shrink alike.
        self.redundancy_weight = 1.0
        self._merits = self.scores * X.coverage
        self._batch_size = min(_FIRST_BATCH, _VALUES_OF_A_FIRST_BATCH // X.n_rows + 1)
        if ranking == "evidence":
            self.settled = self.evidence.left.learn_from(blocks)
            if not self.settled.all():
                self._spread_the_ceiling(X, y)

    def merits(self) -> Array:
        """Return every column's merit, or a bound on it."""
        return self._merits

    def are_exact(self, columns: Array) -> Array:
        """Tell which of the columns have their true merit."""
        return self.settled[columns]

    def refine(self, columns: Array, merits: Array) -> None:
        """Settle these columns, and the next best by `merits`, as nulls are cheaper in bulk."""
        next_best, _ = split_off_best(np.flatnonzero(~self.settled), merits, self._batch_size)
        self._batch_size += self._batch_size // 2
        self._settle(np.union1d(columns, next_best), -np.inf)

    def _spread_the_ceiling(self, X: Table, y: Table) -> None:
        """Order the columns at a ceiling by finer statistics, if luck can reach it."""
        ceiling = find_ceiling(self.evidence, self._merits)
        if ceiling is None:
            return
        self._settle(np.flatnonzero(self._merits >= ceiling.low), ceiling.low)
        reached = np.flatnonzero(ceiling.holds(self._merits))
        if len(reached):
            self._merits[reached] = ceiling.spread(TargetStatistics(X, y)(reached))
        score_of_a_copy = self.evidence.engine.matrix(untied(X.n_rows)).item()
        self.redundancy_weight = ceiling.score / max(score_of_a_copy, ceiling.score)

    def _settle(self, columns: Array, floor: float) -> None:
        merits = self.evidence.of_columns(columns, self.scores[columns], floor)
        self._merits[columns] = merits
        self.settled[columns] |= merits >= floor


class MeanRelevance:
    """The same for several outputs: the mean over them."""

    def __init__(self, parts: list[Relevance]) -> None:
        self._parts = parts
        self.scores = np.mean([part.scores for part in parts], axis=0)
        self.evidence = parts[0].evidence
        self.redundancy_weight = float(np.mean([part.redundancy_weight for part in parts]))

    @property
    def settled(self) -> Array:
        """Mask the columns whose merit is exact for every output."""
        return np.logical_and.reduce([part.settled for part in self._parts])

    def merits(self) -> Array:
        """Return every column's merit, or a bound on it."""
        return np.mean([part.merits() for part in self._parts], axis=0)

    def are_exact(self, columns: Array) -> Array:
        """Tell which of the columns have their true merit."""
        return self.settled[columns]

    def refine(self, columns: Array, merits: Array) -> None:
        """Settle the columns for each output that still has only a bound."""
        for part in self._parts:
            if len(unsettled := columns[~part.are_exact(columns)]):
                part.refine(unsettled, merits)
