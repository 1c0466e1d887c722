"""scikit-learn's k-means, as a step of this package's clusterers."""

import functools
import warnings
from contextlib import AbstractContextManager
from typing import Any

from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from .._typing import Array

_controller = functools.cache(ThreadpoolController)


def one_openmp_thread() -> AbstractContextManager[Any]:
    """OpenMP threads hang after a fork, and make sums depend on their number."""
    return _controller().limit(limits=1, user_api="openmp")


def fit_kmeans(
    points: Array, n_clusters: int, n_init: int, seed: int, weights: Array | None = None
) -> KMeans:
    """Fit Euclidean k-means; callers report too few distinct points themselves."""
    with one_openmp_thread(), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model = KMeans(n_clusters, n_init=n_init, random_state=seed)
        return model.fit(points, sample_weight=weights)
