"""The test of shape: does anything about a gene's ranks follow the target?

A line and a parabola in the gene's ranks see a change of level and of spread. They are
tested against the classes, or against three polynomials in a continuous target's ranks,
which see trends, U shapes and slow waves. This is a smooth test of the copula.

Ranks follow a covariate, or the depth, along a curve. So three polynomials in the ranks of each
such quantity are taken out of both sides.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.special import betaincc, chdtrc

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
from .design import Design, have_a_say
from .study import count_at_floor

# In smaller classes, ranks are too coarse for the tail of the Beta approximation.
MIN_CLASS_SIZE = 15
_GENE_DEGREE = 2
_TARGET_DEGREE = 3
_SHARE_OF_A_FLOOR = 0.05  # of the units; a smaller tie at the least value moves no rank far


class ShapePvalues(NamedTuple):
    """Each gene's p-values; NaN where it has too few values."""

    whole: Array
    of_trend: Array  # the part that a mere shift of the ranks makes
    beyond_trend: Array  # the rest


class ShapeTest:
    """The test on those units of a design that are numerous enough for it."""

    def __init__(self, design: Design, depths: Array | None = None) -> None:
        """`depths` are those of counts, after any thinning."""
        self._has_classes = design.codes is not None
        self._is_within_subjects = design.is_within_subjects
        has_say = have_a_say(design.bases())[0]
        if self._has_classes:
            large = design.tested[design.tested @ has_say >= MIN_CLASS_SIZE]
            self._units = np.flatnonzero(large.any(axis=0))
            self._tested = large[:, self._units]
        else:
            self._units = np.arange(design.n_units)
            self._tested = _polynomials(design.tested, _TARGET_DEGREE)[0]
        self._linear = design.nuisance[:, self._units]
        quantities = [covariate.values for covariate in design.quantities]
        if depths is not None:
            quantities.append(np.log(depths).round(DECIMALS))
        curves = [_polynomials(each[None], _TARGET_DEGREE)[0] for each in quantities]
        self._nuisance = np.vstack([design.nuisance, *curves])[:, self._units]
        self.is_possible = len(self._tested) >= 2
        if self.is_possible:
            self._complete = self._bases(None)
            self.is_possible = bool(self._have_enough(self._complete[1])[0])

    def pvalues(self, values: Array) -> ShapePvalues:
        """Test (gene, unit) values."""
        if len(self._units) < values.shape[1]:
            values = values[:, self._units]
        pvalues = np.empty((len(ShapePvalues._fields), len(values)))
        n_terms = len(self._nuisance) + len(self._tested)
        for stack in stacks_of(self._without_small_classes(values), n_terms):
            pvalues[:, stack.genes] = self._test(stack)
        return ShapePvalues(*pvalues)

    def _without_small_classes(self, values: Array) -> Array:
        """Make a gap of each class that a gene's own gaps leave too small."""
        present = ~np.isnan(values)
        if present.all() or not self._has_classes:
            return values
        is_large = present @ self._tested.T >= MIN_CLASS_SIZE
        return np.where(is_large @ self._tested > 0, values, np.nan)

    def _bases(self, present: Array | None) -> tuple[Array, Bases]:
        """Return the basis of the linear nuisance terms, and the bases of the whole test."""
        bases = Bases.of(self._nuisance, self._tested, present)
        return bases.nuisance[:, : len(self._linear)], bases

    def _have_enough(self, bases: Bases) -> Array:
        """Tell for each pattern of gaps whether the test rests on enough units."""
        has_say = have_a_say(bases)
        if not self._has_classes:
            return has_say.sum(axis=1) >= 2 * MIN_CLASS_SIZE
        sizes = has_say @ self._tested.T
        return sizes.any(axis=1) & ((sizes == 0) | (sizes >= MIN_CLASS_SIZE)).all(axis=1)

    def _test(self, stack: Stack) -> Array:
        linear, bases = self._complete if stack.present is None else self._bases(stack.present)
        n_patterns, n_genes, n_units = stack.values.shape
        terms = _polynomials(_to_rank(stack, linear), _GENE_DEGREE)
        # Paired samples and two-valued genes leave only one of the two directions.
        directions = orthonormal(terms, bases.nuisance)
        lines = directions.reshape(n_patterns, -1, n_units)
        squares = _squared_correlations(lines, bases).reshape(len(terms), _GENE_DEGREE, -1)
        trace = squares.sum(axis=(1, 2))
        n_directions = rank_of(directions)
        df_tested = bases.df_tested.repeat(n_genes)
        df_residual = bases.df_residual.repeat(n_genes)

        # The trend is the line against the classes, or against the target's own line.
        trend = squares[:, 0].sum(axis=1) if self._has_classes else squares[:, 0, 0]
        df_trend = df_tested if self._has_classes else np.minimum(df_tested, 1)
        df_whole = n_directions * df_tested
        n_free = df_tested + df_residual
        whole = _pillai_pvalues(trace, n_directions, df_tested, df_residual)
        if self._is_within_subjects:  # a subject's few orders give the trace a shorter range
            whole = np.maximum(whole, _chi_square_pvalues(n_free * trace, df_whole))
        pvalues = np.array(
            [
                whole,
                _chi_square_pvalues(n_free * trend, df_trend),
                _chi_square_pvalues(n_free * (trace - trend), df_whole - df_trend),
            ]
        )
        is_valid = self._have_enough(bases).repeat(n_genes) & ~np.isnan(whole)
        return np.where(is_valid, pvalues, np.nan)


def _to_rank(stack: Stack, nuisance: Array) -> Array:
    """Return (gene, unit) residuals on the covariates, rounded so that ties stay ties.

    Equal values would become a copy of the covariates, so a gene with a floor keeps its values.
    """
    values = stack.values
    if stack.present is not None:
        values = np.where(stack.present, values, np.nan)
    has_floor = count_at_floor(values) > max(_SHARE_OF_A_FLOOR * values.shape[-1], 1)
    residuals = np.where(has_floor[..., None], stack.values, without(stack.values, nuisance))
    sizes = np.abs(stack.values).max(axis=-1, keepdims=True)
    residuals = np.round(residuals / np.where(sizes > 0, sizes, 1), DECIMALS)
    return np.where(np.isnan(values), np.nan, residuals).reshape(-1, values.shape[-1])


def _polynomials(values: Array, degree: int) -> Array:
    """Return Legendre's polynomials of each line's ranks as (line, degree, unit), 0 in gaps."""
    ranks = Columns.from_numbers(values).scaled_ranks()
    terms = np.moveaxis(legvander(2 * ranks, degree)[..., 1:], -1, 1)
    return terms * ~np.isnan(values)[:, None]


def _squared_correlations(lines: Array, bases: Bases) -> Array:
    """Return the squared correlations with the tested terms, as (pattern, line, tested term).

    A gene seen in a few samples of a small class correlates by luck far more often than a
    normal one. Its products then vary more than is assumed, and are scaled down by that.
    """
    assumed = bases.df_tested / np.maximum(bases.df_tested + bases.df_residual, 1)
    weights = np.square(bases.tested).sum(axis=1, keepdims=True)
    found = coordinates(np.square(lines), weights)[..., 0]
    excess = np.maximum(found / np.where(assumed > 0, assumed, 1)[:, None], 1)
    return np.square(coordinates(lines, bases.tested)) / excess[..., None]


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


def _chi_square_pvalues(statistics: Array, df: Array) -> Array:
    return np.where(df > 0, chdtrc(np.maximum(df, 1), np.maximum(statistics, 0)), 1)
