"""The best columns for given rows: OptimizeXAxis of Reshef et al. (2011).

A column costs its size times the entropy of its rows, and costs add. The mutual
information is the cost of no cut minus the cost of the columns, so the best
partition follows from a min-plus recurrence over candidate cuts.
"""

from typing import NamedTuple

import numpy as np

from .._typing import Array
from .clumps import (
    Clumps,
    Rows,
    Sorted,
    best_cut,
    column_cost,
    find_clumps,
    new_clumps,
    normalise,
)
from .entropy import entropy_table
from .jit import kernel, step
from .lanes import WIDTH, load, minimum, store


class Search(NamedTuple):
    """Limits and working space of one search."""

    max_columns: int
    max_clumps: int
    terms: Array
    clumps: Clumps
    costs: Array  # (cut,): the cost of a column from each cut to the current one
    least: Array  # (chunk, cut, lane): least cost up to a cut, by number of columns
    latest: Array  # (columns - 1,): `least` at the current cut, unchunked
    penalised: Array  # (cut,): least cost up to a cut with a price on each column


def _new_search(rows: Rows, max_columns: int, max_clumps: int) -> Search:
    n = rows.labels.shape[1]
    n_cuts = min(max_clumps, n) + 1
    n_chunks = (max_columns - 2) // WIDTH + 1
    return Search(
        max_columns,
        max_clumps,
        entropy_table(n).terms,
        new_clumps(n, int(rows.n_rows.max()), max_clumps),
        np.empty(n_cuts, np.int64),
        np.zeros((n_chunks, n_cuts, WIDTH), np.int64),
        np.empty(n_chunks * WIDTH + 1, np.int64),
        np.empty(n_cuts, np.int64),
    )


def column_scores(
    rows: Rows, cut: Sorted, max_columns: int, max_clumps: int, to_beat: Array | None
) -> Array:
    """Score the best grids of 2..max_columns columns, for every pair.

    The result is indexed by (rows variable, cut variable, columns - 2). Grids that
    provably cannot exceed a pair's `to_beat` may be left at 0.
    """
    shape = len(rows.labels), len(cut.codes)
    to_beat = np.full(shape, -1.0) if to_beat is None else np.ascontiguousarray(to_beat)
    scores = np.zeros((*shape, max_columns - 1))
    _score_pairs(rows, cut, _new_search(rows, max_columns, max_clumps), to_beat, scores)
    return scores


def best_edges(rows: Rows, cut: Sorted, n_columns: int, max_clumps: int) -> Array:
    """Return the samples before each edge of one pair's best columns."""
    search = _new_search(rows, n_columns, max_clumps)
    return np.unique(_trace_back(rows, cut, search))


@kernel
def _score_pairs(
    rows: Rows, cut: Sorted, search: Search, to_beat: Array, scores: Array
) -> None:
    for i in range(len(rows.labels)):
        n_rows = rows.n_rows[i]
        for j in range(len(cut.codes)):
            if n_rows > 1 and to_beat[i, j] < 1:
                n_clumps = find_clumps(
                    rows.labels[i], n_rows, cut, j, search.max_clumps, search.clumps
                )
                _score_pair(search, n_rows, n_clumps, to_beat[i, j], scores[i, j])


@step
def _score_pair(
    search: Search, n_rows: int, n_clumps: int, to_beat: float, scores: Array
) -> None:
    clumps, terms = search.clumps, search.terms
    if search.max_columns == 2 or (n_rows > 2 and to_beat > 0):
        gain = best_cut(clumps, n_rows, np.intp(0), n_clumps, terms)[1]
        scores[0] = normalise(max(gain, 0), np.intp(2), terms)
        if search.max_columns == 2 or _cannot_beat(search, n_rows, n_clumps, to_beat):
            return
    _optimise_columns(search, n_rows, n_clumps)
    for columns in range(2, search.max_columns + 1):
        information = search.latest[0] - search.latest[columns - 1]
        scores[columns - 2] = normalise(information, min(columns, n_rows), terms)


