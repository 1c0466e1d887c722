"""The null by which columns and pairs are ranked: a few shuffles, the same in every call."""

import functools
from collections.abc import Iterator

import numpy as np

from .._engine import Blocks, Engine, Shuffles
from .._grouping import batches, column_batches, group_equal
from .._kernels import running
from .._typing import Array
from ..measures import Measure
from .shuffles import FIXED_SEED, ShuffleStream
from .ties import Ties, in_order, untied

_USUAL_PARTNERS = 64  # of the prepared shuffles; it only sizes their blocks
# The most fixed shuffles in a null. 32 give its mean to a fifth of a deviation; 64 and 256
# give the deviation itself to 9% and 4%. Only a target, whose nulls are few, gets the last.
SHUFFLES_FOR_A_MEAN = 32
SHUFFLES_FOR_A_DEVIATION = 64
SHUFFLES_OF_A_TARGET = 256
# A selector may need thousands of nulls, and should still take seconds.
_WORK_OF_A_NULL = 2.5e-3
# Its shuffles stay in memory, and so many counts of them at a time.
_MAX_SHUFFLED_VALUES = 2**22
# Fewer shuffles give no usable deviation.
_MIN_SHUFFLES = 8


class FixedNull:
    """Nulls by pattern of ties, in which a column's gaps fall at random as its ties do.

    It is asked many times, so it remembers the moments found and the latest shuffled column.
    """

    def __init__(self, engine: Engine, n_rows: int, most_shuffles: int) -> None:
        self.engine = engine
        self.n_shuffles = shuffles_for_merit(engine.measure, n_rows, most_shuffles)
        self._n_rows = n_rows
        self._moments: dict[tuple[int, int], tuple[float, float]] = {}
        self._of_untied: dict[int, Array] = {}
        self._latest_blocks: dict[int, Blocks] = {}

    @functools.cached_property
    def untied(self) -> Ties:
        """The ties of the column that all others are compared with."""
        return Ties(untied(self._n_rows))

    def with_at_most(self, most_shuffles: int) -> "FixedNull":
        """Return the null of no more than so many shuffles, which may be this one."""
        if self.n_shuffles <= most_shuffles:
            return self
        return FixedNull(self.engine, self._n_rows, most_shuffles)

    def of_untied(self, partner: Ties) -> Array:
        """Return the sorted null scores of an untied column against the partner's only column."""
        pattern = self.patterns(partner, np.array([0])).item()
        if pattern not in self._of_untied:
            shuffles = self._shuffles_of(partner, 0, pattern)
            self._of_untied[pattern] = np.sort(self.engine.matrix(self.untied.table, shuffles)[0])
        return self._of_untied[pattern]

    def moments(self, left: Ties, i: Array, right: Ties, j: Array) -> tuple[Array, Array]:
        """Return the null's mean and deviation for each pair (left[i], right[j])."""
        of_right = self.patterns(right, j)
        keys = list(zip(self.patterns(left, i).tolist(), of_right.tolist(), strict=True))
        examples = {key: pair for pair, key in enumerate(keys) if key not in self._moments}
        new = np.array(list(examples.values()), dtype=np.intp)
        for group in group_equal(of_right[new]):
            pairs = new[group]
            shuffles = self._shuffles_of(right, j[pairs[0]], of_right[pairs[0]])
            for batch in column_batches(len(pairs), max(self._n_rows, self.n_shuffles)):
                scores = self.engine.matrix(in_order(left.table.take(i[pairs[batch]])), shuffles)
                found = zip(scores.mean(axis=1).tolist(), scores.std(axis=1).tolist(), strict=True)
                self._moments.update(zip((keys[p] for p in pairs[batch]), found, strict=True))
        means, deviations = np.reshape([self._moments[key] for key in keys], (-1, 2)).T
        return means, deviations

    def patterns(self, ties: Ties, columns: Array) -> Array:
        """Return the columns' patterns, as this null's measure sees them."""
        return ties.patterns(columns, self.engine.measure.rank_based)

    def running_counts(self, edges: Array, positions: Array) -> Iterator[tuple[slice, Array]]:
        """Yield parts of the shuffles of a binned column, with its bins' counts up to positions."""
        n_counts = len(positions) * (len(edges) - 2)
        for part in batches(self.n_shuffles, _MAX_SHUFFLED_VALUES // n_counts):
            orders = np.ascontiguousarray(self._by_position[:, part])
            yield part, running.running_counts(orders, edges, positions)

    @functools.cached_property
    def _by_position(self) -> Array:
        return np.ascontiguousarray(self._orders.T)

    @functools.cached_property
    def _orders(self) -> Array:
        rows = np.arange(self._n_rows, dtype=np.int32)
        return ShuffleStream(FIXED_SEED).shuffled(rows, self.n_shuffles)

    def _shuffles_of(self, ties: Ties, column: int, pattern: int) -> Blocks:
        if pattern not in self._latest_blocks:
            shuffles = Shuffles(in_order(ties.table.take([column])), self._orders)
            self._latest_blocks = {pattern: self.engine.split(shuffles, _USUAL_PARTNERS)}
        return self._latest_blocks[pattern]


def shuffles_for_merit(measure: Measure, n_samples: int, most: int) -> int:
    """Return the number of fixed shuffles in each null by which merits are found.

    It goes by the fixed price of a pair, and not by the real speed, since it decides results.
    """
    affordable = _WORK_OF_A_NULL / measure.work_per_pair(n_samples)
    storable = _MAX_SHUFFLED_VALUES / n_samples
    return max(int(min(most, affordable, storable)), _MIN_SHUFFLES)
