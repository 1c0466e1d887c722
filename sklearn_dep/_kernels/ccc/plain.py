"""The twins of CCC's kernels, in plain NumPy."""

import numpy as np

from ..._typing import Array
from ..compiling.lanes import WIDE
from ..compiling.twins import edges_of, label_counts, per_value, twin_of
from . import blocks, pair
from .blocks import Partitioned, Tables, adjusted_rand


def _clusters(bounds: Array, starts: Array) -> tuple[Array, Array, Array]:
    """List all partitions' clusters: their first cells, their ends, and each partition's first."""
    starts = starts.astype(np.intp)
    lows = np.delete(bounds, starts[1:] - 1)
    highs = np.delete(bounds, starts[:-1])
    return lows, highs, starts[:-1] - np.arange(len(starts) - 1)


@twin_of(blocks.pairs_within, 0.8, per_value(2e-8))
def _count_pairs(cells: Array, bounds: Array, starts: Array) -> Array:
    lows, highs, firsts = _clusters(bounds, starts)
    edges = edges_of(label_counts(cells, bounds[-1]))
    sizes = edges[:, highs] - edges[:, lows]
    pairs = np.zeros((len(firsts), len(cells) + WIDE))
    pairs[:, : len(cells)] = np.add.reduceat(sizes * (sizes - 1) // 2, firsts, axis=1).T
    return pairs


def _seconds_of_all_pairs(left: Partitioned, right: Partitioned, *_: object) -> float:
    of_tables = 1e-8 * len(right.cells) * len(left.bounds) * len(right.bounds)
    return len(left.cells) * (1e-4 + 5e-9 * right.cells.size + of_tables)


@twin_of(blocks.best_ari_in_lanes, 7.0, _seconds_of_all_pairs)
def _best_ari(
    left: Partitioned,
    right: Partitioned,
    tables: Tables | None = None,
    floors: Array | None = None,
    upper_only: bool = False,
) -> Array:
    """Score every pair exactly, which any floor allows."""
    n = left.cells.shape[1]
    shape = (int(left.bounds[-1]) + 1, int(right.bounds[-1]) + 1)
    row_lows, row_highs, first_rows = _clusters(left.bounds, left.starts)
    column_lows, column_highs, first_columns = _clusters(right.bounds, right.starts)
    best = np.zeros((len(left.cells), len(right.cells)))
    for i, cells in enumerate(left.cells.astype(np.intp)):
        partners = slice(i if upper_only else 0, len(right.cells))
        joint_cells = (cells + 1) * shape[1] + 1 + right.cells[partners]
        joint = label_counts(joint_cells, shape[0] * shape[1]).reshape(-1, *shape)
        prefix = joint.cumsum(axis=1).cumsum(axis=2)
        by_rows = prefix[:, row_highs] - prefix[:, row_lows]
        squares = (by_rows[:, :, column_highs] - by_rows[:, :, column_lows]) ** 2
        squares = np.add.reduceat(squares, first_rows, axis=1)
        squares = np.add.reduceat(squares, first_columns, axis=2)  # (partner, p, q)
        partner_pairs = right.pairs[:, partners].T[:, None]
        indices = adjusted_rand((squares - n) * 0.5, left.pairs[:, i, None], partner_pairs, n)
        best[i, partners] = indices.max(axis=(1, 2), initial=0)
    return best


@twin_of(pair.best_ari_of_pair, 2.0, lambda cells, *_: 3e-4 + 1e-8 * cells.size)
def _best_ari_of_pair(cells: Array, bounds: Array, starts: Array) -> float:
    both = Partitioned(cells, bounds, starts, _count_pairs(cells, bounds, starts))
    return float(_best_ari(both.take(np.array([0])), both.take(np.array([1]))).item())
