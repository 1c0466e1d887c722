"""A cheap upper bound, which spares MIC the search of most shapes of grid.

Put a price on each column. Then l columns cost at least the least priced total
minus l prices, and that total needs no search over l. The bound only decides what
to skip, so it runs in float32 with a rough logarithm and allows for the error.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from .clumps import Clumps
from .intrinsics import ROUGH_LOG_ERROR, keep_scalar, rough_m_log2_m
from .jit import step, unsigned
from .lanes import WIDTH, load, minimum, store


class Screen(NamedTuple):
    """Working space of the bound."""

    ends: Array  # (row + 1, lane): counts at a block of cuts, and last their sum
    priced: Array  # (cut,): the least priced cost up to each cut, in bits
    starts: Array  # the cuts at which a last column may still start
    totals: Array  # (start, lane): the cost of that, up to each cut of the block


def new_screen(n_cuts: int, max_rows: int) -> Screen:
    """Allocate working space."""
    return Screen(
        np.empty((max_rows + 1, WIDTH), np.int32),
        np.empty(n_cuts + WIDTH, np.float32),
        np.empty(n_cuts + WIDTH, np.uintp),
        np.empty((n_cuts + WIDTH, WIDTH), np.float32),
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
    gain = -_least_priced_cost(clumps, n_rows, n_clumps, price, screen)
    for row in range(n_rows):
        count = clumps.counts[n_clumps, row]
        gain += count * math.log2(n / count)
    rounding = 2e-5 * n_rows + 3e-7 * n_clumps * math.log2(n_rows)
    gain += n * (2 * ROUGH_LOG_ERROR + rounding)
    for columns in range(max_columns, 1, -1):
        if gain + price * columns > to_beat * n * math.log2(min(columns, n_rows)):
            return columns
    return 0


@step
def _least_priced_cost(
    clumps: Clumps, n_rows: int, n_clumps: int, price: Any, screen: Screen
) -> float:
    """Partition into any number of priced columns, a block of end cuts at a time."""
    priced, starts = screen.priced, screen.starts
    priced[0], n_starts = 0, 0
    for block in range(0, n_clumps, WIDTH):
        _set_ends(clumps, n_rows, block + 1, n_clumps, screen.ends)
        store(priced, (block + 1,), np.inf)
        best = load(priced, (block + 1,))
        for i in range(n_starts + min(WIDTH, n_clumps - block)):
            if i >= n_starts:  # the block's own cuts, each final once all before it ran
                starts[i] = block + i - n_starts
            total = _rough_costs(clumps, n_rows, starts[i], screen.ends) + priced[starts[i]]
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
def _rough_costs(clumps: Clumps, n_rows: int, start: int, ends: Array) -> Any:
    """Cost the columns from one cut to a block of cuts; lanes before it are junk."""
    costs = rough_m_log2_m(load(ends, (n_rows, 0)) - clumps.edges[start])
    for row in range(n_rows):
        costs = costs - rough_m_log2_m(load(ends, (row, 0)) - clumps.counts[start, row])
    return costs


@step
def _drop_trailing_starts(screen: Screen, n_starts: int, least: Any) -> int:
    """Splitting never adds cost, so a start that trails by a price is done for (PELT)."""
    kept = 0
    for i in range(n_starts):
        screen.starts[unsigned(kept)] = screen.starts[i]
        kept += screen.totals[i, WIDTH - 1] < least
    return kept
