"""Dependence given covariates."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

import sklearn_dep as sd
from benchmarks.confounding import KINDS
from sklearn_dep._null.covariates import adjustment

from ..cases import over_measures
from ..naive import covariates as naive

SELECTORS = [sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector, sd.ConditionalSelector]
over_selectors = pytest.mark.parametrize("selector", SELECTORS)
pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def by_column(result, field):
    return getattr(result, field)[np.argsort(result.position)]


def pvalues_of(X, y, covariates, **options):
    options = {"n_permutations": 199, "random_state": 0, "nan_policy": "omit", **options}
    with pytest.MonkeyPatch.context() as patch:  # few permutations keep the tests quick
        patch.setattr("sklearn_dep._null.pvalues.warn", lambda message: None)
        return by_column(sd.rank_features(X, y, covariates=covariates, **options), "pvalue")


def batch_study(seed=0, n=120):
    """Column 0 follows the classes, and the next ten follow only the batch."""
    rng, batch = np.random.default_rng(seed), np.arange(n) % 2
    y, X = batch ^ (rng.random(n) < 0.2), rng.normal(size=(n, 40))
    X[:, 0] += 2 * y - 1.5 * batch
    X[:, 1:11] += 5 * batch[:, None]
    return X, y, pd.Series(np.where(batch, "new", "old"), name="batch")


@given(st.integers(0, 10**6), st.sampled_from(["ccc", "pearson", "xi"]))
def test_scores_match_the_naive_transform(seed, measure):
    rng, batch = np.random.default_rng(seed), np.arange(60) % 3
    X, y = rng.normal(size=(60, 4)) + batch[:, None], rng.normal(size=60) + 3 * batch
    X[rng.choice(60, 6), 2:] = np.nan
    columns = np.column_stack([naive.adjusted(x, batch) for x in X.T])
    options = {"measure": measure, "nan_policy": "omit"}
    pairs = sd.top_pairs(X, k=6, covariates=batch, **options)
    assert_allclose(
        pairs.score, sd.pairwise_dependence(columns, **options)[pairs.i, pairs.j], atol=1e-6
    )
    target = naive.less_group_means(naive.normal_scores(y), batch)
    found = by_column(sd.rank_features(X, y, covariates=batch, **options), "score")
    assert_allclose(
        found, sd.pairwise_dependence(columns, target.round(9), **options)[:, 0], atol=1e-6
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_level_holds_under_every_kind_of_confounding(kind):
    studies = [KINDS[kind](np.random.default_rng(seed), 100, 150) for seed in range(4)]
    for measure in ("ccc", "dcor"):
        assert np.mean([pvalues_of(*study, measure=measure) <= 0.05 for study in studies]) < 0.085


@over_measures()
def test_every_measure_sees_what_remains_and_nothing_else(measure):
    rng = np.random.default_rng(0)
    z, shared = rng.normal(size=(2, 100))
    X = rng.normal(size=(100, 40)) + 2 * z[:, None] ** 2
    X[:, 0] += 4 * shared
    pvalues = pvalues_of(X, 2 * z**2 + 2 * shared, z, measure=measure)
    assert pvalues[0] <= 0.01
    assert np.sum(pvalues[1:] <= 0.05) <= 6


@pytest.mark.parametrize("measure", ["dcor", ["ccc", "spearman"]])
def test_gaps_labels_and_lists_hold_the_level(measure):
    X, y, batch = KINDS["classes in batches"](np.random.default_rng(0), 80, 200)
    rng = np.random.default_rng(1)
    X[:, :100][(rng.random((80, 100)) < 0.5) & (y == 1)[:, None]] = np.nan
    frame = pd.DataFrame(X)
    frame[list(range(150, 200))] = np.where(X[:, 150:] > 1, "high", "low")
    frame[200], frame[201] = 1.0, np.where(np.arange(80) < 2, y, np.nan)
    pvalues = pvalues_of(frame, y, batch, measure=measure)
    assert 0.015 < np.mean(pvalues[:200] <= 0.05) < 0.09
    assert pvalues[200:].tolist() == [1, 1]


@pytest.mark.parametrize("has_numbers", [False, True])
def test_storage_blocks_and_the_order_of_rows_change_nothing(has_numbers, monkeypatch):
    X, y, depths = KINDS["depth"](np.random.default_rng(0), 90, 30)
    y, rows = y > 0, np.random.default_rng(1).permutation(90)
    covariates = depths if has_numbers else depths > 1

    def results(X, y, covariates):
        pairs = sd.top_pairs(X, k=30, covariates=covariates, measure="dcor", n_jobs=2)
        picks = [s(k=4).fit(X, y, covariates=covariates).selected_ for s in SELECTORS]
        return [pairs.score, pvalues_of(X, y, covariates), *picks]

    expected = results(X, y, covariates)
    monkeypatch.setattr(adjustment, "_MAX_STORED_VALUES", 0)
    monkeypatch.setattr(adjustment, "_BLOCK_VALUES", 400)
    found = results(sparse.csr_array(np.log1p(X[rows])), y[rows], covariates[rows])
    for one, other in zip(found, expected, strict=True):
        assert_allclose(one, other)


@pytest.mark.parametrize("gaps", [0, 3])
def test_pairs_that_share_only_depth_are_not_found(gaps):
    rng = np.random.default_rng(0)
    depths, rates = rng.lognormal(0, 0.8, 200), np.tile(rng.lognormal(0, 1, 40), (200, 1))
    rates[:, :2] = 5 * rng.lognormal(0, 1, (200, 1))
    X = rng.poisson(rates * depths[:, None]).astype(float)
    X[:gaps, ::2] = np.nan
    options = {"k": 30, "n_permutations": 39_999, "random_state": 0, "nan_policy": "omit"}
    pairs = sd.top_pairs(
        X, covariates=depths, **options | {"n_permutations": 99 if gaps else 39_999}
    )
    assert (pairs.i[0], pairs.j[0], pairs.qvalue_kind) == (0, 1, "decoy" if gaps else "exact")
    assert pairs.qvalue[0] < 0.05 < pairs.qvalue[1]
    between = sd.top_pairs(X[:, 2:], X[:, 2:], k=38, covariates=depths, nan_policy="omit")
    assert between.score.max() < 1  # each side breaks its own ties


def test_one_pair_is_tested_as_a_column_is_whichever_has_the_classes():
    X, y, batch = batch_study()
    labels = np.take(["a", "b"], y)
    options = {"covariates": batch, "n_permutations": 199, "random_state": 0, "measure": "dcor"}
    singly = [sd.dependence_test(x, y, **options).pvalue for x in X.T[:4]]
    assert_array_equal(singly, pvalues_of(X[:, :4], y, batch, measure="dcor"))
    assert singly[0] == 0.005 < min(singly[1:])
    assert sd.dependence_test(labels, X[:, 1], **options).pvalue == singly[1]


def test_each_class_gets_its_markers_given_the_batch():
    X, y, batch = batch_study()
    ranking = sd.rank_features(X, y, covariates=batch, per_class=True)
    assert ranking.position[[0, 40]].tolist() == [0, 0]
    assert ranking.direction[0] < 0 < ranking.direction[40]
    assert_array_equal(ranking.merit, ranking.score)


@over_selectors
def test_selectors_pass_over_the_batch(selector):
    X, y, batch = batch_study()
    assert selector(k=1).fit(X, y).selected_[0] in range(1, 11)
    fitted = selector(k=1).fit(X, y, covariates=batch)
    assert fitted.selected_.tolist() == [0]
    assert_array_equal(fitted.transform(X), X[:, :1])


@over_selectors
@pytest.mark.parametrize("routes", [False, True])
def test_a_grid_search_slices_the_covariates(selector, routes):
    X, y, batch = batch_study()
    with sklearn.config_context(enable_metadata_routing=routes):
        pipeline = Pipeline([("select", selector()), ("model", LogisticRegression())])
        search = GridSearchCV(pipeline, {"select__k": [1]}, cv=3, error_score="raise")
        search.fit(X, y, **{"covariates" if routes else "select__covariates": batch})
        assert search.best_estimator_["select"].selected_.tolist() == [0]
        assert search.predict(X).shape == y.shape


def test_what_cannot_be_made_valid_is_refused_by_name():
    X, y, batch = batch_study()
    sites = pd.DataFrame({"site": list("abc") * 40})
    faults = {
        "strata or covariates": {"covariates": batch, "strata": batch, "n_permutations": 99},
        "confounded with the covariates": {"covariates": np.where(y, "case", "control")},
        "too many covariates": {"covariates": np.random.default_rng(0).random((120, 117))},
        "covariates= has no form.*'site'": {"X": sites, "covariates": batch},
        "determine it": {"y": X[:, 0], "covariates": np.exp(X[:, 0])},
    }
    for message, arguments in faults.items():
        with pytest.raises(ValueError, match=message):
            sd.rank_features(**{"X": X, "y": y, **arguments})


def test_useless_covariates_warn():
    X, y, batch = batch_study()
    age = np.random.default_rng(0).random(120)
    faults = {
        "'months' is collinear": pd.DataFrame({"years": age, "months": 12 * age}),
        "'site' is the same in every row": pd.DataFrame({"batch": batch, "site": "a"}),
        "too many covariates": np.random.default_rng(0).random((120, 50)),
    }
    for message, covariates in faults.items():
        with pytest.warns(sd.DependenceWarning, match=message):
            sd.rank_features(X, y, covariates=covariates)
