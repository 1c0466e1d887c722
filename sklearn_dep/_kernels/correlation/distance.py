"""Sums of products of distances, for distance correlation, in n log n time a pair.

Along x in increasing order, the sum over pairs of |dx| |dy| is that of x (2 L - A), where
A is a sample's distance in y to all others, and L that to the earlier ones. Two labels
are at distance 1 if they differ.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.jit import kernel, signed, step
from .prefix_tree import PrefixTree, add, below, clear, look_ahead, new_tree

MAX_WHOLE = 200  # up to here, a matrix product of all distances beats the trees


class Distanced(NamedTuple):
    """Variables, and each sample's distance to all the others."""

    ranked: Sorted
    values: Array  # (variable, sample), with mean 0 and variance 1
    totals: Array  # (variable, sample)
    squares: Array  # (variable,): the sum of all squared distances
    distances: Array | None = None  # (variable, pair of samples), in a small sample


def distanced(ranked: Sorted, values: Array) -> Distanced:
    """Prepare variables; the `values` of labels are not used."""
    n = values.shape[1]
    if not ranked.nominal:
        totals = _totals(ranked.orders, values)
        squares = np.full(len(values), 2.0 * n * n)
        is_whole = n <= MAX_WHOLE and len(values) > 2 and not ranked.matched
        return Distanced(ranked, values, totals, squares, _distances(values) if is_whole else None)
    totals = np.array([n - np.bincount(codes)[codes] for codes in ranked.codes], dtype=float)
    return Distanced(ranked, values, totals, totals.sum(axis=1))


def cross_sums(left: Distanced, right: Distanced) -> Array:
    """Return the sum, over ordered pairs of samples, of the product of their two distances."""
    if left.distances is not None and right.distances is not None:
        return 2 * (left.distances @ right.distances.T)
    if left.ranked.nominal and not right.ranked.nominal:
        return cross_sums(right, left).T
    n = left.values.shape[1]
    matched = left.ranked.matched
    mirrors = left is right
    left = left._replace(distances=None)
    right = right._replace(distances=None)
    sums = np.zeros((len(left.values), 1 if matched else len(right.values)))
    if right.ranked.nominal:
        _fill_against_labels(left, right, matched, sums)
    else:
        _fill(left, right, new_tree(n), new_tree(n), matched, mirrors, sums)
    return sums[:, 0] if matched else sums


@kernel
def _distances(values: Array) -> Array:
    n = values.shape[1]
    distances = np.empty((len(values), n * (n - 1) // 2))
    for j in range(len(values)):
        for i in range(n):
            line = values[j]
            part = distances[j, i * (i - 1) // 2 :]
            for earlier in range(i):
                part[earlier] = abs(line[i] - line[earlier])
    return distances


@kernel
def _totals(orders: Array, values: Array) -> Array:
    totals = np.empty(values.shape)
    n = values.shape[1]
    for j in range(len(values)):
        whole = values[j].sum()
        before = 0.0
        for position, value in enumerate(values[j][orders[j]]):
            totals[j, orders[j, position]] = value * (2 * position - n) + whole - 2 * before
            before += value
    return totals


@kernel
def _fill(
    left: Distanced,
    right: Distanced,
    counts: PrefixTree,
    heights: PrefixTree,
    matched: bool,
    mirrors: bool,
    sums: Array,
) -> None:
    n = left.values.shape[1]
    codes = np.empty(n, np.int32)
    ys = np.empty(n)
    for i in range(len(sums)):
        order = left.ranked.orders[i]
        xs = left.values[i][order]
        for place in range(i if mirrors else 0, sums.shape[1]):
            j = i if matched else place
            for position in range(n):  # on its own, so that cache misses overlap
                codes[position] = right.ranked.codes[j, order[position]]
                ys[position] = right.values[j, order[position]]
            total = 2 * _sweep(xs, codes, ys, counts, heights)
            for sample in range(n):
                total -= left.values[i, sample] * right.totals[j, sample]
            sums[i, place] = 2 * total
            if mirrors:
                sums[place, i] = sums[i, place]


@step
def _sweep(xs: Array, codes: Array, ys: Array, counts: PrefixTree, heights: PrefixTree) -> float:
    clear(counts)
    clear(heights)
    result = 0.0
    earlier = 0.0
    for position in range(len(xs)):
        look_ahead(counts, codes, position)
        look_ahead(heights, codes, position)
        code = signed(codes[position])
        y = ys[position]
        to_earlier = y * (2 * below(counts, code) - position) + earlier - 2 * below(heights, code)
        result += xs[position] * to_earlier
        add(counts, code, 1.0)
        add(heights, code, y)
        earlier += y
    return result


@kernel
def _fill_against_labels(left: Distanced, right: Distanced, matched: bool, sums: Array) -> None:
    """Take all of the left's distances, less those within a class."""
    n = left.values.shape[1]
    seen = np.empty(n)
    earlier = np.empty(n)
    tie = np.empty(n, np.int32)
    for i in range(len(sums)):
        whole = left.totals[i].sum()
        for place in range(sums.shape[1]):
            labels = right.ranked.codes[i if matched else place]
            within = 0.0
            seen[:] = 0
            earlier[:] = 0
            tie[:] = -1
            for sample in left.ranked.orders[i]:
                label = labels[sample]
                code = left.ranked.codes[i, sample]
                if left.ranked.nominal:  # `earlier` counts the class's samples of other levels
                    if tie[label] != code:
                        tie[label] = code
                        earlier[label] = seen[label]
                    within += earlier[label]
                else:
                    within += left.values[i, sample] * seen[label] - earlier[label]
                    earlier[label] += left.values[i, sample]
                seen[label] += 1
            sums[i, place] = whole - 2 * within
