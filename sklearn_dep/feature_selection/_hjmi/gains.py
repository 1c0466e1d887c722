"""HJMI's scores: what each column adds about the target, real or shuffled."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from ..._engine import Engine, Scheduler, Shuffles
from ..._kernels import MISSING
from ..._null import (
    FIXED_SEED,
    SHUFFLES_FOR_A_MEAN,
    fixed_orders,
    in_order,
    shuffles_within,
    untied,
)
from ..._ranking import discounted
from ..._typing import Array
from ..._validation import Table
from ...measures import Columns, ConditionalGain, CopulaEntropy, Histogram, Measure
from .._greedy import LazySums, Relevance

_NEAREST_ROWS = 5  # enough to shuffle, and so close in a pick that a copy of it stays a copy
_BEYOND_DOUBT = 1e-6  # a p-value that no unrelated column of a transcriptome reaches
_COSTLY_PASS = 4e-3  # seconds; under it, putting scores off costs more than it saves


class Gains:
    """Every column's information about the target, from columns prepared once."""

    def __init__(
        self,
        copula: CopulaEntropy,
        table: Table,
        target: Table,
        scheduler: Scheduler,
        is_constant: Callable[[int], bool],
        ranking: str,
    ) -> None:
        self._copula = copula
        self._table = table
        self._scheduler = scheduler
        self._is_constant = is_constant
        self._y = target.rank()
        self._picks: list[int] = []
        engine = self._engine(ConditionalGain(copula, self._y))
        self._blocks = engine.split(table, n_partners=1)
        self.relevance = Relevance(self._engine(copula), self._blocks, table, target, ranking)
        # Ties only empty bins, so only a label with more levels than bins is favoured by chance.
        labels = np.flatnonzero(table.nominal & (ranking == "evidence"))
        n_levels = [table.take([j]).rank().n_levels[0] for j in labels.tolist()]
        self._labels = labels[np.greater(n_levels, copula.n_bins(table.n_rows, 3))]
        self._nulls: dict[int, Array] = {}
        self._entropy = None  # of the binned target, where that bounds the gains
        is_plain_histogram = copula.estimator == "histogram" and copula.normalize is None
        is_bounded = is_plain_histogram and not table.has_gaps
        is_costly = engine.measure.seconds_per_pair(table.n_rows) * len(table) > _COSTLY_PASS
        if is_bounded and is_costly:
            self._entropy = self._engine(copula).matrix(target).item()
        order = None if self._entropy is None else self.relevance.scores
        self._sums = LazySums(engine, table, self._blocks, order)

    def add_pick(self, j: int) -> None:
        """Count a pick in the gains. Given it, no column can tell more than it leaves untold."""
        untold = None if self._entropy is None else self._entropy - self.relevance.scores[j] + 1e-9
        self._picks.append(j)
        self._sums.add_pick(j, untold, self.relevance.scores if self._is_constant(j) else None)

    def means(self) -> Array:
        """Return every column's mean gain given each pick, or a bound on it."""
        return self._sums.sums() / len(self._picks)

    def merits(self) -> Array:
        """Return every column's merit, or a bound on it."""
        return self.discount(self.means())

    def are_exact(self, columns: Array) -> Array:
        """Tell which of the columns have their true merit."""
        return self._sums.are_exact(columns)

    def refine(self, columns: Array, merits: Array) -> None:
        """Score the first of the columns, and its cohort, against more of the picks."""
        self._sums.catch_up(columns[0])

    def given(
        self, picked: list[int], y: Columns | None = None, columns: Shuffles | None = None
    ) -> Array:
        """Return the mean gain given each pick; `y` and `columns` stand in for the real ones."""
        y = self._y if y is None else y
        side = self._blocks if columns is None else columns
        gains = self._engine(ConditionalGain(self._copula, y)).matrix(
            side, self._table.take(picked)
        )
        # The engine scores a constant 0, but to be given one is to be given nothing.
        if constants := [i for i, j in enumerate(picked) if self._is_constant(j)]:
            target = Table.of_numbers(y.codes.T, nominal=y.nominal[0])
            gains[:, constants] = self._engine(self._copula).matrix(side, target)
        return gains.mean(axis=1)

    def discount(self, gains: Array) -> Array:
        """Discount gains for gaps, and for what labels of many levels gain by chance."""
        merits = gains * self._table.coverage
        if len(self._labels):
            null = np.mean([self._null_given(pick) for pick in self._picks], axis=0)
            fair = discounted(
                gains[self._labels], null[1:].mean(axis=1), null[1:].std(axis=1), null[0]
            )
            merits[self._labels] = np.minimum(merits[self._labels], fair)
        return merits

    def related_picks(self, j: int, picked: list[int]) -> list[int]:
        """Return the picks on which a column depends beyond doubt, by a G test."""
        n = self._table.n_rows
        bins = self._copula.n_bins(self._table.n_rows, 3)
        engine = self._engine(CopulaEntropy(bins=bins))
        nats = engine.matrix(self._table.take([j]), self._table.take(picked))[0]
        return np.compress(2 * n * nats > chdtri((bins - 1) ** 2, _BEYOND_DOUBT), picked).tolist()

    def as_copy_of(self, pick: int, j: int, picked: list[int], count: int) -> Array:
        """Return a column's gains after shuffling it among rows that are neighbours in a pick."""
        columns = self._table.take([pick, j, *picked]).rank()
        strata = self._bins(columns.take([0]), max(columns.n_samples // _NEAREST_ROWS, 2))
        rows = np.lexsort([*columns.codes, self._y.codes[0], strata])
        orders = shuffles_within(strata, rows, count, np.random.default_rng(FIXED_SEED))
        return self.given(picked, columns=Shuffles(self._table.take([j]), orders))

    def shuffled_targets(
        self, picked: list[int], rival: int, count: int, generator: np.random.Generator
    ) -> Iterator[Columns]:
        """Shuffle y among rows that share a bin in every picked column.

        That keeps all that the picks say about y, and through them what their
        correlates say, so a column that only repeats the picks gains as much here.
        """
        columns = self._table.take([*picked, rival]).rank()
        n_bins = self._copula.n_bins(columns.n_samples, 3)
        bins = [self._bins(columns.take([j]), n_bins) for j in range(len(picked))]
        strata = np.unique(bins, axis=1, return_inverse=True)[1].ravel()
        # Sorting on the data keeps the order of the rows out of the shuffle.
        rows = np.lexsort([*columns.codes, self._y.codes[0], strata])
        for _ in range(count):
            (order,) = shuffles_within(strata, rows, 1, generator)
            yield replace(self._y, codes=self._y.codes[:, order])

    def _null_given(self, pick: int) -> Array:
        """Return the gains of shuffles of an untied column, and then of each label."""
        if pick not in self._nulls:
            n = self._table.n_rows
            # Dealing to the sorted rows keeps their order out of the shuffles.
            rows = np.lexsort([self._table.take([pick]).rank().codes[0], self._y.codes[0]])
            orders = fixed_orders(SHUFFLES_FOR_A_MEAN, n)[:, np.argsort(rows)]
            columns = [untied(n), *(in_order(self._table.take([j])) for j in self._labels)]
            self._nulls[pick] = np.array(
                [self.given([pick], columns=Shuffles(column, orders)) for column in columns]
            )
        return self._nulls[pick]

    def _bins(self, column: Columns, n_bins: int) -> Array:
        labels = column.codes[0].copy()
        present = column.codes[0] != MISSING
        if present.any():
            histogram = Histogram(int(present.sum()), n_bins)
            labels[present] = histogram.label(column.on_rows(present))[0][0]
        return labels

    def _engine(self, measure: Measure) -> Engine:
        return Engine(measure, self._scheduler, self._table.has_gaps)
