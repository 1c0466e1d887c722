"""EM for the relevance of one eigenvector (Xiang and Gong 2008).

Standardised values follow (1 - R) N(0, 1) + R (w N(m2, v2) + (1 - w) N(m3, v3)).
A mixture is the array (R, w, m2, v2, m3, v3).
"""

import math

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, step

VARIANCE_FLOOR = 1e-3  # without it, a two-level vector has unbounded likelihood


@kernel
def fit_mixture(
    values: Array, shares: Array, start: Array, tol: float, max_iter: int
) -> tuple[Array, Array]:
    """Return the fitted mixture, and the mean log-likelihood before and after each step.

    `shares` says how much of the sample each value stands for, and sums to 1.
    """
    mixture = start.copy()
    moments = np.empty((2, 3))
    likelihoods = np.empty(max_iter + 1)
    likelihoods[0] = _expect(values, shares, mixture, moments)
    for done in range(1, max_iter + 1):
        _maximise(moments, mixture)
        likelihoods[done] = _expect(values, shares, mixture, moments)
        if likelihoods[done] - likelihoods[done - 1] < tol:
            return mixture, likelihoods[: done + 1]
    return mixture, likelihoods


@step
def _expect(values: Array, shares: Array, mixture: Array, moments: Array) -> float:
    """Sum both modes' responsibilities times 1, x and x**2; return the likelihood."""
    relevance, weight, m2, v2, m3, v3 = mixture
    height_1 = math.log(1 - relevance)
    height_2 = math.log(relevance * weight) - math.log(v2) / 2
    height_3 = math.log(relevance * (1 - weight)) - math.log(v3) / 2
    for power in range(3):
        moments[0, power] = 0
        moments[1, power] = 0
    likelihood = -math.log(2 * math.pi) / 2
    for i in range(len(values)):
        x = values[i]
        log_1 = height_1 - x * x / 2
        log_2 = height_2 - (x - m2) ** 2 / (2 * v2)
        log_3 = height_3 - (x - m3) ** 2 / (2 * v3)
        top = max(log_1, log_2, log_3)  # far out, all three densities underflow
        second = math.exp(log_2 - top)
        third = math.exp(log_3 - top)
        total = math.exp(log_1 - top) + second + third
        likelihood += shares[i] * (top + math.log(total))
        _add_moments(moments[0], shares[i] * second / total, x)
        _add_moments(moments[1], shares[i] * third / total, x)
    return likelihood


@step
def _add_moments(moments: Array, mass: float, x: float) -> None:
    moments[0] += mass
    moments[1] += mass * x
    moments[2] += mass * x * x


@step
def _maximise(moments: Array, mixture: Array) -> None:
    relevance = moments[0, 0] + moments[1, 0]
    mixture[0] = min(relevance, 1.0)
    if relevance > 0:
        mixture[1] = moments[0, 0] / relevance
    for mode in range(2):
        mass, first, second = moments[mode]
        if mass > 0:
            mean = first / mass
            mixture[2 + 2 * mode] = mean
            mixture[3 + 2 * mode] = max(second / mass - mean * mean, VARIANCE_FLOOR)
