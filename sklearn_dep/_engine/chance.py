"""What columns score by chance, from fixed shuffles.

Columns are sorted before they are shuffled, so the order of rows cannot matter, and
columns that sort alike share their null.
"""

import hashlib
from collections.abc import Iterator

import numpy as np

from .._columns import Columns
from .._kernels import MISSING, counting
from .._typing import Array
from .._validation import Table
from .grouping import batches, group_positions
from .sides import Blocks, Shuffles
from .tiles import Engine

# Ties are few while two rows are equal at most this often, as among 50 even levels.
_FEW_TIES = 0.02
_BATCH_VALUES = 2**21
_SECONDS_PER_NULL = 2.5e-3
_MIN_SHUFFLES = 8


class Ties:
    """Which columns have many ties or are labels, found out as they are asked about."""

    def __init__(self, table: Table, rank_based: bool) -> None:
        self.table, self._rank_based = table, rank_based
        self._known = np.zeros(len(table), dtype=bool)
        self._many = np.zeros(len(table), dtype=bool)
        self._tied = np.zeros(len(table), dtype=bool)
        self._constant = np.zeros(len(table), dtype=bool)
        self._signatures = np.zeros(len(table), dtype=np.int64)

    def learn_from(self, blocks: Blocks) -> Array:
        """Clear the columns whose number of levels leaves no room for many ties; mask them."""
        n_levels = np.concatenate([block.n_levels for block in blocks.prepared])
        seen = slice(len(n_levels))
        n_present = self.table.n_samples - self.table.n_missing[seen]
        repeats = n_present - n_levels
        is_clear = _are_few(repeats * (repeats + 1) // 2, n_present) & (n_levels > 2)
        self._known[seen] |= is_clear & ~self.table.nominal[seen]
        self._tied[seen] = repeats > 0
        return self._known & ~self._many

    def are_many(self, columns: Array) -> Array:
        """Tell which of the columns chance may treat unlike an untied one."""
        self._inspect(columns)
        return self._many[columns]

    def are_tied(self, columns: Array) -> Array:
        """Tell which of the columns have any equal values."""
        self._inspect(columns)
        return self._tied[columns]

    def are_constant(self, columns: Array) -> Array:
        """Tell which of the columns have too few rows or values to be scored."""
        self._inspect(columns)
        return self._constant[columns]

    def signatures(self, columns: Array) -> Array:
        """Return a number for each column, the same for those that have the same null."""
        for part, table in self._parts(columns[self._signatures[columns] == 0]):
            keys = np.ascontiguousarray(in_order(table).dense())
            if self._rank_based:
                keys = np.packbits(keys[:, 1:] != keys[:, :-1], axis=1)
            kinds = (2 * table.n_missing + table.nominal).tolist()
            self._signatures[part] = list(map(_digest, keys, kinds))
        return self._signatures[columns]

    def _inspect(self, columns: Array) -> None:
        for part, table in self._parts(columns[~self._known[columns]]):
            ranked, n_present = table.rank(), table.n_samples - table.n_missing
            constant = (ranked.n_levels < 2) | (n_present < 3)
            few = _are_few(_tied_pairs(ranked, table.n_missing), n_present) & ~table.nominal
            self._known[part], self._constant[part] = True, constant
            self._many[part], self._tied[part] = ~few & ~constant, ranked.n_levels < n_present

    def _parts(self, columns: Array) -> Iterator[tuple[Array, Table]]:
        distinct = np.unique(columns) if len(columns) else columns
        for batch in batches(len(distinct), _BATCH_VALUES // self.table.n_samples):
            yield distinct[batch], self.table.take(distinct[batch])


class Chance:
    """The mean and deviation of the scores of pairs of columns under shuffling."""

    def __init__(self, engine: Engine, n_samples: int, most_shuffles: int) -> None:
        self._engine = engine
        affordable = _SECONDS_PER_NULL / engine.measure.seconds_per_pair(n_samples)
        count = min(most_shuffles, affordable, 2 * _BATCH_VALUES / n_samples)
        self.orders = fixed_orders(max(int(count), _MIN_SHUFFLES), n_samples)
        self._moments: dict[tuple[int, int], tuple[float, float]] = {}
        self._latest: tuple[int, Blocks] | None = None

    def of_untied(self, right: Ties) -> Array:
        """Return the sorted null scores of an untied column against the first of `right`."""
        shuffles = self._shuffles(right, 0)
        return np.sort(self._engine.matrix(untied(right.table.n_samples), shuffles)[0])

    def moments(self, left: Ties, i: Array, right: Ties, j: Array) -> tuple[Array, Array]:
        """Return the means and the deviations for the pairs (left[i], right[j])."""
        of_right = right.signatures(j)
        keys = list(zip(left.signatures(i).tolist(), of_right.tolist(), strict=True))
        unknown = {key: pair for pair, key in enumerate(keys) if key not in self._moments}
        new = np.array(list(unknown.values()), dtype=np.intp)
        for group in group_positions(np.unique(of_right[new], return_inverse=True)[1]):
            shuffles = self._shuffles(right, j[new[group[0]]])
            for batch in batches(len(group), _BATCH_VALUES // left.table.n_samples):
                pairs = new[group[batch]]
                null = self._engine.matrix(in_order(left.table.take(i[pairs])), shuffles)
                found = zip(null.mean(axis=1).tolist(), null.std(axis=1).tolist(), strict=True)
                self._moments.update(zip((keys[pair] for pair in pairs), found, strict=True))
        means, deviations = np.reshape([self._moments[key] for key in keys], (-1, 2)).T
        return means, deviations

    def _shuffles(self, ties: Ties, j: int) -> Blocks:
        signature = ties.signatures(np.array([j])).item()
        if self._latest is None or self._latest[0] != signature:
            shuffles = Shuffles(in_order(ties.table.take([j])), self.orders)
            self._latest = signature, self._engine.split(shuffles, n_partners=64)
        return self._latest[1]


def fixed_orders(count: int, n_samples: int) -> Array:
    """Return the same shuffles every time."""
    return np.random.default_rng(0).permuted(np.tile(np.arange(n_samples), (count, 1)), axis=1)


def untied(n_samples: int) -> Table:
    """Return the column that all others are compared with."""
    keys = np.arange(1.0, n_samples + 1)[:, None]
    return Table(keys, np.zeros(1, dtype=bool), np.zeros(1, dtype=np.int64))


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


def _tied_pairs(columns: Columns, n_missing: Array) -> Array:
    sizes = np.arange(columns.n_samples + 1)
    pairs = sizes * (sizes - 1) // 2
    with_gaps = counting.marginal_sums(columns.codes - MISSING, columns.n_samples + 1, pairs)
    return with_gaps - pairs[n_missing]


def _are_few(tied_pairs: Array, n_present: Array) -> Array:
    return tied_pairs <= np.maximum(
        _FEW_TIES * n_present * (n_present - 1) / 2, np.minimum(n_present // 4, 6)
    )


def _digest(keys: Array, kind: int) -> int:
    digest = hashlib.blake2b(keys.tobytes(), digest_size=8, salt=kind.to_bytes(8)).digest()
    return int.from_bytes(digest, signed=True) or 1
