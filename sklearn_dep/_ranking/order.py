"""The order of columns by their merits, in which finer statistics break large ties.

With a dozen samples, or a rare class, hundreds of columns can have the same merit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._null import FixedNull, Problem
from .._typing import Array, Ranking
from .._warnings import warn
from ..measures import lowest_tie
from .merit import CEILING_BAND, Merit

# Ordinary data have ties of a few scores, which are left to the columns' positions.
MAX_SMALL_TIE = 10


class Order(NamedTuple):
    """The positions of merits, best first, and a number for each that only equals share."""

    positions: Array
    tie_groups: Array

    def are_in_large_ties(self) -> Array:
        """Mask the entries that tie with many others."""
        return np.bincount(self.tie_groups)[self.tie_groups] > MAX_SMALL_TIE

    def break_ties(self, in_doubt: Array, statistics: Array, places: Array) -> "Order":
        """Reorder the masked entries within their ties.

        `statistics` has lines for those entries, the deciding one first. Where all agree,
        the lower of their `places` wins, and they stay tied.
        """
        # Rounding hides the order of summation, which would otherwise decide between equals.
        statistics = statistics.astype(np.float32)
        entries = np.flatnonzero(in_doubt)
        # lexsort's last key decides first, and it sorts upwards.
        within = np.lexsort([places, *-statistics[::-1], self.tie_groups[entries]])
        positions = self.positions.copy()
        positions[entries] = positions[entries[within]]
        starts_a_group = np.diff(self.tie_groups, prepend=0) > 0
        starts_a_group[entries[1:]] |= np.diff(statistics[:, within]).any(axis=0)
        return Order(positions, np.cumsum(starts_a_group))


class Ranked(NamedTuple):
    """The best columns in order, with all that tie with the last one wanted."""

    columns: Array
    merits: Array
    tie_groups: Array  # equal for columns that nothing but their position divides
    are_constant: Array


def rank_columns(
    problem: Problem, null: FixedNull | None, scores: Array, k: int, included: Sequence[int] = ()
) -> Ranked:
    """Find the k columns of most merit, after any `included` ones, which count towards k.

    Without a null, ties go to the lower positions.
    """
    merit = Merit(problem, null, scores, problem.X.coverage)
    ceiling, at_ceiling = merit.find_ceiling()
    merit.set_exact(at_ceiling, ceiling / CEILING_BAND)  # which makes them one tie
    columns = merit.best(k)
    if null is not None and lowest_tie(merit.bounds[columns].min()) <= 0:
        constants = np.flatnonzero(_are_constant(problem, scores, np.arange(len(scores))))
        merit.set_exact(constants, -np.inf)  # so that they come last
        columns = merit.best(k)

    order = best_first(merit.bounds[columns], columns)
    in_doubt = order.are_in_large_ties() | np.isin(columns[order.positions], at_ceiling)
    if null is not None and in_doubt.any():
        tied = columns[order.positions[in_doubt]]
        statistics = problem.finer_statistics(tied, order.tie_groups[in_doubt])
        order = order.break_ties(in_doubt, statistics, tied)
    columns = columns[order.positions]
    tie_groups = order.tie_groups

    if len(included):
        first = np.array(included)
        merit.make_exact(first[~merit.is_exact[first]])
        is_other = ~np.isin(columns, first)
        columns = np.append(first, columns[is_other])
        tie_groups = np.append(np.arange(len(first)), len(first) + tie_groups[is_other])
    are_constant = _are_constant(problem, scores, columns)
    merits = np.where(are_constant, 0, merit.bounds[columns])
    return Ranked(columns, merits, tie_groups, are_constant)


def best_first(merits: Array, places: Array) -> Order:
    """Order merits; of equal ones, that with the lower place comes first."""
    positions = np.lexsort([places, -merits])
    descending = merits[positions]
    starts_a_group = np.zeros(len(merits), dtype=bool)
    starts_a_group[1:] = descending[1:] < lowest_tie(descending[:-1])
    return Order(positions, np.cumsum(starts_a_group))


def warn_if_tie_is_cut(groups: Array, k: int, what: str, ranking: Ranking) -> None:
    """Warn if keeping the first k divides a large tie."""
    if k < len(groups) and groups[k] == groups[k - 1]:
        size = int(np.count_nonzero(groups == groups[k]))
        if size > MAX_SMALL_TIE:
            warn_of_tie(size, what, ranking)


def warn_of_tie(size: int, what: str, ranking: Ranking) -> None:
    """Warn that position decided a large tie."""
    remedy = "Raise k, or drop copies" if ranking == "evidence" else "Pass ranking='evidence'"
    warn(
        f"k cuts through a tie of at least {size:,} {what}, so their order in X decided "
        f"which were kept. {remedy}."
    )


def _are_constant(problem: Problem, scores: Array, columns: Array) -> Array:
    """A constant scores 0, so no other column needs a look."""
    are_constant = scores[columns] == 0
    are_constant[are_constant] = problem.ties.are_constant(columns[are_constant])
    return are_constant
