"""Ranking pairs of variables anew on the rows where both are present.

Codes already hold each variable's order, so no pair needs a sort.
"""

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import count_bits, keep_scalar
from ..compiling.jit import kernel, unsigned
from .ranks import MISSING


def presence_bits(codes: Array) -> Array:
    """Return (variable, word): a bit for each sample that is present."""
    bits = np.zeros((len(codes), -(-codes.shape[1] // 64) * 8), np.uint8)
    bits[:, : -(-codes.shape[1] // 8)] = np.packbits(codes != MISSING, axis=1)
    return bits.view(np.uint64)


@kernel
def count_complete(left: Array, right: Array) -> Array:
    """Count each pair's complete rows, from `presence_bits`."""
    counts = np.empty((len(left), len(right)), np.int64)
    for i in range(len(left)):
        for j in range(len(right)):
            total = np.uint64(0)
            for word in range(left.shape[1]):
                total += count_bits(left[i, word] & right[j, word])
            counts[i, j] = total
    return counts


@kernel
def complete_rows(left: Array, i: Array, right: Array, j: Array, n_complete: int) -> Array:
    """List the rows of each pair (left[i], right[j]), all of which have `n_complete`."""
    # Always writing beats an unpredictable branch, and needs one spare place.
    rows = np.empty(len(i) * n_complete + 1, np.uint32)
    end = 0
    for pair in range(len(i)):
        one = left[i[pair]]
        other = right[j[pair]]
        for row in range(len(one)):
            rows[unsigned(end)] = row
            end += (one[row] | other[row]) >= 0
    return rows[:-1].reshape((len(i), n_complete))


@kernel
def rank_on_rows(codes: Array, n_levels: Array, which: Array, rows: Array) -> tuple[Array, Array]:
    """Number the levels of variable ``which[p]`` that occur in ``rows[p]``, which has no gap."""
    result = np.empty(rows.shape, np.int32)
    n_left = np.empty(len(rows), np.int64)
    numbers = np.empty(codes.shape[1], np.int32)
    for p in range(len(rows)):
        old = codes[which[p]]
        new = result[p]
        for level in range(n_levels[which[p]]):
            numbers[level] = 0
        for position in range(len(new)):
            code = old[rows[p, position]]
            new[position] = code
            numbers[np.uint32(code)] = 1
        total = 0
        for level in range(n_levels[which[p]]):
            occurs = numbers[unsigned(level)]
            numbers[unsigned(level)] = total
            total += occurs
        for position in range(len(new)):
            new[position] = keep_scalar(numbers[np.uint32(new[position])])
        n_left[p] = total
    return result, n_left
