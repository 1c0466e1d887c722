"""The best columns for given rows: OptimizeXAxis of Reshef et al. (2011).

A column costs its size times the entropy of its rows, and costs add. The mutual
information is the cost of no cut minus the cost of the columns, so the best
partition follows from a min-plus recurrence over candidate cuts.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted, order_samples
from ..compiling.jit import allocator, kernel, signed, step, unsigned
from ..compiling.lanes import WIDTH, load, minimum, store
from ..information.entropy import entropy_table
from .bound import Screen, bound_cuts, columns_worth_trying, keep_cuts, new_screen
from .clumps import (
    Clumps,
    best_cut,
    column_cost,
    find_clumps,
    find_rows,
    label_intervals,
    new_clumps,
    normalise,
)

_MANY_CLUMPS = 160  # from here on, it pays to rule out single cuts
_USUAL_SLACK_BITS = 1.2


class GridWorkspace(NamedTuple):
    """Working space of one search."""

    terms: Array
    clumps: Clumps
    screen: Screen
    labels: Array  # (sample,): the rows
    costs: Array  # (cut,): the cost of a column from each cut to the current one
    outer: Array  # (2, cut): the cost of one column before each cut, and of one after it
    least: Array  # (chunk, cut, lane): least cost up to a cut, by number of columns
    latest: Array  # (columns - 1,): `least` at the current cut, unchunked
    first: Array  # (chunk,): the earliest cut at which a last column may still start
    scores: Array  # (columns - 2,): the result


@allocator
def _new_search(terms: Array, plan: Array) -> GridWorkspace:
    n = len(terms) - 1
    max_rows = plan[0, 0]
    max_columns = plan[0, 1]
    max_clumps = plan[0, 2]
    for line in range(len(plan)):  # an array's own max takes a second to compile
        max_rows = max(max_rows, plan[line, 0])
        max_columns = max(max_columns, plan[line, 1])
        max_clumps = max(max_clumps, plan[line, 2])
    n_cuts = min(max_clumps, n) + 1
    n_chunks = (max_columns - 2) // WIDTH + 1
    return GridWorkspace(
        terms,
        new_clumps(n, max_rows, max_clumps),
        new_screen(n, n_cuts, max_rows),
        np.empty(n, np.int32),
        np.empty(n_cuts, np.int64),
        np.empty((2, n_cuts), np.int64),
        np.zeros((n_chunks, n_cuts, WIDTH), np.int64),
        np.empty(n_chunks * WIDTH + 1, np.int64),
        np.empty(n_chunks, np.uintp),
        np.empty(max_columns - 1),
    )


def score_grids(source: Sorted, cut: Sorted, plan: Array) -> Array:
    """Score each planned shape of grid, for every pair.

    Each line of `plan` holds the rows aimed at, the most columns and the most
    clumps. The result is indexed by (source, cut, shape), the shapes running
    through the plan's lines and, within each, from 2 columns up.
    """
    scores = np.zeros((*source.shape_against(cut), (plan[:, 1] - 1).sum()))
    by_partner = scores.reshape(len(scores), -1, scores.shape[-1])
    _score_shapes(source, cut, plan, entropy_table(cut.codes.shape[1]).terms, by_partner)
    return scores


def raise_best(
    source: Sorted, cut: Sorted, plan: Array, best: Array, bounds: Array | None = None
) -> Array:
    """Return each pair's best planned grid, or `best` where that is no worse.

    `bounds` limits the score of each pair and line of the plan.
    """
    limits = np.full((*best.shape, len(plan)), np.inf) if bounds is None else bounds
    by_partner = np.ascontiguousarray(limits).reshape(len(best), -1, len(plan))
    raised = np.array(best, order="C")
    terms = entropy_table(cut.codes.shape[1]).terms
    long = _long(plan, terms)
    raise_best_in_place(source, cut, plan, terms, raised.reshape(len(best), -1), by_partner, long)
    return raised


def _long(plan: Array, terms: Array) -> bool | None:
    """Return None, by which numba leaves the search of many clumps out, if few are likely."""
    likely_clumps = min(plan[0, 2], len(terms) // 2)  # unrelated rows change at every other sample
    return True if likely_clumps >= _MANY_CLUMPS else None


def best_of_pair(codes: Array, n_levels: Array, plan: Array, terms: Array) -> float:
    """Return the best planned grid of two variables, either way round, in one call."""
    return search_pair(codes, n_levels, plan, terms, _long(plan, terms))


@kernel
def search_pair(
    codes: Array, n_levels: Array, plan: Array, terms: Array, long: bool | None
) -> float:
    orders, edges = order_samples(codes, n_levels)
    pair = Sorted(codes, n_levels, orders, edges, False, False)
    search = _new_search(terms, plan)
    best = 0.0
    for line in range(len(plan)):
        for i in range(2):
            n_rows = find_rows(pair, i, plan[line, 0], search.clumps.edges, search.labels)
            if n_rows > 1 and best < 1:
                n_clumps = find_clumps(
                    search.labels, n_rows, pair, 1 - i, plan[line, 2], search.clumps
                )
                best = _best_score(search, n_rows, n_clumps, plan[line, 1], best, True, long)
    return best


def best_labels(source: Sorted, cut: Sorted, line: Array) -> tuple[Array, Array]:
    """Return each sample's row and column in one pair's best grid for one plan line."""
    search = _new_search(entropy_table(cut.codes.shape[1]).terms, line[None])
    return search.labels, _trace_back(source, cut, line, search)


@kernel
def _score_shapes(source: Sorted, cut: Sorted, plan: Array, terms: Array, scores: Array) -> None:
    search = _new_search(terms, plan)
    shape = 0
    for line in range(len(plan)):
        aim = plan[line, 0]
        max_columns = plan[line, 1]
        max_clumps = plan[line, 2]
        for i in range(len(source.codes)):
            n_rows = find_rows(source, i, aim, search.clumps.edges, search.labels)
            for j in range(scores.shape[1] if n_rows > 1 else 0):
                partner = i if source.matched else j
                n_clumps = find_clumps(
                    search.labels, n_rows, cut, partner, max_clumps, search.clumps
                )
                if max_columns == 3:
                    _score_three_columns(search, n_rows, n_clumps)
                else:
                    _score_columns(search, n_rows, n_clumps, max_columns)
                for k in range(max_columns - 1):
                    scores[i, j, shape + k] = max(search.scores[k], 0.0)
        shape += max_columns - 1


@kernel
def raise_best_in_place(
    source: Sorted,
    cut: Sorted,
    plan: Array,
    terms: Array,
    best: Array,
    bounds: Array,
    long: bool | None,
) -> None:
    search = _new_search(terms, plan)
    for line in range(len(plan)):
        aim = plan[line, 0]
        max_columns = plan[line, 1]
        max_clumps = plan[line, 2]
        for i in range(len(source.codes)):
            n_rows = 0  # until a pair needs them
            for j in range(best.shape[1]):
                if best[i, j] >= min(bounds[i, j, line], 1.0):
                    continue
                if n_rows == 0:
                    n_rows = find_rows(source, i, aim, search.clumps.edges, search.labels)
                if n_rows < 2:
                    break
                partner = i if source.matched else j
                n_clumps = find_clumps(
                    search.labels, n_rows, cut, partner, max_clumps, search.clumps
                )
                # A pair that has passed a close bound would pass the cheap one too.
                may_skip = bounds[i, j, line] == np.inf
                best[i, j] = _best_score(
                    search, n_rows, n_clumps, max_columns, best[i, j], may_skip, long
                )


@step
def _best_score(
    search: GridWorkspace,
    n_rows: int,
    n_clumps: int,
    max_columns: int,
    best: float,
    may_skip: bool,
    long: bool | None,
) -> float:
    """Return the best score of any number of columns, or `best` if that is no worse."""
    if long is not None and n_rows == 2 and max_columns > WIDTH and n_clumps >= _MANY_CLUMPS:
        return _best_of_likely_cuts(search, n_clumps, max_columns, best)
    if may_skip and max_columns > 2 and best > 0:
        max_columns = columns_worth_trying(
            search.clumps, n_rows, n_clumps, max_columns, best, search.screen
        )
    _score_columns(search, n_rows, n_clumps, max_columns)
    for k in range(max_columns - 1):
        best = max(best, search.scores[k])
    return best


@step
def _best_of_likely_cuts(
    search: GridWorkspace, n_clumps: int, max_columns: int, best: float
) -> float:
    """Search two rows' few promising cuts, and then any others that might still do better."""
    n = len(search.labels)
    screen = search.screen
    most = bound_cuts(search.clumps, n_clumps, max_columns, best * n, screen, search.terms)
    bits = max(most - _USUAL_SLACK_BITS, best * n)
    while bits <= most:
        n_kept = keep_cuts(search.clumps, n_clumps, bits, screen)
        _optimise_columns(search, screen.spare, signed(2), n_kept, max_columns)
        information = search.latest[0] - search.latest[max_columns - 1]
        best = max(best, normalise(information, signed(2), search.terms))
        if best * n >= bits:
            break
        bits = best * n
    return best