@step
def _fill_costs(search: Search, n_rows: int, first: int, end: int) -> None:
    """Cost the columns that start at cuts first..end - 1 and stop at cut `end`."""
    edges, counts, terms = search.clumps.edges, search.clumps.counts, search.terms
    starts = range(np.uintp(first), np.uintp(end))
    size, row_0, row_1 = edges[end], counts[0, end], counts[1, end]
    for start in starts:
        search.costs[start] = (
            terms[size - edges[start]]
            - terms[row_0 - counts[0, start]]
            - terms[row_1 - counts[1, start]]
        )
    for row in range(2, n_rows):
        count = counts[row, end]
        for start in starts:
            search.costs[start] -= terms[count - counts[row, start]]


@step
def _optimise_columns(search: Search, n_rows: int, n_clumps: int) -> None:
    """Run the recurrence, with the numbers of columns side by side in lanes."""
    costs, least, latest = search.costs, search.least, search.latest
    for end in range(1, n_clumps + 1):
        _fill_costs(search, n_rows, np.intp(0), end)
        latest[0] = costs[0]
        for chunk in range(len(least)):
            best = load(least, (chunk, 0, 0)) + costs[0]
            for start in range(1, end):
                best = minimum(best, load(least, (chunk, start, 0)) + costs[start])
            store(latest, (chunk * WIDTH + 1,), best)  # one column more
            store(least, (chunk, end, 0), load(latest, (chunk * WIDTH,)))


@step
def _cannot_beat(search: Search, n_rows: int, n_clumps: int, to_beat: float) -> bool:
    """Prove, if it is cheap, that no grid of three or more columns beats a score.

    With any price on each column, l columns cost at least the least priced total
    minus l prices. That total is found much faster than the best l columns.
    """
    terms, max_columns = search.terms, search.max_columns
    bit = terms[2] // 2
    needed = to_beat * (len(terms) - 1) * np.log2(min(max_columns, n_rows))
    # About what a cut gains by chance. Any price is valid; this one is tight.
    price = np.int64(bit * min(0.8 * n_rows + 3.0, 0.5 * needed / (max_columns - 1)))
    gain = column_cost(search.clumps, n_rows, np.intp(0), n_clumps, terms)
    gain -= _least_priced_cost(search, n_rows, n_clumps, price)
    for columns in range(3, max_columns + 1):
        if normalise(gain + price * columns, min(columns, n_rows), terms) > to_beat:
            return False
    return True


@step
def _least_priced_cost(search: Search, n_rows: int, n_clumps: int, price: int) -> int:
    """Partition into any number of priced columns, pruning as PELT does."""
    costs, penalised = search.costs, search.penalised
    penalised[0], first = 0, 0
    for end in range(1, n_clumps + 1):
        _fill_costs(search, n_rows, first, end)
        best = penalised[first] + costs[first]
        for start in range(np.uintp(first + 1), np.uintp(end)):
            best = min(best, penalised[start] + costs[start])
        penalised[end] = best + price
        # Splitting never adds cost, so a start that trails by a price is done for.
        while first < end and penalised[first] + costs[first] >= penalised[end]:
            first += 1
    return penalised[n_clumps]


@kernel
def _trace_back(rows: Rows, cut: Sorted, search: Search) -> Array:
    n_rows, clumps = rows.n_rows[0], search.clumps
    end = find_clumps(rows.labels[0], n_rows, cut, 0, search.max_clumps, clumps)
    _optimise_columns(search, n_rows, end)
    edges = np.zeros(search.max_columns + 1, np.int64)
    for column in range(search.max_columns, 0, -1):
        edges[column] = clumps.edges[end]
        if column > 1 and end > 0:
            _fill_costs(search, n_rows, np.intp(0), end)
            before = search.least[(column - 2) // WIDTH, :end, (column - 2) % WIDTH]
            end = np.argmin(before + search.costs[:end])
    return edges
