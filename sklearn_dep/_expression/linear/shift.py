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
    level: Array  # the mean of the units that are compared
    # Of the highest class over its nearest rival: the mean square, and the variance it rests on.
    lead_square: Array
    lead_variance: Array
    coefficients: Array  # (gene, tested term); of classes, only their differences mean anything

    @classmethod
    def empty(cls, n_genes: int, design: Design) -> "Fit":
        """Return the fit of genes that have no values."""
        coefficients = np.full((n_genes, len(design.tested)), np.nan)
        return cls._make([*np.zeros((len(cls._fields) - 1, n_genes)), coefficients])

    def put(self, genes: Array, part: "Fit") -> None:
        """Fill in some of the genes."""
        for whole, some in zip(self, part, strict=True):
            whole[genes] = some


class ShiftTest(NamedTuple):
    """Each gene's F statistic and p-value, NaN if it cannot be tested, and the prior."""

    statistics: Array
    pvalues: Array
    lead_pvalues: Array  # of the highest class against every other
    prior: Prior


def fit_genes(values: Array, design: Design) -> Fit:
    """Fit (gene, unit) values, each gene on the units that it has."""
    fit = Fit.empty(len(values), design)
    for stack in stacks_of(values, design.n_terms):
        fit.put(stack.genes, _fit_stack(stack, design))
    return fit


def run_shift_test(fit: Fit, equal_var: bool) -> ShiftTest:
    """Moderate the variances, and compare each gene's mean square with its own."""
    statistics, pvalues, lead_pvalues = np.full((3, len(fit.mean)), np.nan)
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
    of_leads = prior.moderate(np.maximum(variances, fit.lead_variance[has_variance]), df)
    with np.errstate(divide="ignore", invalid="ignore"):
        lead_pvalues[has_variance] = fdtrc(1, df_total, fit.lead_square[has_variance] / of_leads)
    return ShiftTest(statistics, pvalues, lead_pvalues, prior)


def _fit_stack(stack: Stack, design: Design) -> Fit:
    bases = design.bases(stack.present)
    rest = without(stack.values, bases.nuisance)
    along_tested = coordinates(rest, bases.tested)
    squares = np.square(rest - along_tested @ bases.tested)

    def for_each_gene(by_pattern: Array) -> Array:
        return np.repeat(by_pattern, stack.values.shape[1])

    df_tested = for_each_gene(bases.df_tested)
    df_residual = for_each_gene(bases.df_residual)
    shares = np.square(bases.tested).sum(axis=1, keepdims=True)
    shares /= np.maximum(bases.df_tested, 1)[:, None, None]
    terms = design.tested[None] if stack.present is None else design.tested * stack.present
    to_terms = np.linalg.pinv(coordinates(terms, bases.tested))  # (pattern, basis line, term)
    coefficients = _where_known(along_tested @ to_terms, terms, bases, design)
    lead_square, lead_variance = np.full((2, len(df_tested)), np.nan)
    if len(design.tested) > 2:
        lead_square, lead_variance = _leads(coefficients, to_terms, squares, bases)
    is_compared = np.ones((1, 1, design.n_units)) if stack.present is None else stack.present
    if design.codes is not None:
        is_compared = terms.sum(axis=1, keepdims=True)
    n_compared = is_compared.sum(axis=-1, keepdims=True).clip(1)
    levels = coordinates(stack.values, is_compared) / n_compared
    return Fit(
        mean=stack.values.sum(axis=-1).ravel() / np.maximum(for_each_gene(bases.n_present), 1),
        mean_square=np.square(along_tested).sum(axis=-1).ravel() / np.maximum(df_tested, 1),
        df_tested=df_tested,
        variance=squares.sum(axis=-1).ravel() / np.maximum(df_residual, 1),
        weighted_variance=coordinates(squares, _weights(shares, bases)).ravel(),
        df_residual=df_residual,
        level=levels.ravel(),
        lead_square=lead_square,
        lead_variance=lead_variance,
        coefficients=coefficients.reshape(-1, len(design.tested)),
    )


def _weights(shares: Array, bases: Bases) -> Array:
    """Weigh each squared residual by its sample's share in a test, and undo its shrinkage."""
    leverage = np.square(bases.tested).sum(axis=1, keepdims=True)
    leverage += np.square(bases.nuisance).sum(axis=1, keepdims=True)
    weights = np.zeros(shares.shape)
    return np.divide(shares, 1 - leverage, out=weights, where=leverage < _FULL_LEVERAGE)


def _where_known(coefficients: Array, terms: Array, bases: Bases, design: Design) -> Array:
    """Put NaN for each term that a gene's gaps hide."""
    is_seen = terms.any(axis=-1)
    n_contrasts = is_seen.sum(axis=-1)
    if design.codes is not None:  # one class is the reference
        n_contrasts -= 1
    is_known = is_seen & (bases.df_tested == n_contrasts)[:, None]
    return np.where(is_known[:, None], coefficients, np.nan)


def _leads(
    coefficients: Array, to_terms: Array, squares: Array, bases: Bases
) -> tuple[Array, Array]:
    """Compare each gene's highest class with the one that it leads least surely.

    A two-sided test of those two allows for having chosen them (Hung and Fithian 2019).
    """
    highest = np.nan_to_num(coefficients, nan=-np.inf).argmax(axis=-1)[..., None]
    of_terms = to_terms.swapaxes(1, 2)[:, None]  # (pattern, 1, term, basis line)
    contrasts = np.take_along_axis(of_terms, highest[..., None], axis=2) - of_terms
    lengths = np.linalg.norm(contrasts, axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):  # a class against itself
        leads = (np.take_along_axis(coefficients, highest, axis=-1) - coefficients) / lengths
        contrasts /= lengths[..., None]
    rival = np.nan_to_num(leads, nan=np.inf).argmin(axis=-1)[..., None]
    contrast = np.take_along_axis(contrasts, rival[..., None], axis=2)[:, :, 0]
    weights = _weights(np.square(contrast @ bases.tested), bases)
    lead_squares = np.square(np.take_along_axis(leads, rival, axis=-1))
    return lead_squares.ravel(), (squares * weights).sum(axis=-1).ravel()
