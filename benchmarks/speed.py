"""One thread, warm, beside the peers, whose values must agree with ours."""

import itertools
import re
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.testing import assert_allclose
from scipy.special import expit, xlogy
from scipy.stats import rankdata

import sklearn_dep as sd

from .harness import (
    TIMING_HEADER,
    UNTIED,
    Timing,
    as_kind,
    import_peer,
    load_widest,
    make_columns,
    print_table,
    race,
    worst_of_kinds,
)
from .pickers import f_over_correlation

Rows = Iterator[Timing]


def as_minepy(x: np.ndarray, y: np.ndarray) -> float:
    mine = sd.MINE()
    mine.compute_score(x, y)
    return mine.mic()


def against_fast_mine(peer: Any, quick: bool, kind: str) -> Rows:
    def their_mic(X: np.ndarray, pairs: list[tuple[int, int]]) -> list[float]:
        problems = (peer.MineProblem(X[:, i].copy(), X[:, j].copy(), len(X)) for i, j in pairs)
        return [peer.mine_mic(peer.mine_compute_score(p, peer.MineParameter())) for p in problems]

    for n, n_columns in [(100, 150), (1000, 30)][: 2 - quick]:
        X = make_columns(kind, n, n_columns)
        pairs = list(itertools.combinations(range(n_columns), 2))
        sample = pairs[:: len(pairs) * n // 8000]
        calls = {
            "MIC, all pairs": partial(sd.pairwise_dependence, X, measure="mic"),
            "TIC, all pairs": partial(
                sd.pairwise_dependence, X, measure=sd.TIC(estimator="approx")
            ),
            "BackMIC, all pairs": partial(sd.pairwise_dependence, X, measure="backmic"),
            "MIC, one pair a call": lambda X=X, s=sample: [sd.mic(*X[:, ij].T) for ij in s],
            "MINE, one pair a call": lambda X=X, s=sample: [as_minepy(*X[:, ij].T) for ij in s],
        }
        (theirs, *ours), (expected, matrix, *_) = race(
            partial(their_mic, X, sample), *calls.values()
        )
        assert_allclose([matrix[ij] for ij in sample], expected, atol=1e-9, rtol=0)
        for task, seconds in zip(calls, ours, strict=True):
            each = seconds / len(pairs if "all pairs" in task else sample)
            yield Timing(f"{task}, n = {n:,}", "fast-mine MIC", each, theirs / len(sample))


def against_ccc_coef(peer: Any, quick: bool, kind: str) -> Rows:
    n_columns, n_theirs = (200, 10) if quick else (2000, 60)
    for n in (100, 1000):
        X = make_columns(kind, n, n_columns)
        calls = partial(sd.pairwise_dependence, X), partial(peer.ccc, X[:, :n_theirs].T.copy())
        (ours, theirs), (matrix, expected) = race(*calls)
        assert_allclose(matrix[np.triu_indices(n_theirs, 1)], expected, atol=1e-9, rtol=0)
        each = ours / (n_columns * (n_columns - 1) / 2)
        yield Timing(f"CCC, all pairs, n = {n:,}", "ccc-coef", each, theirs / len(expected))


def one_pair_against_ccc_coef(peer: Any, kind: str) -> Rows:
    x, *ys = make_columns(kind, 100, 101).T.copy()
    times, values = race(*(lambda f=f: [f(x, y) for y in ys] for f in (sd.ccc, peer.ccc)))
    assert_allclose(*values, atol=1e-9, rtol=0)
    yield Timing("CCC, one pair a call, n = 100", "ccc-coef", *(t / len(ys) for t in times))


def against_mrmrs(peer: Any, X: np.ndarray, y: np.ndarray, kind: str) -> Rows:
    import polars as pl

    X = as_kind(X, kind)
    frame, labels = pl.DataFrame(X.astype(float)), pl.Series(np.unique(y, return_inverse=True)[1])
    selectors = [sd.MRMRSelector(k=50), sd.HJMISelector(k=50)]
    (theirs, *ours), _ = race(
        partial(peer.mrmr, frame, labels, 50, "classification"),
        *(partial(selector.fit, X, y) for selector in selectors),
    )
    for selector, seconds in zip(selectors, ours, strict=True):
        yield Timing(f"{selector}, {len(X)} x {X.shape[1]:,}", "mrmrs", seconds, theirs)


def against_mrmr_selection(peer: Any, X: np.ndarray, y: np.ndarray, kind: str) -> Rows:
    import pandas as pd

    is_as_given, X = kind in UNTIED, as_kind(X, kind)
    frame, labels = pd.DataFrame(X.astype(float)), pd.Series(y)
    theirs = partial(peer.mrmr_classif, frame, labels, 10, n_jobs=1, show_progress=False)
    times, (_, picked) = race(partial(sd.MRMRSelector(k=10).fit, X, y), theirs, rounds=1)
    if is_as_given:  # its criterion is not ours, but the selection benchmark stands in for it
        assert_allclose(f_over_correlation(X, y, False)[:10], picked)
    yield Timing(f"MRMRSelector(k=10), {len(X)} x {X.shape[1]:,}", "mrmr-selection", *times)


def dense_empirical(variables: np.ndarray) -> float:
    n = variables.shape[1]
    t = 100 * (rankdata(variables, axis=1)[..., None] / (n + 1) - np.arange(100) / 100)
    x, y, z = 100 * expit(t) * expit(-t)
    density = (x[:, :, None] * y[:, None, :]).reshape(n, -1).T @ z / n
    return xlogy(density, density).mean()


def against_dense_numpy(kind: str) -> Rows:
    variables = make_columns(kind, 1000, 3).T
    ours = partial(sd.copula_entropy, *variables, estimator="empirical")
    times, values = race(ours, partial(dense_empirical, variables))
    if kind in UNTIED:  # the dense formula has no rule for ties
        assert_allclose(*values, atol=1e-6)
    yield Timing("Empirical copula entropy, 3-D, n = 1,000", "dense NumPy", *times)


def run(options: Namespace) -> None:
    X, y = load_widest(options.data)
    contests = [
        ("fast_mine", "fast-mine", against_fast_mine, [options.quick]),
        ("ccc.coef", "ccc-coef", against_ccc_coef, [options.quick]),
        ("ccc.coef", "ccc-coef", one_pair_against_ccc_coef, []),
        ("mrmrs", "mrmrs", against_mrmrs, [X, y]),
        ("mrmr", "mrmr-selection", against_mrmr_selection, [X[:, :1000], y]),
    ]
    rows = [
        worst_of_kinds(partial(contest, peer, *arguments))
        for module, package, contest, arguments in contests
        if re.search(options.only, package) and (peer := import_peer(module, package))
    ]
    rows.append(worst_of_kinds(against_dense_numpy))
    print_table("Time per pair or fit", TIMING_HEADER, itertools.chain(*rows))
