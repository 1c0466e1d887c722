"""ConditionalSelector on ordinary tables: by bins, with labels and gaps."""

import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import sklearn_dep as sd
from sklearn_dep._engine import Scheduler
from sklearn_dep._null import make_problem
from sklearn_dep._validation import read_features, read_target
from sklearn_dep.feature_selection._conditional import partners
from sklearn_dep.feature_selection._conditional.binned import BinnedMethod

from ..naive import binned as naive

pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def found_partners(X, y, labels=None, nan_policy="raise", n_jobs=1):
    table, target = read_target(read_features(X, labels, nan_policy), y, "auto", nan_policy)
    return BinnedMethod(make_problem(table, target), 0.05, len(table), Scheduler(n_jobs))._partners


def mixed_frame(rng, n):
    """Return numbers, counts, a flag and labels, with some gaps, that all mean nothing."""
    frame = pd.DataFrame(rng.normal(size=(n, 6))).add_prefix("x")
    frame["count"] = rng.poisson(0.5, n)
    frame["flag"] = rng.random(n) < 0.05
    for n_levels in (3, 12, 60):
        frame[f"label{n_levels}"] = pd.Categorical(rng.integers(n_levels, size=n))
    for name in ("x4", "x5", "label12"):
        frame[name] = frame[name].mask(rng.random(n) < 0.2)
    return frame


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from([0, 2, 3]), st.sampled_from(["level", "omit"]))
def test_picks_match_the_naive_search(seed, n_classes, nan_policy):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(300, 9))
    X[:, 5] = rng.poisson(1, 300)
    X[:, 6:8] = rng.integers([2, 4], size=(300, 2))
    y = X[:, 0] + X[:, 1] ** 2 + X[:, 2] * X[:, 3] + X[:, 7] % 2 + X[:, 5] + rng.normal(size=300)
    X[:, 1::2][rng.random((300, 4)) < 0.15] = np.nan
    Y = y[:, None]
    if n_classes:
        y = y.argsort().argsort() * n_classes // 300
        Y = np.eye(n_classes)[y]
    options = {"categorical_features": [6, 7], "nan_policy": nan_policy}
    fitted = sd.ConditionalSelector(6, method="binned", **options).fit(X, y)
    of_columns = found_partners(X, y, [6, 7], nan_policy)
    expected = naive.picks(X, Y, 6, [6, 7], of_columns, omits_gaps=nan_policy == "omit")
    assert fitted.selected_.tolist() == expected


@pytest.mark.parametrize("width", [4, 1024])
@given(st.integers(0, 999))
def test_partners_match_the_naive_scan(width, seed):
    rng = np.random.default_rng(seed)
    X = np.column_stack([rng.normal(size=(200, 7)), rng.poisson(1, (200, 4))])
    y = X[:, 0] * X[:, 9] + rng.normal(size=200)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(partners, "_TILE_WIDTH", width)
        assert_array_equal(found_partners(X, y, n_jobs=2), naive.partners_of(X, y))


@pytest.mark.parametrize("has_classes", [False, True])
def test_says_why_each_column_was_picked(has_classes):
    rng = np.random.default_rng(0)
    X = mixed_frame(rng, 3000)
    is_odd = X["label60"].cat.codes % 2
    y = X.x0 + X.x1**2 + 2 * X.x2 * X.x3 + 2 * is_odd + rng.normal(size=3000)
    fitted = sd.ConditionalSelector(6, nan_policy="level").fit(X, y > 2 if has_classes else y)
    reasons = dict(zip(X.columns[fitted.selected_[:5]], fitted.reasons_, strict=False))
    assert reasons == {
        "x0": "additive",
        "label60": "additive",
        "x1": "curve",
        "x2": "interaction",
        "x3": "interaction",
    }
    assert fitted.interactions_[0].tolist() == [2, 3]
    assert (fitted.criterion_[:5] > 1).all()
    assert max(fitted.criterion_[5], fitted.rejected_criterion_) < 1
    assert fitted.method_ == "binned"


