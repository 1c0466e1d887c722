"""The null: what pairs of columns score when one of the two is shuffled.

p-values, the combined test, evidence and the q-values of pairs all take it from here.
Columns are sorted before they are shuffled. That keeps the order of the rows out of the
result, and lets all pairs with the same two patterns of ties share one null.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._constants import BATCH_VALUES, MIN_ROWS
from .._engine import (
    Blocks,
    Engine,
    ListedPairs,
    Shuffles,
    Tally,
    batches,
    column_batches,
    group_equal,
    tally_of,
)
from .._typing import Array
from .._validation import Table
from .._warnings import warn
from .shuffles import free_shuffles, inverses, shuffled_apart, shuffles_within
from .tallied import TalliedNull
from .ties import Ties, in_order

_BATCH_SCORES = 2**23
_USUAL_PARTNERS = 64  # of shuffles that are kept; it only sizes their blocks


class Nulls(NamedTuple):
    """Some null distributions, and the pairs that each belongs to."""

    members: list[Array]  # positions in the list of pairs
    scores: Array  # (null, measure, shuffle)


class _Shuffled(NamedTuple):
    """A column, and the way in which it is shuffled."""

    column: Table  # sorted, unless it has a pattern: then only if its shuffles must be made
    strata: Array | None = None  # in increasing order
    inverted: bool = False
    pattern: int | None = None  # under which the prepared shuffles may be kept


class Null:
    """The same seeded shuffles, for any pairs and for one or several measures."""

    def __init__(self, engines: Sequence[Engine], n_shuffles: int, seed: int) -> None:
        self._engines = engines
        self.n_shuffles = n_shuffles
        self._seed = seed
        self._rank_based = all(engine.measure.rank_based for engine in engines)
        self._kept: dict[int, list[Blocks]] = {}
        self._kept_orders: Array | None = None

    def generator(self) -> np.random.Generator:
        """Return the null's random numbers, from their start."""
        return np.random.default_rng(self._seed)

    def of_pairs(self, pairs: ListedPairs) -> Iterator[Nulls]:
        """Yield each pair's null on its own complete rows. Pairs with too few get none."""
        for positions, complete in _on_complete_rows(pairs):
            for members, scores in self._of_complete_pairs(complete):
                yield Nulls([positions[each] for each in members], scores)

    def of_target(self, X: Table, y: Table) -> Iterator[Nulls]:
        """Yield each column's null against the only column of y."""
        measure = self._engines[0].measure
        if len(self._engines) > 1 or (tally := tally_of(X, y, measure)) is None:
            yield from self.of_pairs(ListedPairs.with_target(X, y))
            return
        binned = tally.of_all.binned(measure)
        members = list(np.arange(len(X))[:, None]) if binned is None else binned.members
        for batch in batches(len(members), _BATCH_SCORES // self.n_shuffles):
            null = TalliedNull(tally, measure, np.array([each[0] for each in members[batch]]))
            scores = null.of_new_shuffles(self.n_shuffles, self._seed)  # in the order of kinds
            yield Nulls(members[batch], scores[:, None])

    def of_tally(self, tally: Tally, columns: Array | None) -> tuple[Array, Array]:
        """Return the distinct nulls of some columns, or of an untied one, and each column's."""
        null = TalliedNull(tally, self._engines[0].measure, columns)
        return null.of_kept_shuffles(self.n_shuffles, self._seed), null.kinds

    def within_strata(self, X: Table, y: Table, strata: Array) -> Iterator[Nulls]:
        """Yield each column's null, with y shuffled within strata among its complete rows."""
        # Sorting keeps the order of the rows out of the shuffles, as far as one column can.
        rows = np.lexsort([X.take([0]).dense()[0], y.dense()[0], strata])
        _warn_if_nothing_moves(y.dense()[0][rows], strata[rows])
        for columns, is_present in _by_pattern_of_gaps(X):
            complete = rows[is_present[rows]]
            if len(complete) < MIN_ROWS:
                continue
            shuffled = _Shuffled(y.on_rows(complete), strata[complete])
            for batch in self._batches(len(columns), X.n_rows):
                xs = X.take(columns[batch]).on_rows(complete)
                yield Nulls(list(columns[batch, None]), self._score(xs, shuffled))

    def of_patterns(self, left: Ties, i: Array, right: Ties, j: Array) -> Iterator[Nulls]:
        """Yield the nulls of columns like these, whose gaps fall at random as their ties do.

        It is meant for few shuffles and many calls, so the latest shuffles stay prepared.
        """
        patterns = right.patterns(j)
        for same in group_equal(patterns):
            shuffled = _Shuffled(right.table.take(j[same[:1]]), pattern=int(patterns[same[0]]))
            yield from self._of_sorted(left.table, i[same], list(same[:, None]), shuffled)

    def patterns(self, table: Table) -> Array | None:
        """Number the columns so that a pair's two numbers decide its null, if any can."""
        if table.has_gaps or not self._rank_based:
            return None
        return Ties(table, rank_based=True).patterns(np.arange(len(table)))

    def decoys(self, table: Table, generator: np.random.Generator) -> Table:
        """Return a table like this one, in which no two columns depend on each other."""
        return shuffled_apart(table, generator)

    def _of_complete_pairs(self, pairs: ListedPairs) -> Iterator[Nulls]:
        if len(self._engines) == 1 and not self._rank_based:
            return self._of_values(pairs)
        return self._shared(pairs)

    def _shared(self, pairs: ListedPairs) -> Iterator[Nulls]:
        """Let the first pair with each two patterns stand for all that have them."""
        left = Ties(pairs.X, self._rank_based)
        right = left if pairs.Y is pairs.X else Ties(pairs.Y, self._rank_based)
        members = group_equal(left.patterns(pairs.i), right.patterns(pairs.j))
        firsts = pairs.take(np.array([each[0] for each in members]))
        inverted = self._are_swapped(left, firsts.i, right, firsts.j)
        # Several measures draw their shuffles as within one stratum.
        strata = np.zeros(pairs.X.n_rows, dtype=np.intp) if len(self._engines) > 1 else None
        for same in group_equal(right.patterns(firsts.j), inverted):
            column = in_order(pairs.Y.take(firsts.j[same[:1]]))
            shuffled = _Shuffled(column, strata, inverted[same[0]])
            yield from self._of_sorted(
                pairs.X, firsts.i[same], [members[s] for s in same], shuffled
            )

    def _are_swapped(self, left: Ties, i: Array, right: Ties, j: Array) -> Array:
        """Shuffling x equals shuffling y inversely, so (x, y) and (y, x) can get one null."""
        if len(self._engines) > 1 or not self._engines[0].measure.symmetric:
            return np.zeros(len(i), dtype=bool)
        keys = zip(left.precedence(i), right.precedence(j), strict=True)
        return np.array([of_y < of_x for of_x, of_y in keys])

    def _of_sorted(
        self, X: Table, columns: Array, members: list[Array], shuffled: _Shuffled
    ) -> Iterator[Nulls]:
        for batch in self._batches(len(columns), X.n_rows):
            yield Nulls(members[batch], self._score(in_order(X.take(columns[batch])), shuffled))

    def _of_values(self, pairs: ListedPairs) -> Iterator[Nulls]:
        """Values are seldom shared, so each pair has its own null, on rows sorted by both."""
        for same in group_equal(pairs.j):
            y = pairs.Y.take(pairs.j[same[:1]])
            shuffled = _Shuffled(y.reordered(np.argsort(y.dense(), axis=1)))
            for batch in self._batches(len(same), y.n_rows):
                xs = pairs.X.take(pairs.i[same[batch]])
                rows = np.lexsort(np.broadcast_arrays(xs.dense(), y.dense()))
                yield Nulls(list(same[batch, None]), self._score(xs.reordered(rows), shuffled))

    def _batches(self, n_columns: int, n_samples: int) -> Iterator[slice]:
        n_scores = len(self._engines) * self.n_shuffles
        return batches(n_columns, min(_BATCH_SCORES // n_scores, BATCH_VALUES // n_samples))

    def _score(self, xs: Table, shuffled: _Shuffled) -> Array:
        """Score columns against all the shuffles, as (column, measure, shuffle)."""
        scores = np.empty((len(xs), len(self._engines), self.n_shuffles))
        if shuffled.pattern is not None:
            for m, blocks in enumerate(self._prepared(shuffled.column, shuffled.pattern)):
                self._engines[m].matrix(xs, blocks, out=scores[:, m])
            return scores
        generator = self.generator()
        for batch in column_batches(self.n_shuffles, xs.n_rows):
            orders = _draw(shuffled, batch.stop - batch.start, generator)
            for m, engine in enumerate(self._engines):
                engine.matrix(xs, Shuffles(shuffled.column, orders), scores[:, m, batch], bar=True)
        return scores

    def _prepared(self, column: Table, pattern: int) -> list[Blocks]:
        if self._kept_orders is None:
            self._kept_orders = free_shuffles(self.n_shuffles, column.n_rows, self.generator())
        if pattern not in self._kept:
            shuffles = Shuffles(in_order(column), self._kept_orders)
            self._kept = {
                pattern: [each.split(shuffles, _USUAL_PARTNERS) for each in self._engines]
            }
        return self._kept[pattern]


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
