"""Distance of the chequerboard copula from independence (Schweizer and Wolff 1981).

Each group of equal values is spread evenly over its rank interval, so the copula
at a grid point interpolates the counts at the edges of the two groups it falls in.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import level_edges, sort_by_level
from ..compiling.jit import kernel, signed, step
from ..compiling.lanes import WIDTH, load, maximum, store


class Gridded(NamedTuple):
    """Variables, and where the grid's midpoints fall among their values."""

    codes: Array  # (variable, sample)
    n_levels: Array  # (variable,)
    levels: Array  # (variable, grid point): the level that the point falls in
    fractions: Array  # (variable, grid point): how far into that level


def gridded(codes: Array, n_levels: Array, n_grid: int) -> Gridded:
    """Prepare variables for a grid of `n_grid` midpoints an axis."""
    return Gridded(codes, n_levels, *_locate_grid(codes, n_levels, n_grid))


@kernel
def _locate_grid(codes: Array, n_levels: Array, n_grid: int) -> tuple[Array, Array]:
    n = codes.shape[1]
    levels = np.empty((len(codes), n_grid), np.int32)
    fractions = np.empty((len(codes), n_grid))
    edges = np.empty(n + 1, np.uint32)
    for j in range(len(codes)):
        level_edges(codes[j], n_levels[j], edges)
        level = 0
        for point in range(n_grid):
            position = (2 * point + 1) * n / (2 * n_grid)
            while edges[level + 1] <= position:
                level += 1
            levels[j, point] = level
            size = edges[level + 1] - edges[level]
            fractions[j, point] = (position - edges[level]) / size
    return levels, fractions


@kernel
def mean_deviation(left: Gridded, right: Gridded, squared: bool, matched: bool) -> Array:
    """Return the grid mean of |C(u, v) - uv|, or of its square, for all or matched pairs."""
    n = left.codes.shape[1]
    n_grid = left.levels.shape[1]
    means = np.empty((len(left.codes), 1 if matched else len(right.codes)))
    edges = np.empty(n + 1, np.uint32)
    order = np.empty(n, np.uint32)
    counts = np.empty((2, n_grid), np.int32)
    # Rows: samples under each v before and after a level, then v itself, then sums.
    lines = np.zeros((4, n_grid + WIDTH))
    for point in range(n_grid):
        lines[2, point] = (point + 0.5) / n_grid
    for i in range(len(left.codes)):
        sort_by_level(left.codes[i], left.n_levels[i], edges, order)
        for place in range(means.shape[1]):
            j = i if matched else place
            counts[:] = 0
            lines[3] = 0
            done = 0
            previous = -1
            for point in range(n_grid):
                level = left.levels[i, point]
                if level != previous:
                    _advance(order[done : edges[level]], right, j, counts, lines[0])
                    done = signed(edges[level + 1])
                    previous = level
                    _advance(order[edges[level] : done], right, j, counts, lines[1])
                _add_line(lines, left.fractions[i, point], n * lines[2, point], squared)
            means[i, place] = lines[3].sum() / (n_grid * n_grid * float(n) ** (1 + squared))
    return means


@step
def _advance(samples: Array, right: Gridded, j: int, counts: Array, line: Array) -> None:
    """Count more samples, and write how many now lie under each grid point."""
    levels = right.levels[j]
    below = counts[0]
    within = counts[1]
    for sample in samples:
        code = right.codes[j, sample]
        for point in range(len(levels)):
            below[point] += code < levels[point]
            within[point] += code == levels[point]
    for point in range(len(levels)):
        line[point] = below[point] + right.fractions[j, point] * within[point]


@step
def _add_line(lines: Array, fraction: float, n_times_u: float, squared: bool) -> None:
    for point in range(0, lines.shape[1] - WIDTH, WIDTH):
        before = load(lines, (0, point))
        after = load(lines, (1, point))
        gap = before + (after - before) * fraction - load(lines, (2, point)) * n_times_u
        size = gap * gap if squared else maximum(gap, gap * -1.0)
        store(lines, (3, point), load(lines, (3, point)) + size)
