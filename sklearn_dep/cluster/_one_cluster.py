"""A test of whether there are clusters at all."""

import numpy as np

from .._typing import Array
from ._ensemble import partition
from ._views import principal_axes, unit_rows

_N_ROTATIONS = 99  # for p-values down to 0.01
# Any clusters show in the first components and at a small k, so the test can stay cheap.
_MAX_COMPONENTS, _MAX_K, _RUNS = 10, 6, 3


def one_cluster_pvalue(values: Array, is_expression: bool, seed: int) -> float:
    """Compare k-means' fit with that on Gaussian samples of the same spectrum.

    The statistic is the lowest z-score, over k, of the log share of squares left.
    """
    n, generator = len(values), np.random.default_rng(seed)
    # Scaling the samples, as the views do, would make Gaussian data look clustered.
    values = values - is_expression * values.mean(axis=1, keepdims=True)
    singular, axes = principal_axes(
        values - values.mean(axis=0), max(min(_MAX_COMPONENTS, n // 4), 2)
    )

    def misfit(vectors: Array) -> list[float]:
        points = unit_rows(vectors * singular) if is_expression else vectors * singular
        ks = range(2, min(_MAX_K, n - 1) + 1)
        return [np.log(partition(points, k, _RUNS, generator)[1] + 1e-12) for k in ks]

    noise = generator.normal(size=(_N_ROTATIONS, *axes.shape))
    rotations = np.linalg.qr(noise - noise.mean(axis=1, keepdims=True))[0]
    misfits = np.array([misfit(vectors) for vectors in (axes, *rotations)])
    lowest = ((misfits - misfits.mean(axis=0)) / (misfits.std(axis=0) + 1e-9)).min(axis=1)
    return float(np.mean(lowest <= lowest[0] + 1e-6))
