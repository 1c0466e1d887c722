"""Each column's scores against the picks, computed only as far as the column might win."""

import itertools

import numpy as np

from .._engine import Blocks, Engine
from .._typing import Array
from .._validation import Table

# The most relevant columns form batches of these sizes, and all the others the last one.
_BATCH_SIZES = (256, 768, 2048)
_SECONDS_WORTH_A_CALL = 4e-4  # four times the overhead of the engine


class PickScores:
    """Sums of scores, in which one that is not yet computed counts as the best that it could be.

    Columns of like relevance fall behind the picks alike, so they catch up in batches.
    """

    def __init__(
        self, engine: Engine, table: Table, blocks: Blocks, relevance: Array | None
    ) -> None:
        """Without `relevance`, the table is one batch, and no score is put off."""
        self._engine = engine
        self._table = table
        self._batches = [np.arange(len(table))]
        self._likeliest: list[int] = []  # the first of several batches, most relevant first
        ends = np.cumsum(_BATCH_SIZES)
        ends = ends[2 * ends <= len(table)]
        if relevance is not None and len(ends):
            order = np.argpartition(-relevance, ends)
            self._batches = [np.sort(batch) for batch in np.split(order, ends)]
            self._likeliest = sorted(order[: ends[0]].tolist(), key=relevance.item, reverse=True)
        self._batch_of = np.empty(len(table), dtype=np.intp)
        for batch, columns in enumerate(self._batches):
            self._batch_of[columns] = batch
        # The last batch is scored with the whole table, which is prepared already.
        self._blocks = {len(self._batches) - 1: blocks}
        self._n_picks_done = [0] * len(self._batches)
        self._picks: list[int] = []
        self._best_scores: list[float] = []
        self._given_scores: dict[int, Array] = {}
        self._scored_ahead: dict[int, Array] = {}
        self._sums = np.zeros(len(table))

    def add_pick(self, pick: int, best_score: float, scores: Array | None = None) -> None:
        """Note a pick, and the most favourable score against it. Its `scores` may be known."""
        self._picks.append(pick)
        self._best_scores.append(best_score)
        if scores is not None:
            self._given_scores[pick] = scores

    def sums(self) -> Array:
        """Return the sums. Those of the first batch are always exact."""
        self._advance(0, len(self._picks))
        rest = [sum(self._best_scores[n_done:]) for n_done in self._n_picks_done]
        if not any(rest):
            return self._sums
        return self._sums + np.take(rest, self._batch_of)

    def are_exact(self, columns: Array) -> Array:
        """Tell which columns have been scored against every pick."""
        return np.array(self._n_picks_done)[self._batch_of[columns]] == len(self._picks)

    def catch_up(self, column: int) -> None:
        """Score a column's batch against some more of the picks."""
        batch = self._batch_of[column]
        end = self._n_picks_done[batch] + self._picks_worth_a_call(batch)
        self._advance(batch, min(end, len(self._picks)))

    def _picks_worth_a_call(self, batch: int) -> int:
        seconds = self._engine.measure.seconds_per_pair(self._table.n_rows)
        return 1 + int(_SECONDS_WORTH_A_CALL / (len(self._batches[batch]) * seconds))

    def _advance(self, batch: int, end: int) -> None:
        picks = self._picks[self._n_picks_done[batch] : end]
        if not picks:
            return
        if batch == 0 and self._likeliest:
            lines = [self._score_ahead(pick) for pick in picks]
        else:
            lines = list(self._score(batch, picks))
        columns = self._batches[batch] if self._likeliest else slice(None)
        for pick, line in zip(picks, lines, strict=True):  # in order, for the same rounding
            if pick in self._given_scores:
                line = self._given_scores[pick][columns]
            self._sums[columns] += line
        self._n_picks_done[batch] = end

    def _score_ahead(self, pick: int) -> Array:
        """Score the first batch against a pick and, where that is cheap, the likely next ones."""
        if pick not in self._scored_ahead:
            others = (j for j in self._likeliest if j != pick and j not in self._scored_ahead)
            columns = [pick, *itertools.islice(others, self._picks_worth_a_call(0) - 1)]
            self._scored_ahead.update(zip(columns, self._score(0, columns), strict=True))
        return self._scored_ahead[pick]

    def _score(self, batch: int, picks: list[int]) -> Array:
        """Return (pick, column of the batch)."""
        columns = self._batches[batch]
        if batch not in self._blocks:
            self._blocks[batch] = self._engine.split(self._table.take(columns), n_partners=1)
        of_all = self._blocks[len(self._batches) - 1]
        scores = self._engine.matrix(self._blocks[batch], of_all.stand_ins(picks))
        if len(scores) > len(columns):
            scores = scores[columns]
        return scores.T
