"""Screens, orders of lanes and other ways of counting give the plain values."""

import io
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kendalltau, rankdata
from sklearn.metrics import mutual_info_score

import sklearn_dep as sd
from sklearn_dep._inference.pairs import leaders
from sklearn_dep._kernels import counting, entropy_table, kendall, mic
from sklearn_dep._kernels.compiling import notice

seeds = st.integers(0, 9999)


def related(seed, n, n_columns):
    """Columns from nearly equal to unrelated: untied, clipped, and rounded to a few values."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(n, 3))[:, rng.integers(3, size=n_columns)]
    X = np.where(rng.random(n_columns) < 0.3, np.cos(2 * factors), factors)
    X = X + rng.lognormal(-1.5, 1.2, n_columns) * rng.normal(size=X.shape)
    X[:, 1::3] = np.maximum(X[:, 1::3], np.quantile(X[:, 1::3], rng.uniform(0.1, 0.7), axis=0))
    X[:, 2::6] = (3 * X[:, 2::6]).round()
    return X


def prepared(measure, X):
    return measure.prepare(sd.Columns.from_numbers(X.T))


@given(seeds, st.sampled_from([12, 40, 128, 224]), st.floats(0.4, 1))
def test_no_grid_that_reaches_the_floor_is_ruled_out(seed, n, floor):
    measure = sd.MIC()
    block = prepared(measure, related(seed, n, 20))
    plan = measure._plan(measure._aims(block), n)
    may_reach = mic.floor.may_reach(block, block, plan, np.full(20, floor))
    for line in range(len(plan)):
        reaches = mic.score_grids(block, block, plan[line : line + 1]).max(axis=-1) >= floor
        assert may_reach[..., line][reaches].all()


def test_the_floor_rules_out_noise():
    measure = sd.MIC()
    block = prepared(measure, np.random.default_rng(0).normal(size=(128, 70)))
    plan = measure._plan(measure._aims(block), 128)
    may_reach = mic.floor.may_reach(block, block, plan, np.full(70, 0.8))
    assert_array_equal(may_reach.any(axis=-1), np.eye(70, dtype=bool))


@pytest.mark.parametrize("measure", [sd.MIC(), sd.MIC(estimator="e"), sd.CCC()], ids=str)
@given(seeds, st.floats(0.4, 0.9), st.booleans())
def test_scores_above_their_floors_are_exact(measure, seed, floor, is_within):
    X = related(seed, 50, 90)
    right = prepared(measure, X)
    left = right if is_within else prepared(measure, X[:, :25])
    plain = measure.score_block(left, right)
    floors = floor + np.random.default_rng(seed).uniform(0, 0.1, plain.shape)
    found = measure.score_block_above(left, right, floors)
    assert_array_equal(found[plain >= floors], plain[plain >= floors])
    assert (found[plain < floors] < floors[plain < floors]).all()


@pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")
@pytest.mark.parametrize("options", [{}, {"ranking": "score"}, {"threshold": 0.9}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_a_floor_from_trends_changes_no_pair(seed, options, monkeypatch):
    X, floors = related(seed, 100, 80), []
    plain = sd.top_pairs(X, measure="mic", k=3, **options).to_frame()
    scout = leaders.Leaders._floor_from_trends
    monkeypatch.setattr(leaders, "_PAIRS_FOR_EACH_SCOUTED", 1)
    monkeypatch.setattr(
        leaders.Leaders, "_floor_from_trends", lambda self: floors.append(scout(self)) or floors[0]
    )
    assert sd.top_pairs(X, measure="mic", k=3, **options).to_frame().equals(plain)
    assert floors[0] > 0.5 or "threshold" in options


@given(seeds, st.sampled_from([5, 63, 64, 65, 400, 1100]))
def test_kendall_in_bits(seed, n):
    X = related(seed, n, 7)
    X = X[:, np.ptp(X, axis=0) > 0]
    block = prepared(sd.Correlation(kind="kendall"), X)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kendall, "_BATCH_WORDS", 3 * kendall._count_words(n))
        found = kendall._concordance_in_bits(block, block)
    expected = [[kendalltau(x, y).statistic for y in X.T] for x in X.T]
    scale = np.sqrt(np.outer(block.untied_pairs, block.untied_pairs))
    assert_allclose(found / scale, expected, atol=1e-12)


@given(seeds)
def test_information_of_tall_columns(seed):
    rng, n = np.random.default_rng(seed), 14_000
    left, right = rng.integers(40, size=(2, n)), rng.integers(3, size=(2, n))
    found = counting.mutual_information(counting.binned(left, 40), counting.binned(right, 3))
    expected = [[mutual_info_score(a, b) for b in right] for a in left]
    assert_allclose(entropy_table(n).to_nats(found), expected, atol=1e-10)


def test_tall_columns_are_ranked_in_groups():
    X = related(0, 40_000, 11)
    assert_array_equal(sd.Columns.from_numbers(X.T).codes, rankdata(X, "dense", axis=0).T - 1)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_compile_is_announced_once_on_a_terminal(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(notice, "_SECONDS_OF_PATIENCE", 0)
    monkeypatch.setattr(notice, "_was_said", threading.Event())
    for _ in range(2):
        with notice.notice_if_long():
            for timer in threading.enumerate():
                if isinstance(timer, threading.Timer) and timer.function is notice._say:
                    timer.join()
    assert stream.getvalue().count("happens once") == is_terminal
