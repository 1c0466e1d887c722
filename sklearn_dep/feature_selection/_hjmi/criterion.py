"""HJMI's criterion: a column's gain, which is what it adds about the target given each pick."""

import numpy as np

from ..._columns import Columns
from ..._engine import Engine, Scheduler, Shuffles
from ..._null import SHUFFLES_FOR_A_MEAN, Problem, fixed_orders, in_order, untied
from ..._ranking import Copies, Criterion, PickScores, without_luck
from ..._typing import Array, Ranking
from ..._validation import Table
from ...measures import ConditionalGain, CopulaEntropy, Measure

_SECONDS_WORTH_WAITING = 4e-3  # for a quicker pass, putting scores off costs more than it saves
_ROUNDING = 1e-9  # of a gain, which must not lift it over its bound


class HJMICriterion(Criterion):
    """The mean gain given each pick, less what gaps and labels of many levels gain by chance."""

    def __init__(
        self,
        copula: CopulaEntropy,
        problem: Problem,
        scheduler: Scheduler,
        copies: Copies,
        ranking: Ranking,
    ) -> None:
        self.copula = copula
        self.table = problem.X
        self.y = problem.y.rank()
        self._scheduler = scheduler
        self._copies = copies
        gain_engine = self.engine(ConditionalGain(copula, self.y))
        self._blocks = gain_engine.split(self.table, n_partners=1)
        super().__init__(self.engine(copula), problem, self._blocks, ranking)
        self.gains_of_picks: list[float] = []

        self._fine_labels = np.empty(0, dtype=np.intp)
        if ranking == "evidence":
            self._fine_labels = self._labels_finer_than_bins()
        self._nulls: dict[int, Array] = {}
        self._entropy = np.inf  # of the binned target, where that bounds the gains
        relevance = None
        if self._gains_can_wait(gain_engine.measure):
            self._entropy = self.engine(copula).matrix(problem.y).item()
            relevance = self.relevance_scores
        self._pick_scores = PickScores(gain_engine, self.table, self._blocks, relevance)

    def bounds(self) -> Array:
        if not self.picks:
            return super().bounds()
        return self.merits_of(self.gains())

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
        self.gains_of_picks.append(self.reported_gain(column))
        super().add_pick(column)
        # Given a pick, no column can tell more of the target than that pick leaves untold.
        untold = self._entropy - self.relevance_scores[column] + _ROUNDING
        # The engine scores a constant 0, but to be given one is to be given nothing.
        known = self.relevance_scores if self._copies.is_constant(column) else None
        self._pick_scores.add_pick(column, untold, known)

    def gains(self) -> Array:
        """Return every column's gain, or an upper bound on it."""
        if not self.picks:
            return self.relevance_scores
        return self._pick_scores.sums() / len(self.picks)

    def reported_gain(self, column: int) -> float:
        """Return the exact gain of a column that leads, times its coverage."""
        return float(self.gains()[column] * self.table.coverage[column])

    def merits_of(self, gains: Array) -> Array:
        """Discount all columns' gains for gaps, and for what fine labels gain by chance."""
        merits = gains * self.table.coverage
        labels = self._fine_labels
        if len(labels):
            nulls = np.mean([self._nulls_given(pick) for pick in self.picks], axis=0)
            means = nulls[1:].mean(axis=1)
            deviations = nulls[1:].std(axis=1)
            fair = without_luck(gains[labels], means, deviations, nulls[0], len(gains))
            merits[labels] = np.minimum(merits[labels], fair)
        return merits

    def shuffled_gains(
        self, picks: list[int], y: Columns | None = None, columns: Shuffles | None = None
    ) -> Array:
        """Return the gains given these picks, with a shuffled `y` or `columns` for the real."""
        y = self.y if y is None else y
        side = self._blocks if columns is None else columns
        gains = self.engine(ConditionalGain(self.copula, y)).matrix(side, self.table.take(picks))
        constants = [place for place, pick in enumerate(picks) if self._copies.is_constant(pick)]
        if constants:
            target = Table.of_numbers(y.codes.T, nominal=y.nominal[0])
            gains[:, constants] = self.engine(self.copula).matrix(side, target)
        return gains.mean(axis=1)

    def engine(self, measure: Measure) -> Engine:
        """Return an engine for this table."""
        return Engine(measure, self._scheduler, self.table.has_gaps)

    def _labels_finer_than_bins(self) -> Array:
        """Ties only empty bins, so chance favours only a label with more levels than bins."""
        labels = np.flatnonzero(self.table.nominal)
        n_levels = [self.table.take([label]).rank().n_levels[0] for label in labels.tolist()]
        return labels[np.greater(n_levels, self.copula.n_bins(self.table.n_rows, 3))]

    def _gains_can_wait(self, gain: Measure) -> bool:
        is_information = self.copula.estimator == "histogram" and self.copula.normalize is None
        seconds = gain.seconds_per_pair(self.table.n_rows) * len(self.table)
        return is_information and not self.table.has_gaps and seconds > _SECONDS_WORTH_WAITING

    def _nulls_given(self, pick: int) -> Array:
        """Return the gains of shuffles of an untied column, and then of each fine label."""
        if pick not in self._nulls:
            n_rows = self.table.n_rows
            # Dealing to the sorted rows keeps their order out of the shuffles.
            rows = np.lexsort([self.table.take([pick]).rank().codes[0], self.y.codes[0]])
            orders = fixed_orders(SHUFFLES_FOR_A_MEAN, n_rows)[:, np.argsort(rows)]
            labels = [in_order(self.table.take([j])) for j in self._fine_labels.tolist()]
            columns = [untied(n_rows), *labels]
            self._nulls[pick] = np.array(
                [self.shuffled_gains([pick], columns=Shuffles(each, orders)) for each in columns]
            )
        return self._nulls[pick]
