"""HJMI's scores: what each column adds about the target, real or shuffled."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._engine import Engine, Scheduler
from .._kernels import MISSING
from .._typing import Array
from .._validation import Table
from ..measures import Columns, ConditionalGain, CopulaEntropy, Histogram, Measure


class Gains:
    """Every column's information about the target, from columns prepared once."""

    def __init__(
        self,
        copula: CopulaEntropy,
        table: Table,
        target: Table,
        scheduler: Scheduler,
        is_constant: Callable[[int], bool],
    ) -> None:
        self._copula, self._table, self._scheduler = copula, table, scheduler
        self._is_constant = is_constant
        self._y = target.rank()
        self._blocks = self._engine(ConditionalGain(copula, self._y)).split(table, n_partners=1)

    def relevance(self, y: Columns | None = None) -> Array:
        """Return the information about the target, or about `y` in its place."""
        y = self._y if y is None else y
        target = Table(y.codes.T, y.nominal, np.zeros(1, dtype=np.int64))
        return self._engine(self._copula).matrix(self._blocks, target)[:, 0]

    def given(self, picked: list[int], y: Columns | None = None) -> Array:
        """Return the mean gain given each of the picked columns."""
        measure = ConditionalGain(self._copula, self._y if y is None else y)
        gains = self._engine(measure).matrix(self._blocks, self._table.take(picked))
        # The engine scores a constant 0, but to be given one is to be given nothing.
        if constants := [i for i, j in enumerate(picked) if self._is_constant(j)]:
            gains[:, constants] = self.relevance(y)[:, None]
        return gains.mean(axis=1)

    def shuffled_targets(
        self, picked: list[int], rival: int, count: int, generator: np.random.Generator
    ) -> Iterator[Columns]:
        """Shuffle y among rows that share a bin in every picked column.

        That keeps all that the picks say about y, and through them what their
        correlates say, so a column that only repeats the picks gains as much here.
        """
        columns = self._table.take([*picked, rival]).rank()
        bins = [self._bins(columns.take([j])) for j in range(len(picked))]
        strata = np.unique(bins, axis=1, return_inverse=True)[1].ravel()
        # Sorting on the data keeps the order of the rows out of the shuffle.
        rows = np.lexsort([*columns.codes, self._y.codes[0], strata])
        for _ in range(count):
            sources = rows[np.lexsort([generator.random(len(rows)), strata[rows]])]
            codes = np.empty_like(self._y.codes)
            codes[0, rows] = self._y.codes[0, sources]
            yield replace(self._y, codes=codes)

    def _bins(self, column: Columns) -> Array:
        labels, present = column.codes[0].copy(), column.codes[0] != MISSING
        if present.any():
            histogram = Histogram(int(present.sum()), self._copula.n_bins(column.n_samples, 3))
            labels[present] = histogram.label(column.on_rows(present))[0][0]
        return labels

    def _engine(self, measure: Measure) -> Engine:
        return Engine(measure, self._scheduler, self._table.has_gaps)
