"""The one engine: it cuts tables into blocks and scores tiles, for any measure."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._kernels.lanes import WIDE
from .._typing import Array
from .._validation import Table
from ..measures._blocks import Block, prepare_block, score_blocks
from ..measures._names import Measure, MeasureLike, get_measure
from ._memory import size_of
from ._scheduling import Scheduler

# A tile is long enough to hide Python's overhead, and short enough for Ctrl-C.
_MIN_TILE_SECONDS, _MAX_TILE_SECONDS = 0.035, 0.15
_MAX_REMOTE_TILE_SECONDS = 3  # Ctrl-C need not wait for a worker, and each task costs more
_MAX_TILE_PAIRS = 2**18
_MAX_BLOCK_VALUES = 2**21
# Blocks beyond this, or beyond twice a dense input, are prepared again when needed.
_KEPT_BYTES = 220 * 2**20
_SECONDS_PER_PREPARED_VALUE = 3e-8


class Blocks(NamedTuple):
    """A table cut into blocks of columns, the first of which may be prepared."""

    table: Table
    slices: list[slice]
    prepared: list[Block]


class Tile(NamedTuple):
    """The scores of some left columns against some right ones."""

    rows: slice
    columns: slice
    scores: Array


class Engine:
    """Score tables' columns with one measure; `gaps` says that some are incomplete."""

    def __init__(self, measure: MeasureLike, scheduler: Scheduler, gaps: bool = False) -> None:
        self.measure = get_measure(measure)
        self.scheduler = scheduler
        self.gaps = gaps

    def check(self, *tables: Table, n_pairs: int) -> None:
        """Refuse data that the measure cannot score, and warn of a very long run."""
        for table in tables:
            self.measure._check_table(table)
        self.measure._warn_if_slow(tables[0].n_samples, n_pairs)

    def split(self, table: Table, n_partners: int, keep: bool = True) -> Blocks:
        """Cut a table for scoring against `n_partners` columns; `keep` prepares it."""
        width = self._block_width(table, n_partners)
        starts = range(0, len(table), width)
        blocks = Blocks(table, [slice(j, min(j + width, len(table))) for j in starts], [])
        if keep:
            # The first block shows how large the others will be.
            blocks.prepared.append(_prepare(self._task(blocks, 0)))
            budget = max(_KEPT_BYTES, 2 * getattr(table.keys, "nbytes", 0))
            n_kept = min(len(starts), budget // max(size_of(blocks.prepared[0]), 1))
            seconds = _SECONDS_PER_PREPARED_VALUE * table.n_samples * width * n_kept
            tasks = (self._task(blocks, i) for i in range(1, n_kept))
            blocks.prepared.extend(list(self.scheduler.map(_prepare, tasks, seconds)))
        return blocks

    def tiles(
        self, left: Table | Blocks, right: Table | Blocks | None = None, bar: bool = False
    ) -> Iterator[Tile]:
        """Yield all tiles, or with no `right` those on and above the diagonal."""
        one, other = self._split_both(left, left if right is None else right)
        grid = itertools.product(range(len(one.slices)), range(len(other.slices)))
        places = [(i, j) for i, j in grid if right is not None or i <= j]
        n_pairs = sum(_length(one.slices[i]) * _length(other.slices[j]) for i, j in places)
        tasks = (
            (self._task(one, i), None if one is other and i == j else self._task(other, j))
            for i, j in places
        )
        results = self.scheduler.map(_score, tasks, self._seconds(one, other, n_pairs))
        with self.scheduler.progress(n_pairs, "pairs", wanted=bar) as progress:
            for (i, j), scores in zip(places, results, strict=True):
                yield Tile(one.slices[i], other.slices[j], scores)
                progress.update(scores.size)

    def matrix(
        self,
        left: Table | Blocks,
        right: Table | Blocks | None = None,
        out: Any = None,
        bar: bool = False,
    ) -> Array:
        """Score all pairs into `out`, tile by tile. With no `right`, `left` is both."""
        if right is None and not self.measure.symmetric:
            right = left
        if out is None:
            out = np.empty((_n_columns(left), _n_columns(left if right is None else right)))
        for rows, columns, scores in self.tiles(left, right, bar):
            if right is None and rows == columns:
                scores = np.triu(scores) + np.triu(scores, 1).T
            elif right is None:
                out[columns, rows] = scores.T
            out[rows, columns] = scores
        return out

    def _split_both(self, left: Table | Blocks, right: Table | Blocks) -> tuple[Blocks, Blocks]:
        one = self._split_against(left, right)
        return one, one if right is left else self._split_against(right, left)

    def _split_against(self, side: Table | Blocks, partners: Table | Blocks) -> Blocks:
        if isinstance(side, Blocks):
            return side
        if isinstance(partners, Table):
            is_reused = self._block_width(partners, len(side)) < len(partners)
        else:
            is_reused = len(partners.slices) > 1
        return self.split(side, _n_columns(partners), keep=is_reused)

    def _block_width(self, table: Table, n_partners: int) -> int:
        pair_seconds = self.measure.seconds_per_pair(table.n_samples)
        # A pair with gaps may need a ranking of its own.
        pair_seconds += 3e-4 * np.count_nonzero(table.n_missing) / len(table)
        share = len(table) * n_partners * pair_seconds / (64 * self.scheduler.n_workers)
        longest = _MAX_REMOTE_TILE_SECONDS if self.scheduler.is_remote else _MAX_TILE_SECONDS
        tile_seconds = min(max(share, _MIN_TILE_SECONDS), longest)
        pairs = min(tile_seconds / pair_seconds, _MAX_TILE_PAIRS)
        width = min(pairs / min(n_partners, math.sqrt(pairs)), _MAX_BLOCK_VALUES / table.n_samples)
        return max(int(width), 1) if width < WIDE else int(width) // WIDE * WIDE

    def _seconds(self, one: Blocks, other: Blocks, n_pairs: int) -> float:
        n = one.table.n_samples
        unprepared = sum(
            _length(part) for side in (one, other) for part in side.slices[len(side.prepared) :]
        )
        seconds = n_pairs * self.measure.seconds_per_pair(n)
        return seconds + unprepared * n * _SECONDS_PER_PREPARED_VALUE

    def _task(self, blocks: Blocks, i: int) -> "_Task":
        if i < len(blocks.prepared):
            return _Task(self.measure, blocks.prepared[i], self.gaps)
        part = blocks.table.take(blocks.slices[i])
        if self.scheduler.is_remote:  # a view could take the whole table along
            part = replace(part, keys=part.keys.copy())
        return _Task(self.measure, part, self.gaps)


class _Task(NamedTuple):
    """All that a worker is sent for one side of a tile.

    joblib scatters large arguments to Dask workers, and loses them with a worker.
    It leaves tuples inside the task, which can then be run again elsewhere.
    """

    measure: Measure
    block: Block | Table
    gaps: bool


def _prepare(task: _Task) -> Block:
    if isinstance(task.block, Block):
        return task.block
    columns = task.block.rank(with_values=not task.measure.rank_based)
    return prepare_block(task.measure, columns, task.gaps)


def _score(sides: tuple[_Task, _Task | None]) -> Array:
    left, right = sides
    block = _prepare(left)
    return score_blocks(left.measure, block, block if right is None else _prepare(right))


def _length(part: slice) -> int:
    return part.stop - part.start


def _n_columns(side: Table | Blocks) -> int:
    return len(side.table if isinstance(side, Blocks) else side)
