"""HJMI's two criteria. A column's gain given a pick is what it adds about the target to that."""

import functools
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from ..._columns import Columns
from ..._engine import Blocks, Engine, Scheduler, Shuffles
from ..._kernels import MISSING
from ..._null import SHUFFLES_FOR_A_MEAN, Problem, fixed_orders, in_order, untied, without_names
from ..._ranking import Copies, Criterion, PickScores, without_luck
from ..._typing import Array, Ranking
from ..._validation import Table
from ...measures import ConditionalGain, CopulaEntropy, Histogram, Measure

_SECONDS_WORTH_WAITING = 4e-3  # for a quicker pass, putting scores off costs more than it saves
_ROUNDING = 1e-9  # of a gain, which must not lift it over its bound
# Their mean adds a third to the variance of a gain by chance. More select no better.
_SHUFFLES_OF_A_PICK = 3


class GainCriterion(Criterion, ABC):
    """Relevance for the first pick, and then the gains given each pick, combined into one."""

    def __init__(
        self,
        copula: CopulaEntropy,
        problem: Problem,
        scheduler: Scheduler,
        copies: Copies,
        ranking: Ranking,
    ) -> None:
        self.copula = copula
        self.problem = problem
        self.y = problem.y.rank()
        self.gains_of_picks: list[float] = []
        self._scheduler = scheduler
        self._copies = copies
        self._ranking = ranking
        self._prepared_picks: dict[tuple[int, ...], Blocks] = {}
        self._gain_engine = self.engine(ConditionalGain(copula, self.y))
        self._blocks = self._gain_engine.split(problem.X, n_partners=1)
        super().__init__(self.engine(copula), problem, self._blocks, ranking)

    @abstractmethod
    def gains(self) -> Array:
        """Return every column's combined gain, or an upper bound on it. It needs a pick."""

    @abstractmethod
    def merits_of(self, gains: Array) -> Array:
        """Discount all columns' combined gains."""

    @abstractmethod
    def _combine(self, gains: Array, columns: int | slice) -> Array:
        """Combine (line, pick) gains. The lines are these columns, or shuffles of this one."""

    def bounds(self) -> Array:
        if not self.picks:
            return super().bounds()
        return self.merits_of(self.gains())

    def add_pick(self, column: int) -> None:
        self.gains_of_picks.append(self.reported_gain(column))
        super().add_pick(column)

    def reported_gain(self, column: int) -> float:
        """Return the exact gain of a column that leads, times its coverage."""
        gains = self.gains() if self.picks else self.relevance_scores
        return float(gains[column] * self.problem.X.coverage[column])

    def gains_against(self, y: Columns) -> Array:
        """Return every column's combined gain about a shuffled target."""
        return self._combine(self._given(self.picks, y, self._blocks), slice(None))

    def gains_of_shuffles(self, column: int, orders: Array) -> Array:
        """Return a column's combined gain with its rows in each of some orders."""
        shuffles = Shuffles(self.problem.X.take([column]), orders)
        return self._combine(self._given(self.picks, self.y, shuffles), column)

    def engine(self, measure: Measure) -> Engine:
        """Return an engine for this table."""
        return Engine(measure, self._scheduler, self.problem.X.has_gaps)

    def _given(self, picks: list[int], y: Columns, columns: Blocks | Shuffles) -> Array:
        """Return the gains about y, as (column, pick)."""
        engine = self.engine(ConditionalGain(self.copula, y))
        if list(self._prepared_picks) != [tuple(picks)]:  # shuffles meet the same picks many times
            blocks = engine.split(self._blocks.stand_ins(picks), len(self.problem.X))
            self._prepared_picks = {tuple(picks): blocks}
        gains = engine.matrix(columns, self._prepared_picks[tuple(picks)])
        # The engine scores a constant 0, but to be given one is to be given nothing.
        constants = [place for place, pick in enumerate(picks) if self._copies.is_constant(pick)]
        if constants:
            target = Table.of_numbers(y.codes.T, nominal=y.nominal[0])
            gains[:, constants] = self.engine(self.copula).matrix(columns, target)
        return gains


