"""Greedy cuts ended by a chi-square test: ChiMIC and BackMIC (Cao et al. 2021)."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted
from ..compiling.jit import kernel, signed, step
from ..information.counting import label_dtype
from ..information.entropy import entropy_table
from .clumps import (
    Clumps,
    best_cut,
    find_clumps,
    find_rows,
    label_intervals,
    new_clumps,
    normalise,
)
from .superclumps import find_superclumps

_SAMPLES_OF_A_SUPERCLUMP = 24  # from there on, most clumps are not worth listing


class Limits(NamedTuple):
    """What a search may do. Each array is indexed by a number of rows."""

    max_columns: Array
    max_clumps: Array
    critical: Array  # the chi-square value that a cut must exceed
    search_back: bool
    divide_by_rows: bool  # by log(rows), rather than log(min(rows, columns))


class ChiWorkspace(NamedTuple):
    """Limits and working space of one search."""

    limits: Limits
    terms: Array
    clumps: Clumps
    cuts: Array  # (column + 1,): the candidate cuts that bound the columns, in order
    splits: Array  # (column,): each column's best inner cut
    gains: Array  # (column,): what that cut would gain
    edges: Array  # (column + 1,): the samples before each of `cuts`
    rows: Array  # (sample,): the labels that the search starts from
    columns: Array  # (sample,): the labels that it finds


def _new_search(n: int, limits: Limits) -> ChiWorkspace:
    size = int(limits.max_columns.max()) + 1
    labels = label_dtype(max(size, len(limits.critical)))  # bytes stay in the first cache
    return ChiWorkspace(
        limits,
        entropy_table(n).terms,
        new_clumps(n, len(limits.critical), int(limits.max_clumps.max())),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.uint32),
        np.empty(n, labels),
        np.empty(n, labels),
    )


def best_scores(source: Sorted, cut: Sorted, aims: Array, limits: Limits) -> Array:
    """Return each pair's best score, with `source` in each of the `aims` of rows."""
    scores = _score_pairs(source, cut, aims, _new_search(cut.codes.shape[1], limits))
    return scores.reshape(source.shape_against(cut))


def best_labels(source: Sorted, cut: Sorted, aim: int, limits: Limits) -> tuple[Array, Array]:
    """Return each sample's row and column in one pair's grid for one aim of rows."""
    n = cut.codes.shape[1]
    search = _new_search(n, limits)
    _score_pairs(source, cut, np.array([aim]), search)
    last_cut = np.empty(n, np.int32)
    order = (source if limits.search_back else cut).orders[0]
    edges = search.edges[: np.argmax(search.edges == n)]
    last_cut[order] = np.searchsorted(edges, np.arange(n), side="right") - 1
    if limits.search_back:
        return last_cut, search.columns.astype(np.int32)
    return search.rows.astype(np.int32), last_cut


@kernel
def _score_pairs(source: Sorted, cut: Sorted, aims: Array, search: ChiWorkspace) -> Array:
    scores = np.zeros((len(source.codes), 1 if source.matched else len(cut.codes)))
    for aim in aims:
        for i in range(len(source.codes)):
            n_rows = find_rows(source, i, aim, search.clumps.edges, search.rows)
            for place in range(scores.shape[1]):
                j = i if source.matched else place
                score = _score_pair(search, source, i, cut, j, n_rows, aim)
                scores[i, place] = max(scores[i, place], score)
    return scores


@step
def _score_pair(
    search: ChiWorkspace, source: Sorted, i: int, cut: Sorted, j: int, n_rows: int, aim: int
) -> float:
    """The search back is a second round of a loop, as a second call would be compiled anew."""
    limits = search.limits
    labels = search.rows
    for is_back in range(1 + limits.search_back):
        most = limits.max_clumps[aim]
        if len(labels) > _SAMPLES_OF_A_SUPERCLUMP * most:
            n_clumps = find_superclumps(labels, n_rows, cut, j, most, search.clumps)
        else:
            n_clumps = find_clumps(labels, n_rows, cut, j, most, search.clumps)
        information, n_columns = _cut(search, n_rows, n_clumps, limits.max_columns[aim])
        if limits.search_back and not is_back:  # the columns found become the rows
            label_intervals(cut.orders[j], search.edges, n_columns, search.columns)
            cut = source
            j = i
            labels = search.columns
            n_rows = n_columns
            aim = n_columns
    n_bins = n_rows if limits.divide_by_rows else min(n_rows, n_columns)
    return normalise(information, n_bins, search.terms) if n_bins > 1 else 0.0


@step
def _cut(search: ChiWorkspace, n_rows: int, n_clumps: int, max_columns: int) -> tuple[int, int]:
    """Add the best cut until one fails the test; return information and columns."""
    cuts = search.cuts
    cuts[0] = 0
    cuts[1] = n_clumps
    information = 0
    n_columns = signed(1)
    column = signed(0)  # the one that was split last
    while n_columns < max_columns:
        for new in range(column, min(column + 2, n_columns)):
            found = best_cut(search.clumps, n_rows, cuts[new], cuts[new + 1], search.terms)
            search.splits[new], search.gains[new] = found
        column = signed(0)
        for other in range(1, n_columns):
            if search.gains[other] > search.gains[column]:
                column = other
        if search.gains[column] < 0:
            break
        if n_columns > 1 and _chi_square(search, n_rows, column) <= search.limits.critical[n_rows]:
            break
        information += search.gains[column]
        for later in range(n_columns, column, -1):
            cuts[later + 1] = cuts[later]
            search.splits[later] = search.splits[later - 1]
            search.gains[later] = search.gains[later - 1]
        cuts[column + 1] = search.splits[column]
        n_columns += 1
    for edge in range(n_columns + 1):
        search.edges[edge] = search.clumps.edges[cuts[edge]]
    return information, n_columns


@step
def _chi_square(search: ChiWorkspace, n_rows: int, column: int) -> float:
    """Test a column's best cut, with Yates's correction for two rows."""
    edges = search.clumps.edges
    counts = search.clumps.counts
    start = search.cuts[column]
    middle = search.splits[column]
    end = search.cuts[column + 1]
    share = (edges[middle] - edges[start]) / (edges[end] - edges[start])
    correction = 0.5 if n_rows == 2 else 0.0
    statistic = 0.0
    for row in range(n_rows):
        in_row = counts[end, row] - counts[start, row]
        if in_row > 0:
            excess = abs(counts[middle, row] - counts[start, row] - in_row * share)
            statistic += (excess - correction) ** 2 / in_row
    # The two halves have the same excess, so their terms merge into one.
    return statistic / (share * (1 - share))
