"""Each column's partner: the other whose product of ranks with it best matches the target."""

import itertools

import numpy as np

from ..._engine import Scheduler
from ..._grouping import batches
from ..._kernels import residual_bins
from ..._typing import Array
from .residuals import BinnedColumns, Residuals
from .standardised import main_directions

# Each direction of the target costs another scan of all pairs, and the first hold the most.
_MOST_DIRECTIONS = 2
_TILE_WIDTH = 1024
_TILE_VALUES = 2**22
_SECONDS_PER_PRODUCT = 5e-11


def find_partners(
    columns: BinnedColumns, residuals: Residuals, scanned: Array, scheduler: Scheduler
) -> Array:
    """Return the partner of each of two or more scanned columns, from among them."""
    n_rows = len(residuals.values)
    ranks = np.empty((len(scanned), n_rows), np.float32)
    for place, column in enumerate(scanned.tolist()):
        ranks[place] = _unit_ranks(columns, residuals, column).take(columns.table.bins[column])
    directions = main_directions(residuals.values)[:_MOST_DIRECTIONS].astype(np.float32)

    parts = list(batches(len(scanned), min(_TILE_WIDTH, _TILE_VALUES // n_rows)))
    tiles = list(itertools.combinations_with_replacement(parts, 2))
    tasks = ((ranks[one], ranks[other], directions, one == other) for one, other in tiles)
    seconds = _SECONDS_PER_PRODUCT * n_rows * len(scanned) ** 2
    strengths = np.full(len(scanned), -np.inf)
    partners = np.zeros(len(scanned), dtype=np.intp)
    with scheduler.progress(len(tiles), "tiles of pairs") as progress:
        for (one, other), tile in zip(tiles, scheduler.map(_scan, tasks, seconds), strict=True):
            for own, far, products in [(one, other, tile), (other, one, tile.T)]:
                best = products.max(axis=1)
                is_better = best > strengths[own]
                strengths[own][is_better] = best[is_better]
                partners[own][is_better] = far.start + products[is_better].argmax(axis=1)
            progress.update()
    return scanned[partners]


def _scan(task: tuple[Array, Array, Array, bool]) -> Array:
    left, right, directions, is_diagonal = task
    strengths = np.zeros((len(left), len(right)), np.float32)
    for direction in directions:
        strengths += np.square((left * direction) @ right.T)
    if is_diagonal:
        np.fill_diagonal(strengths, -1)
    return strengths


def _unit_ranks(columns: BinnedColumns, residuals: Residuals, column: int) -> Array:
    """Return the centred middle rank of each finest bin, scaled so that the column has length 1.

    Gaps come first, or count as the mean if they are omitted.
    """
    sizes = columns.sizes(column).astype(float)
    order = np.arange(len(sizes))
    if columns.are_labels[column] and len(sizes) > 3:  # the names of the levels must not matter
        order[1:] = residuals.level_order(column)
    if columns.table.omits_gaps:
        sizes[residual_bins.GAP] = 0
    ranks = np.empty(len(sizes))
    ranks[order] = np.cumsum(sizes[order]) - sizes[order] / 2 - sizes.sum() / 2
    ranks[sizes == 0] = 0
    length = np.sqrt(sizes @ ranks**2)
    if length > 0:
        ranks /= length
    return ranks.astype(np.float32)
