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
from .._engine import Blocks, Tally, column_batches
from .._kernels import MISSING, counting
from .._typing import Array
from .._validation import Table

# Ties are few while two rows are equal at most this often, as among 50 even levels.
_FEW_TIES = 0.02
# In a small table, rounding alone ties some rows: a pair for every 4 rows, up to 6 pairs.
_ROWS_PER_STRAY_TIE = 4
_MAX_STRAY_TIES = 6
_UNKNOWN = 0


class Ties:
    """A table's patterns of ties, found out as its columns are asked about."""

    def __init__(self, table: Table, rank_based: bool) -> None:
        self.table = table
        self._rank_based = rank_based
        self._known = np.zeros(len(table), dtype=bool)
        self._cleared = np.zeros(len(table), dtype=bool)  # of many ties, without inspection
        self._many = np.zeros(len(table), dtype=bool)
        self._tied = np.zeros(len(table), dtype=bool)
        self._constant = np.zeros(len(table), dtype=bool)
        self._patterns = np.full(len(table), _UNKNOWN, dtype=np.int64)

    def learn_from(self, blocks: Blocks) -> Array:
        """Clear the columns whose prepared blocks leave no room for many ties; mask them."""
        for part, block in zip(blocks.slices, blocks.prepared, strict=False):
            n_present = self.table.n_rows - self.table.n_missing[part]
            are_few = _are_few(block.most_tied_pairs(n_present), n_present)
            self._cleared[part] = are_few & (block.n_levels > 2) & ~self.table.nominal[part]
        return self._cleared | (self._known & ~self._many)

    def learn_from_tally(self, tally: Tally) -> None:
        """Take every column's ties from its runs."""
        runs = tally.of_all.sorted[0]
        self._learn(slice(None), runs.ends - runs.starts - 1, tally.of_all.sums.tied_pairs)

    def are_many(self, columns: Array) -> Array:
        """Tell which of the columns chance may treat unlike an untied one."""
        if self.table.is_adjusted:  # they all have the same ties, which so favour none of them
            return np.zeros(len(columns), dtype=bool)
        self._inspect(columns[~self._cleared[columns]])
        return self._many[columns]

    def are_tied(self, columns: Array) -> Array:
        """Tell which of the columns have any equal values."""
        self._inspect(columns)
        return self._tied[columns]

    def are_constant(self, columns: Array) -> Array:
        """Tell which of the columns have too few rows or values to be scored."""
        self._inspect(columns)
        return self._constant[columns]

    def patterns(self, columns: Array) -> Array:
        """Return a number for each column, the same for those that have the same null."""
        for part, table in self._parts(columns[self._patterns[columns] == _UNKNOWN]):
            self._patterns[part] = _pattern_numbers(table, self._rank_based)
        return self._patterns[columns]

    def precedence(self, columns: Array) -> list[tuple[bool, bytes]]:
        """Return keys that put the patterns of complete columns in a fixed order."""
        keys = {}
        for part, table in self._parts(columns):
            for j, codes, nominal in zip(part, table.rank().codes, table.nominal, strict=True):
                sizes = np.sort(np.bincount(codes)) if nominal else np.bincount(codes)
                tied = np.flatnonzero(sizes > 1)
                keys[j] = bool(nominal), np.append(tied, sizes[tied]).astype(np.int32).tobytes()
        return [keys[j] for j in columns]

    def _inspect(self, columns: Array) -> None:
        for part, table in self._parts(columns[~self._known[columns]]):
            ranked = table.rank()
            self._learn(part, ranked.n_levels, _tied_pairs(ranked, table.n_missing))

    def _learn(self, columns: Array | slice, n_levels: Array, tied_pairs: Array) -> None:
        n_present = self.table.n_rows - self.table.n_missing[columns]
        constant = (n_levels < 2) | (n_present < MIN_ROWS)
        few = _are_few(tied_pairs, n_present) & ~self.table.nominal[columns]
        self._known[columns] = True
        self._constant[columns] = constant
        self._many[columns] = ~few & ~constant
        self._tied[columns] = n_levels < n_present

    def _parts(self, columns: Array) -> Iterator[tuple[Array, Table]]:
        distinct = np.unique(columns) if len(columns) else columns
        for batch in column_batches(len(distinct), self.table.n_rows):
            yield distinct[batch], self.table.take(distinct[batch])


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
    sizes = np.arange(columns.n_samples + 1, dtype=np.int64)
    pairs = sizes * (sizes - 1) // 2
    with_gaps = counting.marginal_sums(columns.codes - MISSING, columns.n_samples + 1, pairs)
    return with_gaps - pairs[n_missing]


def _are_few(tied_pairs: Array, n_present: Array) -> Array:
    by_share = _FEW_TIES * n_present * (n_present - 1) / 2
    strays = np.minimum(n_present // _ROWS_PER_STRAY_TIE, _MAX_STRAY_TIES)
    return tied_pairs <= np.maximum(by_share, strays)
