"""Each column's sum of scores against the picks, computed only as far as it might win."""

import itertools

import numpy as np

from ..._engine import Blocks, Engine
from ..._typing import Array
from ..._validation import Table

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
        self._engine = engine
        self._table = table
        ends = np.cumsum(_COHORTS)
        self._seconds = engine.measure.seconds_per_pair(table.n_rows)
        order = np.arange(len(table))
        ends = ends[(2 * ends <= len(table)) & (relevance is not None)]
        if relevance is not None and len(ends):
            order = np.argpartition(-relevance, ends)
            self._likeliest = sorted(order[: ends[0]].tolist(), key=relevance.item, reverse=True)
        self._members = [np.sort(part) for part in np.split(order, ends)]
        # The last cohort is scored with the whole table, which is prepared already.
        self._blocks: dict[int, Blocks] = {len(ends): blocks}
        self._n_done = [0] * len(self._members)
        self._picks: list[int] = []
        self._hopes: list[float] = []
        self._known: dict[int, Array] = {}
        self._foreseen: dict[int, Array] = {}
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
        rest = [sum(self._hopes[n_done:]) for n_done in self._n_done]
        return self._exact + np.take(rest, self._cohort_of) if any(rest) else self._exact

    def are_exact(self, columns: Array) -> Array:
        """Tell which columns have been scored against every pick."""
        return np.array(self._n_done)[self._cohort_of[columns]] == len(self._picks)

    def catch_up(self, column: int) -> None:
        """Score a column's cohort against some more of the picks."""
        cohort = self._cohort_of[column]
        end = self._n_done[cohort] + self._n_in_a_call(cohort)
        self._advance(cohort, min(end, len(self._picks)))

    def _n_in_a_call(self, cohort: int) -> int:
        """Return how many picks make a call on a cohort worth its overhead."""
        return 1 + int(4 * _SECONDS_OF_A_CALL / (len(self._members[cohort]) * self._seconds))

    def _advance(self, cohort: int, end: int) -> None:
        members = self._members[cohort]
        steps = range(self._n_done[cohort], end)
        picks = self._picks[steps.start : end]
        if cohort == 0 and len(self._members) > 1:
            lines = [self._foreseen_scores(j) for j in picks]
        else:
            lines = list(self._score(cohort, picks))
        place = members if len(self._members) > 1 else slice(None)
        for step, line in zip(steps, lines, strict=True):  # in order, for the same rounding
            self._exact[place] += self._known[step][place] if step in self._known else line
        self._n_done[cohort] = end

    def _foreseen_scores(self, j: int) -> Array:
        """Score the first cohort against a pick and, where that is cheap, the likely next ones."""
        if j not in self._foreseen:
            others = (i for i in self._likeliest if i != j and i not in self._foreseen)
            columns = [j, *itertools.islice(others, self._n_in_a_call(0) - 1)]
            self._foreseen.update(zip(columns, self._score(0, columns), strict=True))
        return self._foreseen[j]

    def _score(self, cohort: int, columns: list[int]) -> Array:
        members = self._members[cohort]
        if cohort not in self._blocks:
            self._blocks[cohort] = self._engine.split(self._table.take(members), n_partners=1)
        scores = self._engine.matrix(self._blocks[cohort], self._table.take(columns))
        return (scores[members] if len(scores) > len(members) else scores).T
