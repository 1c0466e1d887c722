"""HJMI's scores: what each column adds about the target, real or shuffled."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from ..._engine import (
    Engine,
    Scheduler,
    Shuffles,
    discounted,
    fixed_orders,
    in_order,
    shuffles_within,
    untied,
)
from ..._kernels import MISSING
from ..._typing import Array
from ..._validation import Table
from ...measures import Columns, ConditionalGain, CopulaEntropy, Histogram, Measure
from .._greedy import LazySums, Relevance

_NEAREST_ROWS = 5
_COSTLY_PASS = 4e-3  # seconds; under it, putting scores off costs more than it saves
_SHUFFLES_OF_A_LABEL = 32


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
        self._copula, self._table, self._scheduler = copula, table, scheduler
        self._is_constant = is_constant
        self._y = target.rank()
        self._coverage = 1 - table.n_missing / table.n_samples
        engine = self._engine(ConditionalGain(copula, self._y))
        self._blocks = engine.split(table, n_partners=1)
        self.relevance = Relevance(self._engine(copula), self._blocks, table, target, ranking)
        # Ties only empty bins, so only a label with more levels than bins is favoured by chance.
        labels = np.flatnonzero(table.nominal & (ranking == "evidence"))
        n_levels = [table.take([j]).rank().n_levels[0] for j in labels.tolist()]
        self._labels = labels[np.greater(n_levels, copula.n_bins(table.n_samples, 3))]
        self._nulls: dict[int, Array] = {}
        self._entropy = None  # of the binned target, where that bounds the gains
        is_bounded = (copula.estimator, copula.normalize, table.has_gaps) == (
            "histogram",
            None,
            False,
        )
        is_costly = engine.measure.seconds_per_pair(table.n_samples) * len(table) > _COSTLY_PASS
        if is_bounded and is_costly:
            self._entropy = self._engine(copula).matrix(target).item()
        order = None if self._entropy is None else self.relevance.scores
        self.totals = LazySums(engine, table, self._blocks, order)

    def add_pick(self, j: int) -> None:
        """Count a pick in `totals`. Given it, no column can tell more than it leaves untold."""
        untold = None if self._entropy is None else self._entropy - self.relevance.scores[j] + 1e-9
        self.totals.add_pick(j, untold, self.relevance.scores if self._is_constant(j) else None)

    def given(
        self, picked: list[int], y: Columns | None = None, columns: Shuffles | None = None
    ) -> Array:
        """Return the mean gain given each pick; `y` and `columns` stand in for the real ones."""
        y, side = self._y if y is None else y, self._blocks if columns is None else columns
        gains = self._engine(ConditionalGain(self._copula, y)).matrix(
            side, self._table.take(picked)
        )
        # The engine scores a constant 0, but to be given one is to be given nothing.
        if constants := [i for i, j in enumerate(picked) if self._is_constant(j)]:
            target = Table(y.codes.T, y.nominal, np.zeros(1, dtype=np.int64))
            gains[:, constants] = self._engine(self._copula).matrix(side, target)
        return gains.mean(axis=1)

    def merits(self, gains: Array, picked: list[int]) -> Array:
        """Discount gains for gaps, and for what labels of many levels gain by chance."""
        merits = gains * self._coverage
        if len(self._labels):
            null = np.mean([self._null_given(pick) for pick in picked], axis=0)
            fair = discounted(
                gains[self._labels], null[1:].mean(axis=1), null[1:].std(axis=1), null[0]
            )
            merits[self._labels] = np.minimum(merits[self._labels], fair)
        return merits

    def related_picks(self, j: int, picked: list[int]) -> list[int]:
        """Return the picks on which a column depends beyond doubt, by a G test."""
        n, bins = self._table.n_samples, self._copula.n_bins(self._table.n_samples, 3)
        engine = self._engine(CopulaEntropy(bins=bins))
        nats = engine.matrix(self._table.take([j]), self._table.take(picked))[0]
        return np.compress(2 * n * nats > chdtri((bins - 1) ** 2, 1e-6), picked).tolist()

    def as_copy_of(self, pick: int, j: int, picked: list[int], count: int) -> Array:
        """Return a column's gains after shuffling it among rows that are neighbours in a pick."""
        columns = self._table.take([pick, j, *picked]).rank()
        strata = self._bins(columns.take([0]), max(columns.n_samples // _NEAREST_ROWS, 2))
        rows = np.lexsort([*columns.codes, self._y.codes[0], strata])
        orders = shuffles_within(strata, rows, count, np.random.default_rng(0))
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
            sources = rows[np.lexsort([generator.random(len(rows)), strata[rows]])]
            codes = np.empty_like(self._y.codes)
            codes[0, rows] = self._y.codes[0, sources]
            yield replace(self._y, codes=codes)

    def _null_given(self, pick: int) -> Array:
        """Return the gains of shuffles of an untied column, and then of each label."""
        if pick not in self._nulls:
            n = self._table.n_samples
            # Dealing to the sorted rows keeps their order out of the shuffles.
            rows = np.lexsort([self._table.take([pick]).rank().codes[0], self._y.codes[0]])
            orders = fixed_orders(_SHUFFLES_OF_A_LABEL, n)[:, np.argsort(rows)]
            columns = [untied(n), *(in_order(self._table.take([j])) for j in self._labels)]
            self._nulls[pick] = np.array(
                [self.given([pick], columns=Shuffles(column, orders)) for column in columns]
            )
        return self._nulls[pick]

    def _bins(self, column: Columns, n_bins: int) -> Array:
        labels, present = column.codes[0].copy(), column.codes[0] != MISSING
        if present.any():
            histogram = Histogram(int(present.sum()), n_bins)
            labels[present] = histogram.label(column.on_rows(present))[0][0]
        return labels

    def _engine(self, measure: Measure) -> Engine:
        return Engine(measure, self._scheduler, self._table.has_gaps)
