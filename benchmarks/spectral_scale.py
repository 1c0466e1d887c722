"""Spectral clustering of many samples, beside scikit-learn's, which takes minutes."""

import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

from sklearn.cluster import SpectralClustering
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

import sklearn_dep as sd

from .harness import duration, extra_megabytes, print_table


def fits(n: int) -> Iterator[list[Any]]:
    X, y = make_blobs(n, 20, centers=5, random_state=0)
    ours = sd.SpectralEigenvectorClustering(random_state=0).fit(X[:100])
    for model in (ours, SpectralClustering(5, affinity="nearest_neighbors", random_state=0)):
        start = time.perf_counter()
        megabytes = extra_megabytes(partial(model.fit, X))
        seconds = duration(time.perf_counter() - start)
        yield [
            type(model).__name__,
            seconds,
            f"{megabytes:,.0f} MB",
            adjusted_rand_score(y, model.labels_),
        ]


def run(options: Namespace) -> None:
    n = 2500 if options.quick else 50_000
    warnings.filterwarnings("ignore", "Graph is not fully connected")
    print_table(f"Five blobs, {n:,} x 20", ["Estimator", "Time", "Memory", "ARI"], fits(n))
