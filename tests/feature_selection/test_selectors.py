"""What the three selectors pick, and what they hand on."""

import functools

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.feature_selection import SelectKBest

import sklearn_dep as sd

from ..cases import over_measures
from ..naive import selection

over_selectors = pytest.mark.parametrize(
    "selector", [sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector]
)
over_greedy = pytest.mark.parametrize("selector", [sd.MRMRSelector, sd.HJMISelector])


def regression(n=150, n_columns=7, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, n_columns))
    X[:, 1] += 2 * X[:, 0]
    return X, X[:, 0] + X[:, 2] ** 2 + 0.3 * rng.normal(size=n)


@over_measures()
def test_k_best_agrees_with_scikit_learns(measure):
    X, y = regression()
    ours = sd.SelectKDependent(measure, k=3).fit(X, y)
    theirs = SelectKBest(sd.make_score_func(measure), k=3).fit(X, y)
    assert_allclose(ours.scores_, [measure(x, y) for x in X.T], atol=1e-13)
    assert_array_equal(ours.transform(X), theirs.transform(X))


@over_measures(["mic", "copula_entropy", "gamma", "backmic"])
@pytest.mark.parametrize("scheme", ["difference", "quotient"])
def test_mrmr_matches_the_naive_search(measure, scheme):
    X, y = regression()
    picked, merits = selection.mrmr(X, y, 5, measure, scheme)
    fitted = sd.MRMRSelector(measure, k=5, scheme=scheme).fit(X, y)
    assert fitted.selected_.tolist() == picked
    assert_allclose(fitted.criterion_, merits, atol=1e-12)
    assert fitted.redundancy_[1] == pytest.approx(measure(*X[:, picked[:2]].T))


@pytest.mark.parametrize("normalize", [None, "max", "gauss"])
@pytest.mark.parametrize(
    ("estimator", "classes"), [("histogram", 0), ("histogram", 1), ("empirical", 1)]
)
def test_hjmi_matches_the_naive_search(estimator, classes, normalize):
    X, y = regression(n_columns=5)
    y = np.where(y > 1, "high", "low") if classes else y
    options = {"estimator": estimator, "normalize": normalize}
    picked, totals = selection.hjmi(
        X, y, 4, functools.partial(sd.copula_entropy, bins=3, **options)
    )
    fitted = sd.HJMISelector(4, **options).fit(X, y)
    assert fitted.selected_.tolist() == picked
    assert_allclose(fitted.criterion_, totals, atol=1e-9)


@over_measures()
def test_copies_are_not_picked_twice(measure):
    a, b = np.random.default_rng(0).normal(size=(2, 200))
    picked = sd.MRMRSelector(measure, k=2).fit(np.c_[a, a, -a, b], 2 * a + b > 0).selected_
    assert picked[0] in (0, 2)
    assert picked[1] == 3


@over_greedy
def test_copies_and_constants_come_last(selector):
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=90)
    frame = pd.DataFrame({"constant": 0, "label": np.array(list("abc"))[labels]})
    frame["renamed"], frame["noise"] = np.array(list("yzx"))[labels], rng.random(90)
    frame["reversed"] = -frame["noise"]
    fitted = selector(k="all").fit(frame, labels)
    assert fitted.selected_[0] == 1
    assert fitted.selected_[1] in (3, 4)
    assert fitted.selected_[-1] == 0


@over_greedy
def test_include_comes_first(selector):
    X, y = regression()
    frame = pd.DataFrame(X, columns=list("abcdefg")).assign(g=1.0)
    assert selector(k=3, include=["f", 4]).fit(frame, y).selected_[:2].tolist() == [5, 4]
    assert selector(k=2, include=["g"]).fit(frame, y).selected_[1] in (0, 1, 2)
    with pytest.raises(ValueError, match="include names 2 columns"):
        selector(k=1, include=[0, 1]).fit(frame, y)


@pytest.mark.parametrize("estimator", ["histogram", "empirical"])
def test_hjmi_finds_the_other_half_of_xor(estimator):
    X = np.random.default_rng(0).normal(size=(600, 12))
    for table in (X, X > 0):
        fitted = sd.HJMISelector(2, estimator=estimator, include=[8]).fit(
            table, (X[:, 8] > 0) ^ (X[:, 3] > 0)
        )
        assert fitted.selected_.tolist() == [8, 3]


@pytest.mark.parametrize("target", ["classes", "continuous", "noise"])
def test_hjmi_stops_after_the_informative_columns(target):
    successes = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X, noise = rng.normal(size=(1000, 200)), rng.normal(size=1000)
        signal = X[:, :4].sum(axis=1) + 0.5 * noise
        y = {"classes": signal > 0, "continuous": signal, "noise": noise}[target]
        needed = set() if target == "noise" else {0, 1, 2, 3}
        picked = set(sd.HJMISelector(random_state=seed).fit(X, y).selected_)
        successes += needed <= picked and len(picked) <= len(needed) + 2
    assert successes >= 18


def test_hjmi_does_not_keep_echoes_of_its_picks():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1000, 2))
    y = (X > 0).sum(axis=1)
    echoes = np.repeat(X > 0, 15, axis=1) ^ (rng.random((1000, 30)) < 0.05)
    assert sorted(sd.HJMISelector().fit(np.c_[X > 0, echoes], y).selected_) == [0, 1]


def test_an_included_constant_does_not_let_noise_past_the_stop():
    extras = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        X, y = np.c_[np.ones(300), rng.normal(size=(300, 40))], rng.random(300) > 0.5
        extras += len(sd.HJMISelector(include=[0]).fit(X, y).selected_) - 1
    assert extras <= 2


