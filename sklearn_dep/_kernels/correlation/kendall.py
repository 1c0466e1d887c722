"""Concordant minus discordant pairs of samples, for Kendall's tau."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.intrinsics import count_bits
from ..compiling.jit import kernel, signed, step, unsigned
from ..information.counting import marginal_sums
from .slots import Slots, clear, new_slots, take, taken_below

# Costs, in words compared, of a sample in a sweep without and with ties, and of making a word.
_WORDS_OF_A_SAMPLE = 6
_WORDS_OF_A_TIED_SAMPLE = 12
_WORDS_OF_MAKING_ONE = 5
_BATCH_WORDS = 2**20
_CACHED_WORDS = 256


class Compared(NamedTuple):
    """Variables, and how many pairs of samples each tells apart."""

    ranked: Sorted
    untied_pairs: Array  # (variable,)


def compared(ranked: Sorted) -> Compared:
    """Prepare variables."""
    n = ranked.codes.shape[1]
    pairs = np.arange(n + 1) * np.arange(-1, n) // 2
    return Compared(ranked, (pairs[n] - marginal_sums(ranked.codes, n, pairs)).astype(float))


def words_of_a_pair(n: int) -> int:
    """Return the cost of a pair among many, by the cheaper way."""
    return min(_count_words(n), _WORDS_OF_A_SAMPLE * n)


def concordance(left: Compared, right: Compared) -> Array:
    """Return concordant minus discordant pairs, for all or for matched variables."""
    if not left.ranked.matched and _are_bits_cheaper(left.ranked, right.ranked):
        return _concordance_in_bits(left, right)
    shape = left.ranked.shape_against(right.ranked)
    sums = np.zeros((shape[0], 1) if left.ranked.matched else shape)
    _count_in_sweeps(left.ranked, right.ranked, new_slots(left.ranked.codes.shape[1]), sums)
    return sums.reshape(shape)


def _count_words(n: int) -> int:
    """Each 64 samples meet those from their first on; the total is padded for whole vectors."""
    n_words = sum(range(n, 0, -64))
    return -(-n_words // 32) * 32


def _are_bits_cheaper(left: Sorted, right: Sorted) -> bool:
    n = left.codes.shape[1]
    n_words = _count_words(n)
    widths = [min(len(side.codes), max(_BATCH_WORDS // n_words, 1)) for side in (left, right)]
    making = sum(_WORDS_OF_MAKING_ONE / width for width in widths)
    untied = np.mean(left.n_levels == n) * np.mean(right.n_levels == n)
    of_a_sample = untied * _WORDS_OF_A_SAMPLE + (1 - untied) * _WORDS_OF_A_TIED_SAMPLE
    return bool(n_words * (1 + making) < of_a_sample * n)


def _concordance_in_bits(left: Compared, right: Compared) -> Array:
    """Count the pairs that both variables tell apart, less twice the discordant ones."""
    one = left.ranked.codes
    other = right.ranked.codes
    n = one.shape[1]
    n_words = _count_words(one.shape[1])
    sums = np.empty((len(one), len(other)))
    width = _BATCH_WORDS // n_words
    for rows in (slice(i, i + width) for i in range(0, len(one), width)):
        of_left = _bits(one[rows], n_words)
        for columns in (slice(j, j + width) for j in range(0, len(other), width)):
            if left is right and columns.start < rows.start:
                sums[rows, columns] = sums[columns, rows].T
                continue
            # Unless both have ties, the first count is known.
            are_tied = left.ranked.n_levels[rows] < n, right.ranked.n_levels[columns] < n
            known = np.minimum.outer(left.untied_pairs[rows], right.untied_pairs[columns])
            counted = _count_in_bits(of_left, _bits(other[columns], n_words), *are_tied)
            sums[rows, columns] = np.where(np.outer(*are_tied), 0, known) + counted
    return sums


@kernel
def _bits(codes: Array, n_words: int) -> Array:
    """Compare every two samples once, as (variable, is less or differs, word)."""
    n = codes.shape[1]
    one = np.uint64(1)
    bits = np.zeros((len(codes), 2, n_words), np.uint64)
    below = np.empty(n + 1, np.uint64)
    for j in range(len(codes)):
        word = 0
        for first in range(0, n, 64):
            below[:] = 0  # by level: which of these 64 samples lie under it
            for bit in range(min(64, n - first)):
                below[codes[j, first + bit] + 1] |= one << np.uint64(bit)
            for level in range(n):
                below[level + 1] |= below[level]
            for i in range(first, n):
                earlier = (one << np.uint64(i - first)) - one if i < first + 64 else ~np.uint64(0)
                less = below[unsigned(codes[j, i])]
                up_to = below[unsigned(codes[j, i] + 1)]
                bits[j, 0, word] = less
                bits[j, 1, word] = earlier & (less | ~up_to)
                word += 1
    return bits


@kernel
def _count_in_bits(left: Array, right: Array, left_is_tied: Array, right_is_tied: Array) -> Array:
    sums = np.zeros((len(left), len(right)), np.int64)
    for start in range(0, left.shape[2], _CACHED_WORDS):
        words = slice(start, start + _CACHED_WORDS)
        for first in range(0, len(left), 4):  # a few that stay in the first cache
            for j in range(len(right)):
                less = right[j, 0][words]
                differs = right[j, 1][words]
                for i in range(first, min(first + 4, len(left))):
                    own_less = left[i, 0][words]
                    own_differs = left[i, 1][words]
                    if left_is_tied[i] and right_is_tied[j]:
                        sums[i, j] += _count(own_less, own_differs, less, differs)
                    else:
                        in_both = own_differs if left_is_tied[i] else differs
                        sums[i, j] -= 2 * _count_discordant(own_less, less, in_both)
    return sums


@step
def _count_discordant(less: Array, also_less: Array, in_both: Array) -> int:
    total = 0
    for w in range(len(less)):
        total += signed(count_bits(in_both[w] & (less[w] ^ also_less[w])))
    return total


@step
def _count(less: Array, differs: Array, also_less: Array, also_differs: Array) -> int:
    total = 0
    for w in range(len(less)):
        in_both = differs[w] & also_differs[w]
        discordant = in_both & (less[w] ^ also_less[w])
        total += signed(count_bits(in_both)) - 2 * signed(count_bits(discordant))
    return total


@kernel
def _count_in_sweeps(left: Sorted, right: Sorted, slots: Slots, sums: Array) -> None:
    """Go through the samples in the order of x; each takes the slot of its place in y."""
    n = left.codes.shape[1]
    places = np.empty((n, 3), np.int32)  # a sample's own, and those where its tie starts and ends
    for j in range(len(right.codes)):
        for level in range(right.n_levels[j]):
            start = right.edges[j, level]
            end = right.edges[j, level + 1]
            for position in range(start, end):
                sample = right.orders[j, position]
                places[sample, 0] = position
                places[sample, 1] = start
                places[sample, 2] = end
        for i in range(j, j + 1) if left.matched else range(len(sums)):
            if left.n_levels[i] == n and right.n_levels[j] == n:
                total = _sweep(left.orders[i], right.codes[j], slots)
            else:
                total = _sweep_with_ties(left, i, places, slots)
            sums[i, 0 if left.matched else j] = total


@step
def _sweep(order: Array, places: Array, slots: Slots) -> int:
    root = clear(slots)
    n_concordant = 0
    for sample in order:
        place = signed(places[sample])
        n_concordant += taken_below(slots, place)
        root = take(slots, root, place)
    return 2 * n_concordant - len(order) * (len(order) - 1) // 2


@step
def _sweep_with_ties(left: Sorted, i: int, places: Array, slots: Slots) -> int:
    """The samples of a tie in x take their slots only when all of them have been compared."""
    root = clear(slots)
    total = 0
    order = left.orders[i]
    for level in range(left.n_levels[i]):
        start = left.edges[i, level]
        end = left.edges[i, level + 1]
        for position in range(start, end):
            sample = order[position]
            n_lower = taken_below(slots, signed(places[sample, 1]))
            n_higher = signed(start) - taken_below(slots, signed(places[sample, 2]))
            total += n_lower - n_higher
        for position in range(start, end):
            root = take(slots, root, signed(places[order[position], 0]))
    return total
