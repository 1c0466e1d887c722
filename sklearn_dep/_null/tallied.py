"""The null of a sparse table against classes, from running counts of the shuffled classes.

Its shuffles and its scores are those that `Null` gives for the same columns.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from .._engine import Tally, batches
from .._kernels import counting, runs
from .._typing import Array
from ..measures import Measure, TableScore
from .shuffles import ShuffleStream

_BATCH_COUNTS = 2**20


class TalliedNull:
    """Some columns' null scores. Columns whose bins are equally large share them."""

    def __init__(self, tally: Tally, measure: Measure, columns: Array | None) -> None:
        """With no `columns`, take one untied column."""
        self._tally = tally
        self._n = int(tally.sizes.sum())
        self._sizes = np.sort(tally.sizes)  # as `in_order` sorts classes before they are shuffled
        self._binned = tally.of_all.binned(measure)
        if columns is None:
            self._of_an_untied_column()
        elif self._binned is None:
            self._runs = tally.of_all.sorted[0].take(columns)
            self._squares = tally.of_all.sums.squares[columns]
            self.kinds = np.arange(len(columns))
        else:
            distinct, self.kinds = np.unique(self._binned.kinds[columns], return_inverse=True)
            self._edges = [edges[distinct] for edges in self._binned.distinct_edges]

    def of_new_shuffles(self, n_shuffles: int, seed: int) -> Array:
        """Return (kind of column, shuffle), drawing a batch of shuffles at a time."""
        sizes = self._sizes
        stream = ShuffleStream(seed)
        classes: Array = np.repeat(
            np.arange(len(sizes), dtype=counting.label_dtype(len(sizes))), sizes
        )
        parts = (stream.shuffled(classes, b.stop - b.start).T for b in self._batches(n_shuffles))
        return self._scores(n_shuffles, parts, bounds=np.unique(classes)[1:])

    def of_kept_shuffles(self, n_shuffles: int, seed: int) -> Array:
        """Do the same with a few shuffles, which the tallies keep for the other classes."""
        kept = self._tally.of_all.kept_orders
        key = (seed, n_shuffles, len(self._sizes))
        if key not in kept:
            stream = ShuffleStream(seed)
            rows = np.arange(self._n, dtype=np.int32)
            counts = (batch.stop - batch.start for batch in self._batches(n_shuffles))
            kept[key] = [np.ascontiguousarray(stream.shuffled(rows, count).T) for count in counts]
        return self._scores(n_shuffles, kept[key], np.cumsum(self._sizes[:-1]).astype(np.int32))

    def _batches(self, n_shuffles: int) -> Iterator[slice]:
        return batches(n_shuffles, _BATCH_COUNTS // (self._n * (len(self._sizes) - 1)))

    def _scores(self, n_shuffles: int, parts: Iterable[Array], bounds: Array) -> Array:
        """Score each (position, shuffle) of values, which `bounds` divide into the classes."""
        scores = np.empty((self.kinds.max() + 1, n_shuffles))
        below = np.empty((0, 0, 0), np.int32)
        for batch, part in zip(self._batches(n_shuffles), parts, strict=True):
            if below.shape[2] != part.shape[1]:
                below = np.zeros((self._n + 1, len(bounds), part.shape[1]), np.int32)
            runs.running_counts(np.ascontiguousarray(part), bounds, below)
            if self._binned is None:
                sums = runs.shuffled_rank_sums(self._runs, below)
                scores[:, batch] = np.abs(self._tally.correlations(sums, self._squares[:, None]))
            else:
                scores[:, batch] = self._of_tables(self._binned.score, below)
        return scores

    def _of_an_untied_column(self) -> None:
        n = self._n
        self._runs = runs.Runs(np.array([0]), np.array([n + 1]), np.arange(n + 1, dtype=np.int32))
        self._squares = np.array([(n**3 - n) / 3])
        self.kinds = np.array([0])
        if self._binned is not None:
            self._edges = [runs.bin_edges(self._runs, *b) for b in self._binned.score.binnings]

    def _of_tables(self, score: TableScore, below: Array) -> Array:
        best = np.zeros(())
        of_classes = score.terms[self._tally.sizes].sum()
        for edges in self._edges:
            of_cells = runs.shuffled_term_sums(edges, below, score.terms)
            of_bins = score.terms[np.diff(edges)].sum(axis=1, keepdims=True)
            best = np.maximum(best, score.of_sums(of_cells, of_bins, of_classes))
        return best