def test_hjmi_relative_stop():
    X, y = regression(n_columns=60)
    fitted = sd.HJMISelector(stop="relative", tol=0.1).fit(X, y)
    growth = np.diff(fitted.criterion_) / fitted.criterion_[:-1]
    assert growth.min() >= 0.1 > fitted.rejected_gain_ / fitted.criterion_[-1]


@over_measures()
def test_a_mostly_missing_column_does_not_win_by_chance(measure):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 21))
    y = X[:, 20] + rng.normal(size=200)
    X[:, :20][np.argsort(rng.random((200, 20)), axis=0) >= np.arange(20)] = np.nan
    for selector in (sd.SelectKDependent(measure), sd.MRMRSelector(measure), sd.HJMISelector()):
        assert selector.set_params(k=2, nan_policy="omit").fit(X, y).selected_[0] == 20


@over_selectors
def test_rows_without_a_target_are_omitted(selector):
    X, y = regression()
    gappy = np.where(np.arange(len(y)) < 20, np.nan, y)
    with pytest.raises(ValueError, match="y contains NaN"):
        selector(k=3).fit(X, gappy)
    expected = selector(k=3).fit(X[20:], y[20:]).selected_
    for table in (X, sparse.csr_array(X)):
        assert_array_equal(selector(k=3, nan_policy="omit").fit(table, gappy).selected_, expected)


@over_selectors
def test_k_above_the_number_of_columns_warns_and_keeps_all(selector):
    X, y = regression()
    with pytest.warns(UserWarning, match="k=50"):
        assert selector(k=50).fit(X, y).get_support().all()
    for k in (0, 1.5, True, "some"):
        with pytest.raises(ValueError, match="k must be"):
            selector(k=k).fit(X, y)


@over_selectors
def test_transform_keeps_names_and_dtypes(selector):
    X, y = regression(n=30)
    frame = pd.DataFrame(
        {"dose": X[:, 0].astype("float32"), "count": pd.array([None, *range(29)], "Int64")}
    )
    frame["site"], frame["stage"] = list("abc") * 10, pd.Categorical(list("xy") * 15)
    polars = pl.from_pandas(frame)
    fitted = selector(k=4, nan_policy="omit").fit(frame, y)
    pd.testing.assert_frame_equal(fitted.transform(frame[:3]), frame[:3])
    assert fitted.transform(polars).schema == polars.schema
    for table in (frame, polars):
        assert fitted.set_output(transform="polars").transform(table).schema == polars.schema
        assert fitted.set_output(transform="pandas").transform(table)["dose"].dtype == "float32"


@over_selectors
def test_transform_keeps_sparse_matrices_sparse(selector):
    X, y = regression()
    fitted = selector(k=2).fit(sparse.coo_matrix(X), y)
    assert_array_equal(fitted.transform(sparse.coo_matrix(X)).toarray(), X[:, fitted.support_])


def test_mostly_missing_columns_do_not_raise_hjmis_bar():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 42))
    y = X[:, 0] + 0.6 * X[:, 1] + 0.5 * rng.normal(size=400) > 0
    X[:, 2:][rng.random((400, 40)) < 0.94] = np.nan  # high gains by chance, on few rows
    assert sd.HJMISelector(nan_policy="omit").fit(X, y).selected_.tolist() == [0, 1]


@pytest.mark.parametrize("n_outputs", [1, 2])
def test_the_k_best_selector_takes_include(n_outputs):
    X = pd.DataFrame(np.random.default_rng(0).poisson(3, (100, 8)), columns=list("abcdefgh"))
    y = (X[["c", "d"][:n_outputs]] + 0.5).squeeze()
    fitted = sd.SelectKDependent(k=2 + n_outputs, include=["h", "a"]).fit(X, y)
    assert fitted.selected_[:2].tolist() == [7, 0]
    assert set(fitted.selected_[2:]) == {2, 1 + n_outputs}
    every = sd.SelectKDependent(k="all").fit(X, y)
    assert fitted.merit_[0] >= every.merit_[every.selected_ == 7]
    assert sd.SelectKDependent(k=2, include=["c"]).fit(X, y).support_.sum() == 2
    with pytest.raises(ValueError, match="include names 2 columns"):
        sd.SelectKDependent(k=1, include=[0, 1]).fit(X, y)


def test_refusals_name_their_remedy_and_the_target():
    X = np.random.default_rng(0).normal(size=(60, 5))
    with pytest.raises(ValueError, match="set_output"):
        sd.MRMRSelector(k=2, include=["g0"]).fit(X, X[:, 0])
    with pytest.raises(ValueError, match="such as column 'y'"):
        sd.SelectKDependent("spearman", k=2).fit(X, np.arange(60) % 3, covariates=X[:, 1])


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_transform_of_a_mixed_frame_still_refuses_gaps_and_infinity(library):
    frame = pytest.importorskip(library).DataFrame
    columns = {"x": np.arange(12.0).tolist(), "site": list("abc") * 4, "n": [1, 2] * 6}
    fitted = sd.SelectKDependent(k=1).fit(frame(columns), [0, 1] * 6)
    assert fitted.transform(frame(columns)).shape == (12, 1)
    for name, value in [("x", np.nan), ("x", np.inf), ("site", None), ("n", None)]:
        with pytest.raises(ValueError, match=f"'{name}'.* contains"):
            fitted.transform(frame(columns | {name: [*columns[name][1:], value]}))
