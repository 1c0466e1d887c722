"""The screen's search in 16-bit sums, for processors that look tables up in registers.

A column of m samples, c of them in each row, gains m log(rows / m) + sum c log c bits over
uniform rows. That is never negative, and gains add. Each term is rounded up to a whole number
of units. A term may wrap around, but a column's gain and the sum of all gains cannot.

Splitting a column never loses. So the cuts on both sides of a sample can count as one wide
cut, if that sample is a column for free. This quarters the work, and loosens the bound a little.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import TABLE_SIZE, look_up
from ..compiling.jit import signed, step, unsigned
from ..compiling.lanes import (
    BROAD,
    aligned_zeros,
    greatest,
    is_equal,
    is_less,
    load_broad,
    maximum,
    store,
)

_FIRST = 2**15  # sums start here, above any that starts from a forbidden cut
_MOST_UNITS = _FIRST - 2**8  # the rest is room for rounding
_MAX_WIDE_CUTS = 4  # more loosen the bound by more than they save


class ScreenSums(NamedTuple):
    """Working space; the last axis of the first four arrays is the lane."""

    counts: Array  # (row, position): the samples of a row up to there
    may_cut: Array  # (cut,): 1 if a column may start here, and 0 inside a tie
    last: Array  # (cut,): the gain of a column from there to the current cut
    best: Array  # (columns - 1, cut): the most that columns gain up to there
    near: Array  # (cut,): the position at which the column before it ends
    far: Array  # (cut,): that at which the next starts, which is later only if the cut is wide
    largest: Array  # (row,): its size, in the lane where that is greatest
    of_count: Array  # (c,): the term of a row
    of_size: Array  # (m,): the term of a column
    units_per_bit: Array  # one number


def new_sums(n: int, max_rows: int, max_columns: int) -> ScreenSums:
    """Allocate working space."""
    shapes = [(max_rows + 1, n + 1), (n + 1,), (n + 1,), (max_columns, n + 1)]
    counts, may_cut, last, best = (aligned_zeros((*shape, BROAD), np.uint16) for shape in shapes)
    of_count, of_size = (aligned_zeros((n + TABLE_SIZE,), np.uint16) for _ in range(2))
    near, far, largest = (np.zeros(size, np.uint32) for size in (n + 1, n + 1, max_rows + 1))
    return ScreenSums(
        counts, may_cut, last, best, near, far, largest, of_count, of_size, np.empty(1)
    )


@step
def set_terms(sums: ScreenSums, aim: int) -> None:
    """Choose the finest unit in which all gains fit, and tabulate the terms."""
    n = len(sums.last) - 1
    units = _MOST_UNITS / (n * math.log2(aim))
    sums.units_per_bit[0] = units
    for m in range(1, n + 1):
        sums.of_count[m] = math.ceil(units * m * math.log2(m)) % 2**16
        sums.of_size[m] = math.ceil(units * m * math.log2(aim / m)) % 2**16


@step
def search_sums(
    sums: ScreenSums, rows: Array, is_cut: Array, n_rows: int, max_columns: int, bits: Array
) -> None:
    """Set `bits`, by columns and lane, to at least what any grid gains over uniform rows."""
    # Two rows nearly always win, so they need the close bound; for two columns it is cheap.
    may_be_wide = n_rows > 2 and 2 < max_columns <= _MAX_WIDE_CUTS + 1
    last_cut = _list_cuts(sums, is_cut, may_be_wide)
    for row in range(n_rows + n_rows % 2):
        _count_row(sums, rows, row)
    for end in range(1, last_cut + 1):
        most_columns = max_columns if end == last_cut else max_columns - 1
        _gain_up_to(sums, n_rows, end if most_columns > 1 else signed(1), end)
        _extend_best(sums, end, most_columns)
    for columns in range(2, max_columns + 1):
        for lane in range(BROAD):
            units = signed(sums.best[columns - 1, last_cut, lane]) - _FIRST
            bits[columns, lane] = (units + 1) / sums.units_per_bit[0]  # 1 for the floats' error


@step
def _list_cuts(sums: ScreenSums, is_cut: Array, may_be_wide: bool) -> int:
    """List the positions at which any lane may be cut; return the index of the last."""
    cut = 0
    n = len(is_cut) - 1
    for position in range(1, n + 1):
        may_cut = load_broad(is_cut, (position, 0))
        if not greatest(may_cut):
            continue
        is_next = cut > 0 and position == sums.near[cut] + 1
        if may_be_wide and is_next and position < n:
            store(sums.may_cut, (cut, 0), maximum(load_broad(sums.may_cut, (cut, 0)), may_cut))
        else:
            cut += 1
            sums.near[cut] = position
            store(sums.may_cut, (cut, 0), may_cut)
        sums.far[cut] = position
    return cut


@step
def _count_row(sums: ScreenSums, rows: Array, row: int) -> None:
    count = load_broad(sums.counts, (row, 0, 0))
    for position in range(len(rows) - 1):
        count += is_equal(load_broad(rows, (position, 0)), row)
        store(sums.counts, (row, position + 1, 0), count)
    sums.largest[row] = greatest(count)


@step
def _gain_up_to(sums: ScreenSums, n_rows: int, n_starts: int, end: int) -> None:
    """Fill `last` for the first starts, two rows at a time."""
    counts = sums.counts
    stop = sums.near[end]
    low = load_broad(sums.of_count, (0,))
    high = load_broad(sums.of_count, (BROAD,))
    for row in range(0, n_rows, 2):
        one = load_broad(counts, (row, stop, 0))
        other = load_broad(counts, (row + 1, stop, 0))
        for start in range(unsigned(n_starts)):
            first = sums.far[start]
            gain = look_up(low, high, one - load_broad(counts, (row, first, 0)))
            gain += look_up(low, high, other - load_broad(counts, (row + 1, first, 0)))
            if row == 0:
                gain += sums.of_size[stop - first]
            else:
                gain += load_broad(sums.last, (start, 0))
            store(sums.last, (start, 0), gain)
    for row in range(n_rows):  # the registers held only the table's first page
        page = TABLE_SIZE
        while page <= min(sums.largest[row], stop):
            _turn_page(sums, row, page, n_starts, end)
            page += TABLE_SIZE


@step
def _turn_page(sums: ScreenSums, row: int, page: int, n_starts: int, end: int) -> None:
    """Correct the terms of counts from `page` on, which were read from the page before."""
    table = sums.of_count
    at_end = load_broad(sums.counts, (row, sums.near[end], 0))
    low = load_broad(table, (page,)) - load_broad(table, (page - TABLE_SIZE,))
    high = load_broad(table, (page + BROAD,)) - load_broad(table, (page - BROAD,))
    for start in range(unsigned(n_starts)):
        if sums.near[end] - sums.far[start] < page:
            break
        count = at_end - load_broad(sums.counts, (row, sums.far[start], 0))
        change = look_up(low, high, count)
        gain = load_broad(sums.last, (start, 0)) + change
        store(sums.last, (start, 0), gain - change * is_less(count, page))


@step
def _extend_best(sums: ScreenSums, end: int, most_columns: int) -> None:
    """End the best grid of each number of columns at this cut."""
    may_cut = load_broad(sums.may_cut, (end, 0))
    free = sums.of_size[sums.far[end] - sums.near[end]]
    whole = load_broad(sums.last, (0, 0)) + _FIRST
    store(sums.best, (0, end, 0), (whole + free) * may_cut)
    for level in range(1, most_columns):
        best = whole
        for start in range(unsigned(1), unsigned(end)):
            before = load_broad(sums.best, (level - 1, start, 0))
            best = maximum(before + load_broad(sums.last, (start, 0)), best)
        store(sums.best, (level, end, 0), (best + free) * may_cut)
