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

from .harness import duration, import_peer, load_widest, make_columns, print_table, race
from .pickers import f_over_correlation

KINDS = ("independent", "sine")
Rows = Iterator[list[str]]


def row(task: str, peer: str, ours: float, theirs: float) -> list[str]:
    return [task, duration(ours), peer, duration(theirs), f"{theirs / ours:,.1f}x"]


def as_minepy(x: np.ndarray, y: np.ndarray) -> float:
    mine = sd.MINE()
    mine.compute_score(x, y)
    return mine.mic()


def against_fast_mine(peer: Any, quick: bool) -> Rows:
    def their_mic(X: np.ndarray, pairs: list[tuple[int, int]]) -> list[float]:
        problems = (peer.MineProblem(X[:, i].copy(), X[:, j].copy(), len(X)) for i, j in pairs)
        return [peer.mine_mic(peer.mine_compute_score(p, peer.MineParameter())) for p in problems]

    for (n, n_columns), kind in itertools.product([(100, 150), (1000, 30)][: 2 - quick], KINDS):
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
            yield row(f"{task}, n = {n:,}, {kind}", "fast-mine MIC", each, theirs / len(sample))


def against_ccc_coef(peer: Any, quick: bool) -> Rows:
    n_columns, n_theirs = (200, 10) if quick else (2000, 60)
    for n, kind in itertools.product((100, 1000), KINDS):
        X = make_columns(kind, n, n_columns)
        calls = partial(sd.pairwise_dependence, X), partial(peer.ccc, X[:, :n_theirs].T.copy())
        (ours, theirs), (matrix, expected) = race(*calls)
        assert_allclose(matrix[np.triu_indices(n_theirs, 1)], expected, atol=1e-9, rtol=0)
        each = ours / (n_columns * (n_columns - 1) / 2)
        yield row(f"CCC, all pairs, n = {n:,}, {kind}", "ccc-coef", each, theirs / len(expected))


def one_pair_against_ccc_coef(peer: Any) -> Rows:
    x, *ys = make_columns("sine", 100, 101).T.copy()
    times, values = race(*(lambda f=f: [f(x, y) for y in ys] for f in (sd.ccc, peer.ccc)))
    assert_allclose(*values, atol=1e-9, rtol=0)
    yield row("CCC, one pair a call, n = 100", "ccc-coef", *(t / len(ys) for t in times))


def against_mrmrs(peer: Any, X: np.ndarray, y: np.ndarray) -> Rows:
    import polars as pl

    frame, labels = pl.DataFrame(X.astype(float)), pl.Series(np.unique(y, return_inverse=True)[1])
    selectors = [sd.MRMRSelector(k=50), sd.HJMISelector(k=50)]
    (theirs, *ours), _ = race(
        partial(peer.mrmr, frame, labels, 50, "classification"),
        *(partial(selector.fit, X, y) for selector in selectors),
    )
    for selector, seconds in zip(selectors, ours, strict=True):
        yield row(f"{selector}, {len(X)} x {X.shape[1]:,}", "mrmrs", seconds, theirs)


def against_mrmr_selection(peer: Any, X: np.ndarray, y: np.ndarray) -> Rows:
    import pandas as pd

    frame, labels = pd.DataFrame(X.astype(float)), pd.Series(y)
    theirs = partial(peer.mrmr_classif, frame, labels, 10, n_jobs=1, show_progress=False)
    times, (_, picked) = race(partial(sd.MRMRSelector(k=10).fit, X, y), theirs, rounds=1)
    # Its criterion is not ours, but the selection benchmark stands in for it.
    assert_allclose(f_over_correlation(X, y, False)[:10], picked)
    yield row(f"MRMRSelector(k=10), {len(X)} x {X.shape[1]:,}", "mrmr-selection", *times)


def dense_empirical(variables: np.ndarray) -> float:
    n = variables.shape[1]
    t = 100 * (rankdata(variables, axis=1)[..., None] / (n + 1) - np.arange(100) / 100)
    x, y, z = 100 * expit(t) * expit(-t)
    density = (x[:, :, None] * y[:, None, :]).reshape(n, -1).T @ z / n
    return xlogy(density, density).mean()


def against_dense_numpy() -> Rows:
    variables = make_columns("sine", 1000, 3).T
    ours = partial(sd.copula_entropy, *variables, estimator="empirical")
    times, values = race(ours, partial(dense_empirical, variables))
    assert_allclose(*values, atol=1e-6)
    yield row("Empirical copula entropy, 3-D, n = 1,000", "dense NumPy", *times)


def run(options: Namespace) -> None:
    X, y = load_widest(options.data)
    contests = {
        ("fast_mine", "fast-mine"): lambda peer: against_fast_mine(peer, options.quick),
        ("ccc.coef", "ccc-coef"): lambda peer: itertools.chain(
            against_ccc_coef(peer, options.quick), one_pair_against_ccc_coef(peer)
        ),
        ("mrmrs", "mrmrs"): lambda peer: against_mrmrs(peer, X, y),
        ("mrmr", "mrmr-selection"): lambda peer: against_mrmr_selection(peer, X[:, :1000], y),
    }
    chosen = {names: c for names, c in contests.items() if re.search(options.only, names[1])}
    rows = [contest(peer) for names, contest in chosen.items() if (peer := import_peer(*names))]
    header = ["Task", "Ours", "Peer", "Peer's", "Ratio"]
    print_table("Time per pair or fit", header, itertools.chain(*rows, against_dense_numpy()))
