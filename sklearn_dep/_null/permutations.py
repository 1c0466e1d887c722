"""The null of p-values: as many seeded shuffles as the user asks for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._constants import BATCH_VALUES, MIN_ROWS
from .._engine import Engine, ListedPairs, Shuffles
from .._grouping import batches, column_batches, group_equal
from .._kernels import counting, running
from .._typing import Array
from .._validation import Table
from .._warnings import warn
from .shuffles import (
    BATCH_SCORES,
    Nulls,
    ShuffleStream,
    free_shuffles,
    inverses,
    shuffled_apart,
    shuffles_within,
)
from .ties import Ties, in_order

_CACHED_VALUES = 2**20  # shuffled or counted at a time; it changes no result


class _Shuffled(NamedTuple):
    """A column, and the way in which it is shuffled."""

    column: Table  # sorted
    strata: Array | None = None  # in increasing order
    inverted: bool = False


class PermutationNull:
    """The same seeded shuffles, for any pairs and for one or several measures."""

    def __init__(self, engines: Sequence[Engine], n_shuffles: int, seed: int) -> None:
        self.engines = engines
        self.n_shuffles = n_shuffles
        self._seed = seed
        self._rank_based = all(engine.measure.rank_based for engine in engines)

    def generator(self) -> np.random.Generator:
        """Return the null's random numbers, from their start."""
        return np.random.default_rng(self._seed)

    def of_pairs(self, pairs: ListedPairs) -> Iterator[Nulls]:
        """Yield each pair's null on its own complete rows. Pairs with too few get none."""
        for positions, complete in _on_complete_rows(pairs):
            for nulls in self._of_complete_pairs(complete):
                yield nulls._replace(positions=positions[nulls.positions])

    def running_counts(self, edges: Array, positions: Array) -> Iterator[tuple[slice, Array]]:
        """Yield parts of the shuffles of a binned column, with its bins' counts up to positions."""
        n_bins = len(edges) - 1
        dtype = counting.label_dtype(n_bins)
        bins: Array = np.repeat(np.arange(n_bins, dtype=dtype), np.diff(edges))
        one_value_each = np.arange(n_bins + 1, dtype=np.int32)
        stream = ShuffleStream(self._seed)
        n_values = max(len(bins), len(positions) * (n_bins - 1))
        for part in batches(self.n_shuffles, _CACHED_VALUES // n_values):
            shuffled = np.ascontiguousarray(stream.shuffled(bins, part.stop - part.start).T)
            yield part, running.running_counts(shuffled, one_value_each, positions)

    def within_strata(self, X: Table, y: Table, strata: Array, digests: Array) -> Iterator[Nulls]:
        """Yield each column's null, with y shuffled within strata among its complete rows."""
        # Sorting keeps the order of the rows out of the shuffles.
        rows = np.lexsort([digests, X.take([0]).dense()[0], y.dense()[0], strata])
        _warn_if_nothing_moves(y.dense()[0][rows], strata[rows])
        for columns, is_present in _by_pattern_of_gaps(X):
            complete = rows[is_present[rows]]
            if len(complete) < MIN_ROWS:
                continue
            shuffled = _Shuffled(y.on_rows(complete), strata[complete])
            for batch in self._batches(len(columns), X.n_rows):
                xs = X.take(columns[batch]).on_rows(complete)
                yield Nulls.one_each(columns[batch], self._score(xs, shuffled))

    def patterns(self, table: Table) -> Array | None:
        """Number the columns so that a pair's two numbers decide its null, if any can."""
        if table.has_gaps or not self._rank_based:
            return None
        return Ties(table).patterns(np.arange(len(table)), rank_based=True)

    def decoys(self, table: Table, generator: np.random.Generator) -> Table:
        """Return a table like this one, in which no two columns depend on each other."""
        return shuffled_apart(table, generator)

    def _of_complete_pairs(self, pairs: ListedPairs) -> Iterator[Nulls]:
        if len(self.engines) == 1 and not self._rank_based:
            return self._of_values(pairs)
        return self._of_patterns(pairs)

    def _of_patterns(self, pairs: ListedPairs) -> Iterator[Nulls]:
        """Let the first pair with each two patterns stand for all that have them."""
        left = Ties(pairs.X)
        right = left if pairs.Y is pairs.X else Ties(pairs.Y)
        of_left = left.patterns(pairs.i, self._rank_based)
        groups = group_equal(of_left, right.patterns(pairs.j, self._rank_based))
        firsts = pairs.take(np.array([group[0] for group in groups]))
        inverted = self._are_swapped(left, firsts.i, right, firsts.j)
        strata = None
        if len(self.engines) > 1:  # several measures draw their shuffles as within one stratum
            strata = np.zeros(pairs.X.n_rows, dtype=np.intp)
        for same in group_equal(right.patterns(firsts.j, self._rank_based), inverted):
            column = in_order(pairs.Y.take(firsts.j[same[:1]]))
            shuffled = _Shuffled(column, strata, inverted[same[0]])
            for batch in self._batches(len(same), pairs.X.n_rows):
                scores = self._score(in_order(pairs.X.take(firsts.i[same[batch]])), shuffled)
                yield Nulls.of_groups([groups[each] for each in same[batch]], scores)

    def _are_swapped(self, left: Ties, i: Array, right: Ties, j: Array) -> Array:
        """Shuffling x equals shuffling y inversely, so (x, y) and (y, x) can get one null."""
        if len(self.engines) > 1 or not self.engines[0].measure.symmetric:
            return np.zeros(len(i), dtype=bool)
        keys = zip(left.precedence(i), right.precedence(j), strict=True)
        return np.array([of_y < of_x for of_x, of_y in keys])

    def _of_values(self, pairs: ListedPairs) -> Iterator[Nulls]:
        """Values are seldom shared, so each pair has its own null, on rows sorted by both."""
        for same in group_equal(pairs.j):
            y = pairs.Y.take(pairs.j[same[:1]])
            shuffled = _Shuffled(y.reordered(np.argsort(y.dense(), axis=1)))
            for batch in self._batches(len(same), y.n_rows):
                xs = pairs.X.take(pairs.i[same[batch]])
                rows = np.lexsort(np.broadcast_arrays(xs.dense(), y.dense()))
                yield Nulls.one_each(same[batch], self._score(xs.reordered(rows), shuffled))

    def _batches(self, n_columns: int, n_samples: int) -> Iterator[slice]:
        n_scores = len(self.engines) * self.n_shuffles
        return batches(n_columns, min(BATCH_SCORES // n_scores, BATCH_VALUES // n_samples))

    def _score(self, xs: Table, shuffled: _Shuffled) -> Array:
        """Score columns against all the shuffles, as (column, measure, shuffle)."""
        scores = np.empty((len(xs), len(self.engines), self.n_shuffles))
        generator = self.generator()
        for batch in column_batches(self.n_shuffles, xs.n_rows):
            orders = _draw(shuffled, batch.stop - batch.start, generator)
            for m, engine in enumerate(self.engines):
                engine.matrix(xs, Shuffles(shuffled.column, orders), scores[:, m, batch], bar=True)
        return scores


def _draw(shuffled: _Shuffled, count: int, generator: np.random.Generator) -> Array:
    n = shuffled.column.n_rows
    if shuffled.strata is not None:
        return shuffles_within(shuffled.strata, np.arange(n), count, generator)
    orders = free_shuffles(count, n, generator)
    return inverses(orders) if shuffled.inverted else orders


def _on_complete_rows(pairs: ListedPairs) -> Iterator[tuple[Array, ListedPairs]]:
    """Yield the positions of pairs with equally many complete rows, and the pairs on those."""
    has_gaps = (pairs.X.n_missing[pairs.i] > 0) | (pairs.Y.n_missing[pairs.j] > 0)
    whole = np.flatnonzero(~has_gaps)
    gappy = np.flatnonzero(has_gaps)
    if len(whole):
        yield whole, pairs.take(whole)
    for batch in column_batches(len(gappy), pairs.X.n_rows):
        positions = gappy[batch]
        xs = pairs.X.take(pairs.i[positions])
        ys = pairs.Y.take(pairs.j[positions])
        is_lost = np.isnan(xs.dense()) | np.isnan(ys.dense())
        complete_first = np.argsort(is_lost, axis=1, kind="stable")
        sizes = np.count_nonzero(~is_lost, axis=1)
        for same in group_equal(sizes):
            rows = complete_first[same, : sizes[same[0]]]
            each = np.arange(len(same))
            if rows.shape[1] >= MIN_ROWS:
                left = xs.take(same).reordered(rows)
                right = ys.take(same).reordered(rows)
                yield positions[same], ListedPairs(left, each, right, each)


def _by_pattern_of_gaps(X: Table) -> Iterator[tuple[Array, Array]]:
    """Yield the columns that lack the same rows, with a mask of the rows that they have."""
    for columns in X.group_by_gaps():
        yield columns, ~np.isnan(X.take(columns[:1]).dense()[0])


def _warn_if_nothing_moves(sorted_y: Array, sorted_strata: Array) -> None:
    in_one_stratum = sorted_strata[1:] == sorted_strata[:-1]
    if not (in_one_stratum & (sorted_y[1:] != sorted_y[:-1])).any():
        warn(
            "y is constant within every stratum, so no shuffle changes it and every "
            "p-value is 1. Use coarser strata, or compare one summary for each stratum."
        )
