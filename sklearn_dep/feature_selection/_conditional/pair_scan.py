"""Testing the products of every two columns, in tiles of matrix products."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..._engine import Scheduler
from ..._grouping import batches
from ..._typing import Array
from ..._validation import Table
from .terms import FLOOR, presence_of, shared_means, terms_of

_TILE_WIDTH = 512
_TILE_VALUES = 2**22
_MAX_PAIRS_OF_TILE = 2000  # bounds the memory where nearly all pairs interact; the best stay
_MOST_TERMS = 4  # each column's ranks or their squares, times the other's
_SECONDS_PER_PRODUCT = 2e-10


class _TwoBlocks(NamedTuple):
    """Two blocks of columns: their positions, and their terms as (kind, column, sample)."""

    rows: Array
    columns: Array
    left: Array
    right: Array
    presence: tuple[Array, Array] | None  # of both blocks, if the table has gaps
    residuals: Array
    thresholds: Array  # by the number of terms


def all_pairs(
    table: Table, scanned: Array, residuals: Array, level: float, scheduler: Scheduler
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield, tile by tile, the significant pairs and their statistics over the threshold."""
    n_pairs = len(scanned) * (len(scanned) - 1) // 2
    thresholds = chdtri(
        len(residuals) * np.arange(_MOST_TERMS + 1).clip(1), level / max(n_pairs, 1)
    )
    width = min(_TILE_WIDTH, _TILE_VALUES // table.n_rows)
    parts = [scanned[batch] for batch in batches(len(scanned), width)]
    terms = [np.array(terms_of(table.take(part))) for part in parts]
    residuals = residuals.astype(np.float32)

    def two_blocks(a: int, b: int) -> _TwoBlocks:
        presence = None
        if table.has_gaps:
            presence = presence_of(table.take(parts[a])), presence_of(table.take(parts[b]))
        return _TwoBlocks(parts[a], parts[b], terms[a], terms[b], presence, residuals, thresholds)

    tasks = (two_blocks(a, b) for a in range(len(parts)) for b in range(a, len(parts)))
    with scheduler.progress(len(parts) * (len(parts) + 1) // 2, "tiles of pairs") as progress:
        for found in scheduler.map(_scan, tasks, _SECONDS_PER_PRODUCT * n_pairs * table.n_rows):
            yield found
            progress.update()


def _scan(tile: _TwoBlocks) -> tuple[Array, Array, Array]:
    has_left, has_right = (np.asarray(side.any(axis=2)) for side in (tile.left, tile.right))
    thresholds = tile.thresholds.astype(np.float32)[np.outer(has_left.sum(0), has_right.sum(0))]
    means = None if tile.presence is None else shared_means(*tile.presence, tile.residuals)
    sums = {}
    for d, a, b in itertools.product(
        range(len(tile.residuals)),
        np.flatnonzero(has_left.any(axis=1)),
        np.flatnonzero(has_right.any(axis=1)),
    ):
        products = (tile.left[a] * tile.residuals[d]) @ tile.right[b].T
        if means is not None:
            products -= means[d] * (tile.left[a] @ tile.right[b].T)
        sums[d, a, b] = np.square(products, out=products)
    # The floor bounds each statistic, so most columns never need the denominators.
    might_pass = (sum(sums.values()) > FLOOR * thresholds) & (tile.rows[:, None] < tile.columns)
    i = np.flatnonzero(might_pass.any(axis=1))
    j = np.flatnonzero(might_pass.any(axis=0))
    place = np.ix_(i, j)
    statistics = np.zeros((len(i), len(j)))
    for (d, a, b), squared in sums.items():
        variances = (tile.left[a, i] * tile.residuals[d]) ** 2 @ (tile.right[b, j] ** 2).T
        statistics += squared[place] / np.maximum(variances, FLOOR)
    ratios = np.where(might_pass[place], statistics / thresholds[place], 0)
    passing = np.argwhere(ratios > 1)
    one, other = passing[np.argsort(-ratios[ratios > 1], kind="stable")[:_MAX_PAIRS_OF_TILE]].T
    return tile.rows[i[one]], tile.columns[j[other]], ratios[one, other]
