"""What `Problem` is for columns against a target, for listed pairs of columns."""

import numpy as np

from .._engine import ListedPairs
from .._typing import Array
from .._validation import Table
from .fixed import FixedNull
from .ties import Ties, surprise


class PairProblem:
    """Pair p is column ``i[p]`` of the left table with column ``j[p]`` of the right one."""

    def __init__(self, left: Ties, i: Array, right: Ties, j: Array) -> None:
        self._left = left
        self._right = right
        self._pairs = ListedPairs(left.table, i, right.table, j)
        self.n_candidates = count_pairs(left.table, right.table)  # listed or not

    def have_many_ties(self, pairs: Array) -> Array:
        """Tell which pairs chance may favour, by the ties of either column."""
        listed = self._pairs.take(pairs)
        return self._left.are_many(listed.i) | self._right.are_many(listed.j)

    def surprises(self, pairs: Array) -> Array:
        """Return -log of the chance that a shuffle gives exactly each pair's table of values."""
        return self._pairs.take(pairs).apply(surprise)

    def null_moments(self, null: FixedNull, pairs: Array) -> tuple[Array, Array]:
        """Return the mean and the deviation of each pair's null."""
        i = self._pairs.i[pairs]
        j = self._pairs.j[pairs]
        if self._left is self._right:  # shuffle the same one of a pair, whichever comes first
            swaps = null.patterns(self._left, i) < null.patterns(self._left, j)
            i, j = np.where(swaps, j, i), np.where(swaps, i, j)
        return null.moments(self._left, i, self._right, j)

    def untied_null(self, null: FixedNull) -> Array:
        """Return the sorted null scores of two untied columns."""
        return null.of_untied(null.untied)


def count_pairs(X: Table, Y: Table) -> int:
    """Count the pairs of X with Y, or within X if Y is X."""
    if Y is X:
        return len(X) * (len(X) - 1) // 2
    return len(X) * len(Y)