class MeanGain(GainCriterion):
    """HJMI's own criterion: the mean gain, less what labels of many levels gain by chance."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._fine_labels = np.empty(0, dtype=np.intp)
        if self._ranking == "evidence":
            self._fine_labels = self._labels_finer_than_bins()
        self._nulls: dict[int, Array] = {}
        self._entropy = np.inf  # of the binned target, where that bounds the gains
        relevance = None
        if self._gains_can_wait():
            self._entropy = self.engine(self.copula).matrix(self.problem.y).item()
            relevance = self.relevance_scores
        self._pick_scores = PickScores(self._gain_engine, self.problem.X, self._blocks, relevance)

    def are_exact(self, columns: Array) -> Array:
        if not self.picks:
            return super().are_exact(columns)
        return self._pick_scores.are_exact(columns)

    def refine(self, columns: Array, bounds: Array) -> None:
        if not self.picks:
            super().refine(columns, bounds)
        else:
            self._pick_scores.catch_up(columns[0])

    def add_pick(self, column: int) -> None:
        super().add_pick(column)
        # Given a pick, no column can tell more of the target than that pick leaves untold.
        untold = self._entropy - self.relevance_scores[column] + _ROUNDING
        known = self.relevance_scores if self._copies.is_constant(column) else None
        self._pick_scores.add_pick(column, untold, known)

    def gains(self) -> Array:
        return self._pick_scores.sums() / len(self.picks)

    def merits_of(self, gains: Array) -> Array:
        merits = gains * self.problem.X.coverage
        labels = self._fine_labels
        if len(labels):
            nulls = np.mean([self._nulls_given(pick) for pick in self.picks], axis=0)
            means = nulls[1:].mean(axis=1)
            deviations = nulls[1:].std(axis=1)
            fair = without_luck(gains[labels], means, deviations, nulls[0], len(gains))
            merits[labels] = np.minimum(merits[labels], fair)
        return merits

    def _combine(self, gains: Array, columns: int | slice) -> Array:
        return gains.mean(axis=1)

    def _labels_finer_than_bins(self) -> Array:
        """Ties only empty bins, so chance favours only a label with more levels than bins."""
        X = self.problem.X
        labels = np.flatnonzero(X.nominal)
        n_levels = [X.take([label]).rank().n_levels[0] for label in labels.tolist()]
        return labels[np.greater(n_levels, self.copula.n_bins(X.n_rows, 3))]

    def _gains_can_wait(self) -> bool:
        X = self.problem.X
        is_information = self.copula.estimator == "histogram" and self.copula.normalize is None
        seconds = self._gain_engine.measure.seconds_per_pair(X.n_rows) * len(X)
        return is_information and not X.has_gaps and seconds > _SECONDS_WORTH_WAITING

    def _nulls_given(self, pick: int) -> Array:
        """Return the gains of shuffles of an untied column, and then of each fine label."""
        if pick not in self._nulls:
            X = self.problem.X
            # Dealing to the sorted rows keeps their order out of the shuffles.
            keys = [
                without_names(each, self.problem.row_digests)
                for each in (X.take([pick]).rank(), self.y)
            ]
            rows = np.lexsort([each.codes[0] for each in keys])
            orders = fixed_orders(SHUFFLES_FOR_A_MEAN, X.n_rows)[:, np.argsort(rows)]
            labels = [in_order(X.take([j])) for j in self._fine_labels.tolist()]
            shuffled = [Shuffles(each, orders) for each in [untied(X.n_rows), *labels]]
            self._nulls[pick] = np.array([self._given([pick], self.y, s)[:, 0] for s in shuffled])
        return self._nulls[pick]


class LeastGain(GainCriterion):
    """CMIM's criterion: the least gain, so that a column which repeats any one pick loses.

    By evidence, each gain first loses its mean with the target shuffled within the pick's bins.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._least = np.full(len(self.problem.X), np.inf)
        self._by_chance: list[Array] = []  # for each pick that `_least` has met

    def are_exact(self, columns: Array) -> Array:
        if not self.picks:
            return super().are_exact(columns)
        return np.ones(len(columns), dtype=bool)

    def gains(self) -> Array:
        for pick in self.picks[len(self._by_chance) :]:
            self._by_chance.append(self._gains_by_chance(pick))
            gains = self._given([pick], self.y, self._blocks)[:, 0]
            self._least = np.minimum(self._least, gains - self._by_chance[-1])
        return self._least

    def merits_of(self, gains: Array) -> Array:
        return np.minimum(gains, gains * self.problem.X.coverage)  # gaps cannot help a loss

    def _combine(self, gains: Array, columns: int | slice) -> Array:
        return (gains - np.column_stack(self._by_chance)[columns]).min(axis=1)

    def _gains_by_chance(self, pick: int) -> Array:
        total = np.zeros(len(self.problem.X))
        if self._ranking == "score":
            return total
        n_bins = self.copula.n_bins(self.problem.X.n_rows, 3)
        strata = bins_of(self.problem.X.take([pick]).rank(), n_bins)
        rows, *shuffles = (
            order[np.argsort(strata[order], kind="stable")] for order in self._orders
        )
        for shuffle in shuffles:
            codes = np.empty_like(self.y.codes)
            codes[:, rows] = self.y.codes[:, shuffle]
            total += self._given([pick], replace(self.y, codes=codes), self._blocks)[:, 0]
        return total / len(shuffles)

    @functools.cached_property
    def _orders(self) -> Array:
        """The rows in an order that their contents decide, and then some shuffles of that."""
        rows = np.argsort(self.problem.row_digests)
        return np.vstack([rows, rows[fixed_orders(_SHUFFLES_OF_A_PICK, len(rows))]])


def bins_of(column: Columns, n_bins: int) -> Array:
    """Return each row's bin among the rows that are present; the gaps keep their own code."""
    labels = column.codes[0].copy()
    is_present = labels != MISSING
    if is_present.any():
        histogram = Histogram(int(is_present.sum()), n_bins)
        labels[is_present] = histogram.label(column.on_rows(is_present))[0][0]
    return labels
