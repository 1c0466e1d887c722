"""A close upper bound on every shape of grid, for short variables, one pair a lane.

exp(n I) is a product: adding a sample to a column that holds m, c of them in its row,
multiplies the likelihood by f(c) / f(m), where f(c) = (c + 1)^(c + 1) / c^c. Since
f(c) <= min(e (c + 1/2), 1 + 3 c), and hardly less, the best columns follow from float32
products and maxima, with no logarithm or table. Every position counts as a cut, so
that all lanes take the same steps. An overflow only leaves a pair unbounded.
"""

import math
from typing import NamedTuple

import numpy as np

from .._typing import Array
from .clumps import Sorted, find_rows
from .jit import kernel, signed, step, unsigned
from .lanes import MEDIUM, aligned_zeros, is_equal, load_medium, maximum, minimum, store

MAX_SAMPLES = 224  # beyond this, searching clumps is cheaper
_FIRST = 2.0**-120  # products only grow, so they start at the bottom of the range
_ROUNDING_BITS = 0.01


class Products(NamedTuple):
    """Working space; the last axis of each array is the lane."""

    rows: Array  # (position,): each sample's row, in the cut variable's order
    may_cut: Array  # (position,): infinity if a column may start here, and 0 inside a tie
    last: Array  # (start,): the likelihood of a column from there to the current position
    best: Array  # (columns - 1, position): the best likelihood up to there
    factors: Array  # (m,), no lanes: the part of a step that the column's size decides


def upper_bounds(source: Sorted, cut: Sorted, plan: Array) -> Array:
    """Return, for each pair and line of the plan, a score that none of its grids exceeds."""
    n, shape = source.codes.shape[1], source.shape_against(cut)
    lines = [aligned_zeros((n + 1, MEDIUM), np.float32) for _ in range(3)]
    best = aligned_zeros((plan[:, 1].max() + 1, n + 1, MEDIUM), np.float32)
    products = Products(lines[0], lines[1], lines[2], best, np.empty(n, np.float32))
    bounds = np.empty((math.prod(shape), len(plan)))
    _fill(source, cut, plan, products, bounds)
    return bounds.reshape(*shape, len(plan))


@kernel
def _fill(source: Sorted, cut: Sorted, plan: Array, products: Products, bounds: Array) -> None:
    n_sources, n = source.codes.shape
    labels, edges = np.empty((n_sources, n), np.uint8), np.empty(n + 2, np.uint32)
    n_rows, offsets = np.empty(n_sources, np.int64), np.empty(n_sources)
    n_partners = 1 if source.matched else len(cut.codes)
    for line in range(len(plan)):
        aim, max_columns = plan[line, 0], plan[line, 1]
        _set_factors(products.factors, aim)
        for i in range(n_sources):
            n_rows[i] = find_rows(source, i, aim, edges, labels[i])
            offsets[i] = _bits_of_no_cut(edges, n_rows[i], aim) + math.log2(_FIRST)
        for first in range(0, len(bounds), MEDIUM):
            lanes = range(min(MEDIUM, len(bounds) - first))
            for lane in lanes:
                i, j = divmod(first + lane, n_partners)
                _set_lane(products, lane, labels[i], cut, i if source.matched else j)
            _best_products(products, max_columns)
            for lane in lanes:
                i = (first + lane) // n_partners
                bounds[first + lane, line] = _bound(
                    products, lane, max_columns, n_rows[i], offsets[i]
                )


@step
def _set_factors(factors: Array, aim: int) -> None:
    """e / f(m), times the number of rows, which keeps the products from shrinking."""
    for m in range(len(factors)):
        factors[m] = aim * math.e / (m + 1) * (m / (m + 1)) ** float(m)


@step
def _bits_of_no_cut(edges: Array, n_rows: int, aim: int) -> float:
    bits = 0.0
    for row in range(n_rows):
        size = signed(edges[row + 1]) - signed(edges[row])
        bits += size * math.log2(size * aim / edges[n_rows])
    return bits


@step
def _set_lane(products: Products, lane: int, labels: Array, cut: Sorted, j: int) -> None:
    order, codes = cut.orders[j], cut.codes[j]
    for position in range(len(order)):
        products.rows[position, lane] = labels[order[position]]
        products.may_cut[position, lane] = np.inf
    if cut.n_levels[j] < len(order):
        for position in range(1, len(order)):
            if codes[order[position]] == codes[order[position - 1]]:
                products.may_cut[position, lane] = 0


@step
def _best_products(products: Products, max_columns: int) -> None:
    """Run the recurrence. The last column matters only at the last position."""
    n, best = len(products.factors), products.best
    store(products.may_cut, (n, 0), load_medium(products.may_cut, (0, 0)))
    for end in range(1, n + 1):
        _extend_columns(products, end - 1)
        limit = load_medium(products.may_cut, (end, 0))
        store(best, (0, end, 0), minimum(load_medium(products.last, (0, 0)) * _FIRST, limit))
        for level in range(1, max_columns - (end < n), 2):
            one, other = load_medium(best, (level - 1, end, 0)), load_medium(best, (0, end, 0))
            for start in range(unsigned(1), unsigned(end)):  # two levels share each load
                last = load_medium(products.last, (start, 0))
                one = maximum(load_medium(best, (level - 1, start, 0)) * last, one)
                other = maximum(load_medium(best, (level, start, 0)) * last, other)
            store(best, (level, end, 0), minimum(one, limit))
            store(best, (level + 1, end, 0), minimum(other, limit))


@step
def _extend_columns(products: Products, position: int) -> None:
    """Add one sample to the columns from every start."""
    row = load_medium(products.rows, (position, 0))
    halves = row * 0.0 + 0.5  # c + 1/2
    store(products.last, (position, 0), halves * (2 / math.e * products.factors[0]))
    for size in range(1, position + 1):
        start = position - size
        halves += is_equal(load_medium(products.rows, (start, 0)), row)
        gain = (
            minimum(halves, halves * (3 / math.e) - 0.5 / math.e) * products.factors[unsigned(size)]
        )
        store(products.last, (start, 0), load_medium(products.last, (start, 0)) * gain)


@step
def _bound(products: Products, lane: int, max_columns: int, n_rows: int, offset: float) -> float:
    n, bound = len(products.factors), 0.0
    for columns in range(2, max_columns + 1 if n_rows > 1 else 0):
        if columns < n_rows or columns == max_columns:  # from there on, the divisor stays
            bits = math.log2(products.best[columns - 1, n, lane]) - offset + _ROUNDING_BITS
            bound = max(bound, bits / (n * math.log2(min(columns, n_rows))))
    return bound
