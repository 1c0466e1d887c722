"""ConditionalSelector and RedundancyFilter."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.stats import chi2, zscore

import sklearn_dep as sd
from sklearn_dep._engine import Scheduler
from sklearn_dep._kernels import scaling
from sklearn_dep._validation import read_table
from sklearn_dep.feature_selection import _filter
from sklearn_dep.feature_selection._conditional import pair_scan as _pair_scan

from ..cases import counts, gene_means, over_measures, rare_class
from ..naive import conditional as naive


def planted(n=500, n_columns=60, seed=0):
    """Column 3 adds, 10 curves, and 20 and 40 matter only together."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, n_columns))
    return X, X[:, 3] + X[:, 10] ** 2 + 1.5 * X[:, 20] * X[:, 40] + 0.5 * rng.normal(size=n)


@given(st.integers(0, 999), st.sampled_from([1, 5, 300]))
def test_standardising(seed, n_columns):
    X = np.random.default_rng(seed).lognormal(size=(30, n_columns)).round(2)
    X[0, 0] = np.nan
    out = np.empty(X.shape, np.float32)
    scaling.standardise(X + 1e6, 2.5, out)
    expected = zscore(zscore(X, nan_policy="omit").clip(-2.5, 2.5), nan_policy="omit")
    assert_allclose(out, np.nan_to_num(expected), atol=1e-5)


@given(st.integers(0, 999), st.sampled_from([0, 2, 3, 5]))
def test_additive_picks_match_the_naive_search(seed, n_classes):
    rng = np.random.default_rng(seed)
    X = rng.standard_t(4, size=(80, 12)) + rng.normal(size=(80, 1))
    y = X[:, :4] @ rng.normal(size=4) + rng.normal(size=80)
    y = np.argsort(np.argsort(y)) ** 2 * n_classes // 6400 if n_classes else y
    expected = (naive.discriminant_picks if n_classes else naive.ridge_picks)(X, y, 6)
    assert sd.ConditionalSelector(6, interactions=False).fit(X, y).selected_.tolist() == expected


@pytest.mark.parametrize("width", [3, 512])
def test_the_scan_matches_naive_statistics(width, monkeypatch):
    monkeypatch.setattr(_pair_scan, "_TILE_WIDTH", width)
    rng = np.random.default_rng(0)
    X = np.c_[rng.normal(size=(120, 4)), rng.poisson(0.4, (120, 3)), rng.integers(2, size=(120, 3))]
    residual = zscore(X[:, 0] * X[:, 8] + X[:, 1] ** 2 * X[:, 5] + rng.normal(size=120)) / 120**0.5
    expected = {}
    for i, j in itertools.combinations(range(10), 2):
        statistic, df = naive.pair_statistic(X[:, i], X[:, j], residual)
        expected[i, j] = statistic / chi2.isf(0.3, df)
    tiles = _pair_scan.all_pairs(
        read_table(X), np.arange(10), residual[None], 0.3 * 45, Scheduler()
    )
    found = {(i, j): ratio for tile in tiles for i, j, ratio in zip(*tile, strict=True)}
    assert 5 < len(found) < 40
    assert found == pytest.approx({pair: r for pair, r in expected.items() if r > 1}, rel=1e-4)


@pytest.mark.parametrize("classes", [False, True])
def test_says_why_each_column_was_picked(classes):
    X, y = planted(1000)
    fitted = sd.ConditionalSelector(5).fit(X, y > 1 if classes else y)
    reasons = dict(zip(fitted.selected_[:4], fitted.reasons_, strict=False))
    assert reasons == {3: "additive", 10: "curve", 20: "interaction", 40: "interaction"}
    # Cutting y into classes makes its other terms interact too.
    assert fitted.interactions_[: 1 if classes else None].tolist() == [[20, 40]]
    assert fitted.criterion_[:4].min() > 1 > fitted.criterion_[4]
    assert (
        fitted.rejected_ == sd.ConditionalSelector(6).fit(X, y > 1 if classes else y).selected_[5]
    )
    assert not fitted.shortlisted_
    assert set(sd.ConditionalSelector(5, interactions=False).fit(X, y).reasons_) == {"additive"}


def test_a_pure_pair_among_thousands_and_the_shortlist():
    X = np.random.default_rng(0).normal(size=(400, 5000))
    y = X[:, 17] * X[:, 4321] > 0
    assert sorted(sd.ConditionalSelector(2, n_jobs=2).fit(X, y).selected_) == [17, 4321]
    limited = sd.ConditionalSelector(2, max_scanned=50).fit(X, y)
    assert (limited.shortlisted_, len(limited.scanned_), len(limited.interactions_)) == (
        True,
        50,
        0,
    )


@pytest.mark.parametrize("kind", ["gaussian", "counts"])
def test_a_shuffled_target_seldom_shows_an_interaction(kind):
    alarms = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        X = (
            rng.normal(size=(200, 60))
            if kind == "gaussian"
            else counts(rng, gene_means(rng, 200, 60) / 20)
        )
        y = np.arange(200) < (100 if kind == "gaussian" else 10)
        alarms += len(sd.ConditionalSelector().fit(X, y).interactions_) > 0
    assert alarms <= 4


