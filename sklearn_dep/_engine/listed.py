"""Listed pairs (X[i], Y[j]), and statistics of each on its complete rows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._columns import Columns
from .._constants import MIN_ROWS
from .._grouping import column_batches
from .._kernels import gaps
from .._typing import Array
from .._validation import Table
from ..measures import matched_spearman
from .gaps import on_complete_rows


@dataclass(frozen=True)
class ListedPairs:
    """Pair p is column ``i[p]`` of X with column ``j[p]`` of Y."""

    X: Table
    i: Array
    Y: Table
    j: Array

    @classmethod
    def with_target(cls, X: Table, y: Table, columns: Array | None = None) -> "ListedPairs":
        """Pair some columns of X, by default all, with the only column of y."""
        columns = np.arange(len(X)) if columns is None else columns
        return cls(X, columns, y, np.zeros_like(columns))

    def __len__(self) -> int:
        return len(self.i)

    def take(self, which: Array | slice) -> "ListedPairs":
        """Return some of the pairs."""
        return ListedPairs(self.X, self.i[which], self.Y, self.j[which])

    def apply(self, statistic: Callable[[Columns, Columns], Array]) -> Array:
        """Apply a statistic of matched variables; a pair with too few rows gets 0."""
        results = np.empty(len(self))
        for batch in column_batches(len(self), self.X.n_rows):
            results[batch] = self.take(batch)._apply_at_once(statistic)
        return results

    def _apply_at_once(self, statistic: Callable[[Columns, Columns], Array]) -> Array:
        xs, i = np.unique(self.i, return_inverse=True)
        ys, j = np.unique(self.j, return_inverse=True)
        left = self.X.take(xs).rank()
        right = self.Y.take(ys).rank()
        if not self.X.n_missing[xs].any() and not self.Y.n_missing[ys].any():
            return statistic(left.take(i), right.take(j))
        bits = gaps.presence_bits(left.codes)[i] & gaps.presence_bits(right.codes)[j]
        sizes = np.unpackbits(bits.view(np.uint8), axis=1).sum(axis=1, dtype=np.int64)
        usable = np.flatnonzero(sizes >= MIN_ROWS)
        results = np.zeros(len(self))
        for which, one, other, _ in on_complete_rows(
            left, i[usable], right, j[usable], sizes[usable]
        ):
            results[usable[which]] = statistic(one, other)
        return results


def directions(pairs: ListedPairs) -> Array:
    """Return Spearman's rho, or NaN for labels, which have no direction."""
    has_labels = pairs.X.nominal[pairs.i] | pairs.Y.nominal[pairs.j]
    return np.where(has_labels, np.nan, pairs.apply(matched_spearman))
