"""mRMR's criterion: relevance less, or over, the mean dependence on the picks."""

import functools
from typing import Literal, TypeAlias

import numpy as np

from ..._engine import Engine
from ..._null import SHUFFLES_FOR_A_MEAN, Problem, untied
from ..._ranking import Criterion, PickScores
from ..._typing import Array, Ranking
from ...measures import has_shortcut

MRMRScheme: TypeAlias = Literal["difference", "quotient"]
_LEAST_REDUNDANCY = 1e-12  # so that columns with none are ordered by their relevance


class MRMRCriterion(Criterion):
    """Relevance is bounded from above and redundancy from below, until both are exact.

    Redundancy is corrected for chance, as near-empty columns seem to repeat no pick, and labels
    of many levels every pick. A column's chance factor is its mean null score against an untied
    column, over that of another untied one. A pair's chance score is taken to grow with both
    factors, as degrees of freedom do.
    """

    def __init__(
        self, engine: Engine, problem: Problem, scheme: MRMRScheme, ranking: Ranking
    ) -> None:
        X = problem.X
        blocks = engine.split(X, n_partners=1)
        super().__init__(engine, problem, blocks, ranking)
        self._problem = problem
        self._scheme = scheme
        # What is reported of each pick, with no correction for chance.
        self.redundancies: list[float] = []
        self.plain_values: list[float] = []

        # A score against a pick can be put off only if it is known to be at least 0.
        can_wait = has_shortcut(engine.measure, "least_score") and engine.measure.least_score() == 0
        self._pick_scores = PickScores(engine, X, blocks, super().bounds() if can_wait else None)
        self._weight = self._weight_of_redundancy(engine)
        self._null = None if self.null is None else self.null.with_at_most(SHUFFLES_FOR_A_MEAN)
        self._untied_mean = 0.0  # until some column needs a factor
        self._factors = np.ones(len(X))
        # Only a label's factor can exceed 1, which is the bound of the others until they need it.
        self._find_factors(X.nominal | self._has_exact_relevance())

    def bounds(self) -> Array:
        relevance = super().bounds()
        if not self.picks:
            return relevance
        redundancy = self._pick_scores.sums() / len(self.picks)
        if self._untied_mean > 0:
            excess = self._untied_mean * (self._factors * self._factors[self.picks].mean() - 1)
            redundancy = np.maximum(redundancy - excess, np.minimum(redundancy, self._untied_mean))
        return self._combine(relevance, redundancy * self._weight)

    def are_exact(self, columns: Array) -> Array:
        return self._pick_scores.are_exact(columns) & super().are_exact(columns)

    def refine(self, columns: Array, bounds: Array) -> None:
        # The redundancy comes first, as it costs less than the nulls of the relevance.
        behind = columns[~self._pick_scores.are_exact(columns)]
        if len(behind):
            self._pick_scores.catch_up(behind[0])
            return
        was_exact = self._has_exact_relevance()
        super().refine(columns, bounds)
        self._find_factors(self._has_exact_relevance() & ~was_exact)

    def add_pick(self, column: int) -> None:
        value = self.relevance_scores[column] * self._problem.X.coverage[column]
        redundancy = 0.0
        if self.picks:
            redundancy = self._pick_scores.sums()[column] / len(self.picks)
            value = self._combine(value, redundancy)
        self.redundancies.append(redundancy)
        self.plain_values.append(float(value))
        super().add_pick(column)
        self._pick_scores.add_pick(column, best_score=0.0)

    def _combine(self, relevance: Array, redundancy: Array | float) -> Array:
        if self._scheme == "difference":
            return relevance - redundancy
        return relevance / np.maximum(redundancy, _LEAST_REDUNDANCY)

    def _has_exact_relevance(self) -> Array:
        return super().are_exact(np.arange(len(self._factors)))

    def _weight_of_redundancy(self, engine: Engine) -> float:
        """A ceiling that luck can reach squeezes relevance, so redundancy must shrink alike."""
        if not any(self._ceilings):
            return 1.0
        of_a_copy = engine.matrix(untied(self._problem.X.n_rows)).item()
        weights = [each / max(of_a_copy, each) if each else 1.0 for each in self._ceilings]
        return float(np.mean(weights))

    def _find_factors(self, is_wanted: Array) -> None:
        if self._null is None:
            return
        columns = np.flatnonzero(is_wanted)
        columns = columns[self._problem.have_many_ties(columns)]
        if not len(columns):
            return
        if self._untied_mean == 0:
            self._untied_mean = float(self._against_untied.untied_null(self._null).mean())
        if self._untied_mean > 0:
            means, _ = self._against_untied.null_moments(self._null, columns)
            limits = np.where(self._problem.X.nominal[columns], np.inf, 1)
            self._factors[columns] = np.clip(means / self._untied_mean, 0, limits)

    @functools.cached_property
    def _against_untied(self) -> Problem:
        return self._problem.against(untied(self._problem.X.n_rows))
