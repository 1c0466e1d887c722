"""A test of whether there are clusters at all."""

import numpy as np

from .._typing import Array
from ._ensemble import partition
from ._views import principal_axes, unit_rows

_N_ROTATIONS = 99  # for p-values down to 0.01
# Any clusters show in the first components and at a small k, so the test can stay cheap.
_MAX_COMPONENTS = 10
_ROWS_PER_COMPONENT = 4
_MAX_K = 6
_RUNS = 3
_ROUNDS_OF_WEIGHTS = 4  # after these, the weights hardly move
# Of a typical sample's squares. It keeps the noise of a copy, or of one sample among more
# samples than genes, from being 0.
_RIDGE = 0.01
# These keep a perfect fit, a constant statistic and two equal ones from the effects of rounding.
_LEAST_MISFIT = 1e-12
_LEAST_DEVIATION = 1e-9
_EQUAL_Z_SCORES = 1e-6


def one_cluster_pvalue(values: Array, is_expression: bool, equal_noise: bool, seed: int) -> float:
    """Compare k-means' fit with that on Gaussian samples of the same spectrum.

    The statistic is the lowest z-score, over k, of the log share of squares left.
    """
    n = len(values)
    generator = np.random.default_rng(seed)
    weights = np.ones(n)
    if is_expression:  # scaling the samples, as the views do, would make one cloud look clustered
        values = values - values.mean(axis=1, keepdims=True)
    if is_expression and not equal_noise:
        weights = _inverse_noise(values)
    n_components = max(min(_MAX_COMPONENTS, n // _ROWS_PER_COMPONENT), 2)
    singular, axes = principal_axes(_weighted(values, weights), n_components)

    def misfit(vectors: Array) -> list[float]:
        points = unit_rows(vectors * singular) if is_expression else vectors * singular
        ks = range(2, min(_MAX_K, n - 1) + 1)
        return [np.log(partition(points, k, _RUNS, generator)[1] + _LEAST_MISFIT) for k in ks]

    noise = generator.normal(size=(_N_ROTATIONS, *axes.shape))
    centred_noise = noise - weights[:, None] * (weights @ noise)[:, None] / (weights @ weights)
    misfits = np.array([misfit(vectors) for vectors in (axes, *np.linalg.qr(centred_noise)[0])])
    lowest = ((misfits - misfits.mean(axis=0)) / (misfits.std(axis=0) + _LEAST_DEVIATION)).min(
        axis=1
    )
    return float(np.mean(lowest <= lowest[0] + _EQUAL_Z_SCORES))


def _weighted(values: Array, weights: Array) -> Array:
    """Centre the genes by their weighted means, and scale each sample by its weight."""
    return weights[:, None] * (values - np.average(values, axis=0, weights=weights**2))


def _inverse_noise(values: Array) -> Array:
    """Return weights that make the samples equally noisy.

    Otherwise the noisiest samples take the leading components, and the quiet ones, which are
    left together near 0, pass for a cluster. A sample's noise is what the others cannot
    predict of it, so anything that it shares with a cluster does not count.
    """
    weights = np.ones(len(values))
    for _ in range(_ROUNDS_OF_WEIGHTS):
        weights /= _unexplained(_weighted(values, weights), weights)
        weights /= np.median(weights)
    return weights


def _unexplained(centred: Array, weights: Array) -> Array:
    """Return the length of each row's residual in a ridge regression on the other rows."""
    singular, axes = principal_axes(centred, min(centred.shape))
    squares = singular**2
    shares = axes**2
    ridge = _RIDGE * squares.sum() / len(centred)
    # Centring takes one direction from the rows, which is theirs neither to fit nor to miss.
    room = 1 - weights**2 / (weights @ weights)
    not_fitted_by_itself = room - shares @ (squares / (squares + ridge))
    residuals = np.sqrt(shares @ (squares * (ridge / (squares + ridge)) ** 2))
    lengths = residuals * np.sqrt(room) / not_fitted_by_itself
    return np.maximum(lengths, np.sqrt(_RIDGE) * np.median(lengths[lengths > 0]))
