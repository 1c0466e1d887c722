"""Permutation p-values and false discovery rates."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binom, false_discovery_control, spearmanr
from sklearn.feature_selection import SelectFdr

import sklearn_dep as sd
from sklearn_dep._null import budget as _fdr

from ..cases import over_measures


@over_measures(["mic", "ccc", "copula_gauss", "sigma", "spearman"])
def test_pvalue_estimates_the_exact_one(measure):
    x, y = np.array([1, 1, 2, 3, 4, 5]), np.array([0, 1, 0, 2, 2, 2])
    null = np.array([measure(x, order) for order in set(itertools.permutations(y))])
    exact = np.mean(null >= measure(x, y) - 1e-9)
    for pair in [(x, y), (y, x)]:
        result = sd.dependence_test(*pair, measure=measure, random_state=0)
        assert result.statistic == pytest.approx(measure(x, y))
        assert result.pvalue == pytest.approx(exact, abs=0.02)


def test_rounding_does_not_break_ties():
    def noisy_constant(x, y):
        return (x / 7 + y / 3).cumsum()[-1]

    x = np.random.default_rng(0).random(20)
    assert sd.dependence_test(x, x, measure=noisy_constant, n_permutations=99).pvalue == 1


def test_a_callable_is_tested_on_its_own_values():
    x = np.arange(20.0)
    options = {"measure": lambda a, b: abs(spearmanr(a, b).statistic), "n_permutations": 49}
    assert sd.dependence_test(x, x**2, random_state=0, **options).pvalue == 1 / 50


@over_measures()
def test_one_seed_gives_one_pvalue_by_every_route(measure):
    rng = np.random.default_rng(0)
    X = np.c_[rng.random(40), rng.poisson(1, 40), np.ones(40), rng.random(40)]
    X[:9, 3] = np.nan
    y, order = rng.random(40).round(1), rng.permutation(40)
    options = {"n_permutations": 30, "random_state": 1, "nan_policy": "omit"}
    expected = sd.SelectKDependent(measure, k=1, **options).fit(X, y).pvalues_
    assert expected[2] == 1
    score_func = pickle.loads(pickle.dumps(sd.make_score_func(measure, n_jobs=2, **options)))
    assert_array_equal(score_func(X[order], y[order])[1], expected)
    singly = [sd.dependence_test(x, y, measure=measure, **options).pvalue for x in X.T]
    assert_array_equal(singly, expected)
    if measure.rank_based:  # only ranks let the two variables trade places
        swapped = [sd.dependence_test(y, x, measure=measure, **options).pvalue for x in X.T]
        assert_array_equal(swapped, expected)


@over_measures(["pearson", "dcor", "kraskov"])
def test_measures_of_values_estimate_the_exact_pvalue_either_way(measure):
    x, y = np.array([0.1, 0.1, 2, 3.5, 4, 9, 9.5]), np.array([0, 1.5, 0, 2, 7, 2, 7])
    null = np.array([measure(x, order) for order in set(itertools.permutations(y))])
    exact = np.mean(null >= measure(x, y) - 1e-9)
    for pair in [(x, y), (y, x)]:
        found = sd.dependence_test(*pair, measure=measure, random_state=0).pvalue
        assert found == pytest.approx(exact, abs=0.02)


def test_the_least_possible_distance_correlation_has_a_pvalue_of_one():
    y = np.arange(40) < 13
    X = np.zeros((40, 3))
    X[[0, 20, 30], 0] = X[[5, 14, 39], 1] = X[[12, 13, 22], 2] = 1
    ranking = sd.rank_features(X, y, measure="dcor", n_permutations=999, random_state=0)
    assert ranking.pvalue.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    "options",
    [
        {"measure": "ccc", "strata": np.arange(80) % 2},
        {"measure": ["ccc", "spearman"]},
        {"measure": ["ccc", "dcor"], "strata": np.arange(80) % 2},
    ],
    ids=["strata", "list", "both"],
)
def test_gaps_that_follow_the_classes_do_not_raise_the_level(options):
    rng, y = np.random.default_rng(0), np.arange(80) < 16
    X = rng.normal(size=(80, 600))
    X[16:][rng.random((64, 600)) < 0.75] = np.nan
    ranking = sd.rank_features(
        X, y, n_permutations=199, nan_policy="omit", random_state=0, **options
    )
    assert 0.02 <= np.mean(ranking.pvalue <= 0.05) <= 0.07


@pytest.mark.parametrize("measure", ["ccc", ["ccc", "pearson"]])
@pytest.mark.parametrize("strata", [None, np.arange(40) % 3])
def test_a_column_with_gaps_is_tested_as_its_complete_rows_are(measure, strata):
    rng = np.random.default_rng(0)
    x, y = rng.poisson(2, 40).astype(float), rng.normal(size=40)
    x[y > 0.5] = np.nan
    options = {"measure": measure, "n_permutations": 99, "random_state": 0, "strata": strata}
    X = np.c_[x, np.where(np.arange(40) < 2, y, np.nan)]
    ranking = sd.rank_features(X, y, nan_policy="omit", **options)
    alone = sd.dependence_test(x, y, nan_policy="omit", **options)
    assert ranking.pvalue[np.argsort(ranking.position)].tolist() == [alone.pvalue, 1]


@over_measures()
@pytest.mark.parametrize("kind", ["untied", "zero-inflated", "nominal"])
def test_null_data_give_few_small_pvalues(measure, kind):
    rng, n_columns = np.random.default_rng(0), 150
    X = rng.random((40, n_columns))
    if kind == "zero-inflated":
        X *= rng.random(X.shape) < 0.3
    if kind == "nominal":
        X = pd.DataFrame(rng.choice(list("abc" if measure.supports_nominal else "ab"), X.shape))
    score_func = sd.make_score_func(measure, n_permutations=99, random_state=0)
    pvalues = score_func(X, rng.random(40))[1]
    # The columns share their permutations, which widens the sampling error.
    assert (pvalues < 0.05).sum() <= binom.ppf(0.999, n_columns, 0.06)
    assert pvalues.min() < 0.3


def test_columns_with_one_pattern_of_ties_share_a_null():
    class Counting(sd.CCC):
        n_scored = 0

        def score_block(self, left, right):
            scores = super().score_block(left, right)
            Counting.n_scored += scores.size
            return scores

    X = np.random.default_rng(0).random((30, 500))
    X[:, :100] = np.argsort(X[:, :100], axis=0) // 2
    sd.make_score_func(Counting(), n_permutations=200)(X, np.arange(30) % 2)
    assert Counting.n_scored == 500 + 2 * 200


def test_select_fdr_holds_its_rate():
    rng, false_shares, found = np.random.default_rng(0), [], []
    for seed in range(30):
        X, y = rng.normal(size=(100, 500)), np.arange(100) % 2
        X[:, :50] += 1.2 * y[:, None]
        score_func = sd.make_score_func("ccc", n_permutations=4999, random_state=seed)
        kept = SelectFdr(score_func, alpha=0.1).fit(X, y).get_support(indices=True)
        false_shares.append(np.mean(kept >= 50))
        found.append(np.sum(kept < 50))
    assert np.mean(false_shares) <= 0.1
    assert np.mean(found) > 40


def test_qvalues_of_top_pairs_cover_all_pairs(monkeypatch):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(50, 12))
    X[:, :5] += rng.normal(size=(50, 1))
    X[:, ::4] = X[:, ::4].round()
    options = {"n_permutations": 199, "random_state": 0}
    every = sd.top_pairs(X, k=66, **options)
    pairs = zip(every.i, every.j, strict=True)
    pvalues = [sd.dependence_test(X[:, i], X[:, j], **options).pvalue for i, j in pairs]
    assert_array_equal(every.pvalue, pvalues)
    assert_allclose(every.qvalue, false_discovery_control(pvalues))
    assert_array_equal(sd.top_pairs(X, k=3, **options).qvalue, every.qvalue[:3])

    monkeypatch.setattr(_fdr, "_MAX_STORED_SCORES", 0)
    bounded = sd.top_pairs(X, k=3, ranking="score", **options)
    assert_array_equal(bounded.pvalue, pvalues[:3])
    assert_allclose(bounded.qvalue, false_discovery_control(pvalues[:3] + [1] * 63)[:3])


@pytest.mark.parametrize("option", [{"n_permutations": 0}, {"random_state": -1}, {"n_jobs": 0}])
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        sd.dependence_test(range(9), range(9), **option)
