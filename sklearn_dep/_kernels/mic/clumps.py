"""Rows and candidate cuts, shared by MIC, ChiMIC and BackMIC.

These are EquipartitionYAxis, GetClumpsPartition and GetSuperclumpsPartition of
Reshef et al. (2011).
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted, level_edges
from ..compiling.intrinsics import keep_scalar
from ..compiling.jit import allocator, kernel, signed, step, unsigned
from ..compiling.lanes import WIDTH, load, store


class Clumps(NamedTuple):
    """Working space that describes one pair's candidate cuts."""

    rows: Array  # (position,): the row of each sample, in the cut variable's order
    runs: Array  # (position,): as `rows`, with a label of its own for a mixed tie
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
    if n_rows == len(labels):
        for level in range(n_rows + 1):
            edges[level] = level
    else:
        level_edges(source.codes[i], n_rows, edges)
    if not source.nominal:
        n_rows = _merge_groups(edges, n_rows, aim)
    label_intervals(source.orders[i], edges, n_rows, labels)
    return n_rows


@step
def label_intervals(order: Array, edges: Array, n_parts: int, labels: Array) -> None:
    """Label each sample with the interval between edges that its position is in."""
    for part in range(n_parts):
        for sample in order[edges[part] : edges[part + 1]]:
            labels[sample] = part


@step
def _merge_groups(edges: Array, n_groups: int, n_parts: int) -> int:
    """Merge neighbouring groups, in place, into parts of nearly equal size.

    A group opens a new part when adding it would leave the part at least as far
    from its aim (samples left over parts left), that is, when the aim is no later
    than the group's middle. Returns the number of parts made.
    """
    total = signed(edges[n_groups])
    closed, group, stride = 0, 1, max(n_groups // n_parts, 1)
    while closed + 1 < n_parts:
        # Guess the next opening group, then step back or on to it.
        start, left = signed(edges[closed]), n_parts - closed
        earliest, group = group, min(group + stride - 1, n_groups)
        while group > earliest and _opens(edges, group - 1, start, left, total):
            group -= 1
        while group < n_groups and not _opens(edges, group, start, left, total):
            group += 1
        if group == n_groups:
            break
        closed += 1
        edges[closed] = edges[group]
        group += 1
    edges[closed + 1] = total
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
    order, runs = cut.orders[j], clumps.rows
    for position in range(len(order)):
        clumps.rows[position] = keep_scalar(labels[order[position]])
    if cut.n_levels[j] < len(order):
        runs = clumps.runs
        _isolate_mixed_ties(cut.codes[j], order, clumps.rows, runs)
    n_clumps = _find_runs(runs, clumps.edges)
    if n_clumps > max_clumps:
        n_clumps = _merge_groups(clumps.edges, n_clumps, max_clumps)
    if n_rows == 2:
        _count_two_rows(clumps, n_clumps)
    else:
        _count_rows(clumps, n_rows, n_clumps)
    return n_clumps


@step
def _isolate_mixed_ties(codes: Array, order: Array, rows: Array, runs: Array) -> None:
    start, mixed = 0, False
    for end in range(1, len(order) + 1):
        if end < len(order) and codes[order[end]] == codes[order[start]]:
            mixed |= rows[end] != rows[start]
            continue
        for position in range(start, end):
            runs[position] = -1 - start if mixed else rows[start]
        start, mixed = end, False


@step
def _find_runs(runs: Array, edges: Array) -> int:
    edges[0], n_runs = 0, 1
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
        clumps.runs[position] = ones
    for cut in range(1, n_clumps + 1):
        edge = clumps.edges[cut]
        clumps.counts[cut, 1] = ones = clumps.runs[edge - 1]
        clumps.counts[cut, 0] = edge - ones


@step
def _count_rows(clumps: Clumps, n_rows: int, n_clumps: int) -> None:
    counts = clumps.counts
    for chunk in range(0, n_rows, WIDTH):
        for cut in range(1, n_clumps + 1):
            store(counts, (cut, chunk), 0)
    for clump in range(n_clumps):
        clumps.opens[clumps.edges[clump]] = 1
    cut = 0
    for position in range(len(clumps.rows)):  # one loop, as clumps' sizes are erratic
        cut += clumps.opens[position]
        counts[unsigned(cut), np.uint32(clumps.rows[position])] += 1
        clumps.opens[position] = 0
    for chunk in range(0, n_rows, WIDTH):
        running = load(counts, (0, chunk))
        for cut in range(1, n_clumps + 1):
            running += load(counts, (cut, chunk))
            store(counts, (cut, chunk), running)


@step
def column_cost(clumps: Clumps, n_rows: int, start: int, end: int, terms: Array) -> int:
    """Return the size times the row entropy of the column between two cuts."""
    first, last, counts = unsigned(start), unsigned(end), clumps.counts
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
    chosen, most = start, -1
    for cut in range(start + 1, end):
        gain = whole - column_cost(clumps, n_rows, start, cut, terms)
        gain -= column_cost(clumps, n_rows, cut, end, terms)
        if gain > most:
            chosen, most = cut, gain
    return chosen, most


@step
def normalise(information: int, n_bins: int, terms: Array) -> float:
    """Divide n times an information, in fixed point, by n log(n_bins)."""
    return information / ((len(terms) - 1) * (terms[n_bins] // n_bins))
