"""A cheap upper bound, which spares MIC the search of most shapes of grid.

Put a price on each column. Then l columns cost at least the least priced total
minus l prices, and that total needs no search over l. The bound only decides what
to skip, so it runs in float32 with a rough logarithm and allows for the error.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import (
    CLOSE_LOG_ERROR,
    ROUGH_LOG_ERROR,
    close_m_log2_m,
    keep_scalar,
    rough_m_log2_m,
)
from ..compiling.jit import allocator, signed, step, unsigned
from ..compiling.lanes import WIDTH, load, minimum, store
from .clumps import Clumps, column_cost, new_clumps

_USUAL_PRICE = 3.4  # in bits, at which two rows take about as many columns as they may


class Screen(NamedTuple):
    """Working space of the bound."""

    ends: Array  # (row + 1, lane): counts at a block of cuts, and last their sum
    priced: Array  # (cut,): the least priced cost up to each cut, in bits
    starts: Array  # the cuts at which a last column may still start
    totals: Array  # (start, lane): the cost of that, up to each cut of the block
    reach: Array  # (cut,): the most bits that a grid with this cut can gain
    spare: Clumps  # the cuts in reverse, and then those that are left


@allocator
def new_screen(n: int, n_cuts: int, max_rows: int) -> Screen:
    """Allocate working space."""
    return Screen(
        np.empty((max_rows + 1, WIDTH), np.int32),
        np.empty(n_cuts + WIDTH, np.float32),
        np.empty(n_cuts + WIDTH, np.uintp),
        np.empty((n_cuts + WIDTH, WIDTH), np.float32),
        np.empty(n_cuts),
        new_clumps(n, max_rows, n_cuts - 1),
    )


@step
def columns_worth_trying(
    clumps: Clumps, n_rows: int, n_clumps: int, max_columns: int, to_beat: float, screen: Screen
) -> int:
    """Return the most columns with which a grid might beat a score, or 0."""
    n = len(clumps.rows)
    needed = to_beat * n * math.log2(min(max_columns, n_rows))
    # Any price is valid. The bound is tightest near what a cut gains by chance.
    price = np.float32(min(0.8 * n_rows + 3.0, 0.6 * needed / (max_columns - 1)))
    gain = _cost_of_no_cut(clumps, n_rows, n_clumps, ROUGH_LOG_ERROR)
    gain -= _least_priced_cost(clumps, n_rows, n_clumps, price, screen, False)
    for columns in range(max_columns, 1, -1):
        if gain + price * columns > to_beat * n * math.log2(min(columns, n_rows)):
            return columns
    return 0


@step
def bound_cuts(
    clumps: Clumps, n_clumps: int, max_columns: int, to_beat: float, screen: Screen, terms: Array
) -> float:
    """Return the most bits that two rows can gain; if that is `to_beat` or more, fill `reach`."""
    reach = screen.reach
    mirror = screen.spare
    n = len(clumps.rows)
    price = np.float32(_USUAL_PRICE)
    two = signed(2)
    no_cut = _cost_of_no_cut(clumps, two, n_clumps, CLOSE_LOG_ERROR)
    for attempt in range(3):
        most = no_cut + float(price) * max_columns
        bound = most - _least_priced_cost(clumps, two, n_clumps, price, screen, True)
        if bound < to_beat:
            return bound
        # The bound is tight at the price that buys all columns; a bit more halves their number.
        excess = math.log2(_count_columns(clumps, n_clumps, price, screen, terms) / max_columns)
        if excess**2 * max_columns < 2 or attempt == 2:
            break
        price = np.float32(max(price + 0.8 * excess, price / 4))
    for cut in range(n_clumps + 1):
        reach[cut] = most - screen.priced[cut]
        mirror.edges[n_clumps - cut] = n - clumps.edges[cut]
        for row in range(2):
            mirror.counts[n_clumps - cut, row] = (
                clumps.counts[n_clumps, row] - clumps.counts[cut, row]
            )
    _least_priced_cost(mirror, two, n_clumps, price, screen, True)
    for cut in range(n_clumps + 1):
        reach[cut] -= screen.priced[n_clumps - cut]
    return bound


@step
def _count_columns(clumps: Clumps, n_clumps: int, price: Any, screen: Screen, terms: Array) -> int:
    """Walk back through about the best priced columns of two rows."""
    bits_per_unit = 2 / terms[2]
    end = n_clumps
    count = 1
    for start in range(n_clumps - 1, 0, -1):
        cost = column_cost(clumps, signed(2), start, end, terms) * bits_per_unit
        if screen.priced[start] + cost + price < screen.priced[end] + 0.05:
            end = start
            count = count + 1
    return count


@step
def keep_cuts(clumps: Clumps, n_clumps: int, bits: float, screen: Screen) -> int:
    """Copy to `spare` the cuts with which two rows might gain `bits`; count the clumps left."""
    kept = screen.spare
    n_kept = 0
    for cut in range(n_clumps + 1):
        kept.edges[n_kept] = clumps.edges[cut]
        for row in range(2):
            kept.counts[n_kept, row] = clumps.counts[cut, row]
        n_kept += screen.reach[cut] >= bits or cut == 0 or cut == n_clumps
    return n_kept - 1


@step
def _cost_of_no_cut(clumps: Clumps, n_rows: int, n_clumps: int, log_error: float) -> float:
    """Return it in bits, plus all that a priced cost can be wrong by."""
    n = len(clumps.rows)
    bits = 0.0
    for row in range(n_rows):
        count = clumps.counts[n_clumps, row]
        bits += count * math.log2(n / count)
    rounding = 2e-5 * n_rows + 3e-7 * n_clumps * math.log2(n_rows)
    return bits + n * (2 * log_error + rounding)


@step
def _least_priced_cost(
    clumps: Clumps, n_rows: int, n_clumps: int, price: Any, screen: Screen, is_close: bool
) -> float:
    """Partition into any number of priced columns, a block of end cuts at a time."""
    priced = screen.priced
    starts = screen.starts
    priced[0] = 0
    n_starts = 0
    for block in range(0, n_clumps, WIDTH):
        _set_ends(clumps, n_rows, block + 1, n_clumps, screen.ends)
        store(priced, (block + 1,), np.inf)
        best = load(priced, (block + 1,))
        for i in range(n_starts + min(WIDTH, n_clumps - block)):
            if i >= n_starts:  # the block's own cuts, each final once all before it ran
                starts[i] = block + i - n_starts
            costs = _costs(clumps, n_rows, starts[i], screen.ends, is_close)
            total = costs + priced[starts[i]]
            store(screen.totals, (i, 0), total)
            best = minimum(best, total + price)
            if i >= n_starts:
                store(screen.totals, (i + 1, 0), best)
                priced[block + i - n_starts + 1] = screen.totals[i + 1, i - n_starts]
        if block + WIDTH < n_clumps:
            n_starts = _drop_trailing_starts(screen, n_starts + WIDTH, priced[block + WIDTH])
    return np.float64(priced[n_clumps])


@step
def _set_ends(clumps: Clumps, n_rows: int, first: int, last: int, ends: Array) -> None:
    for lane in range(WIDTH):
        cut = unsigned(min(first + lane, last))
        ends[n_rows, lane] = clumps.edges[cut]
        for row in range(n_rows):
            ends[row, lane] = keep_scalar(clumps.counts[cut, row])


@step
def _costs(clumps: Clumps, n_rows: int, start: int, ends: Array, is_close: bool) -> Any:
    """Cost the columns from one cut to a block of cuts; lanes before it are junk."""
    costs = _term(load(ends, (n_rows, 0)) - clumps.edges[start], is_close)
    for row in range(n_rows):
        costs = costs - _term(load(ends, (row, 0)) - clumps.counts[start, row], is_close)
    return costs


@step
def _term(counts: Any, is_close: bool) -> Any:
    return close_m_log2_m(counts) if is_close else rough_m_log2_m(counts)


@step
def _drop_trailing_starts(screen: Screen, n_starts: int, least: Any) -> int:
    """Splitting never adds cost, so a start that trails by a price is done for (PELT)."""
    kept = 0
    for i in range(n_starts):
        screen.starts[unsigned(kept)] = screen.starts[i]
        kept += screen.totals[i, WIDTH - 1] < least
    return kept
