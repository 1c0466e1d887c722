"""The screen's search in float32 products, for any processor.

exp(n I) is a product: adding a sample to a column that holds m, c of them in its row,
multiplies the likelihood by f(c) / f(m), where f(c) = (c + 1)^(c + 1) / c^c. Since
f(c) <= min(e (c + 1/2), 1 + 3 c), and hardly less, the best columns follow from
products and maxima, with no logarithm or table. An overflow only leaves a pair unbounded.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.jit import step, unsigned
from ..compiling.lanes import MEDIUM, aligned_zeros, is_equal, load_medium, maximum, minimum, store

_FIRST = 2.0**-120  # products only grow, so they start at the bottom of the range
_ROUNDING_BITS = 0.01


class Products(NamedTuple):
    """Working space; the last axis of each array is the lane."""

    rows: Array  # (position,): each sample's row, in the cut variable's order
    may_cut: Array  # (position,): infinity if a column may start here, and 0 inside a tie
    last: Array  # (start,): the likelihood of a column from there to the current position
    best: Array  # (columns - 1, position): the best likelihood up to there
    halves: Array  # (row,): c + 1/2 in a growing column
    factors: Array  # (m,), no lanes: the part of a step that the column's size decides
    any_may_cut: Array  # (position,), no lanes: inside a tie of every lane, most work is spared


def new_products(n: int, max_columns: int) -> Products:
    """Allocate working space."""
    rows, may_cut, last, halves = (aligned_zeros((n + 1, MEDIUM), np.float32) for _ in range(4))
    best = aligned_zeros((max_columns + 1, n + 1, MEDIUM), np.float32)
    return Products(
        rows, may_cut, last, best, halves, np.empty(n, np.float32), np.empty(n + 1, bool)
    )


@step
def set_factors(products: Products, aim: int) -> None:
    """e / f(m), times the number of rows, which keeps the products from shrinking."""
    for m in range(len(products.factors)):
        products.factors[m] = aim * math.e / (m + 1) * (m / (m + 1)) ** float(m)


@step
def search_products(
    products: Products, rows: Array, is_cut: Array, n_rows: int, max_columns: int, bits: Array
) -> None:
    """Set `bits`, by columns and lane, to at least what any grid gains over uniform rows."""
    n = len(products.factors)
    for position in range(n + 1):
        store(products.rows, (position, 0), load_medium(rows, (position, 0)))
        n_cuts = 0
        for lane in range(MEDIUM):
            products.may_cut[position, lane] = np.inf if is_cut[position, lane] else 0.0
            n_cuts += is_cut[position, lane]
        products.any_may_cut[position] = n_cuts > 0
    if max_columns == 2:
        _best_of_one_cut(products, n_rows)
    else:
        _best_products(products, max_columns)
    for columns in range(2, max_columns + 1):
        for lane in range(MEDIUM):
            gained = math.log2(products.best[columns - 1, n, lane]) - math.log2(_FIRST)
            bits[columns, lane] = gained + _ROUNDING_BITS


@step
def _best_products(products: Products, max_columns: int) -> None:
    """Run the recurrence. The last column matters only at the last position."""
    n = len(products.factors)
    best = products.best
    has_ties = False  # so that the tests of `any_may_cut` leave the loops of untied variables
    for position in range(n):
        has_ties |= not products.any_may_cut[position]
    for end in range(1, n + 1):
        one, other = _extend_columns(products, end - 1, has_ties)
        limit = load_medium(products.may_cut, (end, 0))
        whole = load_medium(products.last, (0, 0)) * _FIRST
        store(best, (0, end, 0), minimum(whole, limit))
        store(best, (1, end, 0), minimum(maximum(one, whole), limit))
        store(best, (2, end, 0), minimum(maximum(other, whole), limit))
        if not products.any_may_cut[end]:
            continue
        for level in range(3, max_columns - (end < n), 2):
            one = load_medium(best, (level - 1, end, 0))
            other = load_medium(best, (0, end, 0))
            for start in range(unsigned(1), unsigned(end)):  # two levels share each load
                if has_ties and not products.any_may_cut[start]:
                    continue
                last = load_medium(products.last, (start, 0))
                one = maximum(load_medium(best, (level - 1, start, 0)) * last, one)
                other = maximum(load_medium(best, (level, start, 0)) * last, other)
            store(best, (level, end, 0), minimum(one, limit))
            store(best, (level + 1, end, 0), minimum(other, limit))


@step
def _extend_columns(products: Products, position: int, has_ties: bool) -> tuple[Any, Any]:
    """Add a sample to the columns from every start; return the best of two and three columns."""
    row = load_medium(products.rows, (position, 0))
    best = products.best
    halves = row * 0.0 + 0.5  # c + 1/2
    last = _gain(halves, products.factors[0])
    store(products.last, (position, 0), last)
    two = maximum(load_medium(best, (0, position, 0)) * last, row * 0.0)
    three = maximum(load_medium(best, (1, position, 0)) * last, row * 0.0)
    for size in range(1, position + 1):
        start = position - size
        halves += is_equal(load_medium(products.rows, (start, 0)), row)
        if has_ties and not products.any_may_cut[unsigned(start)]:
            continue
        last = load_medium(products.last, (start, 0)) * _gain(
            halves, products.factors[unsigned(size)]
        )
        store(products.last, (start, 0), last)
        two = maximum(load_medium(best, (0, start, 0)) * last, two)
        three = maximum(load_medium(best, (1, start, 0)) * last, three)
    return two, three


@step
def _best_of_one_cut(products: Products, n_rows: int) -> None:
    """Do the same for two columns, which need only grow one from each end."""
    n = len(products.factors)
    best = products.best
    for backward in range(2):
        likelihood = _ones(products)
        for row in range(n_rows):
            store(products.halves, (row, 0), likelihood * 0.5)
        for size in range(n):
            position = n - 1 - size if backward else size
            halves = _count_in_column(products, position, n_rows)
            likelihood = likelihood * _gain(halves, products.factors[size])
            if backward:
                store(products.last, (position, 0), likelihood)
            else:
                store(best, (0, position + 1, 0), likelihood * _FIRST)
    most = load_medium(best, (0, n, 0))
    for cut in range(1, n):
        first = minimum(load_medium(best, (0, cut, 0)), load_medium(products.may_cut, (cut, 0)))
        most = maximum(first * load_medium(products.last, (cut, 0)), most)
    store(best, (1, n, 0), most)


@step
def _count_in_column(products: Products, position: int, n_rows: int) -> Any:
    """Return c + 1/2 for a sample, and count it."""
    own = load_medium(products.rows, (position, 0))
    found = own * 0.0
    for row in range(n_rows):
        is_own = is_equal(own, row)
        halves = load_medium(products.halves, (row, 0))
        found += is_own * halves
        store(products.halves, (row, 0), halves + is_own)
    return found


@step
def _gain(halves: Any, factor: float) -> Any:
    return minimum(halves, halves * (3 / math.e) - 0.5 / math.e) * factor


@step
def _ones(products: Products) -> Any:
    return load_medium(products.rows, (0, 0)) * 0.0 + 1.0
