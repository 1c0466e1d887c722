"""Which pairs of short variables can reach a floor, from their fewest misclassified samples.

Let each column of a grid vote for its commonest row. If a share e of the samples is then
wrong, the rows' entropy given the columns is at least the line through the points
(1 - 1/k, log2 k), taken at e (Feder and Merhav 1994). The most samples that c columns get
right follow from a recurrence in bytes, so for under 256 samples, with 64 variables' rows
side by side.

Two columns cannot get many rows right, so there the rows vote for the columns instead.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.jit import kernel, signed, step
from ..compiling.lanes import (
    WIDE,
    aligned_zeros,
    is_equal,
    load_wide,
    maximum,
    minimum,
    store,
)
from .clumps import find_rows

_ROUNDING_BITS = 1e-6


class Votes(NamedTuple):
    """Working space; the last axis of each array is the lane."""

    rows: Array  # (line of the plan, sample)
    sizes: Array  # (line, row)
    too_few: Array  # (line, columns): the most right samples that cannot reach the floor
    too_many: Array  # (position,): the fewest wrong ones that cannot, for a single cut there
    ordered: Array  # (position,): the rows, in the cut variable's order
    counts: Array  # (2, position): right or wrong samples, for two numbers of columns


def may_reach(source: Sorted, cut: Sorted, plan: Array, floors: Array) -> Array:
    """Mask the (source, cut, line of the plan) whose grids might score the source's floor."""
    n = source.codes.shape[1]
    max_rows, max_columns, _ = plan.max(axis=0)
    shapes = [(len(plan), n), (len(plan), max_rows + 1), (len(plan), max_columns + 1)]
    shapes += [(n + 1,), (n,), (2, n + 1)]
    votes = Votes(*(aligned_zeros((*shape, WIDE), np.uint8) for shape in shapes))
    excess = np.empty((len(cut.codes), len(plan), len(source.codes) + WIDE), np.uint8)
    _fill(source, cut, plan, floors, votes, excess)
    return np.moveaxis(excess[..., : len(source.codes)] > 0, -1, 0)


@kernel
def _fill(
    source: Sorted, cut: Sorted, plan: Array, floors: Array, votes: Votes, excess: Array
) -> None:
    n_sources, n = source.codes.shape
    edges = np.empty(n + 2, np.uint32)
    labels = np.empty(n, np.uint8)
    bits_of_cuts = np.zeros(n)
    for cut_at in range(1, n):
        bits_of_cuts[cut_at] = _bits(cut_at, n) + _bits(n - cut_at, n) + _ROUNDING_BITS
    for first in range(0, n_sources, WIDE):
        for lane in range(min(WIDE, n_sources - first)):
            floor = floors[first + lane]
            for cut_at in range(1, n):
                most_wrong = n * (bits_of_cuts[cut_at] - floor) / 2
                votes.too_many[cut_at, lane] = max(math.floor(most_wrong) + 1, 0)
            for line in range(len(plan)):
                n_rows = find_rows(source, first + lane, plan[line, 0], edges, labels)
                _set_rows(votes, line, lane, labels, edges, n_rows)
                _set_limits(votes.too_few[line], lane, edges, n_rows, floor)
        for j in range(len(cut.codes)):
            for line in range(len(plan)):
                for position, sample in enumerate(cut.orders[j]):
                    store(votes.ordered, (position, 0), load_wide(votes.rows, (line, sample, 0)))
                if plan[line, 1] == 2:
                    found = _excess_of_one_cut(votes, line, plan[line, 0], cut, j)
                else:
                    found = _excess(votes, line, plan[line, 0], plan[line, 1], cut, j)
                store(excess, (j, line, first), found)


@step
def _bits(count: int, n: int) -> float:
    return count / n * math.log2(n / count)


