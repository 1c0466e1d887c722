"""The residuals of a target, from which columns' lines and tables of bins are taken out."""

from typing import NamedTuple

import numpy as np

from ..._engine import check_fits
from ..._grouping import column_batches
from ..._kernels import edges_of, residual_bins, residual_terms, scaling
from ..._typing import Array
from ..._validation import Table, Target, finite_values, indicators
from .standardised import standardised_outputs

ALONE = -1  # in the place of a crossing: the table has the column's bins alone
_QUARTERS = residual_bins.RESOLUTIONS.index(4)
_BYTES_PER_VALUE = 6  # a bin, a group and a line


class Terms(NamedTuple):
    """What some lines or tables explain of the residuals, and what they would by chance."""

    explained: Array
    by_chance: Array
    n_cells: Array

    @property
    def gains(self) -> Array:
        """Mallows' Cp, with the sign that makes more better."""
        return self.explained - 2 * self.by_chance


class BinnedColumns:
    """A table's columns as bins at several resolutions, as a few groups, and as lines."""

    def __init__(self, X: Table) -> None:
        what = f"method='binned' on {X.n_rows:,} x {len(X):,}"
        check_fits(_BYTES_PER_VALUE * X.n_rows * len(X), what, "Use method='linear'.")
        self.are_labels = X.nominal
        self.lines = np.zeros((len(X), X.n_rows), np.float32)
        bins = np.empty((len(X), X.n_rows), np.uint8)
        n_bins = np.empty(len(X), np.int64)
        for batch in column_batches(len(X), X.n_rows):
            part = X.take(batch).with_gaps()
            ranked = part.rank()
            if ranked.n_levels[part.nominal].max(initial=0) > np.iinfo(bins.dtype).max:
                bins = bins.astype(np.int32)
            n_bins[batch] = residual_bins.bin_finely(
                ranked.codes, ranked.n_levels, ranked.nominal, bins[batch]
            )
            self.lines[batch] = _lines_of(part)
        self.has_line = np.asarray(self.lines.any(axis=1))
        starts = edges_of(n_bins + 1)
        self._sizes, merges = residual_bins.merge_bins(bins, starts, np.array(X.nominal))
        groups = np.ones((len(X) + 1, X.n_rows), np.uint8)
        self.table = residual_terms.BinnedTable(bins, starts, merges, groups, X.has_gaps)
        # A label of more levels gets its groups when it is picked.
        self.has_groups = ~X.nominal | (n_bins <= residual_terms.MOST_GROUPS)
        for column in np.flatnonzero(self.has_groups).tolist():
            self.set_groups(column, self.merge(column, _QUARTERS))

    def sizes(self, column: int) -> Array:
        """Return the size of each of a column's finest bins, the gaps first."""
        return self._sizes[self._span(column)]

    def merge(self, column: int, resolution: int) -> Array:
        """Return the bin that each of a column's finest bins joins at a resolution."""
        return self.table.merges[resolution, self._span(column)]

    def set_groups(self, column: int, group_of_bin: Array) -> None:
        """Say in which groups of the rows other columns are crossed with this one."""
        self.table.groups[column] = group_of_bin.astype(np.uint8).take(self.table.bins[column])
        self.has_groups[column] = True

    def _span(self, column: int) -> slice:
        return slice(self.table.starts[column], self.table.starts[column + 1])


class Residuals:
    """What the terms taken out so far leave of the target."""

    def __init__(self, columns: BinnedColumns, outputs: Array) -> None:
        """`outputs` is the centred target, as (row, output)."""
        self._columns = columns
        self._rows = np.column_stack([np.ones((len(outputs), 2)), outputs])
        self.values = self._rows[:, residual_terms.FIRST_OUTPUT :]
        self._update_squares()

    def of_lines(self, columns: Array) -> Terms:
        """Score some columns' lines."""
        explained, by_chance = residual_terms.score_lines(self._columns.lines, columns, self._rows)
        return Terms(explained, by_chance, np.ones(len(columns)))

    def of_tables(self, columns: Array, crossings: Array) -> Terms:
        """Score some columns' best tables, each in the groups of another column or `ALONE`."""
        return Terms(*self._score_tables(columns, crossings)[:3])

    def level_order(self, label: int) -> Array:
        """Return a label's levels, from 1, in the order of their mean residuals."""
        means = residual_terms.table_means(self._columns.table, label, ALONE, 0, self._rows)[1, 1:]
        main_direction = np.linalg.svd(means, full_matrices=False)[2][0]
        return 1 + np.argsort(means @ main_direction, kind="stable")

    def take_out_main_effect(self, column: int) -> Array:
        """Take out a column's line if that beats its table, and then its table; return that."""
        only = np.array([column])
        line = self.of_lines(only)
        if line.gains[0] > 0 and line.gains[0] > self.of_tables(only, np.array([ALONE])).gains[0]:
            values = self._columns.lines[column].astype(float)
            self.values -= np.outer(values, _shrinkage(line) * (values @ self.values))
            self._update_squares()
        return self.take_out_table(column, ALONE)[1]

    def take_out_table(self, column: int, crossing: int) -> Array:
        """Take out a table if it gains anything; return it as (group, finest bin, output)."""
        table = self._columns.table
        found = self._score_tables(np.array([column]), np.array([crossing]))
        term = Terms(*found[:3])
        if term.gains[0] <= 0:
            n_bins = len(self._columns.sizes(column))
            return np.zeros((residual_terms.MOST_GROUPS + 1, n_bins, self.values.shape[1]))
        resolution = int(found.resolutions[0])
        means = residual_terms.table_means(table, column, crossing, resolution, self._rows)
        fitted = _shrinkage(term) * means
        residual_terms.subtract_cells(
            table.groups[crossing], table.bins[column], fitted, self._rows
        )
        return fitted

    def _score_tables(self, columns: Array, crossings: Array) -> residual_terms.TermSums:
        found = residual_terms.TermSums(*np.zeros((4, len(columns))))
        residual_terms.score_tables(self._columns.table, columns, crossings, self._rows, found)
        return found

    def _update_squares(self) -> None:
        self._rows[:, residual_terms.SQUARE] = np.einsum("ij,ij->i", self.values, self.values)


def centred_outputs(target: Target) -> Array:
    """Return (row, output): the classes' indicators, or the standardised target or outputs."""
    if not target.has_classes:
        return standardised_outputs(target)
    classes = indicators(target.codes)
    if len(classes) == 2:  # the first says the same
        classes = classes[1:]
    return (classes - classes.mean(axis=1, keepdims=True)).T


def _shrinkage(term: Terms) -> float:
    """Return the share of a term's fit that is not chance."""
    return float(1 - term.by_chance[0] / term.explained[0])


def _lines_of(table: Table) -> Array:
    """Return the centred values at length 1, with 0 in the gaps; a label has no line."""
    values = np.empty(table.keys.shape, np.float32)
    scaling.standardise(finite_values(table), np.inf, values)
    n_present = np.maximum(table.n_rows - table.n_missing, 1)
    values *= np.where(table.nominal, 0, 1 / np.sqrt(n_present)).astype(np.float32)
    return values.T
