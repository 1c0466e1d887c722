"""Distance correlation, xi, Kendall's tau and Kraskov's estimator, beside their usual packages."""

import tracemalloc
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.testing import assert_allclose
from scipy.stats import kendalltau
from sklearn.feature_selection import mutual_info_classif, mutual_info_regression

import sklearn_dep as sd

from .harness import (
    TIMING_HEADER,
    UNTIED,
    Timing,
    duration,
    import_peer,
    make_columns,
    print_table,
    race,
    worst_of_kinds,
)


def absolute_tau(x: np.ndarray, y: np.ndarray) -> float:
    return abs(kendalltau(x, y).statistic)


def all_pairs(
    name: str, peer: str, theirs: Callable[..., float], kind: str, n: int, width: int
) -> Timing:
    X = make_columns(kind, n, width)
    lines = X.T.copy()
    calls = (
        partial(sd.pairwise_dependence, X, measure=name),
        lambda: [theirs(lines[0], y) for y in lines[1:101]],
    )
    (ours, their_time), (matrix, expected) = race(*calls)
    if kind in UNTIED or name != "xi":  # which its peer lets the order of tied rows decide
        assert_allclose(matrix[0, 1:101], expected, atol=1e-9)
    each = ours / (width * (width - 1) / 2)
    return Timing(f"{name}, all pairs, n = {n:,}", peer, each, their_time / len(expected))


def against_peers(shrink: int, kind: str) -> Iterator[Timing]:
    if dcor := import_peer("dcor", "dcor"):
        for n, width in [(100, 600), (1000, 200)]:
            yield all_pairs("dcor", "dcor", dcor.distance_correlation, kind, n, width // shrink)
    if peer := import_peer("hyper_corr", "hyper-corr"):

        def both_ways(x: np.ndarray, y: np.ndarray) -> float:
            return max(peer.chatterjeexi(x, y).statistic, peer.chatterjeexi(y, x).statistic, 0)

        yield all_pairs("xi", "hyper-corr, both ways", both_ways, kind, 100, 2000 // shrink)
    for n, width in [(100, 2000), (1000, 600)]:
        yield all_pairs("kendall", "SciPy", absolute_tau, kind, n, width // shrink)
    X = make_columns(kind, 128, 2001 // shrink)
    for theirs, y in [
        (mutual_info_classif, X[:, 0] > np.median(X[:, 0])),
        (mutual_info_regression, X[:, 0]),
    ]:
        calls = sd.make_score_func("kraskov"), partial(theirs, random_state=0)
        times, (found, expected) = race(*(partial(call, X[:, 1:], y) for call in calls), rounds=3)
        if kind in UNTIED:  # its noise breaks ties, and can also move a neighbour
            assert np.mean(np.abs(found - expected) < 1e-9) > 0.99
        yield Timing(f"kraskov, 128 x {len(found):,}", theirs.__name__, *times)


def growth(sizes: list[int]) -> Iterator[list[Any]]:
    pairs = [make_columns("sine", n, 2).T.copy() for n in sizes]
    for name in ("dcor", "xi", "kendall", "kraskov"):
        measure = sd.get_measure(name)
        times, _ = race(*(partial(measure, *pair) for pair in pairs), rounds=3)
        tracemalloc.start()
        measure(*pairs[-1])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [name, *map(duration, times), f"{peak / sizes[-1]:.0f}"]


def run(options: Namespace) -> None:
    rows = worst_of_kinds(partial(against_peers, 5 if options.quick else 1))
    print_table("Time per pair or fit", TIMING_HEADER, rows)
    sizes = [10**4, 10**5, 10**6][: 3 - options.quick]
    print_table(
        "One pair", ["Measure", *(f"n = {n:,}" for n in sizes), "Bytes a row"], growth(sizes)
    )