def test_a_pure_interaction_of_two_labels_and_the_shortlist():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.choice(["AA", "Aa", "aa"], (800, 30), p=[0.45, 0.4, 0.15]))
    y = (X[4] == "AA") != (X[9] == "AA")
    fitted = sd.ConditionalSelector(2).fit(X, y)
    assert fitted.interactions_.tolist() == [[4, 9]]
    assert not fitted.shortlisted_
    assert len(fitted.scanned_) == 30
    fitted.set_params(max_scanned=5).fit(X, y)
    assert fitted.shortlisted_
    assert len(fitted.scanned_) == 5
    fitted.set_params(interactions=False).fit(X, y)
    assert fitted.interactions_.shape == (0, 2)
    assert not len(fitted.scanned_)


@pytest.mark.parametrize("nan_policy", ["omit", "level"])
@pytest.mark.parametrize("signal", ["noise", "rare class", "additive"])
def test_the_level_of_interactions(signal, nan_policy):
    n_false = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = mixed_frame(rng, 1000)
        X["x1"] += X["x0"]
        y = rng.random(1000) < (0.04 if signal == "rare class" else 0.5)
        if signal == "additive":
            y = 2 * X.x0 + 2 * X.x1 + 2 * X.x2 + rng.logistic(size=1000) > 2
        else:
            X["x3"] = X["x3"].mask(rng.random(1000) < np.where(y, 0.6, 0.2))
        fitted = sd.ConditionalSelector(5, nan_policy=nan_policy).fit(X, y)
        n_false += len(fitted.interactions_) > 0 or (fitted.reasons_ != "additive").any()
    assert n_false <= 2


@pytest.mark.parametrize("shared", [False, True])
def test_telling_gaps_make_no_interaction_by_the_linear_method(shared):
    n_false = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        y = rng.integers(2, size=1000)
        X = rng.normal(size=(1000, 10))
        X[:, 8] += 2 * X[:, 9]
        X[rng.random(1000) < np.where(y, 0.6, 0.2), 8 if shared else 9 :] = np.nan
        fitted = sd.ConditionalSelector(3, method="linear", nan_policy="omit").fit(X, y)
        n_false += len(fitted.interactions_) > 0
    assert n_false <= 1


def test_omitted_gaps_are_no_evidence():
    rng = np.random.default_rng(0)
    y = rng.integers(2, size=1000)
    X = rng.normal(size=(1000, 5))
    X[:, 0] += 0.5 * y
    X[rng.random(1000) < np.where(y, 0.7, 0.1), 4] = np.nan
    omitted = sd.ConditionalSelector(2, nan_policy="omit").fit(X, y)
    assert omitted.selected_[0] == 0
    assert omitted.criterion_[1] < 1
    assert sd.ConditionalSelector(1, nan_policy="level").fit(X, y).selected_[0] == 4


@pytest.mark.parametrize("selector", [sd.ConditionalSelector(), sd.HJMISelector(scheme="min")])
def test_a_label_of_thousands_of_levels_loses_in_little_memory(selector):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(20_000, 4)))
    y = 0.15 * X.sum(axis=1) + rng.normal(size=20_000) > 0
    X[4] = pd.Categorical(rng.integers(5000, size=20_000))
    X[5] = pd.Categorical(rng.integers(3000, size=20_000))
    selector.set_params(k=6).fit(X, y)  # which compiles
    tracemalloc.start()
    picks = selector.fit(X, y).selected_
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert set(picks[:4]) == {0, 1, 2, 3}
    assert peak < 1e8


def test_the_size_of_a_rare_effect_counts():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 4))
    X[:, 3] = np.where(rng.random(2000) < 0.01, 50, rng.random(2000))
    y = X[:, 0] + X[:, 3] + 0.1 * rng.normal(size=2000)
    assert sd.ConditionalSelector(1).fit(X, y).selected_[0] == 3
    assert sd.SelectKDependent(k=1).fit(X, y).selected_[0] == 0


