"""The test of shape: does anything about a gene's ranks follow the target?

A line and a parabola in the gene's ranks see a change of level and of spread. They are
tested against the classes, or against three polynomials in a continuous target's ranks,
which see trends, U shapes and slow waves. This is a smooth test of the copula.
"""

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.special import betaincc

from ..._columns import Columns
from ..._least_squares import (
    DECIMALS,
    Bases,
    Stack,
    coordinates,
    orthonormal,
    rank_of,
    stacks_of,
    without,
)
from ..._typing import Array
from .design import Design

# In smaller classes, ranks are too coarse for the tail of the Beta approximation.
MIN_CLASS_SIZE = 15
_GENE_DEGREE = 2
_TARGET_DEGREE = 3


class ShapeTest:
    """The test on those units of a design that are numerous enough for it."""

    def __init__(self, design: Design) -> None:
        self._has_classes = design.codes is not None
        if self._has_classes:
            large = design.tested[design.tested.sum(axis=1) >= MIN_CLASS_SIZE]
            self._units = np.flatnonzero(large.any(axis=0))
            self._tested = large[:, self._units]
            self.is_possible = len(large) >= 2
        else:
            self._units = np.arange(design.n_units)
            self._tested = _polynomials(design.tested, _TARGET_DEGREE)[0]
            self.is_possible = design.n_units >= 2 * MIN_CLASS_SIZE
        self._nuisance = design.nuisance[:, self._units]
        self._complete = Bases.of(self._nuisance, self._tested)

    def pvalues(self, values: Array) -> Array:
        """Test (gene, unit) values; NaN where a gene has too few."""
        if len(self._units) < values.shape[1]:
            values = values[:, self._units]
        pvalues = np.empty(len(values))
        n_terms = len(self._nuisance) + len(self._tested)
        for stack in stacks_of(self._without_small_classes(values), n_terms):
            pvalues[stack.genes] = self._test(stack)
        return pvalues

    def _without_small_classes(self, values: Array) -> Array:
        """Make a gap of each class that a gene's own gaps leave too small."""
        present = ~np.isnan(values)
        if present.all():
            return values
        if self._has_classes:
            is_large = present @ self._tested.T >= MIN_CLASS_SIZE
            return np.where(is_large @ self._tested > 0, values, np.nan)
        return np.where(present.sum(axis=1, keepdims=True) >= 2 * MIN_CLASS_SIZE, values, np.nan)

    def _test(self, stack: Stack) -> Array:
        bases = self._complete
        if stack.present is not None:
            bases = Bases.of(self._nuisance, self._tested, stack.present)
        n_patterns, n_genes, n_units = stack.values.shape
        terms = _polynomials(_residuals(stack, bases), _GENE_DEGREE)
        # Paired samples and two-valued genes leave only one of the two directions.
        directions = orthonormal(terms, bases.nuisance)
        lines = directions.reshape(n_patterns, -1, n_units)
        trace = _squared_correlations(lines, bases).reshape(n_patterns * n_genes, -1).sum(axis=1)
        df_tested, df_residual = (
            np.repeat(df, n_genes) for df in (bases.df_tested, bases.df_residual)
        )
        return _pillai_pvalues(trace, rank_of(directions), df_tested, df_residual)


def _residuals(stack: Stack, bases: Bases) -> Array:
    """Return (gene, unit) residuals on the covariates, rounded so that ties stay ties."""
    residuals = without(stack.values, bases.nuisance)
    sizes = np.abs(stack.values).max(axis=-1, keepdims=True)
    residuals = np.round(residuals / np.where(sizes > 0, sizes, 1), DECIMALS)
    if stack.present is not None:
        residuals = np.where(stack.present, residuals, np.nan)
    return residuals.reshape(-1, residuals.shape[-1])


def _polynomials(values: Array, degree: int) -> Array:
    """Return Legendre's polynomials of each line's ranks as (line, degree, unit), 0 in gaps."""
    ranks = Columns.from_numbers(values).scaled_ranks()
    terms = np.moveaxis(legvander(2 * ranks, degree)[..., 1:], -1, 1)
    return terms * ~np.isnan(values)[:, None]


def _squared_correlations(lines: Array, bases: Bases) -> Array:
    """Return the squared correlations of each line with the tested terms, summed.

    A gene seen in a few samples of a small class correlates by luck far more often than a
    normal one. Its products then vary more than is assumed, and are scaled down by that.
    """
    assumed = bases.df_tested / np.maximum(bases.df_tested + bases.df_residual, 1)
    weights = np.square(bases.tested).sum(axis=1, keepdims=True)
    found = coordinates(np.square(lines), weights)[..., 0]
    excess = np.maximum(found / np.where(assumed > 0, assumed, 1)[:, None], 1)
    return np.square(coordinates(lines, bases.tested)).sum(axis=-1) / excess


def _pillai_pvalues(
    trace: Array, n_directions: Array, df_tested: Array, df_residual: Array
) -> Array:
    """Return the p-values of Pillai's trace, by its Beta approximation."""
    pvalues = np.full(len(trace), np.nan)
    n_roots = np.minimum(n_directions, df_tested)
    usable = (n_roots > 0) & (df_residual > n_directions)
    a = n_directions * df_tested / 2
    b = n_roots * (df_residual - n_directions + n_roots) / 2
    pvalues[usable] = betaincc(a[usable], b[usable], np.minimum(trace[usable] / n_roots[usable], 1))
    return pvalues
