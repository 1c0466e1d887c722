"""Scoring any columns with a measure that knows only complete, varying ones."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._columns import Columns
from .._kernels.ranks import MISSING
from .._typing import Array

if TYPE_CHECKING:
    from ._base import Measure


class Block(NamedTuple):
    """Columns, prepared in groups of one kind."""

    n_columns: int
    parts: list[tuple[Array, Any]]  # positions, and what the measure made of them
    columns: Columns | None  # kept only where some pair has gaps


def prepare_block(measure: "Measure", columns: Columns, gaps: bool = False) -> Block:
    """Prepare the complete columns; `gaps` says that these or their partners have some."""
    if columns.n_samples < measure.min_samples:
        return Block(len(columns), [], None)
    if not gaps and not columns.nominal.any() and columns.n_levels.min() > 1:  # the usual case
        return Block(len(columns), [(np.arange(len(columns)), measure.prepare(columns))], None)
    usable = columns.n_levels > 1
    if gaps:
        usable &= columns.codes.min(axis=1) != MISSING
    # Ordered, two-level nominal and other nominal columns are prepared apart.
    kinds = np.where(usable, columns.nominal * np.minimum(columns.n_levels, 3), -1)
    parts = []
    for kind in (0, 2, 3):
        positions = np.flatnonzero(kinds == kind)
        if len(positions):
            group = columns if len(positions) == len(columns) else columns.take(positions)
            parts.append((positions, measure.prepare(group)))
    return Block(len(columns), parts, columns if gaps else None)


def score_blocks(measure: "Measure", left: Block, right: Block) -> Array:
    """Score all pairs. Constants, and pairs with too few complete rows, get 0."""
    scores = np.zeros((left.n_columns, right.n_columns))
    for rows, one in left.parts:
        for columns, other in right.parts:
            part = np.asarray(measure.score_block(one, other), dtype=float)
            if part.shape != (len(rows), len(columns)):
                raise ValueError(
                    f"{measure!r}.score_block returned shape {part.shape} for "
                    f"{len(rows)} by {len(columns)} variables."
                )
            if part.shape == scores.shape:
                scores = part
            else:
                scores[np.ix_(rows, columns)] = part
    if left.columns is not None and right.columns is not None:
        _score_pairs_with_gaps(measure, left.columns, right.columns, scores)
    return scores


def _score_pairs_with_gaps(
    measure: "Measure", left: Columns, right: Columns, scores: Array
) -> None:
    """Rank and score anew on the complete rows, once for each two patterns of gaps."""
    right_groups = list(_group_by_gaps(right))
    for present_left, rows, one in _group_by_gaps(left):
        for present_right, columns, other in right_groups:
            complete = present_left & present_right
            if measure.min_samples <= complete.sum() < len(complete):
                local = measure._on_rows(complete)
                blocks = (prepare_block(local, c.on_rows(complete)) for c in (one, other))
                scores[np.ix_(rows, columns)] = score_blocks(local, *blocks)


def _group_by_gaps(columns: Columns) -> Iterator[tuple[Array, list[int], Columns]]:
    present = columns.codes != MISSING
    groups: dict[bytes, list[int]] = {}
    for j, pattern in enumerate(present):
        groups.setdefault(pattern.tobytes(), []).append(j)
    for positions in groups.values():
        yield present[positions[0]], positions, columns.take(positions)
