"""The jumps of y's ranks along x, for Chatterjee's xi.

Where x has ties, the jumps are the mean over all orders of the ties. Within a tie of t
samples, one follows another with chance 1 / t; from a tie of t to one of u, 1 / (t u).
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted, level_edges
from ..compiling.jit import kernel, step, unsigned
from ..compiling.lanes import WIDE, load_wide, maximum, minimum, store


class XiRanks(NamedTuple):
    """Variables that can be either x or y."""

    ranked: Sorted
    ranks: Array  # (sample, variable + padding): how many values are no greater
    spreads: Array  # (variable,): the expected jumps under independence


def with_ranks(ranked: Sorted) -> XiRanks:
    """Prepare variables."""
    n_variables, n = ranked.codes.shape
    # Lanes pay for many short variables, whose sums of jumps fit 32 bits.
    padding = WIDE if n_variables > 2 and n < 2**15 and not ranked.matched else 0
    ranks = np.zeros((n, n_variables + padding), np.int32)
    return XiRanks(ranked, ranks, _fill_ranks(ranked, ranks))


def coefficients(x: XiRanks, y: XiRanks) -> Array:
    """Return xi of each y as a function of each x, or of its match."""
    shape = x.ranked.shape_against(y.ranked)
    jumps = _jumps(x.ranked, y.ranked, y.ranks)
    return 1 - jumps.reshape(shape) / y.spreads


@kernel
def _fill_ranks(ranked: Sorted, ranks: Array) -> Array:
    n = len(ranks)
    spreads = np.zeros(len(ranked.codes))
    edges = np.empty(n + 1, np.int64)
    for j in range(len(spreads)):
        level_edges(ranked.codes[j], ranked.n_levels[j], edges)
        for sample in range(n):
            ranks[sample, j] = edges[ranked.codes[j, sample] + 1]
        for level in range(ranked.n_levels[j]):
            spreads[j] += (
                2.0 * (edges[level + 1] - edges[level]) * edges[level] * (n - edges[level])
            )
    return spreads / n


@kernel
def _jumps(x: Sorted, y: Sorted, ranks: Array) -> Array:
    n = len(ranks)
    n_partners = 1 if x.matched else len(y.codes)
    jumps = np.empty((len(x.codes), n_partners))
    line = np.empty(n_partners + WIDE, np.int32)
    ties = np.empty((4, n + 2))
    for i in range(len(jumps)):
        is_untied = x.n_levels[i] == n
        if is_untied and ranks.shape[1] > len(y.codes):
            _jumps_in_lanes(x.orders[i], ranks, line, jumps[i])
            continue
        for place in range(n_partners):
            j = i if x.matched else place
            if is_untied:
                jumps[i, place] = _plain_jumps(x.orders[i], ranks[:, j])
            else:
                jumps[i, place] = _mean_jumps(
                    x.codes[i], x.n_levels[i], y.orders[j], ranks[:, j], ties
                )
    return jumps


@step
def _jumps_in_lanes(order: Array, ranks: Array, line: Array, jumps: Array) -> None:
    for first in range(0, len(jumps), WIDE):
        previous = load_wide(ranks, (order[0], first))
        total = previous * 0
        for sample in order:
            current = load_wide(ranks, (sample, first))
            total += maximum(current, previous) - minimum(current, previous)
            previous = current
        store(line, (first,), total)
    for j in range(len(jumps)):
        jumps[j] = line[j]


@step
def _plain_jumps(order: Array, ranks: Array) -> float:
    total = 0
    for position in range(len(order) - 1):
        total += abs(ranks[order[position + 1]] - ranks[order[position]])
    return total


@step
def _mean_jumps(codes: Array, n_levels: int, y_order: Array, ranks: Array, ties: Array) -> float:
    """Visit samples by increasing y, so that each distance to an earlier one is a difference."""
    sizes = ties[0]
    heights = ties[1]
    within = ties[2]
    to_next = ties[3]
    for tie in range(n_levels + 2):
        sizes[tie] = 0
        heights[tie] = 0
        within[tie] = 0
        to_next[tie] = 0
    for sample in y_order:
        rank = ranks[sample]
        code = codes[sample]
        before = unsigned(code)
        own = unsigned(code + 1)
        after = unsigned(code + 2)
        within[own] += rank * sizes[own] - heights[own]
        to_next[own] += rank * sizes[after] - heights[after]
        to_next[before] += rank * sizes[before] - heights[before]
        sizes[own] += 1
        heights[own] += rank
    total = 0.0
    for tie in range(1, n_levels + 1):
        total += (2 * within[tie] + to_next[tie] / max(sizes[tie + 1], 1.0)) / sizes[tie]
    return total
