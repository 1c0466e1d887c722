"""Copula entropy from a sigmoid-smoothed density (Gocht-Zech 2022).

The density is a mean of products of one bump per variable. Bumps are negligible
a few grid steps from their centre, so each sample touches a small patch, and a
3-D density is built and summed one 2-D slice at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, step, unsigned
from ..compiling.lanes import WIDTH, load, store

_CUTOFF = 22.0  # beyond this argument a bump is 1e-9 of its peak


class Axis(NamedTuple):
    """What each level of one variable adds along its axis of the grid."""

    bumps: Array  # (level, grid point + padding)
    spans: Array  # (level, 2): the grid points where the bump is not 0
    weights: Array  # (grid point,): each point's share of the axis


def rank_axis(n: int, n_grid: int, steepness: float) -> Axis:
    """Return the axis of an untied variable."""
    return Axis(*_rank_bumps(n, n_grid, steepness), np.full(n_grid, 1 / n_grid))


def tied_axis(untied: Axis, sizes: Array) -> Axis:
    """Give each group of equal values the mean bump of its ranks."""
    firsts = np.cumsum(sizes) - sizes
    spans = np.column_stack([untied.spans[firsts, 0], untied.spans[firsts + sizes - 1, 1]])
    bumps = np.add.reduceat(untied.bumps, firsts, axis=0)
    bumps /= sizes[:, None]
    return Axis(bumps, spans, untied.weights)


def nominal_axis(sizes: Array) -> Axis:
    """Give each level a grid point of its own, as wide as the level is common."""
    shares = sizes / sizes.sum()
    levels = np.arange(len(sizes))
    bumps = np.zeros((len(sizes), len(sizes) + WIDTH))
    bumps[levels, levels] = 1 / shares
    return Axis(bumps, np.column_stack([levels, levels + 1]), shares)


@kernel
def _rank_bumps(n: int, n_grid: int, steepness: float) -> tuple[Array, Array]:
    bumps = np.zeros((n, n_grid + WIDTH))
    spans = np.empty((n, 2), np.int64)
    for rank in range(n):
        centre = (rank + 1) / (n + 1)
        reach = _CUTOFF / steepness
        spans[rank, 0] = math.ceil(max(centre - reach, 0.0) * n_grid)
        spans[rank, 1] = min(int(min(centre + reach, 1.0) * n_grid) + 1, n_grid)
        for point in range(spans[rank, 0], spans[rank, 1]):
            decay = math.exp(-steepness * abs(centre - point / n_grid))
            bumps[rank, point] = steepness * decay / (1 + decay) ** 2
    return bumps, spans


def grid_entropy(codes: list[Array], axes: list[Axis]) -> float:
    """Return the grid mean of c log c for two or three variables."""
    if len(codes) == 2:  # a single slice along a constant
        codes = [np.zeros_like(codes[0]), *codes]
        axes = [nominal_axis(np.ones(1)), *axes]
    # Sorting fixes the order of summation, and keeps the patches in the cache.
    samples = np.ascontiguousarray(np.array(codes)[:, np.lexsort(codes[::-1])])
    slices, rows, columns = axes
    total = 0.0
    for point, weight in enumerate(slices.weights):
        density = _density_slice(samples, slices, point, rows, columns)
        # NumPy's logarithm is vectorised; numba's is not.
        density *= np.log(np.maximum(density, 1e-300))
        density = density[:, : len(columns.weights)] * columns.weights
        total += weight * (density.sum(axis=1) * rows.weights).sum()
    return float(total)


@kernel
def _density_slice(samples: Array, slices: Axis, point: int, rows: Axis, columns: Axis) -> Array:
    density = np.zeros((len(rows.weights), columns.bumps.shape[1]))
    n = samples.shape[1]
    for i in range(n):
        height = slices.bumps[samples[0, i], point] / n
        if height > 0:
            _add_patch(density, height, rows, samples[1, i], columns, samples[2, i])
    return density


@step
def _add_patch(density: Array, height: float, rows: Axis, a: int, columns: Axis, b: int) -> None:
    first = columns.spans[b, 0] // WIDTH * WIDTH
    for column in range(first, columns.spans[b, 1], WIDTH):
        bump = load(columns.bumps, (b, column)) * height
        for row in range(unsigned(rows.spans[a, 0]), unsigned(rows.spans[a, 1])):
            added = load(density, (row, column)) + bump * rows.bumps[a, row]
            store(density, (row, column), added)
