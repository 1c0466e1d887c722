"""The null of a sparse table against classes, from running counts of the shuffled classes.

Its shuffles and its scores are those that `Null` gives for the same columns.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._engine import Tally, batches
from .._kernels import runs
from .._typing import Array
from ..measures import Measure, TableScore

_BATCH_COUNTS = 2**21


class TalliedNull:
    """Some columns' null scores. Columns whose bins are equally large share them."""

    def __init__(self, tally: Tally, measure: Measure, columns: Array | None) -> None:
        """With no `columns`, take one untied column."""
        self._tally, self._n = tally, int(tally.sizes.sum())
        self._binned = tally.of_all.binned(measure)
        if columns is None:
            self._of_an_untied_column()
        elif self._binned is None:
            self._runs = tally.of_all.sorted[0].take(columns)
            self._squares, self.kinds = tally.of_all.ranks[1][columns], np.arange(len(columns))
        else:
            distinct, self.kinds = np.unique(self._binned.kinds[columns], return_inverse=True)
            self._edges = [edges[distinct] for edges in self._binned.distinct_edges]

    def scores(self, n_shuffles: int, orders_of: Callable[[slice], Array]) -> Array:
        """Return (kind of column, shuffle). `orders_of` gives a batch as (position, shuffle)."""
        scores = np.empty((self.kinds.max() + 1, n_shuffles))
        for batch, below in self._running_counts(n_shuffles, orders_of):
            if self._binned is None:
                sums = runs.shuffled_rank_sums(self._runs, below)
                scores[:, batch] = np.abs(self._tally.correlations(sums, self._squares[:, None]))
            else:
                scores[:, batch] = self._of_tables(self._binned.score, below)
        return scores

    def _of_an_untied_column(self) -> None:
        n = self._n
        self._runs = runs.Runs(np.array([0]), np.array([n + 1]), np.arange(n + 1, dtype=np.int32))
        self._squares, self.kinds = np.array([(n**3 - n) / 3]), np.array([0])
        if self._binned is not None:
            self._edges = [runs.bin_edges(self._runs, *b) for b in self._binned.score.binnings]

    def _running_counts(
        self, n_shuffles: int, orders_of: Callable[[slice], Array]
    ) -> Iterator[tuple[slice, Array]]:
        # The classes are sorted by their size before they are shuffled, as in `in_order`.
        bounds = np.cumsum(np.sort(self._tally.sizes)[:-1]).astype(np.int32)
        below = np.empty((0, 0, 0), np.int32)
        for batch in batches(n_shuffles, _BATCH_COUNTS // (self._n * len(bounds))):
            orders = np.ascontiguousarray(orders_of(batch), np.int32)
            if below.shape[2] != orders.shape[1]:
                below = np.zeros((self._n + 1, len(bounds), orders.shape[1]), np.int32)
            runs.running_counts(orders, bounds, below)
            yield batch, below

    def _of_tables(self, score: TableScore, below: Array) -> Array:
        best, of_classes = np.zeros(()), score.terms[self._tally.sizes].sum()
        for edges in self._edges:
            of_cells = runs.shuffled_term_sums(edges, below, score.terms)
            of_bins = score.terms[np.diff(edges)].sum(axis=1, keepdims=True)
            best = np.maximum(best, score.of_sums(of_cells, of_bins, of_classes))
        return best