@step
def _score_columns(search: GridWorkspace, n_rows: int, n_clumps: int, max_columns: int) -> None:
    """Score 2, 3, ... columns."""
    clumps = search.clumps
    terms = search.terms
    if max_columns == 2:
        gain = best_cut(clumps, n_rows, signed(0), n_clumps, terms)[1]
        search.scores[0] = normalise(max(gain, 0), signed(2), terms)
    elif max_columns > 2:
        if n_rows == 2:  # the commonest case gets a copy with its row loop unrolled
            _optimise_columns(search, clumps, signed(2), n_clumps, max_columns)
        else:
            _optimise_columns(search, clumps, n_rows, n_clumps, max_columns)
        for columns in range(2, max_columns + 1):
            information = search.latest[0] - search.latest[columns - 1]
            search.scores[columns - 2] = normalise(information, min(columns, n_rows), terms)


@step
def _score_three_columns(search: GridWorkspace, n_rows: int, n_clumps: int) -> None:
    """Do the same for at most three, where the last column can only end at the last cut."""
    clumps = search.clumps
    terms = search.terms
    before = search.outer[0]
    after = search.outer[1]
    of_two = column_cost(clumps, n_rows, signed(0), n_clumps, terms)
    whole = of_two
    for cut in range(1, n_clumps):
        before[cut] = column_cost(clumps, n_rows, signed(0), cut, terms)
        after[cut] = column_cost(clumps, n_rows, cut, n_clumps, terms)
        of_two = min(of_two, before[cut] + after[cut])
    # Any two cuts lie on the two sides of a middle one, in some round of halving.
    of_three = of_two
    reach = 1
    while reach < n_clumps:
        for middle in range(reach + 1, n_clumps, 2 * reach):
            of_three = _least_around(search, n_rows, middle, reach, n_clumps, of_three)
        reach *= 2
    search.scores[0] = normalise(whole - of_two, signed(2), terms)
    search.scores[1] = normalise(whole - of_three, min(n_rows, 3), terms)


