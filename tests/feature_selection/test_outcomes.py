"""Censored targets, and several outputs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.feature_selection import SelectKBest

import sklearn_dep as sd

from ..naive import covariates as naive

FOR_SEVERAL = [sd.SelectKDependent, sd.MRMRSelector, sd.ConditionalSelector]
pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def censored(life, followed, fields=(("event", bool), ("time", float))):
    y = np.empty(len(life), list(fields))
    y["event"], y["time"] = life <= followed, np.minimum(life, followed)
    return y


def trial(seed=0, n=200):
    """Column 3 raises the risk."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 30))
    return X, rng.exponential(np.exp(-X[:, 3])), rng.exponential(1, n)


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_scores_are_against_the_martingale_residual(seed, decimals):
    X, life, followed = trial(seed, 60)
    y = censored(life.round(decimals), followed.round(decimals))
    residuals = naive.martingale_residuals(y["event"], y["time"])
    expected = sd.pairwise_dependence(X, residuals, measure="pearson")[:, 0]
    assert_allclose(sd.make_score_func("pearson")(X, y), expected)


@pytest.mark.parametrize("selector", [*FOR_SEVERAL, sd.HJMISelector])
def test_selectors_find_the_risk(selector):
    X, life, followed = trial()
    for covariates in (None, X[:, 0]):
        fitted = selector(k=1).fit(X, censored(life, followed), covariates=covariates)
        assert (fitted.selected_.tolist(), fitted.target_type_) == ([3], "survival")


def test_every_route_and_form_gives_one_answer():
    X, life, followed = trial()
    y, options = censored(life, followed), {"n_permutations": 999, "random_state": 0}
    ranking = sd.rank_features(X, y, measure="dcor", **options)
    assert (ranking.position[0], ranking.pvalue[0], ranking.classes) == (3, 0.001, None)
    assert ranking.direction[0] > 0.3
    other_form = censored(life, followed, [("time", np.float64), ("event", np.int8)])[::-1]
    reversed_rows = sd.rank_features(X[::-1], other_form, measure="dcor", **options)
    assert_array_equal(reversed_rows.pvalue, ranking.pvalue)
    alone = sd.dependence_test(X[:, 0], y, measure="dcor", **options)
    entry = ranking.position == 0
    assert_allclose(alone, [ranking.score[entry][0], ranking.pvalue[entry][0]])
    assert SelectKBest(sd.make_score_func("dcor"), k=1).fit(X, y).get_support()[3]


def test_rows_with_gaps_are_left_out_before_the_hazard_is_found():
    X, life, followed = trial()
    y, x = censored(life, followed), X[:, 3].copy()
    y["time"][:5], x[5:10] = np.nan, np.nan
    options = {"n_permutations": 99, "random_state": 0}
    expected = sd.dependence_test(x[10:], y[10:], **options)
    assert sd.dependence_test(x, y, nan_policy="omit", **options) == expected


@pytest.mark.parametrize("has_strata", [False, True])
def test_a_column_that_predicts_only_censoring_is_not_significant(has_strata):
    pvalues, site = [], np.arange(150) % 2
    for seed in range(100):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=150) + has_strata * site
        life = rng.exponential(1 + 4 * has_strata * site, 150)
        y = censored(life, rng.exponential(np.exp(-1.5 * x)))
        options = {
            "n_permutations": 39,
            "random_state": seed,
            "strata": site if has_strata else None,
        }
        pvalues.append(sd.dependence_test(x, y, measure="dcor", **options).pvalue)
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.1


def test_bad_censored_targets_are_refused():
    X, life, followed = trial()
    y = censored(life, followed)
    faults = {
        "no events": lambda: sd.rank_features(X, censored(life + 99, followed)),
        "negative times": lambda: sd.rank_features(X, censored(life - 1, followed)),
        "two fields": lambda: sd.rank_features(X, y[["time"]]),
        "Neither field": lambda: sd.rank_features(X, np.rec.fromarrays([life, followed])),
        "does not fit": lambda: sd.rank_features(X, y, per_class=True),
        "censored target given covariates": lambda: sd.rank_features(
            X, y, covariates=life, n_permutations=99
        ),
        "one variable here.*censored": lambda: sd.differential_test(X, y),
        "can be the y of": lambda: sd.ccc(life, y),
    }
    for message, call in faults.items():
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.warns(sd.DependenceWarning, match="only 3 event"):
        sd.rank_features(X, censored(life + 99 * (np.arange(200) > 2), followed + 50))


def three_outputs():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 40))
    return X, (X[:, [5, 17, 30]] + 0.5 * rng.normal(size=(300, 3))) * [1, 1000, 0.001]


@pytest.mark.parametrize("selector", FOR_SEVERAL)
def test_every_output_gets_its_column_whatever_its_unit_or_form(selector):
    X, Y = three_outputs()
    mixed = pd.DataFrame({"a": Y[:, 0], "b": np.where(Y[:, 1] > 0, "yes", "no"), "never": 0})
    mixed["c"] = np.take(["low", "mid", "high"], np.digitize(Y[:, 2], [-0.0005, 0.0005]))
    for outputs in (Y, Y[:, ::-1], Y > 0, sparse.csr_array(1 * (Y > 0)), mixed):
        fitted = selector(k=3).fit(X, outputs)
        assert (sorted(fitted.selected_), fitted.target_type_) == ([5, 17, 30], "multioutput")
    assert sorted(selector(k=3).fit(X, Y, covariates=X[:, 0]).selected_) == [5, 17, 30]
    assert selector(k=1).fit(X, Y[:, :1]).target_type_ == "continuous"


def test_k_best_takes_turns_and_mrmr_takes_the_mean():
    X, Y = three_outputs()
    X[:, :4] = Y[:, :1] + 0.1 * X[:, :4]  # the first output has the four best columns
    each = np.array([sd.SelectKDependent().fit(X, y).scores_ for y in Y.T])
    fitted = sd.SelectKDependent(k=4, n_permutations=99, random_state=0).fit(X, Y)
    assert sorted(fitted.selected_[1:3]) == [17, 30]
    assert_allclose(fitted.scores_, each.max(axis=0))
    assert fitted.pvalues_[17] == pytest.approx(0.03)
    assert_allclose(sd.MRMRSelector("ccc").fit(X, Y).relevance_, each.mean(axis=0))


@pytest.mark.parametrize("selector", [sd.MRMRSelector, sd.ConditionalSelector])
def test_a_repeated_output_changes_no_pick(selector):
    X, Y = three_outputs()
    X = X.round()
    assert_array_equal(
        selector().fit(X, Y[:, [0, 0]]).selected_, selector().fit(X, Y[:, 0]).selected_
    )


def test_an_interaction_in_one_output_is_found():
    X, Y = three_outputs()
    Y[:, 2] = X[:, 8] * X[:, 9]
    assert sorted(sd.ConditionalSelector(k=4).fit(X, Y).selected_) == [5, 8, 9, 17]


def test_several_outputs_are_refused_where_they_have_no_form():
    X, Y = three_outputs()
    for call in (sd.HJMISelector().fit, sd.rank_features, sd.make_score_func("ccc")):
        with pytest.raises(ValueError, match=r"one variable here.*3 columns.*MRMRSelector"):
            call(X, Y)
