"""The test of shift: a moderated F test of the target's terms."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from ..._least_squares import Bases, Stack, coordinates, stacks_of, without
from ..._typing import Array
from .design import Design
from .prior import Prior, fit_prior

_FULL_LEVERAGE = 1 - 1e-9  # the model fits such a sample exactly, whatever its value


class Fit(NamedTuple):
    """Each gene's least-squares fit."""

    mean: Array
    mean_square: Array  # of the tested terms
    df_tested: Array
    variance: Array  # of the residuals
    weighted_variance: Array  # the same, among the samples on which the test rests
    df_residual: Array
    coefficients: Array  # (gene, tested term); of classes, only their differences mean anything

    @classmethod
    def empty(cls, n_genes: int, design: Design) -> "Fit":
        """Return the fit of genes that have no values."""
        mean, mean_square, df_tested, variance, weighted, df_residual = np.zeros((6, n_genes))
        coefficients = np.full((n_genes, len(design.tested)), np.nan)
        return cls(mean, mean_square, df_tested, variance, weighted, df_residual, coefficients)

    def put(self, genes: Array, part: "Fit") -> None:
        """Fill in some of the genes."""
        for whole, some in zip(self, part, strict=True):
            whole[genes] = some


class ShiftTest(NamedTuple):
    """Each gene's F statistic and p-value, NaN if it cannot be tested, and the prior."""

    statistics: Array
    pvalues: Array
    prior: Prior


def fit_genes(values: Array, design: Design) -> Fit:
    """Fit (gene, unit) values, each gene on the units that it has."""
    fit = Fit.empty(len(values), design)
    for stack in stacks_of(values, design.n_terms):
        fit.put(stack.genes, _fit_stack(stack, design))
    return fit


def run_shift_test(fit: Fit, equal_var: bool) -> ShiftTest:
    """Moderate the variances, and compare each gene's mean square with its own."""
    statistics, pvalues = np.full((2, len(fit.mean)), np.nan)
    has_variance = fit.df_residual > 0
    df = fit.df_residual[has_variance]
    variances = fit.variance[has_variance]
    if not equal_var:  # a small, noisy class must not hide behind a large, quiet one
        variances = np.maximum(variances, fit.weighted_variance[has_variance])
    prior = fit_prior(variances, df, fit.mean[has_variance])
    with np.errstate(divide="ignore", invalid="ignore"):  # a perfect fit with no prior
        statistics[has_variance] = fit.mean_square[has_variance] / prior.moderate(variances, df)
    statistics[fit.df_tested == 0] = np.nan
    # All the genes together hold no more degrees of freedom than the sum of theirs.
    df_total = np.minimum(prior.df + df, df.sum())
    pvalues[has_variance] = fdtrc(fit.df_tested[has_variance], df_total, statistics[has_variance])
    return ShiftTest(statistics, pvalues, prior)


def _fit_stack(stack: Stack, design: Design) -> Fit:
    bases = design.bases(stack.present)
    rest = without(stack.values, bases.nuisance)
    along_tested = coordinates(rest, bases.tested)
    squares = np.square(rest - along_tested @ bases.tested)

    def for_each_gene(by_pattern: Array) -> Array:
        return np.repeat(by_pattern, stack.values.shape[1])

    df_tested = for_each_gene(bases.df_tested)
    df_residual = for_each_gene(bases.df_residual)
    return Fit(
        mean=stack.values.sum(axis=-1).ravel() / np.maximum(for_each_gene(bases.n_present), 1),
        mean_square=np.square(along_tested).sum(axis=-1).ravel() / np.maximum(df_tested, 1),
        df_tested=df_tested,
        variance=squares.sum(axis=-1).ravel() / np.maximum(df_residual, 1),
        weighted_variance=coordinates(squares, _weights(bases)).ravel(),
        df_residual=df_residual,
        coefficients=_coefficients(along_tested, bases, design, stack.present),
    )


def _weights(bases: Bases) -> Array:
    """Weigh each squared residual by its sample's say in the test, and undo its shrinkage."""
    of_tested = np.square(bases.tested).sum(axis=1, keepdims=True)
    leverage = of_tested + np.square(bases.nuisance).sum(axis=1, keepdims=True)
    shares = of_tested / np.maximum(bases.df_tested, 1)[:, None, None]
    weights = np.zeros(shares.shape)
    return np.divide(shares, 1 - leverage, out=weights, where=leverage < _FULL_LEVERAGE)


def _coefficients(
    along_tested: Array, bases: Bases, design: Design, present: Array | None
) -> Array:
    """Express the fit in the tested terms; NaN for one that the gene's gaps hide."""
    terms = design.tested[None] if present is None else design.tested * present
    coefficients = along_tested @ np.linalg.pinv(coordinates(terms, bases.tested))
    is_seen = terms.any(axis=-1)
    n_contrasts = is_seen.sum(axis=-1)
    if design.codes is not None:  # one class is the reference
        n_contrasts -= 1
    is_known = is_seen & (bases.df_tested == n_contrasts)[:, None]
    return np.where(is_known[:, None], coefficients, np.nan).reshape(-1, len(design.tested))
