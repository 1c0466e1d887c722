"""The best pairs of a stream of tiles, in memory that only k limits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._engine import Engine, ListedPairs, Scheduler, Tile, check_fits
from ..._kernels import gaps
from ..._null import FixedNull, PairProblem, Ties
from ..._typing import Array
from ..._validation import Table
from ...measures import has_shortcut, lowest_tie
from ..merit import Merit
from ..order import MAX_SMALL_TIE, best_first
from ..trend import squared_trends
from .statistics import PairStatistics

_NUMBERS = ["score", "coverage", "trend", "merit"]
_FIELDS = [("i", np.intp), ("j", np.intp), *((name, float) for name in _NUMBERS)]
_MAX_WAITING = 2**17  # pairs; it changes no result
# A costly search starts from the floor that the strongest trends give. These change no result.
_WORK_WORTH_A_TRY = 2e-6
_TRIED_FOR_EACH_KEPT = 4
_PAIRS_FOR_EACH_TRIED = 50
_LEAST_TREND = 0.3


class Contest(NamedTuple):
    """Which pairs compete, and by what: those of two tables, or within one if `right` is `left`.

    Without a `null`, merit is score times coverage, and ties go to the lower positions.
    """

    engine: Engine
    left: Ties
    right: Ties
    null: FixedNull | None
    threshold: float | None
    beyond_trend: bool

    def with_left_table(self, X: Table) -> "Contest":
        """Return the same contest for another left table. The nulls found so far still serve."""
        left = Ties(X)
        return self._replace(left=left, right=left if self.right is self.left else self.right)

    def merit_of(self, i: Array, j: Array, scores: Array, coverage: Array, trends: Array) -> Merit:
        """Return the merit of some pairs."""
        return Merit(PairProblem(self.left, i, self.right, j), self.null, scores, coverage, trends)


class Leaders:
    """The pairs of most merit so far."""

    def __init__(self, contest: Contest, k: int | None, least_merit: float = -np.inf) -> None:
        self._contest = contest
        self._engine = contest.engine
        self._X = contest.left.table
        self._Y = contest.right.table
        self._statistics = PairStatistics(self._X, self._Y)
        # A few more than k show whether the tie at the cut is a large one.
        self._n_kept = len(self._X) * len(self._Y) if k is None else k + MAX_SMALL_TIE + 1
        self._threshold = -np.inf if contest.threshold is None else contest.threshold
        self._floor = least_merit
        self._best = np.empty(0, _FIELDS)  # with exact merits
        self._groups = np.empty(0, np.intp)
        self._waiting: list[Array] = []  # with bounds for merits
        self._n_waiting = 0
        self._most_waiting = 2 * self._n_kept

    def search(self, see_all: Callable[[Tile], None] | None = None) -> tuple[Array, Array]:
        """Return the pairs, best first, and a number for each that only unbroken ties share.

        If `see_all` is given, it is shown every tile, with no score cut short.
        """
        right = None if self._Y is self._X else self._Y
        to_beat = self._to_beat if see_all is None else None
        if to_beat is not None and self._is_worth_trying_trends():
            self._floor = max(self._floor, self._floor_from_trends())
        for tile in self._engine.tiles(self._X, right, bar=True, to_beat=to_beat):
            self._add(tile)
            if see_all is not None:
                see_all(tile)
        self._judge_waiting()
        return self._best, self._groups

    def _is_worth_trying_trends(self) -> bool:
        measure = self._engine.measure
        has_labels = self._X.nominal.any() or self._Y.nominal.any()
        n_tried = _TRIED_FOR_EACH_KEPT * self._n_kept
        return (
            has_shortcut(measure, "score_block_above")
            and has_shortcut(measure, "score_matched")
            and measure.work_per_pair(self._X.n_rows) > _WORK_WORTH_A_TRY
            and len(self._X) * len(self._Y) > _PAIRS_FOR_EACH_TRIED * n_tried
            and not (self._contest.beyond_trend or self._engine.gaps or has_labels)
        )

    def _floor_from_trends(self) -> float:
        """Return a merit that enough pairs reach, by scoring those with the strongest trends."""
        engine = Engine("spearman", Scheduler(1))
        by_trend = self._contest._replace(engine=engine, null=None, threshold=_LEAST_TREND)
        found, _ = Leaders(by_trend, _TRIED_FOR_EACH_KEPT * self._n_kept).search()
        pairs = ListedPairs(self._X, found["i"], self._Y, found["j"])
        scores = pairs.apply(self._engine.measure.score_matched)
        merit = self._contest.merit_of(pairs.i, pairs.j, scores, found["coverage"], found["trend"])
        merit.make_exact(np.flatnonzero(~merit.is_exact))
        merits = np.sort(merit.bounds[scores >= self._threshold])
        if len(merits) < self._n_kept:
            return -np.inf
        return lowest_tie(merits[-self._n_kept]).item()

    def _to_beat(self, rows: slice, columns: slice) -> float:
        """Return the score under which no pair can enter."""
        return max(self._threshold, self._floor if self._floor > 0 else -np.inf)

    def _add(self, tile: Tile) -> None:
        """Take the pairs of a tile that may be among the best."""
        coverage = self._coverage(tile)
        trends = np.broadcast_to(0.0, tile.scores.shape)
        bounds = tile.scores * coverage if self._X.has_gaps or self._Y.has_gaps else tile.scores
        if self._contest.beyond_trend:
            trends = squared_trends(self._X.take(tile.rows), self._Y.take(tile.columns))
            bounds = bounds - trends
        enters = (tile.scores >= self._threshold) & (bounds >= self._floor)
        on_diagonal = self._X is self._Y and tile.rows == tile.columns
        places = np.flatnonzero(np.triu(enters, 1) if on_diagonal else enters)
        i, j = np.divmod(places, enters.shape[1])  # many times faster than np.nonzero
        pairs = np.empty(len(i), _FIELDS)
        pairs["i"] = i + tile.rows.start
        pairs["j"] = j + tile.columns.start
        pairs["score"] = tile.scores[i, j]
        pairs["coverage"] = coverage[i, j]
        pairs["trend"] = trends[i, j]
        pairs["merit"] = bounds[i, j]
        self._waiting.append(pairs)
        self._n_waiting += len(pairs)
        check_pairs_fit(self._n_waiting)
        if self._n_waiting > self._most_waiting:
            self._judge_waiting()

    def _judge_waiting(self) -> None:
        """Find the merits of those waiting pairs that may be among the best, and keep the best."""
        pairs = np.concatenate([self._best, *self._waiting])
        self._waiting = []
        self._n_waiting = 0
        merit = self._contest.merit_of(
            pairs["i"], pairs["j"], pairs["score"], pairs["coverage"], pairs["trend"]
        )
        merit.set_exact(np.arange(len(self._best)), self._best["merit"])
        best = merit.best(self._n_kept, self._floor)
        if (merit.bounds[best] < pairs["merit"][best]).any():  # nulls are cheaper in bulk
            self._most_waiting = max(self._most_waiting, _MAX_WAITING)
        pairs["merit"] = merit.bounds
        self._keep_best(pairs[best])

    def _keep_best(self, pairs: Array) -> None:
        places = pairs["i"] * len(self._Y) + pairs["j"]
        order = best_first(pairs["merit"], places)
        in_doubt = order.are_in_large_ties()
        if self._contest.null is not None and in_doubt.any():
            tied = order.positions[in_doubt]
            statistics = self._statistics(pairs["i"][tied], pairs["j"][tied])
            order = order.break_ties(in_doubt, statistics, places[tied])
        # Twice the margin, so that a large tie that is cut here still looks large.
        kept = slice(self._n_kept + MAX_SMALL_TIE)
        self._best = pairs[order.positions[kept]]
        self._groups = order.tie_groups[kept]
        if len(pairs) >= self._n_kept:
            last = self._best["merit"][self._n_kept - 1]
            self._floor = max(self._floor, lowest_tie(last).item())

    def _coverage(self, tile: Tile) -> Array:
        if not self._X.has_gaps and not self._Y.has_gaps:
            return np.broadcast_to(1.0, tile.scores.shape)
        sides = self._X.take(tile.rows), self._Y.take(tile.columns)
        bits = (gaps.presence_bits(-np.isnan(side.dense()).astype(np.int8)) for side in sides)
        return gaps.count_complete(*bits) / self._X.n_rows


def check_pairs_fit(n_pairs: int) -> None:
    """Refuse more pairs than the memory can sort."""
    n_bytes = 4 * n_pairs * np.dtype(_FIELDS).itemsize
    check_fits(n_bytes, f"Keeping {n_pairs:,} pairs", "Lower k or raise threshold.")
