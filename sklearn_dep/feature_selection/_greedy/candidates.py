"""The queue of greedy selection: which column is picked next.

Exact merits are costly, so a column waits with an upper bound on its merit. Only when it
leads the queue is that bound refined. Once the leader's merit is exact, no other can win.
"""

import math
from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from ..._constants import LEVEL
from ..._null import Problem
from ..._ranking import MAX_SMALL_TIE, TargetStatistics
from ..._typing import Array
from ..._validation import column_positions
from ...measures import lowest_tie
from .inspection import Inspection

# A column is picked only when none of a lower grade is left.
_FRESH, _DUPLICATE, _UNINFORMATIVE, _PICKED = range(4)


class Bounds(Protocol):
    """Upper bounds on the columns' merits, which can be made exact on demand."""

    def merits(self) -> Array:
        """Return every column's merit, or a bound on it."""

    def are_exact(self, columns: Array) -> Array:
        """Tell which of the columns have their true merit."""

    def refine(self, columns: Array, merits: Array) -> None:
        """Tighten the bound of at least one of the columns, which lead by these `merits`."""


class Candidates:
    """Columns to pick from: forced ones first, copies and constants last."""

    def __init__(self, problem: Problem, include: Any, k: int, ranking: str) -> None:
        self.picked: list[int] = []
        self.largest_tie = 0  # among those that position decided
        self._statistics = []
        if ranking == "evidence":
            self._statistics = [TargetStatistics(each.X, each.y) for each in problem.outputs()]
        table = problem.as_given  # adjusting would hide the copies that have ties
        # So few rows have so few orders that unrelated columns share them by luck.
        is_tiny = math.lgamma(table.n_rows + 1) < math.log(len(table) / LEVEL)
        self._inspection = Inspection(table, by_values=is_tiny and ranking == "evidence")
        self._forced = column_positions("include", include, table.names, len(table))
        if len(self._forced) > k:
            raise ValueError(f"include names {len(self._forced)} columns, but k is {k}.")
        self._grades = np.full(len(table), _FRESH, np.int8)

    @property
    def next_is_forced(self) -> bool:
        """Whether the next pick is settled by `include`."""
        return len(self.picked) < len(self._forced)

    @property
    def fresh(self) -> Array:
        """Mask the columns not known to be picked, copies or constants."""
        return self._grades == _FRESH

    def best_by(self, bounds: Bounds) -> tuple[int, Array]:
        """Return the next column without picking it, and merits that are exact for it."""
        merits = bounds.merits()
        while True:
            leaders = self._leaders(merits)
            are_exact = bounds.are_exact(leaders)
            if not are_exact.all():
                bounds.refine(leaders[~are_exact], merits)
                merits = bounds.merits()
            elif (winner := self._winner(leaders, merits)) is not None:
                return winner, merits

    def best(self, merits: Array) -> int:
        """Return the next column by merits that are all exact, without picking it."""
        while (winner := self._winner(self._leaders(merits), merits)) is None:
            pass  # the leaders were copies or constants, and have gone to the back
        return winner

    def pick(self, j: int) -> None:
        """Record a pick."""
        self._inspection.add_pick(j)
        self._grades[j] = _PICKED
        self.picked.append(j)

    def is_new(self, j: int) -> bool:
        """Tell whether a column is neither picked, a copy of a pick nor constant."""
        return self._grades[j] == _FRESH and self._grade(j) == _FRESH

    def is_constant(self, j: int) -> bool:
        """Tell whether a column has too few rows or values to be scored."""
        return self._inspection.is_constant(j)

    def set_aside(self, j: int) -> None:
        """Treat a column as a copy of a pick."""
        self._grades[j] = _DUPLICATE

    def count_constant_picks(self) -> int:
        """Count the constants that were picked without being asked for."""
        return sum(map(self.is_constant, self.picked[len(self._forced) :]))

    def _leaders(self, merits: Array) -> Array:
        """Return the forced column, or those of the best grade that tie for the best merit."""
        if self.next_is_forced:
            return np.array([self._forced[len(self.picked)]])
        eligible = self._of_best_grade(merits)
        return np.flatnonzero(eligible >= lowest_tie(eligible.max()))

    def _of_best_grade(self, merits: Array) -> Array:
        eligible = merits.astype(float)
        eligible[np.flatnonzero(self._grades != self._grades.min())] = -np.inf
        return eligible

    def _winner(self, leaders: Array, merits: Array) -> int | None:
        """Return the first leader that keeps its grade on inspection; demote those before it."""
        if self.next_is_forced:
            return int(leaders[0])
        grade = self._grades[leaders[0]]
        for j, n_equal in self._in_order(leaders, merits):
            # Only a column about to win is inspected, so most never are.
            if not self._inspection.has_seen(j):
                self._inspection.look_at_best(self._of_best_grade(merits))
            self._grades[j] = max(self._grade(j), grade)
            if self._grades[j] == grade:
                if grade == _FRESH:
                    self.largest_tie = max(self.largest_tie, n_equal)
                return j
        return None

    def _in_order(self, tied: Array, merits: Array) -> Iterator[tuple[int, int]]:
        """Yield the columns to try, each with the size of the tie that only position breaks."""
        if not self._statistics or len(tied) <= MAX_SMALL_TIE:
            yield int(tied[merits[tied].argmax()]), len(tied)
            return
        statistics = np.sum([each(tied) for each in self._statistics], axis=0).astype(np.float32)
        for place in np.lexsort(-statistics[::-1]):
            yield int(tied[place]), int((statistics[:, place] == statistics.T).all(axis=1).sum())

    def _grade(self, j: int) -> int:
        if self.is_constant(j):
            return _UNINFORMATIVE
        return _DUPLICATE if self._inspection.copies_a_pick(j) else _FRESH
