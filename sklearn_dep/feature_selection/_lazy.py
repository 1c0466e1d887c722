"""Each column's sum of scores against the picks, computed only as far as it might win."""

import numpy as np

from .._engine import Blocks, Engine
from .._typing import Array
from .._validation import Table

# The most relevant columns form cohorts of these sizes, and all the others the last one.
_COHORTS = (256, 768, 2048)
_SECONDS_OF_A_CALL = 1e-4


class LazySums:
    """Sums in which a score that is not yet computed counts as the best that it could be.

    Columns of like relevance lag behind the picks alike, so they are updated together.
    Without `relevance`, nothing is put off.
    """

    def __init__(
        self, engine: Engine, table: Table, blocks: Blocks, relevance: Array | None
    ) -> None:
        self._engine, self._table = engine, table
        ends = np.cumsum(_COHORTS)
        self._seconds = engine.measure.seconds_per_pair(table.n_samples)
        order = np.arange(len(table))
        ends = ends[(2 * ends <= len(table)) & (relevance is not None)]
        if relevance is not None and len(ends):
            order = np.argpartition(-relevance, ends)
        self._members = [np.sort(part) for part in np.split(order, ends)]
        # The last cohort is scored with the whole table, which is prepared already.
        self._blocks: dict[int, Blocks] = {len(ends): blocks}
        self._n_done = [0] * len(self._members)
        self._picks: list[int] = []
        self._hopes: list[float] = []
        self._known: dict[int, Array] = {}
        self._exact = np.zeros(len(table))
        self._cohort_of = np.empty(len(table), dtype=np.intp)
        for cohort, members in enumerate(self._members):
            self._cohort_of[members] = cohort

    def add_pick(self, j: int, hope: float | None, scores: Array | None = None) -> None:
        """Note a pick. `hope` is its most favourable score, if any is; `scores` may be known."""
        if scores is not None:
            self._known[len(self._picks)] = scores
        self._picks.append(j)
        self._hopes.append(hope or 0.0)
        for cohort in range(len(self._members)) if hope is None else [0]:
            self._advance(cohort, len(self._picks))

    def sums(self) -> Array:
        """Return the sums, hopeful for the columns that lag."""
        rest = np.array([sum(self._hopes[n_done:]) for n_done in self._n_done])
        return self._exact + rest[self._cohort_of] if rest.any() else self._exact

    def are_exact(self, columns: Array) -> Array:
        """Tell which columns have been scored against every pick."""
        return np.take(self._n_done, self._cohort_of[columns]) == len(self._picks)

    def catch_up(self, column: int) -> None:
        """Score a column's cohort against some more of the picks."""
        cohort = self._cohort_of[column]
        count = 1 + int(4 * _SECONDS_OF_A_CALL / (len(self._members[cohort]) * self._seconds))
        self._advance(cohort, min(self._n_done[cohort] + count, len(self._picks)))

    def _advance(self, cohort: int, end: int) -> None:
        members, steps = self._members[cohort], range(self._n_done[cohort], end)
        if cohort not in self._blocks:
            self._blocks[cohort] = self._engine.split(self._table.take(members), n_partners=1)
        picks = self._table.take(self._picks[steps.start : end])
        scores, total = self._engine.matrix(self._blocks[cohort], picks), self._exact[members]
        scores = scores[members] if len(scores) > len(members) else scores
        for place, step in enumerate(steps):  # in order, so that rounding is always the same
            total += self._known[step][members] if step in self._known else scores[:, place]
        self._exact[members], self._n_done[cohort] = total, end
