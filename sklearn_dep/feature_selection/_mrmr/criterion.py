"""mRMR's criterion, as bounds that the queue of candidates refines."""

from typing import NamedTuple

import numpy as np

from ..._engine import Engine
from ..._null import Problem
from ..._typing import Array
from ...measures import has_shortcut
from .._greedy import LazySums, MeanRelevance, Relevance
from .redundancy import ChanceRedundancy

_LEAST_REDUNDANCY = 1e-12  # so that columns with none are ordered by their relevance


class Plain(NamedTuple):
    """A column's figures, with no correction for chance."""

    redundancy: float
    criterion: float


class Criterion:
    """Each column's relevance, less or over its mean dependence on the picks.

    Relevance starts as an upper bound and redundancy as a lower one, so their
    combination is an upper bound until both are exact.
    """

    def __init__(self, engine: Engine, problem: Problem, scheme: str, ranking: str) -> None:
        X = problem.X
        self._scheme = scheme
        self._coverage = X.coverage
        self._picks: list[int] = []
        blocks = engine.split(X, n_partners=1)
        parts = [Relevance(engine, blocks, X, output.y, ranking) for output in problem.outputs()]
        self.relevance = parts[0] if len(parts) == 1 else MeanRelevance(parts)
        self._chance = ChanceRedundancy(engine, self.relevance.evidence.left)
        if ranking == "evidence":
            self._chance.settle(np.flatnonzero(X.nominal | self.relevance.settled))
        # A score against a pick can be put off only if it is known to be at least 0.
        measure = engine.measure
        can_wait = has_shortcut(measure, "least_score") and measure.least_score() == 0
        self._least_score = 0.0 if can_wait else None
        self._sums = LazySums(engine, X, blocks, self.relevance.merits() if can_wait else None)

    def add_pick(self, j: int) -> None:
        """Count a pick in the other columns' redundancy."""
        self._picks.append(j)
        self._sums.add_pick(j, hope=self._least_score)

    def merits(self) -> Array:
        """Return every column's merit, or a bound on it."""
        if not self._picks:
            return self.relevance.merits()
        redundancy = self._chance.corrected(self._sums.sums() / len(self._picks), self._picks)
        return self._combine(self.relevance.merits(), redundancy * self.relevance.redundancy_weight)

    def are_exact(self, columns: Array) -> Array:
        """Tell which of the columns have their true merit."""
        return self._sums.are_exact(columns) & self.relevance.are_exact(columns)

    def refine(self, columns: Array, merits: Array) -> None:
        """Complete the redundancy first, as it costs less than the nulls of the relevance."""
        lagging = columns[~self._sums.are_exact(columns)]
        if len(lagging):
            self._sums.catch_up(lagging[0])
            return
        were_settled = self.relevance.settled.copy()
        self.relevance.refine(columns, merits)
        self._chance.settle(np.flatnonzero(self.relevance.settled & ~were_settled))

    def plain(self, j: int) -> Plain:
        """Return the figures that are reported for a column whose merit is exact."""
        relevance = self.relevance.scores[j] * self._coverage[j]
        if not self._picks:
            return Plain(0.0, relevance)
        redundancy = self._sums.sums()[j] / len(self._picks)
        return Plain(redundancy, float(self._combine(relevance, redundancy)))

    def _combine(self, relevance: Array, redundancy: Array) -> Array:
        if self._scheme == "difference":
            return relevance - redundancy
        return relevance / np.maximum(redundancy, _LEAST_REDUNDANCY)
