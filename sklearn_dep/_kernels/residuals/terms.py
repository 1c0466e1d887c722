"""What a term explains of the residuals r, and what it would explain by chance.

A table has a cell for each of a column's bins in each of some groups of the rows. It explains
S, the sum over its cells of |sum of r|**2 / (count + 1). Chance explains C, the same with the
sum of |r|**2 above the line. For a line z of length 1, S = |z . r|**2 and C = z**2 . |r|**2.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.jit import allocator, kernel, step, unsigned
from .bins import GAP

MOST_GROUPS = 5  # besides the gaps
# The places in a row of residuals, and in the sums of such rows.
_COUNT = 0
SQUARE = 1
FIRST_OUTPUT = 2


class BinnedTable(NamedTuple):
    """Columns as `merge_bins` describes them, and as groups with which others are crossed."""

    bins: Array  # (column, row)
    starts: Array
    merges: Array
    groups: Array  # (column + 1, row); the last line has one group, for a table that stands alone
    omits_gaps: bool  # whether only the rows without a gap count, around their own mean


class TermSums(NamedTuple):
    """S and C of some terms, and the size of each."""

    explained: Array
    by_chance: Array
    n_cells: Array
    resolutions: Array


@kernel
def score_lines(lines: Array, columns: Array, residuals: Array) -> tuple[Array, Array]:
    """Return S and C for some columns' lines. A row of `residuals` is 1, |r|**2 and r."""
    explained = np.zeros(len(columns))
    by_chance = np.zeros(len(columns))
    for place, j in enumerate(columns):
        line = lines[j]
        for output in range(FIRST_OUTPUT, residuals.shape[1]):
            product = 0.0
            squares = 0.0
            for row in range(len(line)):
                term = line[row] * residuals[row, output]
                product += term
                squares += term * term
            explained[place] += product * product
            by_chance[place] += squares
    return explained, by_chance


@kernel
def score_tables(
    table: BinnedTable, columns: Array, crossings: Array, residuals: Array, found: TermSums
) -> None:
    """Score each column's table in the groups of its crossing, at the resolution of most S - 2C."""
    for term, j in enumerate(columns):
        merges = table.merges[:, table.starts[j] : table.starts[j + 1]]
        cells = _sum_cells(table, j, crossings[term], residuals)
        merged = np.empty(cells.shape[1:])
        for resolution in range(len(merges)):
            if resolution > 0 and merges[resolution, -1] == merges[resolution - 1, -1]:
                continue
            explained, by_chance, n_cells = _score_cells(cells, merges[resolution], merged)
            best_gain = found.explained[term] - 2 * found.by_chance[term]
            if resolution == 0 or explained - 2 * by_chance > best_gain:
                found.explained[term] = explained
                found.by_chance[term] = by_chance
                found.n_cells[term] = n_cells
                found.resolutions[term] = resolution


@kernel
def table_means(
    table: BinnedTable, column: int, crossing: int, resolution: int, residuals: Array
) -> Array:
    """Return (group, finest bin, output): the sum of r in each one's cell, over its count + 1."""
    merge = table.merges[resolution, table.starts[column] : table.starts[column + 1]]
    cells = _sum_cells(table, column, crossing, residuals)
    merged = np.empty(cells.shape[1:])
    means = np.empty((len(cells), len(merge), residuals.shape[1] - FIRST_OUTPUT))
    for group in range(len(cells)):
        _merge_cells(cells[group], merge, merged)
        for fine in range(len(merge)):
            sums = merged[merge[fine]]
            for output in range(means.shape[2]):
                means[group, fine, output] = sums[FIRST_OUTPUT + output] / (sums[_COUNT] + 1)
    return means


@kernel
def subtract_cells(groups: Array, bins: Array, fitted: Array, residuals: Array) -> None:
    """Subtract from each row of residuals the (group, finest bin, output) values of its cell."""
    for row in range(len(residuals)):
        square = 0.0
        for output in range(fitted.shape[2]):
            value = fitted[groups[row], unsigned(bins[row]), output]
            residuals[row, FIRST_OUTPUT + output] -= value
            square += residuals[row, FIRST_OUTPUT + output] ** 2
        residuals[row, SQUARE] = square


@allocator
def _sum_cells(table: BinnedTable, column: int, crossing: int, residuals: Array) -> Array:
    """Sum the rows of residuals, as (group, finest bin, place in a row)."""
    n_bins = table.starts[column + 1] - table.starts[column]
    cells = np.zeros((MOST_GROUPS + 1, n_bins, residuals.shape[1]))
    _add_rows(table.groups[crossing], table.bins[column], residuals, cells)
    if table.omits_gaps:
        _omit_gaps(cells)
    return cells


@step
def _add_rows(groups: Array, bins: Array, residuals: Array, cells: Array) -> None:
    if residuals.shape[1] == FIRST_OUTPUT + 1:  # one output needs no inner loop
        for row in range(len(bins)):
            group = groups[row]
            fine = unsigned(bins[row])
            cells[group, fine, _COUNT] += 1
            cells[group, fine, SQUARE] += residuals[row, SQUARE]
            cells[group, fine, FIRST_OUTPUT] += residuals[row, FIRST_OUTPUT]
        return
    for row in range(len(bins)):
        group = groups[row]
        fine = unsigned(bins[row])
        for place in range(residuals.shape[1]):
            cells[group, fine, place] += residuals[row, place]


@step
def _omit_gaps(cells: Array) -> None:
    """Empty the cells of the gaps, and centre the others, or the gaps would still show."""
    count = 0.0
    for group in range(len(cells)):
        for fine in range(cells.shape[1]):
            if group == GAP or fine == GAP:
                for place in range(cells.shape[2]):
                    cells[group, fine, place] = 0
            count += cells[group, fine, _COUNT]
    for output in range(FIRST_OUTPUT, cells.shape[2]):
        mean = 0.0
        for group in range(len(cells)):
            for fine in range(cells.shape[1]):
                mean += cells[group, fine, output] / max(count, 1.0)
        for group in range(len(cells)):
            for fine in range(cells.shape[1]):
                sums = cells[group, fine]
                sums[SQUARE] += mean * (mean * sums[_COUNT] - 2 * sums[output])
                sums[output] -= mean * sums[_COUNT]


@step
def _score_cells(cells: Array, merge: Array, merged: Array) -> tuple[float, float, int]:
    explained = 0.0
    by_chance = 0.0
    n_cells = 0
    for group in range(len(cells)):
        _merge_cells(cells[group], merge, merged)
        for coarse in range(merge[-1] + 1):
            count = merged[coarse, _COUNT]
            if count > 0:
                n_cells += 1
                by_chance += merged[coarse, SQUARE] / (count + 1)
                for output in range(FIRST_OUTPUT, merged.shape[1]):
                    explained += merged[coarse, output] ** 2 / (count + 1)
    return explained, by_chance, n_cells


@step
def _merge_cells(cells: Array, merge: Array, merged: Array) -> None:
    for coarse in range(merge[-1] + 1):
        for place in range(merged.shape[1]):
            merged[coarse, place] = 0
    for fine in range(len(merge)):
        if cells[fine, _COUNT] > 0:
            for place in range(merged.shape[1]):
                merged[unsigned(merge[fine]), place] += cells[fine, place]
