"""Rows and candidate cuts, shared by MIC, ChiMIC and BackMIC.

These are EquipartitionYAxis, GetClumpsPartition and GetSuperclumpsPartition of
Reshef et al. (2011).
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.intrinsics import keep_scalar
from ..compiling.jit import allocator, kernel, signed, step, unsigned
from ..compiling.lanes import WIDTH, load, store

MIXED = -1  # in the place of a row


class Clumps(NamedTuple):
    """Working space that describes one pair's candidate cuts."""

    rows: Array  # (position,): the row of each sample, in the cut variable's order
    ones: Array  # (position,): with two rows, the samples of the second up to there
    edges: Array  # (cut,): the samples before each cut
    counts: Array  # (cut, row + padding): those of them in each row
    opens: Array  # (position,): 1 where a clump starts; all 0 between uses


@allocator
def new_clumps(n: int, max_rows: int, max_clumps: int) -> Clumps:
    """Allocate working space."""
    return Clumps(
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(n + 2, np.uint32),
        np.zeros((min(max_clumps, n) + 1, -(-max_rows // WIDTH) * WIDTH), np.uint32),
        np.zeros(n, np.uint8),
    )


@kernel
def equipartition(variables: Sorted, aim: int) -> tuple[Array, Array]:
    """Divide variables into at most `aim` rows; return the labels and row counts."""
    labels = np.empty(variables.codes.shape, np.int32)
    n_rows = np.empty(len(labels), np.int64)
    edges = np.empty(variables.codes.shape[1] + 2, np.uint32)
    for j in range(len(labels)):
        n_rows[j] = find_rows(variables, j, aim, edges, labels[j])
    return labels, n_rows


@step
def find_rows(source: Sorted, i: int, aim: int, edges: Array, labels: Array) -> int:
    """Label variable i's rows: its classes, or nearly equal parts. Return how many."""
    n_rows = source.n_levels[i]
    if source.nominal:
        for level in range(n_rows + 1):
            edges[level] = source.edges[i, level]
    else:
        n_rows = _merge_groups(source.edges[i], n_rows, aim, edges)
    label_intervals(source.orders[i], edges, n_rows, labels)
    return n_rows


@step
def label_intervals(order: Array, edges: Array, n_parts: int, labels: Array) -> None:
    """Label each sample with the interval between edges that its position is in."""
    for part in range(n_parts):
        for position in range(unsigned(edges[part]), unsigned(edges[part + 1])):
            labels[order[position]] = part


@step
def _merge_groups(edges: Array, n_groups: int, n_parts: int, merged: Array) -> int:
    """Merge neighbouring groups into parts of nearly equal size; `merged` may be `edges`.

    A group opens a new part when adding it would leave the part at least as far
    from its aim (samples left over parts left), that is, when the aim is no later
    than the group's middle. Returns the number of parts made.
    """
    total = signed(edges[n_groups])
    merged[0] = 0
    closed = 0
    group = 1
    stride = max(n_groups // n_parts, 1)
    while closed + 1 < n_parts:
        # Guess the next opening group, then step back or on to it.
        start = signed(merged[closed])
        left = n_parts - closed
        earliest = group
        group = min(group + stride - 1, n_groups)
        while group > earliest and _opens(edges, group - 1, start, left, total):
            group -= 1
        while group < n_groups and not _opens(edges, group, start, left, total):
            group += 1
        if group == n_groups:
            break
        closed += 1
        merged[closed] = edges[group]
        group += 1
    merged[closed + 1] = total
    return closed + 1


@step
def _opens(edges: Array, group: int, start: int, parts_left: int, total: int) -> bool:
    twice_middle = signed(edges[unsigned(group)]) + signed(edges[unsigned(group + 1)]) - 2 * start
    return twice_middle * parts_left >= 2 * (total - start)


@step
def find_clumps(
    labels: Array, n_rows: int, cut: Sorted, j: int, max_clumps: int, clumps: Clumps
) -> int:
    """Fill `clumps` for variable j against the row labels; return their number."""
    order = cut.orders[j]
    for position in range(len(order)):
        clumps.rows[position] = keep_scalar(labels[order[position]])
    if cut.n_levels[j] == len(order):
        n_clumps = _find_runs(clumps.rows, clumps.edges)
    else:
        n_clumps = _find_runs_of_levels(clumps.rows, cut.edges[j], cut.n_levels[j], clumps.edges)
    if n_clumps > max_clumps:
        n_clumps = _merge_groups(clumps.edges, n_clumps, max_clumps, clumps.edges)
    if n_rows == 2:
        _count_two_rows(clumps, n_clumps)
    else:
        _count_rows(clumps, n_rows, n_clumps)
    return n_clumps


@step
def _find_runs_of_levels(rows: Array, level_edges: Array, n_levels: int, edges: Array) -> int:
    """Find runs that part no tie. A tie of several rows is a run of its own."""
    n_runs = 0
    previous = signed(MIXED)
    for level in range(n_levels):
        start = level_edges[level]
        end = level_edges[level + 1]
        row = signed(rows[start])
        for position in range(signed(start) + 1, signed(end)):
            if rows[unsigned(position)] != row:
                row = MIXED
                break
        edges[unsigned(n_runs)] = start
        n_runs += (row != previous) | (row == MIXED)
        previous = row
    edges[n_runs] = len(rows)
    return n_runs


@step
def _find_runs(runs: Array, edges: Array) -> int:
    edges[0] = 0
    n_runs = 1
    for position in range(len(runs) - 1):
        # Always writing is faster than a branch that the data make unpredictable.
        edges[unsigned(n_runs)] = position + 1
        n_runs += runs[position] != runs[position + 1]
    edges[n_runs] = len(runs)
    return n_runs


@step
def _count_two_rows(clumps: Clumps, n_clumps: int) -> None:
    """Sum the labels, as adding to the same two counters in memory would stall."""
    ones = 0
    for position in range(len(clumps.rows)):
        ones += clumps.rows[position]
        clumps.ones[position] = ones
    for cut in range(1, n_clumps + 1):
        edge = clumps.edges[cut]
        ones = clumps.ones[edge - 1]
        clumps.counts[cut, 1] = ones
        clumps.counts[cut, 0] = edge - ones


@step
def _count_rows(clumps: Clumps, n_rows: int, n_clumps: int) -> None:
    clear_counts(clumps, n_rows, n_clumps)
    for clump in range(n_clumps):
        clumps.opens[clumps.edges[clump]] = 1
    cut = 0
    for position in range(len(clumps.rows)):  # one loop, as clumps' sizes are erratic
        cut += clumps.opens[position]
        clumps.counts[unsigned(cut), np.uint32(clumps.rows[position])] += 1
        clumps.opens[position] = 0
    accumulate_counts(clumps, n_rows, n_clumps)


@step
def clear_counts(clumps: Clumps, n_rows: int, n_clumps: int) -> None:
    """Make room for the counts of each clump alone."""
    for chunk in range(0, n_rows, WIDTH):
        for cut in range(1, n_clumps + 1):
            store(clumps.counts, (cut, chunk), 0)


@step
def accumulate_counts(clumps: Clumps, n_rows: int, n_clumps: int) -> None:
    """Turn those into the counts before each cut."""
    for chunk in range(0, n_rows, WIDTH):
        running = load(clumps.counts, (0, chunk))
        for cut in range(1, n_clumps + 1):
            running += load(clumps.counts, (cut, chunk))
            store(clumps.counts, (cut, chunk), running)


@step
def column_cost(clumps: Clumps, n_rows: int, start: int, end: int, terms: Array) -> int:
    """Return the size times the row entropy of the column between two cuts."""
    first = unsigned(start)
    last = unsigned(end)
    counts = clumps.counts
    cost = keep_scalar(terms[clumps.edges[last] - clumps.edges[first]])
    # The fixed trip count unrolls, and the test of n_rows leaves the caller's loop.
    for row in range(6):
        if row < 2 or row < n_rows:
            cost -= terms[counts[last, row] - counts[first, row]]
    for row in range(6, n_rows):
        cost -= keep_scalar(terms[counts[last, row] - counts[first, row]])
    return cost


@step
def best_cut(clumps: Clumps, n_rows: int, start: int, end: int, terms: Array) -> tuple[int, int]:
    """Return the first cut that gains most inside a column, and its gain or -1."""
    whole = column_cost(clumps, n_rows, start, end, terms)
    chosen = start
    most = -1
    for cut in range(start + 1, end):
        gain = whole - column_cost(clumps, n_rows, start, cut, terms)
        gain -= column_cost(clumps, n_rows, cut, end, terms)
        if gain > most:
            chosen = cut
            most = gain
    return chosen, most


@step
def normalise(information: int, n_bins: int, terms: Array) -> float:
    """Divide n times an information, in fixed point, by n log(n_bins)."""
    return information / ((len(terms) - 1) * (terms[n_bins] // n_bins))
