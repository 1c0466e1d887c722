"""The order of columns by their merit against a target."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._engine import Engine
from .._typing import Array
from .._validation import Table
from ..measures import lowest_tie
from .ceiling import find_ceiling
from .evidence import Evidence
from .tie_breaks import Order, TargetStatistics, best_first

_SPARE_CANDIDATES = 16
_GROWTH = 4  # they size the batches, and change no result


class Ranked(NamedTuple):
    """The best columns in order, with all that tie with the last one wanted."""

    columns: Array
    merits: Array
    tie_groups: Array  # equal for columns that nothing but their position divides
    are_constant: Array


def rank_columns(engine: Engine, X: Table, y: Table, scores: Array, k: int, ranking: str) -> Ranked:
    """Find the k columns of most merit."""
    evidence = Evidence(engine, X, y, is_target=True)
    if ranking == "evidence":
        columns, merits, order = _by_evidence(evidence, scores, k)
    else:
        columns, merits, order = _by_score(scores * X.coverage, k)
    columns = columns[order.positions]
    merits = merits[order.positions]
    # A constant scores 0, so no other column needs to be inspected.
    are_constant = scores[columns] == 0
    are_constant[are_constant] = evidence.left.are_constant(columns[are_constant])
    return Ranked(columns, np.where(are_constant, 0, merits), order.tie_groups, are_constant)


def _by_score(plain: Array, k: int) -> tuple[Array, Array, Order]:
    columns, merits = settle_best(plain, lambda columns, floor: plain[columns], k)
    return columns, merits, best_first(merits, columns)


def _by_evidence(evidence: Evidence, scores: Array, k: int) -> tuple[Array, Array, Order]:
    X = evidence.left.table
    y = evidence.right.table
    bounds = scores * X.coverage
    ceiling = find_ceiling(evidence, bounds)

    def merits_of(columns: Array, floor: float) -> Array:
        merits = evidence.of_columns(columns, scores[columns], floor)
        merits[evidence.left.are_constant(columns)] = -np.inf
        return merits if ceiling is None else ceiling.level(merits)

    columns, merits = settle_best(bounds, merits_of, k)
    order = best_first(merits, columns)

    in_doubt = order.are_in_large_ties()
    if ceiling is not None:
        in_doubt |= merits[order.positions] == ceiling.low
    if in_doubt.any():
        tied = columns[order.positions[in_doubt]]
        statistics = TargetStatistics(X, y)(tied, order.tie_groups[in_doubt])
        order = order.break_ties(in_doubt, statistics, tied)
    return columns, merits, order


def settle_best(
    bounds: Array, merits_of: Callable[[Array, float], Array], k: int, floor: float = -np.inf
) -> tuple[Array, Array]:
    """Return the positions and merits of the k best, and of all that tie with them.

    Merits are costly, and `bounds` limit them from above. So the highest bounds are
    settled first, by ``merits_of(positions, floor)``, until no other can reach the kth merit.
    """
    waiting = np.flatnonzero(bounds >= floor)
    batch_size = 2 * k + _SPARE_CANDIDATES
    positions = np.empty(0, dtype=np.intp)
    merits = np.empty(0)
    while len(waiting):
        batch, waiting = split_off_best(waiting, bounds, batch_size)
        positions = np.append(positions, batch)
        merits = np.append(merits, merits_of(batch, floor))
        if len(merits) >= k:
            floor = max(floor, lowest_tie(np.partition(merits, -k)[-k]))
        positions = positions[merits >= floor]
        merits = merits[merits >= floor]
        waiting = waiting[bounds[waiting] >= floor]
        batch_size *= _GROWTH
    return positions, merits


def split_off_best(positions: Array, values: Array, count: int) -> tuple[Array, Array]:
    """Return the `count` positions with the highest values, in any order, and the others."""
    count = min(count, len(positions))
    parted = positions[np.argpartition(-values[positions], count - 1)]
    return parted[:count], parted[count:]
