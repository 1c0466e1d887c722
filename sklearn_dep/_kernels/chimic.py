"""Greedy cuts ended by a chi-square test: ChiMIC and BackMIC (Cao et al. 2021)."""

from typing import NamedTuple

import numpy as np

from .._typing import Array
from .clumps import (
    Clumps,
    Rows,
    Sorted,
    best_cut,
    find_clumps,
    label_intervals,
    new_clumps,
    normalise,
)
from .entropy import entropy_table
from .jit import kernel, step


class Limits(NamedTuple):
    """What a search may do. Each array is indexed by a number of rows."""

    max_columns: Array
    max_clumps: Array
    critical: Array  # the chi-square value that a cut must exceed


class Search(NamedTuple):
    """Limits and working space of one search."""

    limits: Limits
    terms: Array
    clumps: Clumps
    cuts: Array  # (column + 1,): the candidate cuts that bound the columns, in order
    splits: Array  # (column,): each column's best inner cut
    gains: Array  # (column,): what that cut would gain
    edges: Array  # (column + 1,): the samples before each of `cuts`
    labels: Array  # (sample,): the columns found, as the rows of the search back


class Grids(NamedTuple):
    """Each pair's result, indexed by (rows variable, cut variable)."""

    scores: Array
    edges: Array  # of the last pair only: samples before each edge, cut side first


def _new_search(n: int, limits: Limits) -> Search:
    size = int(limits.max_columns.max()) + 1
    return Search(
        limits,
        entropy_table(n).terms,
        new_clumps(n, len(limits.critical), int(limits.max_clumps.max())),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.uint32),
        np.empty(n, np.int32),
    )


def search_forward(
    rows: Rows, aim: int, cut: Sorted, limits: Limits, by_rows: bool
) -> Grids:
    """Cut each variable against fixed rows, with the limits of `aim` rows.

    Scores are I / log(rows) if `by_rows`, and I / log(min(rows, columns)) if not.
    """
    search = _new_search(rows.labels.shape[1], limits)
    return Grids(*_search_forward(rows, aim, cut, search, by_rows))


def search_back(
    rows: Rows, aim: int, source: Sorted, cut: Sorted, limits: Limits
) -> Grids:
    """Search forward, fix the columns found, and cut the rows' `source` anew."""
    search = _new_search(rows.labels.shape[1], limits)
    return Grids(*_search_back(rows, aim, source, cut, search))


@kernel
def _search_forward(
    rows: Rows, aim: int, cut: Sorted, search: Search, by_rows: bool
) -> tuple[Array, Array]:
    scores = np.zeros((len(rows.labels), len(cut.codes)))
    edges = np.zeros((2, len(search.edges)), np.int64)
    for i in range(len(rows.labels)):
        n_rows = rows.n_rows[i]
        for j in range(len(cut.codes)):
            information, n_columns = _cut(rows.labels[i], n_rows, aim, cut, j, search)
            _keep_edges(search, n_columns, edges[0])
            if n_columns > 1:
                n_bins = n_rows if by_rows else min(n_rows, n_columns)
                scores[i, j] = normalise(information, n_bins, search.terms)
    return scores, edges


@kernel
def _search_back(
    rows: Rows, aim: int, source: Sorted, cut: Sorted, search: Search
) -> tuple[Array, Array]:
    scores = np.zeros((len(rows.labels), len(cut.codes)))
    edges = np.zeros((2, len(search.edges)), np.int64)
    for i in range(len(rows.labels)):
        for j in range(len(cut.codes)):
            _, n_columns = _cut(rows.labels[i], rows.n_rows[i], aim, cut, j, search)
            _keep_edges(search, n_columns, edges[0])
            columns = search.labels
            label_intervals(cut.orders[j], search.edges, n_columns, columns)
            information, n_rows = _cut(columns, n_columns, n_columns, source, i, search)
            _keep_edges(search, n_rows, edges[1])
            if n_rows > 1:
                n_bins = min(n_rows, n_columns)
                scores[i, j] = normalise(information, n_bins, search.terms)
    return scores, edges


@step
def _keep_edges(search: Search, n_columns: int, edges: Array) -> None:
    for edge in range(len(edges)):
        edges[edge] = search.edges[min(edge, n_columns)]


@step
def _cut(
    labels: Array, n_rows: int, aim: int, cut: Sorted, j: int, search: Search
) -> tuple[int, int]:
    """Add the best cut until one fails the test; return information and columns."""
    limits, clumps = search.limits, search.clumps
    search.cuts[0] = 0
    search.cuts[1] = find_clumps(labels, n_rows, cut, j, limits.max_clumps[aim], clumps)
    _appraise(search, n_rows, np.intp(0))
    information, n_columns = 0, np.intp(1)
    while n_columns < limits.max_columns[aim]:
        column = 0
        for other in range(1, n_columns):
            if search.gains[other] > search.gains[column]:
                column = other
        if search.gains[column] < 0:
            break
        if n_columns > 1 and _chi_square(search, n_rows, column) <= limits.critical[n_rows]:
            break
        information += search.gains[column]
        _split(search, n_rows, column, n_columns)
        n_columns += 1
    for edge in range(n_columns + 1):
        search.edges[edge] = clumps.edges[search.cuts[edge]]
    return information, n_columns


@step
def _appraise(search: Search, n_rows: int, column: int) -> None:
    start, end = search.cuts[column], search.cuts[column + 1]
    found = best_cut(search.clumps, n_rows, start, end, search.terms)
    search.splits[column], search.gains[column] = found


@step
def _split(search: Search, n_rows: int, column: int, n_columns: int) -> None:
    for later in range(n_columns, column, -1):
        search.cuts[later + 1] = search.cuts[later]
        search.splits[later] = search.splits[later - 1]
        search.gains[later] = search.gains[later - 1]
    search.cuts[column + 1] = search.splits[column]
    _appraise(search, n_rows, column)
    _appraise(search, n_rows, column + 1)


@step
def _chi_square(search: Search, n_rows: int, column: int) -> float:
    """Test a column's best cut, with Yates's correction for two rows."""
    edges, counts = search.clumps.edges, search.clumps.counts
    start, middle, end = search.cuts[column], search.splits[column], search.cuts[column + 1]
    share = (edges[middle] - edges[start]) / (edges[end] - edges[start])
    correction = 0.5 if n_rows == 2 else 0.0
    statistic = 0.0
    for row in range(n_rows):
        in_row = counts[row, end] - counts[row, start]
        if in_row > 0:
            excess = abs(counts[row, middle] - counts[row, start] - in_row * share)
            statistic += (excess - correction) ** 2 / in_row
    # The two halves have the same excess, so their terms merge into one.
    return statistic / (share * (1 - share))