def test_which_method_is_automatic():
    rng = np.random.default_rng(0)
    X = rng.poisson(1, (500, 6))
    y = X[:, 0] + rng.normal(size=500)
    censored = np.empty(500, [("event", bool), ("time", float)])
    censored["event"], censored["time"] = True, np.exp(y)

    def method(X, y, covariates=None, **options):
        fitted = sd.ConditionalSelector(1, **options).fit(X, y, covariates=covariates)
        assert fitted.selected_[0] == 0
        return fitted.method_

    assert method(X, y) == "binned"
    assert method(X[:499], y[:499]) == "linear"
    assert method(X[:90], y[:90], categorical_features=[5]) == "binned"
    age = rng.normal(size=500)
    for case in [(sparse.csr_array(X), y), (X, censored), (X, np.c_[y, age]), (X, y, age)]:
        assert method(*case) == "linear"
        assert method(*case, method="binned") == "binned"
    with pytest.raises(ValueError, match=r"column 5.*method='binned'"):
        method(X, y, method="linear", categorical_features=[5])
    with pytest.raises(ValueError, match="method must be one of"):
        method(X, y, method="bins")


def test_include_copies_constants_and_other_forms():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(600, 6)).round(1)
    y = X[:, 0] + np.abs(X[:, 1]) + 0.3 * rng.normal(size=600)
    X[:, 4], X[:, 5] = -X[:, 0], 7
    fitted = sd.ConditionalSelector("all", include=[3]).fit(X, y)
    assert fitted.selected_.tolist() == [3, 0, 1, 2, 4, 5]
    assert fitted.rejected_ is None
    for other in (X.astype(np.float32), np.asfortranarray(X + 1e6), sparse.csr_array(X)):
        again = sd.ConditionalSelector("all", include=[3], method="binned").fit(other, y)
        assert_array_equal(again.selected_, fitted.selected_)
        assert_allclose(again.criterion_, fitted.criterion_, atol=1e-3)


def test_cross_validation_keeps_one_method_in_all_its_folds(monkeypatch):
    rng, methods = np.random.default_rng(0), set()
    X = rng.normal(size=(520, 8))
    fit = sd.ConditionalSelector.fit
    monkeypatch.setattr(
        sd.ConditionalSelector, "fit", lambda *given: methods.add(fit(*given).method_) or given[0]
    )
    search = sd.SelectorCV(sizes=[1, 2, 4], n_halves=1).fit(X, X[:, 0] + X[:, 1])
    assert methods == {"binned"}
    assert set(search.selected_[:2]) == {0, 1}


def test_cross_validation_of_a_raw_frame():
    X = mixed_frame(np.random.default_rng(0), 600)
    y = np.where(X["x4"].isna() | (X["label3"] == 0), "case", "control")
    selector = sd.ConditionalSelector(nan_policy="level")
    search = sd.SelectorCV(selector, sizes=[1, 2], n_halves=1).fit(X, y)
    assert set(search.get_feature_names_out()) == {"x4", "label3"}


def test_stored_selectors_keep_the_linear_method():
    records = pickle.loads((Path(__file__).parents[1] / "stored" / "0.3.0.pickle").read_bytes())
    (old,) = [item for item, *_ in records if isinstance(item, sd.ConditionalSelector)]
    assert (old.method, old.method_) == ("linear", "linear")
    search = sd.SelectorCV.__new__(sd.SelectorCV)
    search.__setstate__(sd.SelectorCV().__getstate__() | {"selector_": old})
    assert search.selector.method == "linear"
    (old,) = [item for item, *_ in records if isinstance(item, sd.HJMISelector)]
    assert old.scheme == "mean"


@pytest.mark.parametrize("method", ["linear", "binned"])
def test_relevance_is_the_share_of_variance_in_common(method):
    X = np.random.default_rng(0).normal(size=(3000, 4))
    selector = sd.ConditionalSelector(k=2, method=method).fit(X[:, :3], X @ [2, 1, 0, 1])
    np.testing.assert_allclose(selector.relevance_, [4 / 6, 1 / 6, 0], atol=0.03)
    expected = selector.criterion_ if method == "linear" else [4 / 6, 1 / 6]
    np.testing.assert_allclose(selector.merit_, expected, atol=0.03)