@step
def _least_around(
    search: GridWorkspace, n_rows: int, middle: int, reach: int, n_clumps: int, least: int
) -> int:
    """Lower the least cost of three columns by a cut before `middle` and one from it on.

    A third cut at the middle never adds cost, and makes the two sides independent. Only the
    few pairs of cuts that beat the least cost with its help need a cost of their own.
    """
    clumps = search.clumps
    terms = search.terms
    sides = search.costs
    before = search.outer[0]
    after = search.outer[1]
    ends = range(middle, min(middle + reach, n_clumps))
    least_right = after[middle]
    for end in ends:
        sides[end] = column_cost(clumps, n_rows, middle, end, terms) + after[end]
        least_right = min(least_right, sides[end])
    for start in range(middle - reach, middle):
        left = before[start] + column_cost(clumps, n_rows, start, middle, terms)
        if left + least_right >= least:
            continue
        for end in ends:
            if left + sides[end] < least:
                between = column_cost(clumps, n_rows, start, end, terms)
                least = min(least, before[start] + between + after[end])
    return least


@step
def _optimise_columns(
    search: GridWorkspace, clumps: Clumps, n_rows: int, n_clumps: int, max_columns: int
) -> None:
    """Run the recurrence, with the numbers of columns side by side in lanes."""
    terms = search.terms
    costs = search.costs
    least = search.least
    latest = search.latest
    n_chunks = (max_columns - 2) // WIDTH + 1
    for chunk in range(n_chunks):
        search.first[chunk] = 0
    for end in range(1, n_clumps + 1):
        costs[0] = column_cost(clumps, n_rows, signed(0), end, terms)
        latest[0] = costs[0]
        best = load(least, (0, 0, 0)) + costs[0]
        for start in range(1, end):
            cost = column_cost(clumps, n_rows, start, end, terms)
            costs[start] = cost
            best = minimum(best, load(least, (0, start, 0)) + cost)
        store(latest, (1,), best)  # lanes move up by the column just added
        store(least, (0, end, 0), load(latest, (0,)))
        for chunk in range(1, n_chunks):
            _extend_chunk(search, chunk, end)


@step
def _extend_chunk(search: GridWorkspace, chunk: int, end: int) -> None:
    """Continue the recurrence for many columns, where the last is seldom long."""
    costs = search.costs
    least = search.least
    first = search.first[chunk]
    best = load(least, (chunk, first, 0)) + costs[first]
    for start in range(first, unsigned(end)):
        best = minimum(best, load(least, (chunk, start, 0)) + costs[start])
    store(search.latest, (chunk * WIDTH + 1,), best)
    store(least, (chunk, end, 0), load(search.latest, (chunk * WIDTH,)))
    # Splitting never adds cost, so a start that `end` matches in every lane is done for.
    while first < unsigned(end):
        for lane in range(WIDTH):
            if least[chunk, first, lane] + costs[first] < least[chunk, end, lane]:
                return
        first = first + unsigned(1)
        search.first[chunk] = first


@kernel
def _trace_back(source: Sorted, cut: Sorted, line: Array, search: GridWorkspace) -> Array:
    clumps = search.clumps
    n_columns = line[1]
    n_rows = find_rows(source, signed(0), line[0], clumps.edges, search.labels)
    end = find_clumps(search.labels, n_rows, cut, signed(0), line[2], clumps)
    _optimise_columns(search, clumps, n_rows, end, n_columns)
    edges = np.zeros(n_columns + 1, np.uint32)
    edges[n_columns] = clumps.edges[end]
    for earlier in range(n_columns - 1, 0, -1):
        least = search.least[(earlier - 1) // WIDTH, :, (earlier - 1) % WIDTH]
        chosen = 0
        lowest = 2**62
        for start in range(end):
            cost = least[start] + column_cost(clumps, n_rows, start, end, search.terms)
            if cost < lowest:
                chosen = start
                lowest = cost
        end = chosen
        edges[earlier] = clumps.edges[end]
    labels = np.empty(len(search.labels), np.int32)
    label_intervals(cut.orders[0], edges, n_columns, labels)
    return labels
