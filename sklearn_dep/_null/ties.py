"""Patterns of ties, which are all that chance can know of a column.

Shuffling forgets the order of the rows. So two columns have the same null if they look
alike once sorted: for a measure of ranks, if their groups of equal values have the same
sizes, and otherwise if their values are the same.
"""

import hashlib
from collections.abc import Iterator

import numpy as np

from .._columns import Columns
from .._constants import MIN_ROWS
from .._engine import Blocks
from .._grouping import column_batches
from .._kernels import MISSING, CoarseRanks, counting, matched, runs
from .._typing import Array
from .._validation import Table
from ..measures import Binning

# Ties are few while two rows are equal at most this often, as among 50 even levels.
_FEW_TIES = 0.02
# In a small table, rounding alone ties some rows: a pair for every 4 rows, up to 6 pairs.
_ROWS_PER_STRAY_TIE = 4
_MAX_STRAY_TIES = 6
_UNKNOWN = 0
# A table of values that is rarer than exp(-30) is beyond the luck of any search.
MAX_SURPRISE = 30


class Ties:
    """A table's ties, found out as its columns are asked about."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._is_known = np.zeros(len(table), dtype=bool)
        self._has_any = np.zeros(len(table), dtype=bool)
        self._has_many = np.zeros(len(table), dtype=bool)
        self._is_constant = np.zeros(len(table), dtype=bool)
        # This can be told of some columns before the rest is known.
        self._has_few = np.zeros(len(table), dtype=bool)
        self._patterns: dict[bool, Array] = {}
        self._edges: dict[bytes, Array] = {}
        self._runs: runs.Runs | None = None
        self._kept: dict[int, tuple[CoarseRanks, int]] = {}  # see `Blocks.kept_ranks`

    def learn_from_blocks(self, blocks: Blocks) -> None:
        """Note the columns whose prepared blocks leave no room for many ties."""
        self._kept |= blocks.kept_ranks
        for part, block in zip(blocks.slices, blocks.prepared, strict=False):
            n_present = self.table.n_rows - self.table.n_missing[part]
            if block.coarse is None:
                repeats = n_present - block.n_levels
                most_tied_pairs = repeats * (repeats + 1) // 2  # if all are of one value
            else:
                most_tied_pairs = block.coarse.tied_pairs[1]
                self._learn_from_coarse_ranks(part.start, block.coarse)
            are_few = _are_few(most_tied_pairs, n_present)
            self._has_few[part] |= are_few & (block.n_levels > 2) & ~self.table.nominal[part]

    def learn_from_runs(self, known: runs.Runs, tied_pairs: Array) -> None:
        """Take every column's ties from its runs, so that none needs to be sorted."""
        self._runs = known
        self._learn(slice(None), known.ends - known.starts - 1, tied_pairs)

    def surprises(self, columns: Array, partner: Columns) -> Array:
        """Return complete columns' `surprise` against one partner, or a part that is beyond luck.

        Codes that were kept spare a pass over a tall table. A table of bins is never more
        surprising than the table of values.
        """
        found = np.zeros(len(columns))
        is_done = np.isin(columns, list(self._kept))
        if is_done.any():
            kept = [self._kept[column] for column in columns[is_done].tolist()]
            codes = np.array([coarse.codes[place] for coarse, place in kept])
            n_levels = np.array([coarse.n_levels[place] for coarse, place in kept])
            ranked = Columns(codes, n_levels, self.table.nominal[columns[is_done]])
            found[is_done] = surprise(ranked, partner)
            are_exact = np.array([coarse.are_exact[place] for coarse, place in kept])
            is_done[is_done] = are_exact | (found[is_done] >= MAX_SURPRISE)
        if not is_done.all():
            found[~is_done] = surprise(self.table.take(columns[~is_done]).rank(), partner)
        return found

    def known_to_be_few(self) -> Array:
        """Mask the columns that are known, without a further look, to have few ties."""
        return self._has_few.copy()

    def are_many(self, columns: Array) -> Array:
        """Tell which of the columns chance may treat unlike an untied one."""
        if self.table.is_adjusted:  # they all have the same ties, which so favour none of them
            return np.zeros(len(columns), dtype=bool)
        self._look_at(columns[~self._has_few[columns]])
        return self._has_many[columns]

    def are_any(self, columns: Array) -> Array:
        """Tell which of the columns have any equal values."""
        self._look_at(columns)
        return self._has_any[columns]

    def has_any_among(self, columns: Array) -> bool:
        """Tell whether some column has equal values. Each look costs a sort, so few are made."""
        if self._has_any[columns].any():
            return True
        return bool(self.are_any(columns[:1]).any() or self.are_any(columns).any())

    def are_constant(self, columns: Array) -> Array:
        """Tell which of the columns have too few rows or values to be scored."""
        self._look_at(columns)
        return self._is_constant[columns]

    def patterns(self, columns: Array, rank_based: bool) -> Array:
        """Return a number for each column, the same for those that have the same null."""
        if rank_based not in self._patterns:
            self._patterns[rank_based] = np.full(len(self.table), _UNKNOWN, dtype=np.int64)
        numbers = self._patterns[rank_based]
        for part, table in self._in_batches(columns[numbers[columns] == _UNKNOWN]):
            numbers[part] = _pattern_numbers(table, rank_based)
        return numbers[columns]

    def precedence(self, columns: Array) -> list[tuple[bool, bytes]]:
        """Return keys that put the patterns of complete columns in a fixed order."""
        keys = {}
        for part, table in self._in_batches(columns):
            for j, codes, nominal in zip(part, table.rank().codes, table.nominal, strict=True):
                sizes = np.sort(np.bincount(codes)) if nominal else np.bincount(codes)
                tied = np.flatnonzero(sizes > 1)
                keys[j] = bool(nominal), np.append(tied, sizes[tied]).astype(np.int32).tobytes()
        return [keys[j] for j in columns]

    def bin_edges(self, binning: Binning, columns: Array) -> Array:
        """Return the sorted positions between which complete numbers' bins lie, a line each."""
        key = binning.bin_of_rank.tobytes()
        if key not in self._edges:
            self._edges[key] = np.zeros((len(self.table), binning.n_bins + 1), np.int32)
        edges = self._edges[key]
        new = columns[edges[columns, -1] == 0]
        sizes = {}
        for column in self._kept.keys() & new.tolist():
            coarse, place = self._kept[column]
            if coarse.are_exact[place] or coarse.bin_of_rank is binning.bin_of_rank:
                sizes[column] = coarse.sizes[place]
        if sizes:
            found = runs.of_sizes(np.array(list(sizes.values())))
            edges[list(sizes)] = runs.bin_edges(found, binning.bin_of_rank, binning.n_bins)
        new = new[edges[new, -1] == 0]
        for batch in column_batches(len(new), self.table.n_rows):
            if self._runs is None:
                found = runs.find_runs(self.table.take(new[batch]).dense())
            else:
                found = self._runs.take(new[batch])
            edges[new[batch]] = runs.bin_edges(found, binning.bin_of_rank, binning.n_bins)
        return edges[columns]

    def level_edges(self, columns: Array) -> Array:
        """Do the same for complete labels, whose levels lie in the order of their sizes."""
        sizes = [self._level_sizes(column) for column in columns.tolist()]
        edges = np.zeros((len(columns), max(map(len, sizes)) + 1), np.int32)
        for line, own_sizes in zip(edges, sizes, strict=True):
            line[-len(own_sizes) :] = np.cumsum(np.sort(own_sizes))
        return edges

    def _level_sizes(self, column: int) -> Array:
        if column in self._kept:
            coarse, place = self._kept[column]
            return coarse.sizes[place, : coarse.n_levels[place]]
        return np.unique(self.table.take([column]).dense(), return_counts=True)[1]

    def _learn_from_coarse_ranks(self, first_column: int, coarse: CoarseRanks) -> None:
        least_tied_pairs = coarse.tied_pairs[0]
        n_rows = np.array(self.table.n_rows)
        known = np.flatnonzero(coarse.are_exact | ~_are_few(least_tied_pairs, n_rows))
        self._learn(first_column + known, coarse.n_levels[known], least_tied_pairs[known])

    def _look_at(self, columns: Array) -> None:
        for part, table in self._in_batches(columns[~self._is_known[columns]]):
            ranked = table.rank()
            self._learn(part, ranked.n_levels, _tied_pairs(ranked, table.n_missing))

    def _learn(self, columns: Array | slice, n_levels: Array, tied_pairs: Array) -> None:
        n_present = self.table.n_rows - self.table.n_missing[columns]
        is_constant = (n_levels < 2) | (n_present < MIN_ROWS)
        are_few = _are_few(tied_pairs, n_present) & ~self.table.nominal[columns]
        self._is_known[columns] = True
        self._has_any[columns] = n_levels < n_present
        self._has_many[columns] = ~are_few & ~is_constant
        self._has_few[columns] = are_few | is_constant
        self._is_constant[columns] = is_constant

    def _in_batches(self, columns: Array) -> Iterator[tuple[Array, Table]]:
        if not len(columns):
            return
        distinct = np.unique(columns)
        for batch in column_batches(len(distinct), self.table.n_rows):
            yield distinct[batch], self.table.take(distinct[batch])


