"""Tests of the curves and interactions that the binned method's picks suggest.

Cp chooses terms, but it is no test. So each suggestion is tested on what a model without it
leaves of the target, at a level that allows for all the terms that the search could have chosen.
For classes that model is logistic, since a plain trend bends as the probability nears 0 or 1.
"""

import itertools
import math
from typing import Any

import numpy as np
from scipy.special import chdtri
from sklearn.linear_model import LogisticRegression

from ..._constants import MAX_LOGISTIC_STEPS
from ..._kernels import residual_bins
from ..._typing import Array
from ..._validation import Target, indicators
from .residuals import BinnedColumns, Residuals, centred_outputs
from .standardised import main_directions

_EIGHTHS = residual_bins.RESOLUTIONS.index(8)  # enough to show a curve, and few enough for power
_SWEEPS = 2  # of fitting each main effect in turn; correlated columns need the second
_PICKS_OF_THE_MODEL = 10  # later picks explain little, and are left out unless they are tested
_FAMILIES = 2  # curves and interactions share the level


class CellTests:
    """The tests among some picks."""

    def __init__(
        self, columns: BinnedColumns, target: Target, picks: list[int], alpha: float
    ) -> None:
        self._columns = columns
        self._target = target
        self._outputs = centred_outputs(target)
        self._first_picks = picks[:_PICKS_OF_THE_MODEL]
        self._level = alpha / _FAMILIES

    def curves(self, suspects: list[int]) -> list[int]:
        """Return those of some numbers whose bins explain significantly more than their line."""
        if not suspects:
            return []
        modelled = list(dict.fromkeys(self._first_picks + suspects))
        labels = [column for column in modelled if self._columns.are_labels[column]]
        residuals = self._residuals_of(modelled, self._fit_main_effects(labels)[0])
        level = self._level / len(self._columns.lines)
        found = []
        for column in suspects:
            bins = self._columns.merge(column, _EIGHTHS)[self._columns.table.bins[column]]
            is_used = bins != residual_bins.GAP
            if _ratio(residuals[:, is_used], [bins[is_used]], level) > 1:
                found.append(column)
        return found

    def interactions(self, suspects: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Return the pairs whose groups are significantly not additive, strongest first."""
        if not suspects:
            return []
        modelled = list(dict.fromkeys(itertools.chain(self._first_picks, *suspects)))
        tables, left = self._fit_main_effects(modelled)
        passing = self._passing(suspects, main_directions(left))
        if passing and self._target.has_classes:
            modelled = list(dict.fromkeys(itertools.chain(self._first_picks, *passing)))
            tables = {column: tables[column] for column in modelled}
            passing = self._passing(passing, self._residuals_of(modelled, tables))
        return passing

    def _passing(self, pairs: list[tuple[int, int]], residuals: Array) -> list[tuple[int, int]]:
        table = self._columns.table
        level = self._level / math.comb(len(table.bins), 2)
        ratios = {}
        for pair in pairs:
            groups = table.groups[list(pair)]
            rows: Array | slice = slice(None)
            if table.omits_gaps:
                rows = (groups != residual_bins.GAP).all(axis=0)
            ratios[pair] = _ratio(residuals[:, rows], list(groups[:, rows]), level)
        return sorted((pair for pair in pairs if ratios[pair] > 1), key=lambda p: -ratios[p])

    def _fit_main_effects(self, columns: list[int]) -> tuple[dict[int, Array], Array]:
        """Return each column's fitted table, as (finest bin, output), and what all leave."""
        residuals = Residuals(self._columns, self._outputs)
        tables: dict[int, Any] = dict.fromkeys(columns, 0)
        for column in columns * _SWEEPS:
            tables[column] += residuals.take_out_main_effect(column)
        return tables, residuals.values

    def _residuals_of(self, with_lines: list[int], tables: dict[int, Array]) -> Array:
        """Return the directions of what a model of some lines and fitted tables leaves."""
        bins = self._columns.table.bins
        terms = [self._columns.lines[with_lines].T]
        terms += [values[bins[column]] for column, values in tables.items()]
        design = np.hstack(terms, dtype=float)
        design -= design.mean(axis=0)
        deviations = design.std(axis=0)
        design = design[:, deviations > 0] / deviations[deviations > 0]
        if not design.size:
            return main_directions(self._outputs)
        if not self._target.has_classes:
            coefficients = np.linalg.lstsq(design, self._outputs, rcond=None)[0]
            return main_directions(self._outputs - design @ coefficients)
        model = LogisticRegression(max_iter=MAX_LOGISTIC_STEPS).fit(design, self._target.codes)
        return main_directions(indicators(self._target.codes).T - model.predict_proba(design))


def _ratio(residuals: Array, groupings: list[Array], level: float) -> float:
    """Return a chi-square statistic over its threshold: are the cells' mean residuals additive?

    With one grouping of the rows, additive means equal. `residuals` is (direction, row).
    """
    if not residuals.size:
        return 0.0
    shape = [int(groups.max()) + 1 for groups in groupings]
    cells = np.ravel_multi_index(groupings, shape)
    all_counts = np.bincount(cells)
    filled = np.flatnonzero(all_counts)
    counts = all_counts[filled]
    additive = np.ones((len(filled), 1))
    if len(groupings) > 1:
        additive = np.vstack([indicators(each) for each in np.unravel_index(filled, shape)]).T
    statistic = 0.0
    df = 0
    for values in residuals:
        means = np.bincount(cells, values)[filled] / counts
        # A cell that happens to lack a rare class seems to vary less than it does.
        variances = np.maximum(np.bincount(cells, values**2)[filled] / counts, np.mean(values**2))
        weights = np.sqrt(counts / np.maximum(variances, np.finfo(float).tiny))
        weighted = weights[:, None] * additive
        coefficients, _, rank, _ = np.linalg.lstsq(weighted, weights * means, rcond=None)
        statistic += np.square(weights * means - weighted @ coefficients).sum()
        df += len(filled) - int(rank)
    return statistic / chdtri(df, level) if df else 0.0
