"""The one engine: it cuts tables into blocks and scores tiles, for any measure."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._grouping import batches
from .._kernels import one_part_of
from .._typing import Array
from ..measures import Measure, MeasureLike, get_measure
from . import layout
from .blocks import Block, Blocks, Pending, Source, prepared, score_blocks
from .gaps import score_pairs_with_gaps
from .layout import size_of
from .reuse import remembered
from .scheduling import Scheduler

Side: TypeAlias = Source | Blocks
# Given a tile's rows and columns, the score under which its pairs are of no interest.
ToBeat: TypeAlias = Callable[[slice, slice], Array | float]


class Tile(NamedTuple):
    """The scores of some left columns against some right ones."""

    rows: slice
    columns: slice
    scores: Array


class _Task(NamedTuple):
    """All that a worker is sent for one tile.

    joblib scatters large arguments to Dask workers, and loses them with a worker.
    It leaves tuples inside the task, which can then be run again elsewhere.
    """

    measure: Measure
    rows: slice
    columns: slice
    left: Block | Pending
    right: Block | Pending
    to_beat: Array | float | None
    n_pairs: int  # of the whole job


class Engine:
    """Score tables' columns with one measure; `gaps` says that some are incomplete."""

    def __init__(self, measure: MeasureLike, scheduler: Scheduler, gaps: bool = False) -> None:
        self.measure = get_measure(measure)
        self.scheduler = scheduler
        self.gaps = gaps

    def split(self, table: Source, n_partners: int) -> Blocks:
        """Cut a table for many runs against `n_partners` columns, and prepare what fits."""
        blocks = self._cut(table, n_partners)
        return replace(blocks, prepared=self._prepare_from(blocks, 0, taken_bytes=0))

    def tiles(
        self,
        left: Side,
        right: Side | None = None,
        bar: bool = False,
        to_beat: ToBeat | None = None,
    ) -> Iterator[Tile]:
        """Yield all tiles, or with no `right` those on and above the diagonal, in any order.

        A stripe of the narrower side stays prepared while the other side streams past.
        """
        one = self._cut(left, _n_columns(left if right is None else right))
        other = one if right is None or right is left else self._cut(right, _n_columns(left))
        n_pairs = len(one.table) * len(other.table)
        if right is None:
            n_pairs = (n_pairs + sum((part.stop - part.start) ** 2 for part in one.slices)) // 2
        seconds = self._seconds(one, other, n_pairs)
        first = 0
        held, streamed = (other, one) if len(other.table) < len(one.table) else (one, other)
        with self.scheduler.progress(n_pairs, "pairs", wanted=bar) as progress:
            while first < len(held.slices):
                stripe = self._stripe(held, first, streamed)
                tasks = self._tasks(
                    held, stripe, streamed, held is one, right is None, to_beat, n_pairs
                )
                for tile in self.scheduler.map(_score, tasks, seconds):
                    yield tile
                    progress.update(tile.scores.size)
                first += len(stripe)
                stripe.clear()  # before the next one is prepared

    def matrix(
        self,
        left: Side,
        right: Side | None = None,
        out: Any = None,
        bar: bool = False,
        to_beat: ToBeat | None = None,
    ) -> Array:
        """Score all pairs into `out`, tile by tile. With no `right`, `left` is both."""
        if right is None and not self.measure.symmetric:
            right = left
        if out is None:
            out = np.empty((_n_columns(left), _n_columns(left if right is None else right)))
        fill = functools.partial(self._fill, left, right, out, bar, to_beat)
        if self.scheduler.memory is None or right is None or to_beat is not None:
            return fill()
        out[...] = remembered(self.scheduler.memory, self.measure, [left, right], fill)
        return out

    def _fill(
        self, left: Side, right: Side | None, out: Any, bar: bool, to_beat: ToBeat | None
    ) -> Array:
        for rows, columns, scores in self.tiles(left, right, bar, to_beat):
            if right is None and rows == columns:
                scores = np.triu(scores) + np.triu(scores, 1).T
            elif right is None:
                out[columns, rows] = scores.T
            out[rows, columns] = scores
        return out

    def _cut(self, side: Side, n_partners: int) -> Blocks:
        if isinstance(side, Blocks):
            return side
        width = layout.block_width(self.measure, side, n_partners, self.gaps, self.scheduler)
        return Blocks(side, list(batches(len(side), width)), [])

    def _side(self, blocks: Blocks, i: int) -> Block | Pending:
        if i < len(blocks.prepared):
            return blocks.prepared[i]
        return Pending(self.measure, blocks.table.take(blocks.slices[i]), self.gaps)

    def _stripe(self, held: Blocks, first: int, streamed: Blocks) -> dict[int, Block]:
        """Return the blocks of `held`, from `first`, that are in memory at one time."""
        if first < len(held.prepared):
            return dict(enumerate(held.prepared))
        is_last = first == len(held.slices) - 1
        taken_bytes = 0 if is_last else size_of([held.prepared, streamed.prepared])
        return dict(enumerate(self._prepare_from(held, first, taken_bytes), first))

    def _prepare_from(self, blocks: Blocks, first: int, taken_bytes: int) -> list[Block]:
        kept = [prepared(self._side(blocks, first))]
        table = blocks.table
        if first + 1 < len(blocks.slices):  # the first block shows how large the others will be
            room = layout.blocks_to_keep(
                table, size_of(kept), taken_bytes, self.scheduler.n_workers
            )
            others = range(first + 1, min(first + room, len(blocks.slices)))
            n_values = table.n_rows * len(kept[0].n_levels) * len(others)
            seconds = n_values * layout.SECONDS_PER_PREPARED_VALUE
            kept += self.scheduler.map(prepared, (self._side(blocks, i) for i in others), seconds)
        return kept

    def _tasks(
        self,
        held: Blocks,
        stripe: dict[int, Block],
        streamed: Blocks,
        held_is_left: bool,
        upper_only: bool,
        to_beat: ToBeat | None,
        n_pairs: int,
    ) -> Iterator[_Task]:
        for j in range(min(stripe) if upper_only else 0, len(streamed.slices)):
            passing = stripe[j] if held is streamed and j in stripe else self._side(streamed, j)
            for i in [i for i in stripe if i <= j or not upper_only]:
                sides = [(held.slices[i], stripe[i]), (streamed.slices[j], passing)]
                (rows, left), (columns, right) = sides if held_is_left else sides[::-1]
                floor = None if to_beat is None else to_beat(rows, columns)
                yield _Task(self.measure, rows, columns, left, right, floor, n_pairs)

    def _seconds(self, one: Blocks, other: Blocks, n_pairs: int) -> float:
        n = one.table.n_rows
        unprepared = sum(
            part.stop - part.start
            for side in (one, other)
            for part in side.slices[len(side.prepared) :]
        )
        seconds = n_pairs * layout.pair_seconds(self.measure, n, self.gaps)
        return seconds + unprepared * n * layout.SECONDS_PER_PREPARED_VALUE


def _score(task: _Task) -> Tile:
    left = prepared(task.left)
    right = prepared(task.right)
    with one_part_of(task.n_pairs / (len(left.n_levels) * len(right.n_levels))):
        scores = score_blocks(task.measure, left, right, task.to_beat)
        if left.columns is not None and right.columns is not None:
            score_pairs_with_gaps(task.measure, left.columns, right.columns, scores)
    return Tile(task.rows, task.columns, scores)


def _n_columns(side: Side) -> int:
    return len(side.table if isinstance(side, Blocks) else side)
