"""Concordant minus discordant pairs of samples, for Kendall's tau."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.intrinsics import count_bits
from ..compiling.jit import kernel, signed, step
from ..information.counting import marginal_sums
from .prefix_tree import PrefixTree, add, below, clear, look_ahead, new_tree

MAX_IN_BITS = 384  # beyond this, n log n steps beat n * n / 64


class Compared(NamedTuple):
    """Variables, and in a small sample the result of every comparison."""

    ranked: Sorted
    untied_pairs: Array  # (variable,)
    bits: Array | None  # (variable, less or greater, word)


def compared(ranked: Sorted, with_bits: bool) -> Compared:
    """Prepare variables; bits pay only for those that meet many others."""
    n = ranked.codes.shape[1]
    pairs = np.arange(n + 1) * np.arange(-1, n) // 2
    untied = (pairs[n] - marginal_sums(ranked.codes, n, pairs)).astype(float)
    return Compared(ranked, untied, _bits(ranked.codes) if with_bits and n <= MAX_IN_BITS else None)


def concordance(left: Compared, right: Compared) -> Array:
    """Return concordant minus discordant pairs, for all or for matched variables."""
    if left.bits is not None and right.bits is not None:
        return _count_in_bits(left.bits, right.bits)
    shape = left.ranked.shape_against(right.ranked)
    sums = np.zeros((shape[0], 1) if left.ranked.matched else shape)
    _count_in_tree(left.ranked, right.ranked, new_tree(left.ranked.codes.shape[1]), sums)
    return sums.reshape(shape)


@kernel
def _bits(codes: Array) -> Array:
    n, n_words = codes.shape[1], 0
    for i in range(n):
        n_words += (i + 63) // 64
    bits = np.zeros((len(codes), 2, -(-n_words // 32) * 32), np.uint64)  # whole vector loops
    for j in range(len(codes)):
        word = 0
        for i in range(n):
            for first in range(0, i, 64):
                others, less, greater = (
                    codes[j, first : min(first + 64, i)],
                    np.uint64(0),
                    np.uint64(0),
                )
                for bit in range(len(others)):
                    less |= np.uint64(others[bit] < codes[j, i]) << np.uint64(bit)
                    greater |= np.uint64(others[bit] > codes[j, i]) << np.uint64(bit)
                bits[j, 0, word], bits[j, 1, word] = less, greater
                word += 1
    return bits


@kernel
def _count_in_bits(left: Array, right: Array) -> Array:
    sums = np.empty((len(left), len(right)))
    for first in range(0, len(left), 8):  # a few that stay in the first cache
        for j in range(len(right)):
            for i in range(first, min(first + 8, len(left))):
                sums[i, j] = _count(left[i, 0], left[i, 1], right[j, 0], right[j, 1])
    return sums


@step
def _count(less: Array, greater: Array, also_less: Array, also_greater: Array) -> int:
    total = 0
    for w in range(len(less)):
        total += signed(count_bits(less[w] & also_less[w] | greater[w] & also_greater[w]))
        total -= signed(count_bits(less[w] & also_greater[w] | greater[w] & also_less[w]))
    return total


@kernel
def _count_in_tree(left: Sorted, right: Sorted, tree: PrefixTree, sums: Array) -> None:
    n = left.codes.shape[1]
    ys = np.empty(n, np.int32)
    for i in range(len(sums)):
        xs = left.codes[i][left.orders[i]]
        for place in range(sums.shape[1]):
            for position in range(n):
                ys[position] = right.codes[i if left.matched else place, left.orders[i, position]]
            sums[i, place] = _sweep(xs, ys, tree)


@step
def _sweep(xs: Array, ys: Array, tree: PrefixTree) -> float:
    """Compare each sample with those of lower x; a tie enters the tree once it has ended."""
    clear(tree)
    total, n_entered = 0.0, 0
    for position in range(len(xs)):
        look_ahead(tree, ys, position)
        while xs[n_entered] < xs[position]:
            add(tree, signed(ys[n_entered]), 1.0)
            n_entered += 1
        y = signed(ys[position])
        total += below(tree, y) + below(tree, y + 1) - n_entered
    return total
