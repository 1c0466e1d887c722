"""Spectral clustering of many samples, beside scikit-learn's."""

import multiprocessing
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

TIME_LIMIT = 120


def fit(model: Any, n: int, k: int) -> list[Any]:
    X, y = make_blobs(n, 20, centers=k, random_state=0)
    warnings.filterwarnings("ignore", "Graph is not fully connected")
    model.fit(X[:200])
    start = time.perf_counter()
    megabytes = extra_megabytes(partial(model.fit, X))
    seconds = duration(time.perf_counter() - start)
    return [seconds, f"{megabytes:,.0f} MB", adjusted_rand_score(y, model.labels_)]


def rows(n: int) -> Iterator[list[Any]]:
    for k, wanted in [(5, "auto"), (40, 40)]:
        ours = sd.SpectralEigenvectorClustering(wanted, random_state=0)
        for model in (ours, SpectralClustering(k, affinity="nearest_neighbors", random_state=0)):
            with multiprocessing.get_context("spawn").Pool(1) as fresh:
                try:
                    figures = fresh.apply_async(fit, (model, n, k)).get(TIME_LIMIT)
                except multiprocessing.TimeoutError:
                    figures = [f"stopped at {TIME_LIMIT} s", "", ""]
            yield [k, type(model).__name__, *figures]


def run(options: Namespace) -> None:
    n = 2500 if options.quick else 50_000
    print_table(f"Blobs, {n:,} x 20", ["Blobs", "Estimator", "Time", "Memory", "ARI"], rows(n))