@step
def _set_rows(votes: Votes, line: int, lane: int, labels: Array, edges: Array, n_rows: int) -> None:
    for sample in range(len(labels)):
        votes.rows[line, sample, lane] = labels[sample]
    for row in range(votes.sizes.shape[1]):
        votes.sizes[line, row, lane] = edges[row + 1] - edges[row] if row < n_rows else 0


@step
def _set_limits(too_few: Array, lane: int, edges: Array, n_rows: int, floor: float) -> None:
    n = signed(edges[n_rows])
    entropy = 0.0
    for row in range(n_rows):
        entropy += _bits(signed(edges[row + 1] - edges[row]), n)
    for columns in range(2, len(too_few)):
        if columns <= max(n_rows, 2):  # from there on, the divisor stays
            allowed = entropy - floor * math.log2(min(columns, n_rows)) + _ROUNDING_BITS
            limit = n - 1 - int(n * _most_wrong(allowed)) if allowed >= 0 else n
        too_few[columns, lane] = limit


@step
def _most_wrong(entropy: float) -> float:
    """Return the greatest share of wrong samples that leaves at most so many bits."""
    k = math.floor(2.0**entropy)
    along = (entropy - math.log2(k)) / math.log2((k + 1) / k)
    return 1 - 1 / k + along / (k * (k + 1))


@step
def _excess(votes: Votes, line: int, n_rows: int, max_columns: int, cut: Sorted, j: int) -> Any:
    """Return the most right samples by which each lane passes one of its limits."""
    counts = votes.counts
    n = len(votes.ordered)
    zero = load_wide(counts, (0, 0, 0))
    found = zero
    for position in range(1, n + 1):
        store(counts, (0, position, 0), zero)
    for columns in range(1, max_columns + 1):
        fewer = counts[(columns - 1) % 2]
        more = counts[columns % 2]
        for row in range(0, n_rows, 2):
            _end_with_two_rows(votes.ordered, row, fewer, more)
        if columns > 1:
            limit = load_wide(votes.too_few, (line, columns, 0))
            found = maximum(found, maximum(load_wide(more, (n, 0)), limit) - limit)
        for position in range(1, n if cut.n_levels[j] < n else 0):
            if _is_in_a_tie(cut, j, position):
                store(more, (position, 0), zero)
    return found


@step
def _excess_of_one_cut(votes: Votes, line: int, n_rows: int, cut: Sorted, j: int) -> Any:
    """Do the same for two columns, where a row's wrong samples are those on its lesser side."""
    wrong = votes.counts[0]
    n = len(votes.ordered)
    zero = load_wide(wrong, (0, 0))
    found = zero
    for row in range(n_rows):
        before = zero
        size = load_wide(votes.sizes, (line, row, 0))
        for position in range(1, n):
            before += is_equal(load_wide(votes.ordered, (position - 1, 0)), row)
            so_far = load_wide(wrong, (position, 0)) if row else zero
            store(wrong, (position, 0), so_far + minimum(before, size - before))
    for position in range(1, n):
        if cut.n_levels[j] == n or not _is_in_a_tie(cut, j, position):
            limit = load_wide(votes.too_many, (position, 0))
            found = maximum(found, limit - minimum(load_wide(wrong, (position, 0)), limit))
    return found


@step
def _end_with_two_rows(rows: Array, row: int, fewer: Array, more: Array) -> None:
    """Raise `more` by a last column that votes for this row or the next, from any start."""
    zero = load_wide(fewer, (0, 0))
    one = zero
    other = zero
    for position in range(len(rows)):
        own = load_wide(rows, (position, 0))
        before = load_wide(fewer, (position, 0))
        one = maximum(one, before) + is_equal(own, row)
        other = maximum(other, before) + is_equal(own, row + 1)
        so_far = load_wide(more, (position + 1, 0)) if row else zero
        store(more, (position + 1, 0), maximum(maximum(one, other), so_far))


@step
def _is_in_a_tie(cut: Sorted, j: int, position: int) -> bool:
    return cut.codes[j, cut.orders[j, position]] == cut.codes[j, cut.orders[j, position - 1]]
