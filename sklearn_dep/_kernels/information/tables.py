"""Whole contingency tables, for variables that have many samples in each cell.

Both kernels take one variable whose cells are (outer bin, inner bin), and many on the right.
They sum ``terms[count]`` over each one's table with those cells, and with the outer bins alone.
"""

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, signed, step, unsigned
from ..compiling.twins import label_counts, twin_of

_MAX_PACKED_CELLS = 2**14  # as 16-bit counts, they stay in the first cache
_SAMPLES_OF_A_PACKED_CELL = 4  # with fewer, emptying the cells costs more than packing saves
_CHUNK = 256
_RUN = 255 * _CHUNK  # samples that 16 bits can count


def table_sums(
    cells: Array, n_outer: int, n_inner: int, right: Array, n_right: int, terms: Array
) -> Array:
    """Return the two sums, as (2, right variable). A cell is ``outer * n_inner + inner``."""
    n_packed = n_outer * n_inner * n_right**2
    can_pack = n_packed <= min(_MAX_PACKED_CELLS, len(cells) // _SAMPLES_OF_A_PACKED_CELL)
    count = _count_in_twos if can_pack and len(right) > 1 else _count_one_by_one
    return count(cells, n_outer, n_inner, right, n_right, terms)


@kernel
def _count_one_by_one(
    cells: Array, n_outer: int, n_inner: int, right: Array, n_right: int, terms: Array
) -> Array:
    sums = np.zeros((2, len(right)), np.int64)
    table = np.zeros(n_outer * n_inner * n_right, np.uint32)
    offsets = (cells * n_right).astype(np.uint32)
    for j in range(len(right)):
        labels = right[j]
        for sample in range(len(labels)):
            table[unsigned(offsets[sample]) + unsigned(labels[sample])] += 1
        sums[0, j], sums[1, j] = _sum_and_clear(table, n_outer, n_inner, n_right, terms)
    return sums


@kernel
def _count_in_twos(
    cells: Array, n_outer: int, n_inner: int, right: Array, n_right: int, terms: Array
) -> Array:
    """One count of (cell, first label, second label) serves two right variables."""
    sums = np.zeros((2, len(right)), np.int64)
    tables = np.zeros((2, n_outer * n_inner * n_right), np.uint32)
    counts = np.zeros(tables.shape[1] * n_right, np.uint16)
    places = np.empty(_CHUNK, np.uint16)
    for first in range(0, len(right), 2):
        second = min(first + 1, len(right) - 1)
        for start in range(0, len(cells), _CHUNK):
            some = slice(start, start + _CHUNK)
            _count(cells[some], right[first][some], right[second][some], n_right, places, counts)
            if (start + _CHUNK) % _RUN == 0 or start + _CHUNK >= len(cells):
                _move_to_tables(counts, n_right, tables)
        for side, j in enumerate((first, second)):
            sums[0, j], sums[1, j] = _sum_and_clear(tables[side], n_outer, n_inner, n_right, terms)
    return sums


@twin_of(_count_one_by_one, 0.9, lambda cells, _, __, right, *___: 4e-8 * right.size)
@twin_of(_count_in_twos, 1.2, lambda cells, _, __, right, *___: 1e-8 * right.size)
def _count_in_numpy(
    cells: Array, n_outer: int, n_inner: int, right: Array, n_right: int, terms: Array
) -> Array:
    counts = label_counts(cells.astype(np.int64) * n_right + right, n_outer * n_inner * n_right)
    of_outer = counts.reshape(-1, n_outer, n_inner, n_right).sum(axis=2)
    return np.array([terms[counts].sum(axis=1), terms[of_outer].sum(axis=(1, 2))])


@step
def _count(a: Array, b: Array, c: Array, n_bins: int, places: Array, counts: Array) -> None:
    width = np.uint16(n_bins)
    for sample in range(len(a)):  # this loop runs in vectors
        places[sample] = (a[sample] * width + b[sample]) * width + c[sample]
    for sample in range(len(a)):
        counts[places[sample]] += 1


@step
def _move_to_tables(counts: Array, n_bins: int, tables: Array) -> None:
    """Add the counts of (a, b, c) to the tables of (a, b) and (a, c), and leave them zeroed."""
    for first_of_a in range(0, tables.shape[1], n_bins):
        of_second = tables[1, first_of_a:]
        for cell in range(first_of_a, first_of_a + n_bins):
            line = counts[cell * n_bins :]
            total = 0
            for c in range(n_bins):
                total += line[c]
                of_second[c] += line[c]
                line[c] = 0
            tables[0, cell] += total


@step
def _sum_and_clear(
    table: Array, n_outer: int, n_inner: int, n_right: int, terms: Array
) -> tuple[int, int]:
    of_cells = 0
    of_outer = 0
    for outer in range(n_outer):
        for label in range(n_right):
            total = 0
            for inner in range(n_inner):
                cell = unsigned((outer * n_inner + inner) * n_right + label)
                of_cells += terms[table[cell]]
                total += signed(table[cell])
                table[cell] = 0
            of_outer += terms[unsigned(total)]
    return of_cells, of_outer