def surprise(left: Columns, right: Columns) -> Array:
    """Return -log of the chance that a shuffle gives exactly each pair's table of values."""
    one = (left.codes, int(left.n_levels.max()))
    other = (right.codes, int(right.n_levels.max()))
    return matched.surprise(one, other)


def untied(n_samples: int) -> Table:
    """Return the column that all others are compared with."""
    return Table.of_numbers(np.arange(1.0, n_samples + 1)[:, None])


def in_order(table: Table) -> Table:
    """Sort each column on its own, gaps last; labels go by the size of their level."""
    keys = table.dense()
    if not table.originals and not table.nominal.any():
        return Table(np.sort(keys, axis=1).T, table.nominal, table.n_missing)
    orders = np.argsort(keys, axis=1)
    for j in np.flatnonzero(table.nominal):
        _, levels, sizes = np.unique(keys[j], return_inverse=True, return_counts=True)
        orders[j] = np.lexsort([levels, sizes[levels], np.isnan(keys[j])])
    return table.reordered(orders)


def _pattern_numbers(table: Table, rank_based: bool) -> list[int]:
    lines = np.ascontiguousarray(in_order(table).dense())
    if rank_based:  # only the places where the value changes matter
        lines = np.packbits(lines[:, 1:] != lines[:, :-1], axis=1)
    kinds = (2 * table.n_missing + table.nominal).tolist()
    patterns = list(zip(map(bytes, lines), kinds, strict=True))
    numbers = {pattern: _digest(*pattern) for pattern in set(patterns)}
    return [numbers[pattern] for pattern in patterns]


def _digest(line: bytes, kind: int) -> int:
    digest = hashlib.blake2b(line, digest_size=8, salt=kind.to_bytes(8)).digest()
    return int.from_bytes(digest, signed=True) or _UNKNOWN + 1


def _tied_pairs(columns: Columns, n_missing: Array) -> Array:
    pairs = counting.pair_counts(columns.n_samples)
    with_gaps = counting.marginal_sums(columns.codes - MISSING, columns.n_samples + 1, pairs)
    return with_gaps - pairs[n_missing]


def _are_few(tied_pairs: Array, n_present: Array) -> Array:
    by_share = _FEW_TIES * n_present * (n_present - 1) / 2
    strays = np.minimum(n_present // _ROWS_PER_STRAY_TIE, _MAX_STRAY_TIES)
    return tied_pairs <= np.maximum(by_share, strays)
