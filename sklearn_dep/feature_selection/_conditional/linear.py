"""The linear method: an additive model proposes, and significant curves and products compete."""

from typing import Any, Literal, TypeAlias

import numpy as np

from ..._engine import Scheduler
from ..._null import Problem
from ..._ranking import GreedySearch
from ..._typing import Array
from .additive import Additive
from .nonlinear import Findings, find_nonlinear

Reason: TypeAlias = Literal["additive", "curve", "interaction"]
# The model whose residuals are searched is as large as a default panel, with 4 rows a pick.
_PICKS_OF_LINEAR_MODEL = 10
_ROWS_PER_PICK = 4


class LinearMethod:
    """The additive model of the picks so far, and the nonlinear findings, which are made once."""

    def __init__(
        self, problem: Problem, include: Any, alpha: float, most_scanned: int, scheduler: Scheduler
    ) -> None:
        """With `most_scanned` at 0, there are no curves or interactions."""
        table = problem.X
        self._additive = Additive(table, problem.target, alpha)
        self.relevance = self._additive.explained.astype(float)
        self.merits: dict[int, float] = {}  # with which each column was proposed
        self._findings = Findings.none(len(table))
        if most_scanned:
            picks = self._additive_picks(problem, include)
            residuals = self._additive.residuals(picks)
            self._findings = find_nonlinear(
                table, residuals, picks, self._additive.evidence, alpha, most_scanned, scheduler
            )
        self.scanned = self._findings.scanned
        self.is_shortlist = self._findings.is_shortlist
        self._picks: list[int] = []
        self._reasons: dict[int, Reason] = {}  # for which each column was proposed

    def propose(self, search: GreedySearch) -> tuple[int, float]:
        """Return the next column, and its statistic over the threshold of significance."""
        curve = self._findings.curve
        interaction = self._findings.interaction
        column = search.best(self._additive.gains())
        rivals = []
        if not search.next_is_included:
            rivals = list(filter(search.is_new, self._findings.best))
        discounts = self._additive.unlikeness([column, *rivals], self._picks)
        linear = float(self._additive.evidence[column] * discounts[0])
        strengths = np.maximum(curve[rivals], interaction[rivals]) * discounts[1:]
        if not rivals or (strengths.max() <= linear and linear > 1):
            self._reasons[column] = "additive"
            self.merits[column] = linear
            return column, linear
        column = rivals[int(strengths.argmax())]
        self._reasons[column] = "curve" if curve[column] >= interaction[column] else "interaction"
        self.merits[column] = float(strengths.max())
        return column, self.merits[column]

    def add_pick(self, column: int) -> None:
        """Take a pick's part out of every column."""
        self._picks.append(column)
        self._additive.condition_on(column)

    def explain(self) -> tuple[list[Reason], Array]:
        """Return the reason for each pick, and the significant pairs that concern the picks."""
        pairs = self._findings.pairs
        is_picked = np.isin(pairs, self._picks)
        is_wanted = is_picked[:, 0] & is_picked[:, 1]
        for pick in self._picks:
            if self._reasons[pick] == "interaction":
                strongest = np.flatnonzero((pairs == pick).any(axis=1))[:1]
                is_wanted[strongest] = True
        return [self._reasons[pick] for pick in self._picks], pairs[is_wanted]

    def _additive_picks(self, problem: Problem, include: Any) -> list[int]:
        n_rows = problem.X.n_rows
        n_picks = min(_PICKS_OF_LINEAR_MODEL, len(problem.X), max(n_rows // _ROWS_PER_PICK, 1))
        model = self._additive.copy()
        search = GreedySearch(problem, include, len(problem.X), "evidence")
        for _ in range(n_picks):
            search.pick(search.best(model.gains()))
            model.condition_on(search.picks[-1])
        return search.picks
