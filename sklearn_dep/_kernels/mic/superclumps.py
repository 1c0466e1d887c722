"""The candidate cuts of a long variable, which has far more clumps than a search may keep.

Each kept cut depends only on the clump at the place that it aims at. So the other clumps
are never listed, and one pass over the samples, to count them, is all that remains.
"""

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.jit import signed, step, unsigned
from .clumps import MIXED, Clumps, accumulate_counts, clear_counts


@step
def find_superclumps(
    labels: Array, n_rows: int, cut: Sorted, j: int, max_clumps: int, clumps: Clumps
) -> int:
    """Give the result of `find_clumps`."""
    n_clumps = _list_first_clumps(labels, cut, j, max_clumps + 1, clumps.edges)
    if n_clumps > max_clumps:
        n_clumps = _aim_at_equal_parts(labels, cut, j, max_clumps, clumps.edges)
    clear_counts(clumps, n_rows, n_clumps)
    for clump in range(n_clumps):
        counts = clumps.counts[clump + 1]
        order = cut.orders[j]
        for position in range(unsigned(clumps.edges[clump]), unsigned(clumps.edges[clump + 1])):
            counts[unsigned(labels[order[position]])] += 1
    accumulate_counts(clumps, n_rows, n_clumps)
    return n_clumps


@step
def _list_first_clumps(labels: Array, cut: Sorted, j: int, most: int, edges: Array) -> int:
    edges[0] = 0
    n_clumps = 0
    level = signed(0)
    while n_clumps < most and level < cut.n_levels[j]:
        level = _last_of_clump(labels, cut, j, level, signed(1)) + 1
        n_clumps += 1
        edges[n_clumps] = cut.edges[j, level]
    return n_clumps


@step
def _aim_at_equal_parts(labels: Array, cut: Sorted, j: int, n_parts: int, edges: Array) -> int:
    """A part ends before the clump at its aim if that lies mostly beyond, and else after it."""
    total = len(labels)
    closed = 0
    while closed + 1 < n_parts:
        start = signed(edges[closed])
        parts_left = n_parts - closed
        level = signed(cut.codes[j, cut.orders[j, start + (total - start) // parts_left]])
        low = signed(cut.edges[j, _last_of_clump(labels, cut, j, level, signed(-1))])
        high = signed(cut.edges[j, _last_of_clump(labels, cut, j, level, signed(1)) + 1])
        lies_beyond = (low + high - 2 * start) * parts_left >= 2 * (total - start)
        end = low if lies_beyond and low > start else high
        if end == total:
            break
        closed += 1
        edges[closed] = end
    edges[closed + 1] = total
    return closed + 1


@step
def _last_of_clump(labels: Array, cut: Sorted, j: int, level: int, direction: int) -> int:
    """Walk up or down the levels for as long as they all lie in one row."""
    row = _row_of_level(labels, cut, j, level)
    while row != MIXED and 0 <= level + direction < cut.n_levels[j]:
        if _row_of_level(labels, cut, j, level + direction) != row:
            break
        level += direction
    return level


@step
def _row_of_level(labels: Array, cut: Sorted, j: int, level: int) -> int:
    start = cut.edges[j, unsigned(level)]
    end = cut.edges[j, unsigned(level + 1)]
    row = signed(labels[cut.orders[j, start]])
    for position in range(unsigned(start) + unsigned(1), unsigned(end)):
        if labels[cut.orders[j, position]] != row:
            return MIXED
    return row