@pytest.mark.parametrize("seed", range(10))
def test_markers_of_a_rare_class(seed):
    X, y = rare_class(seed)
    assert (sd.ConditionalSelector(interactions=seed < 2).fit(X, y).selected_ >= 4990).sum() >= 9


def linear(*arguments, **options):
    return sd.ConditionalSelector(*arguments, method="linear", **options)


def test_other_forms_give_the_same_picks():
    X, y = planted()
    X = np.round(4 * X).clip(-6) + 6
    expected, before = linear(6).fit(X, y).selected_, X.copy()
    frame = pd.DataFrame(X).astype({0: "Int64", 1: "float32"})
    frame[3] = pd.Timestamp("2020") + pd.to_timedelta(frame[3], "D")
    infinite = np.where(X == 0, -np.inf, X - 1)
    for form in (
        sparse.csr_array(X),
        frame,
        X.astype(np.uint8),
        X + 1e12,
        2**60 + X.astype(int),
        X * 1e-30,
    ):
        assert_array_equal(linear(6).fit(form, y).selected_, expected)
    assert set(linear(4).fit(infinite, y).selected_) == {3, 10, 20, 40}
    assert_array_equal(X, before)


def test_gaps_labels_copies_and_include():
    X, y = planted()
    frame = pd.DataFrame(np.where(np.random.default_rng(1).random(X.shape) < 0.1, np.nan, X))
    frame[0], frame[1] = np.where(X[:, 3] > 0, "up", "down"), frame[20]
    frame[2], frame[4] = np.where(np.arange(500) < 5, y, np.nan), 1.0
    with pytest.raises(ValueError, match="contains NaN"):
        linear().fit(frame, y)
    fitted = linear(6, include=[7], nan_policy="omit").fit(frame, y)
    assert fitted.selected_[0] == 7
    assert set(fitted.selected_[1:]) == {0, 3, 10, 1, 40}
    assert linear("all", nan_policy="omit").fit(frame, y).selected_[-2:].tolist() == [20, 4]
    with pytest.raises(ValueError, match=r"'site'.*method='binned'"):
        linear(1).fit(pd.DataFrame({"site": list("abcd") * 125}), y)


@over_measures(["ccc", "mic", "spearman", "pearson"])
@given(st.integers(0, 999), st.sampled_from([0.3, 0.6, 0.9]))
def test_the_filter_matches_the_naive_one(measure, seed, threshold):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(40, 4))[:, rng.integers(4, size=14)]
    X += rng.normal(size=X.shape) * rng.choice([0, 0.05, 0.4], 14)
    expected = naive.representatives(X, measure, threshold)
    for size in (3, 512):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(_filter, "_ROUND", size)
            fitted = sd.RedundancyFilter(measure, threshold=threshold).fit(X)
        assert fitted.kept_for_.tolist() == expected
        assert_array_equal(fitted.support_, np.arange(14) == expected)


def test_the_filter_takes_labels_and_keeps_the_fuller_copy():
    rng = np.random.default_rng(0)
    x, site = rng.normal(size=100), rng.integers(3, size=100)
    frame = pd.DataFrame({"gappy": np.where(np.arange(100) < 20, np.nan, x), "whole": np.exp(x)})
    frame["site"], frame["code"] = np.array(list("abc"))[site], np.array(list("zxy"))[site]
    frame["rare"] = np.where(np.arange(100) < 4, x, np.nan)
    fitted = sd.RedundancyFilter(nan_policy="omit").fit(frame)
    assert fitted.kept_for_.tolist() == [1, 1, 2, 2, 4]
    assert fitted.transform(frame).columns.tolist() == ["whole", "site", "rare"]


def test_the_filter_warns_when_chance_reaches_its_threshold():
    rng = np.random.default_rng(0)
    with pytest.warns(sd.DependenceWarning, match="Chance alone reaches threshold=0.9 in these 12"):
        sd.RedundancyFilter().fit(rng.normal(size=(12, 2000)))
    X = rng.normal(size=(60, 500))
    with warnings.catch_warnings(action="error"):
        assert sd.RedundancyFilter().fit(np.c_[X, X[:, :5]]).support_.sum() == 500


@over_measures()
@pytest.mark.parametrize("gaps", [0, 5])
def test_the_filter_always_drops_a_copy(measure, gaps):
    rng = np.random.default_rng(0)
    rare, binary = rng.normal(size=200) * (rng.random(200) < 0.1), 1.0 * (rng.random(200) < 0.3)
    X = np.c_[rare, binary, rare, 1 - binary, -3 * rare, rng.permutation(rare)]
    X[:gaps, 2:4] = np.nan
    fitted = sd.RedundancyFilter(measure, threshold=5, nan_policy="omit").fit(X)
    assert fitted.kept_for_.tolist() == [0, 1, 0, 1, 0, 5]


def test_a_copy_has_the_same_levels_or_for_a_measure_of_values_the_same_line():
    rng = np.random.default_rng(0)
    site, x = rng.choice(3, 200, p=[0.9, 0.05, 0.05]), rng.normal(size=200)
    labels = pd.DataFrame({"site": np.take(list("abc"), site), "code": np.take(list("zxy"), site)})
    assert sd.RedundancyFilter("copula_entropy").fit(labels).kept_for_.tolist() == [0, 0]
    assert sd.RedundancyFilter("pearson").fit(np.c_[x, np.exp(3 * x)]).support_.all()
