"""Distance correlation, xi, two correlations, Kraskov's estimator, and the combined test."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kendalltau, pearsonr
from sklearn.feature_selection import mutual_info_classif, mutual_info_regression
from sklearn.metrics import mutual_info_score

import sklearn_dep as sd
from sklearn_dep._null.pvalues import calibrate as _calibrate

from ..cases import make_pair, over_measures, pairs
from ..naive import standard
from .test_reference import FOLDER, INPUTS, exactly

VALUES = json.loads((FOLDER / "more_values.json").read_text())
COMBINED = ["tic_e", "xi", "spearman"]
varying_pairs = pairs(max_size=130, min_size=8).filter(lambda p: np.ptp(p, axis=1).all())


def as_labels(values, n_levels):
    return np.array(list("qwertyuio"))[
        np.argsort(np.argsort(values)) ** 2 * n_levels // len(values) ** 2
    ]


@pytest.mark.parametrize("case", VALUES)
def test_reference_values(case):
    x, y, expected = INPUTS[f"{case}.x"], INPUTS[f"{case}.y"], VALUES[case]
    found = {
        "distance_correlation": lambda: sd.distance_correlation(x, y),
        "u_distance_correlation_sqr": lambda: sd.distance_correlation(x, y, bias_corrected=True),
        "kendalltau_b": lambda: (
            1 - sd.dependence_distances([x, y], measure="kendall", signed=True)[0, 1]
        ),
        "chatterjeexi_xy": lambda: sd.chatterjee_xi(x, y),
        "chatterjeexi_yx": lambda: sd.chatterjee_xi(y, x),
        "kraskov_mi": lambda: sd.kraskov_mi(x, y),
        "kraskov_mi_classes": lambda: sd.kraskov_mi(x, pd.Categorical(y)),
    }
    for key, value in expected.items():
        assert found[key]() == exactly(max(value, 0) if key.startswith("u_") else value), key


@given(varying_pairs, st.booleans(), st.sampled_from([2, 3, 6]))
def test_distance_correlation(pair, corrected, n_levels):
    x, y = pair
    for a, b in [(x, y), (as_labels(y, n_levels), x), (as_labels(x, 4), as_labels(y, n_levels))]:
        found = sd.distance_correlation(a, b, bias_corrected=corrected)
        assert found**2 == exactly(standard.distance_correlation(a, b, corrected) ** 2)


@given(st.integers(0, 999), st.integers(3, 7))
def test_xi_is_the_mean_over_the_orders_of_ties(seed, n_levels):
    x, y = np.random.default_rng(seed).permuted(np.arange(8) % np.array([[n_levels], [5]]), axis=1)
    assert sd.chatterjee_xi(x, y) == exactly(standard.xi(x, y))
    assert sd.ChatterjeeXi()(x, y) == exactly(max(standard.xi(x, y), standard.xi(y, x), 0))
    assert sd.ChatterjeeXi(symmetric=False)(y, x) == exactly(max(standard.xi(y, x), 0))


def test_xi_of_independent_ties_sorted_by_y():
    x, y = np.random.default_rng(0).poisson(1, size=(2, 2000))
    assert abs(sd.chatterjee_xi(x[np.argsort(y)], np.sort(y))) < 0.01


@given(varying_pairs, st.sampled_from([1, 3, 7]))
def test_kraskov(pair, k):
    x, y = pair
    assert sd.kraskov_mi(x, y, n_neighbors=k) == exactly(standard.kraskov(x, y, k))
    labels = as_labels(y, 5)
    assert sd.kraskov_mi(labels, x, n_neighbors=k) == exactly(standard.ross(x, labels, k))
    assert sd.kraskov_mi(labels, labels[::-1]) == exactly(mutual_info_score(labels, labels[::-1]))


def test_kraskov_replaces_scikit_learns_functions():
    rng = np.random.default_rng(0)
    y = rng.normal(size=150)
    X, classes = rng.normal(size=(150, 8)) + np.sin(y)[:, None], np.digitize(y, [-1, 0, 2.2])
    score = sd.make_score_func("kraskov")
    assert_allclose(score(X, y), mutual_info_regression(X, y, random_state=0), atol=1e-9)
    assert_allclose(score(X, classes), mutual_info_classif(X, classes, random_state=0), atol=1e-9)


def test_kraskov_on_counts_is_near_the_truth():
    a, b, c = np.random.default_rng(0).poisson(1, size=(3, 5000))
    assert sd.kraskov_mi(a, b) < 0.02
    assert sd.kraskov_mi(a, a + c) == pytest.approx(mutual_info_score(a, a + c), abs=0.03)


@pytest.mark.parametrize("n", [9, 64, 65, 384, 385, 600])
def test_correlations_of_many_columns_equal_scipys(n):
    X = np.c_[*make_pair(n, n, "line", (None, 3)), *make_pair(n + 1, n, "sine", (12, None))]
    for name, theirs in [("kendall", kendalltau), ("pearson", pearsonr)]:
        expected = [[abs(theirs(a, b).statistic) for b in X.T] for a in X.T]
        assert_allclose(sd.pairwise_dependence(X, measure=name), expected, atol=1e-12)


@over_measures(["xi", "dcor", "kraskov"])
def test_more_columns_than_lanes(measure):
    X = np.random.default_rng(0).normal(size=(30, 70)).round(2)
    matrix = sd.pairwise_dependence(X, measure=measure)
    assert_allclose(matrix[3], [measure(X[:, 3], column) for column in X.T], atol=1e-12)


@over_measures(["pearson", "dcor", "kraskov"])
def test_offsets_and_scales_cost_no_digits(measure):
    x, y = make_pair(0, 100, "sine", (1000, None))
    days = pd.Timestamp("2020", tz="UTC") + pd.to_timedelta(x, "D")
    exact = [10**30 + int(value) for value in x]
    for form in (1e12 + x, x * 1e300, x * 1e-300, 2**62 + x.astype(int), exact, days, days.values):
        assert measure(form, y) == pytest.approx(measure(x, y), abs=1e-12)


@given(st.integers(0, 999))
def test_the_combined_pvalue_is_that_of_the_least_one(seed):
    scores = np.random.default_rng(seed).integers(12, size=(3, 40)).astype(float)
    least = (scores[:, None] >= scores[:, :, None]).sum(axis=2).min(axis=0)
    expected = [least[0] - 1, (least <= least[0]).sum() - 1]
    assert _calibrate(scores[:, 1:], scores[:, :1])[:, 0].tolist() == expected


def test_the_combined_test_holds_its_level_and_sees_what_each_misses():
    rng = np.random.default_rng(0)
    x, X = rng.random(100), rng.normal(size=(100, 3000))
    X[:, :500] = X[:, :500].round()
    X[:, -3:] = 0.4 * X[:, -3:] + np.c_[x, np.sin(50 * x), rng.choice([-3, 3], 100) * (x - 0.5)]
    options = {"measure": COMBINED, "n_permutations": 999, "random_state": 0}
    ranking = sd.rank_features(X[:, 480:], x, **options)
    assert 0.035 <= np.mean(ranking.pvalue <= 0.05) <= 0.065
    assert (np.diff(ranking.pvalue) >= 0).all()
    pvalues = ranking.pvalue[np.argsort(ranking.position)]
    assert pvalues[-3:].max() < 0.01
    assert_array_equal(
        [sd.dependence_test(c, x, **options).pvalue for c in X.T[[480, -1]]], pvalues[[0, -1]]
    )


def test_a_combined_test_within_strata():
    rng, batch = np.random.default_rng(0), np.arange(90) % 3
    x, y = rng.normal(size=(2, 90)) + 3 * batch
    options = {"measure": ["dcor", "xi"], "n_permutations": 199, "random_state": 0}
    assert sd.dependence_test(x, y, **options).pvalue <= 0.01
    assert sd.dependence_test(x, y, strata=batch, **options).pvalue > 0.05
    for call in (
        lambda: sd.rank_features(x[:, None], y, measure=COMBINED),
        lambda: sd.dependence_test(x, y, measure=[]),
        lambda: sd.get_measure(COMBINED),
    ):
        with pytest.raises(ValueError, match="list"):
            call()
