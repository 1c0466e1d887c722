"""The twins of MIC's kernels, in plain NumPy: the search of Reshef et al., with no shortcut."""

from typing import Any

import numpy as np

from ..._typing import Array
from ..columns.levels import Sorted, sample_orders
from ..compiling.twins import edges_of, twin_of
from . import grids, screen
from .clumps import MIXED

_IMPOSSIBLE = 2**61  # the cost of a column that ends before it starts


def _merged(edges: Array, n_parts: int) -> Array:
    """Merge the groups between `edges` into parts of nearly equal size."""
    total = int(edges[-1])
    twice_middles = edges[:-1] + edges[1:]
    merged = [0]
    group = 1
    for parts_left in range(n_parts, 1, -1):
        twice_aim = 2 * merged[-1] + -(-2 * (total - merged[-1]) // parts_left)
        group = max(group, int(twice_middles.searchsorted(twice_aim)))
        if group >= len(twice_middles):
            break
        merged.append(int(edges[group]))
        group += 1
    return np.array([*merged, total])


def _edges(variables: Sorted, j: int) -> Array:
    return variables.edges[j, : variables.n_levels[j] + 1].astype(np.int64)


def _rows(source: Sorted, i: int, aim: int) -> tuple[Array, int]:
    """Return each sample's row, and the number of rows."""
    levels = _edges(source, i)
    rows = levels if source.nominal else _merged(levels, aim)
    row_of_level = rows.searchsorted(levels[:-1], side="right") - 1
    return row_of_level[source.codes[i]], len(rows) - 1


def _candidate_cuts(rows: Array, levels: Array, max_clumps: int) -> Array:
    """Return the edges of the clumps. `rows` are in the order of the variable that is cut."""
    lowest = np.minimum.reduceat(rows, levels[:-1])
    row_of_level = np.where(lowest == np.maximum.reduceat(rows, levels[:-1]), lowest, MIXED)
    is_cut = np.ones(len(levels), dtype=bool)
    is_cut[1:-1] = (row_of_level[1:] != row_of_level[:-1]) | (row_of_level[1:] == MIXED)
    cuts = levels[is_cut]
    return _merged(cuts, max_clumps) if len(cuts) - 1 > max_clumps else cuts


def _scores(rows: Array, n_rows: int, cuts: Array, max_columns: int, terms: Array) -> list[float]:
    """Score 2, 3, ... columns."""
    counts = edges_of(rows == np.arange(n_rows)[:, None])[:, cuts]

    def costs(starts: Any, ends: Any) -> Array:
        sizes = cuts[ends] - cuts[starts]
        of_rows = sum(terms.take(of_row[ends] - of_row[starts]) for of_row in counts)
        return np.where(sizes < 0, _IMPOSSIBLE, terms.take(sizes) - of_rows)

    least = costs(0, np.s_[:])  # up to each cut, with all columns but the last
    whole = least[-1]
    of_last = costs(np.s_[:], -1)
    of_inner = costs(np.s_[:, None], np.s_[:]) if max_columns > 2 else None
    scores = []
    for n_columns in range(2, max_columns + 1):
        if n_columns > 2:
            least = (least[:, None] + of_inner).min(axis=0)
        n_bins = min(n_columns, n_rows)
        information = whole - (least + of_last).min()
        scores.append(float(information) / float(len(rows) * (terms[n_bins] // n_bins)))
    return scores


def _seconds_of_a_pair(plan: Array, n_levels: int) -> float:
    n_cuts = np.minimum(plan[:, 2], n_levels)
    return float(np.sum(8e-5 + 5e-10 * n_cuts**2 * (2 * plan[:, 0] + plan[:, 1])))


def _seconds_of_all_pairs(
    source: Sorted, cut: Sorted, plan: Array, terms: Array, best: Array, bounds: Array, _: object
) -> float:
    n_searches = np.count_nonzero(bounds > best[..., None]) / len(plan)
    return n_searches * _seconds_of_a_pair(plan, cut.n_levels.max())


@twin_of(grids.raise_best_in_place, 6.5, _seconds_of_all_pairs)
def _raise_best(
    source: Sorted, cut: Sorted, plan: Array, terms: Array, best: Array, bounds: Array, _: object
) -> None:
    for line, (aim, max_columns, max_clumps) in enumerate(plan.tolist()):
        for i in range(len(best)):
            wanted = np.flatnonzero(best[i] < np.minimum(bounds[i, :, line], 1))
            if not len(wanted):
                continue
            labels, n_rows = _rows(source, i, aim)
            for place in wanted.tolist() if n_rows > 1 else []:
                j = i if source.matched else place
                rows = labels[cut.orders[j]]
                cuts = _candidate_cuts(rows, _edges(cut, j), max_clumps)
                best[i, place] = max(
                    best[i, place], *_scores(rows, n_rows, cuts, max_columns, terms)
                )


@twin_of(
    grids.search_pair, 7.0, lambda _, levels, plan, *__: 2 * _seconds_of_a_pair(plan, levels.max())
)
def _search_pair(codes: Array, n_levels: Array, plan: Array, terms: Array, _: object) -> float:
    pair = Sorted(codes, n_levels, *sample_orders(codes, n_levels), nominal=False, matched=True)
    best = np.zeros((2, 1))
    _raise_best(
        pair, pair.take(np.array([1, 0])), plan, terms, best, np.ones((2, 1, len(plan))), None
    )
    return float(best.max())


@twin_of(screen.fill_bounds, 5.0, lambda *arguments: 1e-5 * np.count_nonzero(arguments[-1]))
def _leave_bounds(*_: object) -> None:
    """A bound of 1 holds too. The guess counts the searches that closer bounds would spare."""
