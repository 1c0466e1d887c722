"""The best pairs of a stream of tiles, in memory that only k limits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._engine import Engine, ListedPairs, Scheduler, Tile, check_fits
from ..._kernels import gaps
from ..._typing import Array
from ..._validation import Table
from ...measures import has_shortcut, lowest_tie
from ..evidence import Evidence
from ..ranking import settle_best
from ..tie_breaks import MAX_SMALL_TIE, PairStatistics, best_first
from ..trend import squared_trends

_NUMBERS = ["score", "coverage", "trend", "merit"]
_FIELDS = [("i", np.intp), ("j", np.intp), *((name, float) for name in _NUMBERS)]
_MAX_WAITING = 2**17
# A costly search starts from the floor that the strongest trends give. These change no result.
_WORK_WORTH_SCOUTING = 2e-6
_SCOUTED_FOR_EACH_KEPT = 4
_PAIRS_FOR_EACH_SCOUTED = 50
_LEAST_TREND = 0.3


class Criteria(NamedTuple):
    """Which pairs compete, and by what: those of X with Y, or within X if Y is X.

    Without `evidence`, merit is score times coverage, and ties go to the lower positions.
    """

    engine: Engine
    X: Table
    Y: Table
    evidence: Evidence | None
    threshold: float | None
    beyond_trend: bool

    def with_left_table(self, X: Table) -> "Criteria":
        """Return the same criteria for another X."""
        Y = X if self.Y is self.X else self.Y
        evidence = None if self.evidence is None else self.evidence.for_tables(X, Y)
        return self._replace(X=X, Y=Y, evidence=evidence)


class Leaders:
    """The pairs of most merit so far."""

    def __init__(self, criteria: Criteria, k: int | None, least_merit: float = -np.inf) -> None:
        self._engine, self._X, self._Y, self._evidence, threshold, self._beyond_trend = criteria
        self._statistics = PairStatistics(self._X, self._Y)
        # A few more than k show whether the tie at the cut is a large one.
        self._n_kept = len(self._X) * len(self._Y) if k is None else k + MAX_SMALL_TIE + 1
        self._threshold = -np.inf if threshold is None else threshold
        self._floor = least_merit
        self._settled = np.empty(0, _FIELDS)
        self._groups = np.empty(0, np.intp)
        self._waiting: list[Array] = []
        self._n_waiting = 0
        self._patience = 2 * self._n_kept

    def search(self, see_all: Callable[[Tile], None] | None = None) -> tuple[Array, Array]:
        """Return the pairs, best first, and a number for each that only unbroken ties share.

        If `see_all` is given, it is shown every tile, with no score cut short.
        """
        right = None if self._Y is self._X else self._Y
        to_beat = self._to_beat if see_all is None else None
        if to_beat is not None and self._is_worth_scouting():
            self._floor = max(self._floor, self._floor_from_trends())
        for tile in self._engine.tiles(self._X, right, bar=True, to_beat=to_beat):
            self._add(tile)
            if see_all is not None:
                see_all(tile)
        self._settle()
        return self._settled, self._groups

    def _is_worth_scouting(self) -> bool:
        X = self._X
        Y = self._Y
        measure = self._engine.measure
        return (
            has_shortcut(measure, "score_block_above")
            and has_shortcut(measure, "score_matched")
            and measure.work_per_pair(X.n_rows) > _WORK_WORTH_SCOUTING
            and len(X) * len(Y) > _PAIRS_FOR_EACH_SCOUTED * _SCOUTED_FOR_EACH_KEPT * self._n_kept
            and not (self._beyond_trend or self._engine.gaps or X.nominal.any() or Y.nominal.any())
        )

    def _floor_from_trends(self) -> float:
        """Return a merit that enough pairs reach, by scoring those with the strongest trends."""
        engine = Engine("spearman", Scheduler(1))
        scout = Leaders(
            Criteria(engine, self._X, self._Y, None, _LEAST_TREND, False),
            _SCOUTED_FOR_EACH_KEPT * self._n_kept,
        )
        found, _ = scout.search()
        pairs = ListedPairs(self._X, found["i"], self._Y, found["j"])
        scores = pairs.apply(self._engine.measure.score_matched)
        merits = scores
        if self._evidence is not None:
            merits = self._evidence.of_pairs(pairs.i, pairs.j, scores, found["coverage"])
        merits = np.sort(merits[scores >= self._threshold])
        return -np.inf if len(merits) < self._n_kept else lowest_tie(merits[-self._n_kept]).item()

    def _to_beat(self, rows: slice, columns: slice) -> float:
        """Return the score under which no pair can enter."""
        return max(self._threshold, self._floor if self._floor > 0 else -np.inf)

    def _add(self, tile: Tile) -> None:
        """Take the pairs of a tile that may be among the best."""
        coverage = self._coverage(tile)
        trends = np.broadcast_to(0.0, tile.scores.shape)
        bounds = tile.scores * coverage if self._X.has_gaps or self._Y.has_gaps else tile.scores
        if self._beyond_trend:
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
        if self._n_waiting > self._patience:
            self._settle()

    def _settle(self) -> None:
        pairs = np.concatenate([self._settled, *self._waiting])
        n_settled = len(self._settled)
        self._waiting = []
        self._n_waiting = 0

        def merits_of(which: Array, floor: float) -> Array:
            merits = pairs["merit"][which]
            is_new = which >= n_settled
            if self._evidence is not None:
                new = pairs[which[is_new]]
                plain = self._evidence.of_pairs(
                    new["i"], new["j"], new["score"], new["coverage"], floor
                )
                merits[is_new] = plain - new["trend"]
            return merits

        best, merits = settle_best(pairs["merit"], merits_of, self._n_kept, self._floor)
        if (merits < pairs["merit"][best]).any():  # nulls are cheaper in bulk
            self._patience = max(self._patience, _MAX_WAITING)
        pairs = pairs[best]
        pairs["merit"] = merits
        self._keep_best(pairs)

    def _keep_best(self, pairs: Array) -> None:
        places = pairs["i"] * len(self._Y) + pairs["j"]
        order = best_first(pairs["merit"], places)
        in_doubt = order.are_in_large_ties()
        if self._evidence is not None and in_doubt.any():
            tied = order.positions[in_doubt]
            statistics = self._statistics(pairs["i"][tied], pairs["j"][tied])
            order = order.break_ties(in_doubt, statistics, places[tied])
        # Twice the margin, so that a large tie that is cut here still looks large.
        kept = slice(self._n_kept + MAX_SMALL_TIE)
        self._settled = pairs[order.positions[kept]]
        self._groups = order.tie_groups[kept]
        if len(pairs) >= self._n_kept:
            last = self._settled["merit"][self._n_kept - 1]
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
