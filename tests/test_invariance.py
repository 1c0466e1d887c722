"""Neither the order of the rows nor the names of labels decide what an estimator finds."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

import sklearn_dep as sd

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
few = settings(max_examples=8)
seeds = st.integers(0, 10**6)
SELECTORS = [
    sd.SelectKDependent(k=5, n_permutations=19, random_state=0),
    sd.MRMRSelector(k=5),
    sd.HJMISelector(alpha=0.5),
    sd.HJMISelector(scheme="min", alpha=0.5),
    sd.ConditionalSelector(5, method="linear"),
    sd.ConditionalSelector(5, method="binned"),
]
RENAMED = {"a": "z", "b": "y", "c": "x"}


def genotypes(rng, kind):
    """Return tied columns with a label of two even levels, a target and a covariate."""
    X = pd.DataFrame(rng.integers(3, size=(120, 20))).add_prefix("g")
    X["label"] = rng.permutation(np.resize(["a", "b"], 120))
    risk = X.iloc[:, :4].sum(axis=1) + (X["label"] == "a") + rng.normal(size=120)
    y = np.array(list("abc"))[risk.rank().to_numpy(int) % 121 * (2 + (kind == "three")) // 121]
    if kind == "censored":
        y = np.empty(120, [("event", bool), ("time", float)])
        y["event"], y["time"] = risk < 6, np.minimum(risk, 6).round().clip(0)
    return X, y, pd.Series(rng.permutation(np.resize(list("abc"), 120)))


def assert_same_fit(found, expected):
    assert_array_equal(found.selected_, expected.selected_)
    for name in ("scores_", "pvalues_", "merit_", "criterion_"):
        if getattr(expected, name, None) is not None:
            assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-3, atol=1e-9)


@few
@pytest.mark.parametrize("selector", SELECTORS, ids=str)
@pytest.mark.parametrize("kind", ["two", "three", "censored"])
@given(seeds, st.booleans())
def test_selectors(selector, kind, seed, is_adjusted):
    rng = np.random.default_rng(seed)
    X, y, batch = genotypes(rng, kind)
    is_adjusted &= kind != "censored"
    expected = clone(selector).fit(X, y, covariates=batch if is_adjusted else None)
    rows = rng.permutation(len(X))
    X = X.iloc[rows].replace({"label": RENAMED})
    y = y[rows] if kind == "censored" else np.array([RENAMED[name] for name in y[rows]])
    batch = batch.iloc[rows].map(RENAMED)
    found = clone(selector).fit(X, y, covariates=batch if is_adjusted else None)
    assert_same_fit(found, expected)


@few
@given(seeds)
def test_hjmi_with_a_label_of_many_levels(seed):
    rng = np.random.default_rng(seed)
    X, y, _ = genotypes(rng, "two")
    X["label"] = pd.Categorical(rng.permutation(np.arange(120) % 12))
    selector = sd.HJMISelector(4, include=["g0", "label"])
    expected = clone(selector).fit(X, y)
    X["label"] = pd.Categorical(11 - X["label"].astype(int))
    assert_same_fit(selector.fit(X[::-1], y[::-1] == "a"), expected)


@few
@given(seeds)
def test_pvalues_within_strata(seed):
    X, y, batch = genotypes(np.random.default_rng(seed), "two")
    options = {"n_permutations": 39, "random_state": 0}
    expected = sd.rank_features(X, y, strata=batch, **options)
    found = sd.rank_features(X[::-1], y[::-1], strata=batch[::-1], **options)
    assert_array_equal(found.pvalue, expected.pvalue)


@few
@pytest.mark.parametrize(
    "clusterer",
    [
        sd.CCCKMeans(3),
        sd.MICKMeans(2),
        sd.ConsensusClustering(3),
        sd.SpectralEigenvectorClustering(),
    ],
    ids=str,
)
@given(seeds)
def test_clusterers(clusterer, seed):
    rng = np.random.default_rng(seed)
    X = rng.poisson(rng.gamma(2, size=(3, 60)).repeat(8, axis=0))
    rows = rng.permutation(len(X))
    expected = clone(clusterer).set_params(random_state=0).fit_predict(X)
    found = clone(clusterer).set_params(random_state=0).fit_predict(X[rows])
    assert adjusted_rand_score(found, expected[rows]) == 1


@few
@pytest.mark.parametrize(
    "transformer",
    [
        sd.RedundancyFilter(threshold=0.2),
        sd.ExpressionNormalizer(),
        sd.SpectralEigenvectorSelector(),
    ],
    ids=str,
)
@given(seeds)
def test_transformers_without_a_target(transformer, seed):
    rng = np.random.default_rng(seed)
    X = rng.poisson(rng.gamma(2, size=(3, 60)).repeat(8, axis=0))
    expected = clone(transformer).fit(X).transform(X)
    assert_allclose(clone(transformer).fit(rng.permutation(X)).transform(X), expected, atol=1e-6)
