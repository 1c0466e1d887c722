"""Blocks of columns: prepared when first needed, and scored against each other.

A measure knows only complete, varying columns of one kind, so a block groups them by kind.
"""

import functools
import threading
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from .._columns import Columns
from .._kernels import MISSING, CoarseRanks
from .._typing import Array
from .._validation import Table
from ..measures import Measure, bins_by_rank, checked_scores, has_shortcut

# The kinds of column. One that is constant, or has gaps, is left out of a block's parts.
UNSCORED = -1
_NUMBERS = 0
_TWO_LABELS = 1
_MORE_LABELS = 2
N_KINDS = 4
_TALL_ROWS = 2048  # shorter columns sort quickly
_TALL_SPARSE_ROWS = 2**16  # the codes that are kept would outweigh a shorter sparse table


class Block(NamedTuple):
    """Columns, prepared in groups of one kind."""

    n_levels: Array  # (column,)
    parts: list[tuple[Array, Any]]  # positions, and what the measure made of them
    columns: Columns | None = None  # kept only where some pair has gaps
    coarse: CoarseRanks | None = None  # of tall columns, whose `n_levels` may then count bins


def kinds_of(columns: Columns) -> Array:
    """Tell constant, ordered, two-level nominal and other nominal columns apart."""
    kinds = np.full(len(columns), _NUMBERS)
    kinds[columns.nominal] = _MORE_LABELS
    kinds[columns.nominal & (columns.n_levels == 2)] = _TWO_LABELS
    kinds[columns.n_levels < 2] = UNSCORED
    return kinds


def prepare_block(measure: Measure, columns: Columns, gaps: bool = False) -> Block:
    """Prepare the complete columns; `gaps` says that these or their partners have some."""
    if columns.n_samples < measure.min_samples:
        return Block(columns.n_levels, [])
    if not gaps and not columns.nominal.any() and columns.n_levels.min() > 1:  # the usual case
        return Block(columns.n_levels, [(np.arange(len(columns)), measure.prepare(columns))])
    kinds = kinds_of(columns)
    if gaps:
        kinds[columns.codes.min(axis=1) == MISSING] = UNSCORED
    parts = []
    for kind in (_NUMBERS, _TWO_LABELS, _MORE_LABELS):
        positions = np.flatnonzero(kinds == kind)
        if len(positions):
            group = columns if len(positions) == len(columns) else columns.take(positions)
            parts.append((positions, measure.prepare(group)))
    return Block(columns.n_levels, parts, columns if gaps else None)


def prepare_table(measure: Measure, table: Table, gaps: bool) -> Block:
    """Rank and prepare columns. Tall ones that are only binned need not be sorted."""
    is_tall = table.n_rows > (_TALL_SPARSE_ROWS if sparse.issparse(table.keys) else _TALL_ROWS)
    bin_of_rank = bins_by_rank(measure, table.n_rows) if is_tall and not gaps else None
    coarse = None if bin_of_rank is None else table.rank_coarsely(bin_of_rank)
    if coarse is None:
        return prepare_block(measure, table.rank(with_values=not measure.rank_based), gaps)
    nominal = np.array(table.nominal)
    columns = Columns(coarse.codes, coarse.n_levels, nominal, level_sizes=coarse.sizes)
    return prepare_block(measure, columns)._replace(coarse=coarse)


def prepare_shuffles(measure: Measure, column: Columns, orders: Array, gaps: bool) -> Block:
    """Prepare one column once for each line of sample positions in `orders`."""
    if gaps or not has_shortcut(measure, "permute_prepared"):
        return prepare_block(measure, column.permuted(orders), gaps)
    parts = [
        (np.arange(len(orders)), measure.permute_prepared(prepared, orders))
        for _, prepared in prepare_block(measure, column).parts
    ]
    return Block(column.n_levels.repeat(len(orders)), parts)


def score_blocks(
    measure: Measure, left: Block, right: Block, to_beat: Array | float | None = None
) -> Array:
    """Score all pairs of complete columns; the others, and constants, get 0.

    A score under `to_beat` may be replaced by any other value under it.
    """
    scores = np.zeros((len(left.n_levels), len(right.n_levels)))
    prunes = to_beat is not None and has_shortcut(measure, "score_block_above")
    for rows, one in left.parts:
        for columns, other in right.parts:
            shape = len(rows), len(columns)
            place = ... if shape == scores.shape else np.ix_(rows, columns)
            if prunes:
                floors = np.broadcast_to(np.asarray(to_beat, float), scores.shape)[place]
                part = measure.score_block_above(one, other, floors)
            else:
                part = measure.score_block(one, other)
            if shape == scores.shape:
                return checked_scores(measure, part, shape)
            scores[place] = checked_scores(measure, part, shape)
    return scores


@dataclass(frozen=True)
class Shuffles:
    """One column, once for each line of sample positions in `orders`."""

    column: Table
    orders: Array

    def __len__(self) -> int:
        return len(self.orders)

    @property
    def n_rows(self) -> int:
        """The number of rows."""
        return self.column.n_rows

    def take(self, which: slice) -> "Shuffles":
        """Return some of the shuffles."""
        return Shuffles(self.column, self.orders[which])


Source: TypeAlias = Table | Shuffles


@dataclass(frozen=True)
class Blocks:
    """Columns cut into blocks, the first of which may be prepared."""

    table: Source
    slices: list[slice]
    prepared: list[Block]

    @functools.cached_property
    def kept_ranks(self) -> dict[int, tuple[CoarseRanks, int]]:
        """For each prepared tall column, its block's ranks and its place among them."""
        kept = {}
        for part, block in zip(self.slices, self.prepared, strict=False):
            if block.coarse is not None:
                for place in range(len(block.coarse.codes)):
                    kept[part.start + place] = block.coarse, place
        return kept

    def stand_ins(self, columns: list[int]) -> Table:
        """Return a table that scores as some columns do, by the measure that prepared them.

        Codes that were kept spare a pass over a tall table.
        """
        assert isinstance(self.table, Table)
        codes = []
        for column in columns:
            if column not in self.kept_ranks:
                return self.table.take(columns)
            coarse, place = self.kept_ranks[column]
            codes.append(coarse.codes[place])
        return Table(np.array(codes).T, self.table.nominal[columns], self.table.n_missing[columns])


class Pending:
    """A block that the first of its tiles prepares, and the others share."""

    def __init__(self, measure: Measure, source: Source, gaps: bool) -> None:
        self._measure = measure
        self._source = source
        self._gaps = gaps
        self._block: Block | None = None
        self._lock = threading.Lock()

    def prepared(self) -> Block:
        """Return the block."""
        with self._lock:
            if self._block is None:
                self._block = self._prepare()
            return self._block

    def _prepare(self) -> Block:
        source = self._source
        if isinstance(source, Table):
            return prepare_table(self._measure, source, self._gaps)
        column = source.column.rank(with_values=not self._measure.rank_based)
        return prepare_shuffles(self._measure, column, source.orders, self._gaps)

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._source
        if isinstance(source, Table):  # a view could take the whole table along
            source = replace(source, keys=source.keys.copy())
        return Pending, (self._measure, source, self._gaps)


def prepared(side: Block | Pending) -> Block:
    """Return a side of a tile, ready to score."""
    return side.prepared() if isinstance(side, Pending) else side
