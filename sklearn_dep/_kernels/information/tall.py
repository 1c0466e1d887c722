"""Contingency tables of tall variables, whose cost is all in the pass over the samples."""

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, signed, step, unsigned

MAX_PACKED_CELLS = 2**14  # as 16-bit counts, they stay in the first cache
_CHUNK = 256
_RUN = 255 * _CHUNK  # samples that 16 bits can count


@kernel
def used_bins(codes: Array, n_levels: Array, bin_of_rank: Array) -> tuple[Array, Array]:
    """Bin ranked variables, numbering only the bins that are not empty; give their sizes too."""
    labels = np.empty(codes.shape, np.uint8)
    sizes = np.zeros((len(codes), 256), np.int64)
    for j in range(len(codes)):
        line = codes[j]
        counts = np.zeros((n_levels[j], 2), np.int32)  # two, so that a count need not wait
        for i in range(len(line)):
            counts[unsigned(line[i]), i & 1] += 1
        label_of_level = np.empty(n_levels[j], np.uint8)
        label = -1
        previous_bin = -1
        n_lower = 0
        for level in range(n_levels[j]):
            size = counts[level, 0] + counts[level, 1]
            own_bin = signed(bin_of_rank[2 * n_lower + size + 1])
            label += own_bin != previous_bin
            label_of_level[level] = label
            sizes[j, label] += size
            previous_bin = own_bin
            n_lower += size
        binned = labels[j]
        for i in range(len(line)):
            binned[i] = label_of_level[unsigned(line[i])]
    return labels, sizes


@kernel
def packed_joint_sums(left: Array, n_left: int, right: Array, n_right: int, terms: Array) -> Array:
    """Sum ``terms[count]`` over each pair's table. One count serves two right variables."""
    sums = np.zeros((len(left), len(right)), np.int64)
    counts = np.zeros(n_left * n_right * n_right, np.uint16)
    cells = np.empty(_CHUNK, np.uint16)
    for i in range(len(left)):
        for first in range(0, len(right), 2):
            second = min(first + 1, len(right) - 1)
            tables = np.zeros((2, n_left, n_right), np.int64)
            for start in range(0, left.shape[1], _CHUNK):
                some = slice(start, start + _CHUNK)
                _count(
                    left[i][some], right[first][some], right[second][some], n_right, cells, counts
                )
                if (start + _CHUNK) % _RUN == 0:
                    _move_to_tables(counts, tables)
            _move_to_tables(counts, tables)
            sums[i, first] = _sum_terms(tables[0], terms)
            sums[i, second] = _sum_terms(tables[1], terms)
    return sums


@step
def _count(a: Array, b: Array, c: Array, n_bins: int, cells: Array, counts: Array) -> None:
    width = np.uint16(n_bins)
    for sample in range(len(a)):
        cells[sample] = (a[sample] * width + b[sample]) * width + c[sample]
    for sample in range(len(a)):
        counts[cells[sample]] += 1


@step
def _move_to_tables(counts: Array, tables: Array) -> None:
    """Add the counts of (a, b, c) to the tables of (a, b) and (a, c), and leave them zeroed."""
    n_bins = tables.shape[2]
    for a in range(tables.shape[1]):
        for b in range(n_bins):
            line = counts[(a * n_bins + b) * n_bins :]
            total = 0
            for c in range(n_bins):
                total += line[c]
                tables[1, a, c] += line[c]
                line[c] = 0
            tables[0, a, b] += total


@step
def _sum_terms(table: Array, terms: Array) -> int:
    total = 0
    for a in range(table.shape[0]):
        for b in range(table.shape[1]):
            total += terms[table[a, b]]
    return total
