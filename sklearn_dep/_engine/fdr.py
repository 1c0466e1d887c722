"""Benjamini-Hochberg q-values over more pairs than can be stored.

A permutation p-value takes one of m + 1 values, so a histogram of them holds all
that the correction needs.
"""

import numpy as np

from .._typing import Array
from .._validation import Table
from .grouping import group_positions
from .nulls import PermutationTest, count_as_large, tie_patterns
from .tiles import Tile

_MAX_STORED_SCORES = 2 * 10**7
_CHEAP_SECONDS = 30


def qvalues(histogram: Array, n_tested: int) -> Array:
    """Return the q-value of each possible p-value; uncounted pairs are taken as p = 1."""
    pvalues = np.arange(1, len(histogram) + 1) / len(histogram)
    ranks = np.cumsum(histogram)
    adjusted = np.where(histogram > 0, pvalues * n_tested / np.maximum(ranks, 1), 1)
    return np.minimum.accumulate(np.minimum(adjusted, 1)[::-1])[::-1]


class PValueCensus:
    """The histogram of every pair's p-value, from nulls that are all kept."""

    def __init__(self, test: PermutationTest, patterns_of: list[Array], nulls: dict) -> None:
        self.histogram = np.zeros(test.n_permutations + 1, dtype=np.int64)
        self._left, self._right = patterns_of[0], patterns_of[-1]
        self._nulls = nulls

    @classmethod
    def if_affordable(cls, test: PermutationTest, X: Table, Y: Table) -> "PValueCensus | None":
        """Simulate the nulls, unless they outweigh the search or are not shared."""
        measure = test.engine.measure
        if X.has_gaps or Y.has_gaps or not measure.rank_based:
            return None
        patterns, patterns_of = zip(*map(tie_patterns, [X] if Y is X else [X, Y]), strict=True)
        xs, ys = patterns[0], patterns[-1]
        n_nulls = len(xs) * (len(xs) + 1) // 2 if Y is X else len(xs) * len(ys)
        cheap = max(len(X) * len(Y) / 2, _CHEAP_SECONDS / measure.seconds_per_pair(X.n_samples))
        if n_nulls > 1 and n_nulls * test.n_permutations > min(cheap, _MAX_STORED_SCORES):
            return None
        pairs = [(a, b) for a, b in np.ndindex(len(xs), len(ys)) if a <= b or Y is not X]
        parts: list[list[Array]] = [[] for _ in pairs]
        for which, null in test.shared_nulls([(xs[a], ys[b]) for a, b in pairs]):
            parts[which].append(null)
        nulls = {pair: np.sort(np.concatenate(parts.pop())) for pair in pairs[::-1]}
        return cls(test, list(patterns_of), nulls)

    def add(self, tile: Tile) -> None:
        """Count a tile's pairs; within one table, those above the diagonal."""
        i, j = np.ogrid[tile.rows, tile.columns]
        wanted = (i < j) | (self._left is not self._right)
        counts = self.count(*(a[wanted] for a in np.broadcast_arrays(i, j, tile.scores)))
        self.histogram += np.bincount(counts, minlength=len(self.histogram))

    def count(self, i: Array, j: Array, observed: Array) -> Array:
        """Count the permutations that score as high as each pair."""
        a, b = self._left[i], self._right[j]
        if self._left is self._right:
            a, b = np.minimum(a, b), np.maximum(a, b)
        counts = np.empty(len(observed), dtype=np.int64)
        for pairs in group_positions(a * (b.max(initial=0) + 1) + b):
            counts[pairs] = count_as_large(self._nulls[a[pairs[0]], b[pairs[0]]], observed[pairs])
        return counts
