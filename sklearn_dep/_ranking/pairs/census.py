"""Benjamini-Hochberg q-values over more pairs than can be stored.

A permutation p-value takes one of m + 1 values, so a histogram of them holds all
that the correction needs.
"""

import numpy as np

from ..._engine import ListedPairs, Tile
from ..._grouping import group_positions
from ..._null import PermutationNull, can_afford_census, count_as_large
from ..._typing import Array
from ..._validation import Table
from ...measures import Measure


def qvalues(histogram: Array, n_tested: int) -> Array:
    """Return the q-value of each possible p-value; uncounted pairs are taken as p = 1."""
    pvalues = np.arange(1, len(histogram) + 1) / len(histogram)
    ranks = np.cumsum(histogram)
    adjusted = np.where(histogram > 0, pvalues * n_tested / np.maximum(ranks, 1), 1)
    return least_from_here_on(np.minimum(adjusted, 1))


def least_from_here_on(rates: Array) -> Array:
    """Give each entry the best rate of any longer list, as q-values have it."""
    return np.minimum.accumulate(rates[::-1])[::-1]


class PValueCensus:
    """The histogram of every pair's p-value, from a stored null for each two patterns of ties."""

    def __init__(self, X: Table, Y: Table, of_left: Array, of_right: Array) -> None:
        self._X = X
        self._Y = Y
        self._left_examples, self._left = _examples_and_numbers(of_left)
        self._right_examples, self._right = _examples_and_numbers(of_right)
        self._nulls: dict[tuple[int, int], Array] = {}
        self.histogram = np.empty(0, dtype=np.int64)

    @classmethod
    def if_affordable(
        cls, null: PermutationNull, measure: Measure, X: Table, Y: Table
    ) -> "PValueCensus | None":
        """Simulate the nulls, unless they outweigh the search or are not shared."""
        of_left = null.patterns(X)
        of_right = of_left if Y is X else null.patterns(Y)
        if of_left is None or of_right is None:
            return None
        census = cls(X, Y, of_left, of_right)
        n_scores = census._n_nulls * null.n_shuffles
        n_searched = len(X) * len(Y) / 2
        if census._n_nulls > 1 and not can_afford_census(measure, X.n_rows, n_scores, n_searched):
            return None
        census._simulate(null)
        return census

    def add(self, tile: Tile) -> None:
        """Count a tile's pairs; within one table, those above the diagonal."""
        i, j, scores = np.broadcast_arrays(*np.ogrid[tile.rows, tile.columns], tile.scores)
        wanted = i < j if self._Y is self._X else np.ones(scores.shape, dtype=bool)
        counts = self.count(i[wanted], j[wanted], scores[wanted])
        self.histogram += np.bincount(counts, minlength=len(self.histogram))

    def count(self, i: Array, j: Array, observed: Array) -> Array:
        """Count the permutations that score as high as each pair."""
        a = self._left[i]
        b = self._right[j]
        if self._Y is self._X:
            a, b = np.minimum(a, b), np.maximum(a, b)
        counts = np.empty(len(observed), dtype=np.int64)
        for pairs in group_positions(a * len(self._right_examples) + b):
            counts[pairs] = count_as_large(self._nulls[a[pairs[0]], b[pairs[0]]], observed[pairs])
        return counts

    @property
    def _n_nulls(self) -> int:
        n_left = len(self._left_examples)
        n_right = len(self._right_examples)
        return n_left * (n_left + 1) // 2 if self._Y is self._X else n_left * n_right

    def _simulate(self, null: PermutationNull) -> None:
        shape = len(self._left_examples), len(self._right_examples)
        a, b = np.triu_indices(shape[0]) if self._Y is self._X else np.indices(shape).reshape(2, -1)
        pairs = ListedPairs(self._X, self._left_examples[a], self._Y, self._right_examples[b])
        for nulls in null.of_pairs(pairs):
            for pair, line in zip(nulls.positions, nulls.lines, strict=True):
                self._nulls[a[pair], b[pair]] = np.sort(nulls.scores[line, 0])
        self.histogram = np.zeros(null.n_shuffles + 1, dtype=np.int64)


def _examples_and_numbers(patterns: Array) -> tuple[Array, Array]:
    """Return one column with each pattern, and the number from 0 of each column's pattern."""
    _, examples, numbers = np.unique(patterns, return_index=True, return_inverse=True)
    return examples, numbers
