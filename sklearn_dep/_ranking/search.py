"""The greedy search, which picks one column at a time by a criterion.

Exact merits are costly, so a criterion gives each column an upper bound. Only the bounds of
the leading columns are refined. Once the leader's bound is exact, no other column can win.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeAlias

import numpy as np

from .._callbacks import Steps
from .._constants import LEVEL
from .._engine import Blocks, Engine
from .._null import Problem
from .._typing import Array, Ranking
from .._validation import Table, column_positions
from ..measures import lowest_tie
from .copies import Copies
from .merit import CEILING_BAND, Merit, highest, null_for_merit
from .order import MAX_SMALL_TIE

# A column's status. It is picked only when none of an earlier status is left.
_NEW = 0
_COPY = 1
_CONSTANT = 2
_PICKED = 3
# So small that a column's values only part it from one with equal ranks.
_WEIGHT_OF_VALUES = 1e-4
# Nulls are cheaper in bulk. These size the first batch of them, and change no result.
_FIRST_BATCH = 64
_VALUES_OF_A_FIRST_BATCH = 2**21

# Given the best column and its merit, a stop picks it, skips it as a copy, or ends the search.
Verdict: TypeAlias = Literal["pick", "skip", "stop"]
Stop: TypeAlias = Callable[[int, float], Verdict]


class Criterion:
    """What a greedy search maximises. This base is the relevance, which decides the first pick.

    A column's relevance is its merit against the target; of several outputs, the mean.
    """

    def __init__(self, engine: Engine, problem: Problem, blocks: Blocks, ranking: Ranking) -> None:
        """`blocks` holds the problem's columns, prepared for the engine's measure."""
        self.picks: list[int] = []
        self._batch_size = min(_FIRST_BATCH, _VALUES_OF_A_FIRST_BATCH // problem.X.n_rows + 1)
        self._merits: list[Merit] = []
        self._ceilings: list[float] = []  # for each output; 0 where luck cannot reach it
        self.null = null_for_merit(engine, problem.X.n_rows, ranking)
        needs_no_null = np.ones(len(problem.X), dtype=bool)
        if self.null is not None:
            problem.ties.learn_from_blocks(blocks)
            needs_no_null = problem.ties.known_to_be_few()
        for output in problem.outputs():
            merit = Merit(output, self.null, output.scores(engine, blocks), output.X.coverage)
            merit.is_exact[:] = needs_no_null
            self._merits.append(merit)
            self._ceilings.append(_spread_over_ceiling(output, merit))
        self.relevance_scores = np.mean([merit.scores for merit in self._merits], axis=0)

    def bounds(self) -> Array:
        """Return every column's merit as the next pick, or an upper bound on it."""
        if len(self._merits) == 1:
            return self._merits[0].bounds
        return np.mean([merit.bounds for merit in self._merits], axis=0)

    def are_exact(self, columns: Array) -> Array:
        """Tell which of the columns have their true merit."""
        return np.all([merit.is_exact[columns] for merit in self._merits], axis=0)

    def refine(self, columns: Array, bounds: Array) -> None:
        """Tighten the bound of at least one of the columns, which lead by these `bounds`."""
        for merit in self._merits:
            wanted = columns[~merit.is_exact[columns]]
            if len(wanted):
                next_best = highest(np.flatnonzero(~merit.is_exact), bounds, self._batch_size)
                merit.make_exact(np.union1d(wanted, next_best))
        self._batch_size += self._batch_size // 2

    def add_pick(self, column: int) -> None:
        """Take note of a pick, whose merit is exact."""
        self.picks.append(column)


