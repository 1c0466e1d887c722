"""The null given covariates: what adjusted noise scores.

Adjusted columns are not exchangeable across rows, so they cannot be shuffled. But all that
have the same gaps are alike under the null, so one sample of noise serves them all.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..._engine import Engine, ListedPairs
from ..._grouping import column_batches, group_equal
from ..._typing import Array
from ..._validation import Table
from ..permutations import PermutationNull
from ..shuffles import Nulls
from .adjustment import Adjustment


class NoiseNull(PermutationNull):
    """Seeded noise in the place of adjusted columns; a target stays as it is."""

    def __init__(
        self, engines: Sequence[Engine], n_shuffles: int, seed: int, adjustment: Adjustment
    ) -> None:
        super().__init__(engines, n_shuffles, seed)
        self._adjustment = adjustment

    def of_pairs(self, pairs: ListedPairs) -> Iterator[Nulls]:
        """Yield a null for each two patterns of gaps, or for each pattern and output."""
        of_left = _number_gaps(pairs.X)[pairs.i]
        of_right = _number_gaps(pairs.Y)[pairs.j] if pairs.Y.is_adjusted else pairs.j
        for members in group_equal(of_left, of_right):
            x = pairs.X.take(pairs.i[members[:1]])
            y = pairs.Y.take(pairs.j[members[:1]])
            scores = self._against_noise(x, y) if y.is_adjusted else self._against_target(x, y)
            yield Nulls.of_groups([members], scores[None])

    def patterns(self, table: Table) -> Array | None:
        """Return one number for all the columns, unless gaps give them many nulls."""
        return None if table.has_gaps else np.zeros(len(table), dtype=np.int64)

    def decoys(self, table: Table, generator: np.random.Generator) -> Table:
        """Return noise with the table's gaps."""
        parts = column_batches(len(table), table.n_rows)
        return self._adjustment.noise(
            np.vstack([_presence(table.take(p)) for p in parts]), generator
        )

    def _against_target(self, x: Table, y: Table) -> Array:
        scores = np.empty((len(self.engines), self.n_shuffles))
        generator = self.generator()
        for batch in column_batches(self.n_shuffles, x.n_rows):
            noise = self._noise_like(x, batch.stop - batch.start, generator)
            scores[:, batch] = self._score_all(noise, y)
        return scores

    def _against_noise(self, x: Table, y: Table) -> Array:
        """All pairs of two small sets of noise give as many scores, far more cheaply."""
        count = math.isqrt(self.n_shuffles - 1) + 1
        generator = self.generator()
        left, right = (self._noise_like(column, count, generator) for column in (x, y))
        return self._score_all(left, right)[:, : self.n_shuffles]

    def _noise_like(self, column: Table, count: int, generator: np.random.Generator) -> Table:
        return self._adjustment.noise(np.repeat(_presence(column), count, axis=0), generator)

    def _score_all(self, left: Table, right: Table) -> Array:
        gaps = left.has_gaps or right.has_gaps
        engines = (Engine(each.measure, each.scheduler, gaps) for each in self.engines)
        return np.array([engine.matrix(left, right).ravel() for engine in engines])


def _presence(table: Table) -> Array:
    return ~np.isnan(table.dense())


def _number_gaps(table: Table) -> Array:
    numbers = np.empty(len(table), dtype=np.intp)
    for number, columns in enumerate(table.group_by_gaps()):
        numbers[columns] = number
    return numbers
