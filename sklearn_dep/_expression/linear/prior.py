"""What the other genes say of each gene's variance (Smyth 2004).

A variance from a few samples is very noisy. Genes of like mean have like variances, so
each is pulled towards that trend, by as much as the genes' scatter around it allows.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from ..._least_squares import natural_spline
from ..._typing import Array

# Fewer genes cannot show how much true variances differ, and a curve needs more still.
MIN_GENES_FOR_PRIOR = 10
_MIN_GENES_FOR_TREND = 30
_KNOTS = np.linspace(0, 1, 4)
_FLOOR = 1e-5  # of the median variance, so that a variance of 0 has a logarithm


class Prior(NamedTuple):
    """Each gene's expected variance, and the degrees of freedom that this is worth."""

    variances: Array
    df: float

    def moderate(self, variances: Array, df: Array) -> Array:
        """Return the mean of the genes' own variances and the prior's, weighted by df."""
        if math.isinf(self.df):
            return self.variances
        return (self.df * self.variances + df * variances) / (self.df + df)


def fit_prior(variances: Array, df: Array, means: Array) -> Prior:
    """Fit a scaled F distribution to the variances, by the moments of their logarithms."""
    if len(variances) < MIN_GENES_FOR_PRIOR or not variances.any():
        return Prior(np.zeros(len(variances)), 0.0)
    typical = np.median(variances)
    if typical == 0:
        typical = variances.mean()
    floor = _FLOOR * typical
    logs = np.log(np.maximum(variances, floor)) - _bias_of_log(df)
    trend, scatter = _fit_trend(logs, means)
    distinct, counts = np.unique(df, return_counts=True)
    by_sampling = np.average(polygamma(1, distinct / 2), weights=counts)
    if scatter <= by_sampling:  # the true variances may all lie on the trend
        return Prior(np.exp(trend), math.inf)
    prior_df = 2 * _inverse_trigamma(scatter - by_sampling)
    return Prior(np.exp(trend + _bias_of_log(prior_df)), prior_df)


def _bias_of_log(df: Array | float) -> Array:
    """Return the mean logarithm of an estimate of a variance of 1."""
    return digamma(df / 2) - np.log(df / 2)


def _fit_trend(logs: Array, means: Array) -> tuple[Array, float]:
    terms = np.ones((1, len(logs)))
    if len(logs) >= _MIN_GENES_FOR_TREND:
        terms = np.vstack([terms, natural_spline(means, _KNOTS)])
    coefficients, _, rank, _ = np.linalg.lstsq(terms.T, logs, rcond=None)
    trend = coefficients @ terms
    return trend, float(np.square(logs - trend).sum() / (len(logs) - rank))


def _inverse_trigamma(value: float) -> float:
    # The trigamma function of x lies between 1 / x and 1 / x + 1 / x**2.
    low = 0.5 / value
    high = 2 / value + 2 / math.sqrt(value)
    return brentq(lambda x: polygamma(1, x) - value, low, high, xtol=1e-14, rtol=1e-14)
