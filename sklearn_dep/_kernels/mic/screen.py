"""A close upper bound on every shape of grid, for short variables, one pair a lane.

Every position outside a tie counts as a cut, so that all lanes take the same steps. The
search itself runs in `sums` where the processor suits that, and in `products` elsewhere.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.intrinsics import looks_up_in_registers
from ..compiling.jit import kernel, signed, step
from ..compiling.lanes import BROAD, MEDIUM, aligned_zeros, load_broad, store
from .clumps import find_rows
from .products import Products, new_products, search_products, set_factors
from .sums import ScreenSums, new_sums, search_sums, set_terms

MAX_SAMPLES = 224  # beyond this, searching clumps is cheaper


class Batch(NamedTuple):
    """The pairs that are searched together; the last axis of each array is the lane.

    The first two have spare lanes, so that a whole vector can be stored from any lane on.
    """

    rows: Array  # (position,): each sample's row, in the cut variable's order
    is_cut: Array  # (position,): 1 if a column may start here, and 0 inside a tie
    bits: Array  # (columns,): the result of the search
    per_bit: Array  # (bins,), no lanes: the score of one bit, by the grid's lesser side


def upper_bounds(source: Sorted, cut: Sorted, plan: Array, is_wanted: Array | None = None) -> Array:
    """Return a score that no grid exceeds for each wanted pair and line of the plan, else 0."""
    n = source.codes.shape[1]
    shape = source.shape_against(cut)
    max_rows, max_columns, _ = plan.max(axis=0).tolist()
    sums = new_sums(n, max_rows, max_columns) if looks_up_in_registers() else None
    products = new_products(n, max_columns) if sums is None else None
    width = MEDIUM if sums is None else BROAD
    rows, is_cut = (aligned_zeros((n + 1, 2 * BROAD), np.uint8) for _ in range(2))
    per_bit = 1 / (n * np.log2(np.arange(max_columns + 1).clip(2)))
    batch = Batch(rows, is_cut, np.empty((max_columns + 1, width)), per_bit)
    bounds = np.ones((*shape, len(plan)))
    if is_wanted is not None:
        bounds[...] = is_wanted
    fill_bounds(source, cut, plan, batch, sums, products, bounds.reshape(shape[0], -1, len(plan)))
    return bounds


@kernel
def fill_bounds(
    source: Sorted,
    cut: Sorted,
    plan: Array,
    batch: Batch,
    sums: ScreenSums | None,
    products: Products | None,
    bounds: Array,
) -> None:
    """Replace the bounds that are not 0. numba leaves out the search whose space is None."""
    n_sources, n = source.codes.shape
    width = batch.bits.shape[1]
    pairs = np.empty((n_sources * bounds.shape[1] + 1, 2), np.int64)
    labels = np.zeros((n, n_sources + BROAD), np.uint8)
    edges = np.empty(n + 2, np.uint32)
    n_rows = np.empty(n_sources, np.int64)
    no_cut = np.empty(n_sources)
    for line in range(len(plan)):
        aim = plan[line, 0]
        max_columns = plan[line, 1]
        most_rows = 0
        if sums is not None:
            set_terms(sums, aim)
        if products is not None:
            set_factors(products, aim)
        for i in range(n_sources):
            n_rows[i] = find_rows(source, i, aim, edges, labels[:, i])
            no_cut[i] = _bits_of_no_cut(edges, n_rows[i], aim)
            most_rows = max(most_rows, n_rows[i])
        n_pairs = _list_wanted(bounds, line, pairs)
        for first in range(0, n_pairs, width):
            together = pairs[first : min(first + width, n_pairs)]
            _set_batch(batch, together, labels, cut, source.matched)
            if sums is not None:
                search_sums(sums, batch.rows, batch.is_cut, most_rows, max_columns, batch.bits)
            if products is not None:
                search_products(
                    products, batch.rows, batch.is_cut, most_rows, max_columns, batch.bits
                )
            for lane in range(len(together)):
                i = together[lane, 0]
                j = together[lane, 1]
                bounds[i, j, line] = _bound(batch, lane, max_columns, n_rows[i], no_cut[i])


@step
def _bits_of_no_cut(edges: Array, n_rows: int, aim: int) -> float:
    bits = 0.0
    for row in range(n_rows):
        size = signed(edges[row + 1]) - signed(edges[row])
        bits += size * math.log2(size * aim / edges[n_rows])
    return bits


@step
def _list_wanted(bounds: Array, line: int, pairs: Array) -> int:
    """List pairs by their cut variable, so that a batch has its ties in the same places."""
    n_pairs = 0
    for j in range(bounds.shape[1]):
        for i in range(len(bounds)):
            pairs[n_pairs, 0] = i
            pairs[n_pairs, 1] = j
            n_pairs += bounds[i, j, line] != 0
    return n_pairs


@step
def _set_batch(batch: Batch, pairs: Array, labels: Array, cut: Sorted, is_matched: bool) -> None:
    """Give each pair a lane. Neighbouring sources against one variable are set at once."""
    already_set = (-1, -1)
    for lane in range(len(pairs)):
        i = pairs[lane, 0]
        j = i if is_matched else pairs[lane, 1]
        if (i, j) != already_set:
            _set_lanes(batch, lane, labels, i, cut, j)
        already_set = (i + 1, j)


@step
def _set_lanes(batch: Batch, lane: int, labels: Array, i: int, cut: Sorted, j: int) -> None:
    """Fill the lanes from this one on with the sources from i on, all against variable j."""
    order = cut.orders[j]
    edges = cut.edges[j]
    zero = load_broad(labels, (0, 0)) * 0
    for position in range(len(order)):
        store(batch.rows, (position, lane), load_broad(labels, (order[position], i)))
        store(batch.is_cut, (position, lane), zero)
    for level in range(cut.n_levels[j] + 1):
        store(batch.is_cut, (edges[level], lane), zero + 1)


@step
def _bound(batch: Batch, lane: int, max_columns: int, n_rows: int, no_cut: float) -> float:
    bound = 0.0
    for columns in range(2, max_columns + 1 if n_rows > 1 else 0):
        if columns < n_rows or columns == max_columns:  # from there on, the divisor stays
            bits = batch.bits[columns, lane] - no_cut
            bound = max(bound, bits * batch.per_bit[min(columns, n_rows)])
    return bound
