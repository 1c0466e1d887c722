"""Benjamini-Hochberg q-values over more pairs than can be stored.

A permutation p-value takes one of m + 1 values, so a histogram of them holds all
that the correction needs.
"""

import itertools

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

    def __init__(self, test: PermutationTest, pattern_of: Array, nulls: dict) -> None:
        self.histogram = np.zeros(test.n_permutations + 1, dtype=np.int64)
        self._pattern_of = pattern_of
        self._n_patterns = pattern_of.max() + 1
        self._nulls = nulls

    @classmethod
    def if_affordable(cls, test: PermutationTest, table: Table) -> "PValueCensus | None":
        """Simulate the nulls, unless they outweigh the search or are not shared."""
        measure = test.engine.measure
        if table.has_gaps or not (measure.rank_based and measure.symmetric):
            return None
        patterns, pattern_of = tie_patterns(table)
        n_patterns = len(patterns)
        n_scores = n_patterns * (n_patterns + 1) // 2 * test.n_permutations
        cheap = max(len(table) ** 2 / 2, _CHEAP_SECONDS / measure.seconds_per_pair(table.n_samples))
        if n_patterns > 1 and n_scores > min(cheap, _MAX_STORED_SCORES):
            return None
        pairs = list(itertools.combinations_with_replacement(range(n_patterns), 2))
        parts: list[list[Array]] = [[] for _ in pairs]
        for which, null in test.shared_nulls([(patterns[a], patterns[b]) for a, b in pairs]):
            parts[which].append(null)
        nulls = {b * n_patterns + a: np.sort(np.concatenate(parts.pop())) for a, b in pairs[::-1]}
        return cls(test, pattern_of, nulls)

    def add(self, tile: Tile) -> None:
        """Count a tile's pairs above the diagonal."""
        i, j = np.ogrid[tile.rows, tile.columns]
        counts = self.count(*(a[i < j] for a in np.broadcast_arrays(i, j, tile.scores)))
        self.histogram += np.bincount(counts, minlength=len(self.histogram))

    def count(self, i: Array, j: Array, observed: Array) -> Array:
        """Count the permutations that score as high as each pair."""
        a, b = self._pattern_of[i], self._pattern_of[j]
        keys = np.maximum(a, b) * self._n_patterns + np.minimum(a, b)
        counts = np.empty(len(observed), dtype=np.int64)
        for pairs in group_positions(keys):
            counts[pairs] = count_as_large(self._nulls[keys[pairs[0]]], observed[pairs])
        return counts