class GreedySearch:
    """The columns to pick from: those to include first, and copies and constants last."""

    def __init__(self, problem: Problem, include: Any, k: int, ranking: Ranking) -> None:
        table = problem.as_given  # adjusting would hide the copies that have ties
        self._k = k
        self._included = included_columns(include, table, k)
        self._problems = problem.outputs() if ranking == "evidence" else []  # for breaking ties
        # So few rows have so few orders that unrelated columns share them by luck.
        is_tiny = math.lgamma(table.n_rows + 1) < math.log(len(table) / LEVEL)
        self.copies = Copies(table, by_values=is_tiny and ranking == "evidence")
        self._status = np.full(len(table), _NEW, np.int8)
        self.picks: list[int] = []
        self.merits: list[float] = []
        self.largest_tie = 0  # among those that position decided

    def run(
        self, criterion: Criterion, steps: Steps, progress: Any, stop: Stop | None = None
    ) -> int | None:
        """Pick k columns. If `stop` ends the search sooner, return the column that it rejected."""
        while len(self.picks) < self._k and not steps.is_stopped:
            steps.begin()
            column, merit, is_accepted = self._next(criterion, stop)
            if is_accepted:
                self.pick(column)
                self.merits.append(merit)
                criterion.add_pick(column)
                progress.update()
            steps.end(**self.fitted_attributes())
            if not is_accepted:
                return column
        return None

    def fitted_attributes(self) -> dict[str, Array]:
        """Return what a selector needs to keep the picks so far."""
        return {"selected_": np.array(self.picks), "support_": self._status == _PICKED}

    @property
    def next_is_included(self) -> bool:
        """Whether `include` decides the next pick."""
        return len(self.picks) < len(self._included)

    @property
    def may_be_new(self) -> Array:
        """Mask the columns that are not known to be picked, copies or constants."""
        return self._status == _NEW

    def best(self, merits: Array) -> int:
        """Return the next column by merits that are all exact, without picking it."""
        winner = None
        while winner is None:
            winner = self._winner(self._leaders(merits), merits)
        return winner

    def pick(self, column: int) -> None:
        """Record a pick."""
        self.copies.add_pick(column)
        self._status[column] = _PICKED
        self.picks.append(column)

    def is_new(self, column: int) -> bool:
        """Tell whether a column is neither picked, a copy of a pick nor constant."""
        return self._status[column] == _NEW and self._find_status(column) == _NEW

    def count_constant_picks(self) -> int:
        """Count the constants that were picked without being asked for."""
        return sum(map(self.copies.is_constant, self.picks[len(self._included) :]))

    def _next(self, criterion: Criterion, stop: Stop | None) -> tuple[int, float, bool]:
        """Return the best column that the stop does not skip, its merit, and whether it passes."""
        while True:
            column, merit = self._best_by(criterion)
            if stop is None or not self.picks or self.next_is_included:
                return column, merit, True
            if self._status[column] != _NEW:
                return column, merit, False
            verdict = stop(column, merit)
            if verdict != "skip":
                return column, merit, verdict == "pick"
            self._status[column] = _COPY

    def _best_by(self, criterion: Criterion) -> tuple[int, float]:
        bounds = criterion.bounds()
        while True:
            leaders = self._leaders(bounds)
            are_exact = criterion.are_exact(leaders)
            if not are_exact.all():
                criterion.refine(leaders[~are_exact], bounds)
                bounds = criterion.bounds()
                continue
            winner = self._winner(leaders, bounds)
            if winner is not None:
                return winner, float(bounds[winner])

    def _leaders(self, merits: Array) -> Array:
        """Return the included column, or those of the first status that tie for the best merit."""
        if self.next_is_included:
            return np.array([self._included[len(self.picks)]])
        eligible = self._of_first_status(merits)
        return np.flatnonzero(eligible >= lowest_tie(eligible.max()))

    def _of_first_status(self, merits: Array) -> Array:
        eligible = merits.astype(float)
        eligible[np.flatnonzero(self._status != self._status.min())] = -np.inf
        return eligible

    def _winner(self, leaders: Array, merits: Array) -> int | None:
        """Return the first leader that keeps its status on a look. Those before it lose theirs."""
        if self.next_is_included:
            return int(leaders[0])
        status = self._status[leaders[0]]
        for column, n_equal in self._in_order(leaders, merits):
            if not self.copies.has_seen(column):
                self.copies.look_at_best(self._of_first_status(merits))
            self._status[column] = max(self._find_status(column), status)
            if self._status[column] == status:
                if status == _NEW:
                    self.largest_tie = max(self.largest_tie, n_equal)
                return column
        return None

    def _in_order(self, tied: Array, merits: Array) -> Iterator[tuple[int, int]]:
        """Yield the columns to try, each with the size of the tie that only position breaks."""
        if not self._problems or len(tied) <= MAX_SMALL_TIE:
            yield int(tied[merits[tied].argmax()]), len(tied)
            return
        by_output = [problem.finer_statistics(tied) for problem in self._problems]
        statistics = np.sum(by_output, axis=0).astype(np.float32)  # to hide the rounding
        for place in np.lexsort(-statistics[::-1]):
            n_equal = (statistics[:, place] == statistics.T).all(axis=1).sum()
            yield int(tied[place]), int(n_equal)

    def _find_status(self, column: int) -> int:
        if self.copies.is_constant(column):
            return _CONSTANT
        if self.copies.copies_a_pick(column):
            return _COPY
        return _NEW


def included_columns(include: Any, table: Table, k: int) -> list[int]:
    """Return the positions of the columns that a selector must keep."""
    positions = column_positions("include", include, table.names, len(table))
    if len(positions) > k:
        raise ValueError(f"include names {len(positions)} columns, but k is {k}.")
    return positions


def _spread_over_ceiling(problem: Problem, merit: Merit) -> float:
    """Give the columns at a ceiling merits across its band, by finer statistics; return it."""
    if merit.is_exact.all():
        return 0.0
    ceiling, columns = merit.find_ceiling()
    if len(columns):
        # Rounding hides the order of summation, which would otherwise decide between equals.
        of_ranks, of_values = problem.finer_statistics(columns).astype(np.float32).astype(float)
        if of_ranks.max() > 0:
            of_ranks = of_ranks / of_ranks.max()
        strengths = of_ranks - _WEIGHT_OF_VALUES / (1 + np.log1p(of_values))
        low = ceiling / CEILING_BAND
        merit.set_exact(columns, low + (ceiling * CEILING_BAND - low) * strengths)
    return ceiling
