"""Choosing the size of a panel, and its stability."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import f1_score, make_scorer
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    LeaveOneGroupOut,
    PredefinedSplit,
    StratifiedKFold,
    cross_validate,
)
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

import sklearn_dep as sd

SIZES = [1, 2, 5, 12]
QUICK = {"sizes": SIZES, "n_halves": 2}
pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def problem(n=90, n_features=40):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, n_features))
    return X, X[:, :4] @ [2, 1.5, 1, 1] + 0.5 * rng.normal(size=n)


def grid_search(selector, model, scoring, **options):
    pipeline = Pipeline([("select", selector), ("model", model)])
    return GridSearchCV(pipeline, {"select__k": SIZES}, scoring=scoring, **options)


def assert_same_search(ours, theirs):
    for key in ("split0_test_score", "mean_test_score", "std_test_score", "rank_test_score"):
        assert_allclose(ours.cv_results_[key], theirs.cv_results_[key], atol=1e-12)
    assert ours.k_ == theirs.best_params_["select__k"]
    assert_array_equal(ours.selected_, theirs.best_estimator_["select"].selected_)


@pytest.mark.parametrize(
    "kind", [sd.ConditionalSelector, sd.MRMRSelector, sd.HJMISelector, sd.SelectKDependent]
)
@pytest.mark.parametrize("has_classes", [False, True])
def test_it_gives_what_a_grid_search_gives(kind, has_classes):
    X, y = problem()
    model, scoring = Ridge(), "r2"
    if has_classes:
        y, model, scoring = np.where(y > 1, "b", "a"), LogisticRegression(), "balanced_accuracy"
    theirs = grid_search(kind(), make_pipeline(StandardScaler(), model), scoring).fit(X, y)
    ours = sd.SelectorCV(kind(), sizes=SIZES, n_halves=0, n_jobs=2).fit(X, y)
    assert_same_search(ours, theirs)
    assert (ours.frequency_, ours.stability_) == (None, None)
    assert_array_equal(ours.transform(X), X[:, np.sort(ours.selected_)])


def test_an_estimator_groups_and_covariates_are_passed_on():
    X, y = problem()
    y, groups, cv = y > 0, np.arange(90) // 3, GroupKFold(3)
    tree, covariates = (
        DecisionTreeClassifier(max_features=1, random_state=0),
        pd.Series(X[:, 0] + X[:, 9]),
    )
    theirs = grid_search(sd.MRMRSelector(), tree, None, cv=cv)
    theirs.fit(X, y, groups=groups, select__covariates=covariates)
    ours = sd.SelectorCV(sd.MRMRSelector(), estimator=tree, cv=cv, **QUICK)
    assert_same_search(ours.fit(X, y, groups=groups, covariates=covariates), theirs)
    with sklearn.config_context(enable_metadata_routing=True):
        params = {"groups": groups, "covariates": covariates}
        scores = cross_validate(make_pipeline(ours, tree), X, y, params=params, cv=cv)["test_score"]
    assert scores.min() > 0.3


def test_repeated_runs_stay_together_in_folds_and_halves():
    rng, subjects = np.random.default_rng(0), np.arange(96) // 4
    X, y = rng.normal(size=(24, 500))[subjects] + 0.1 * rng.normal(size=(96, 500)), subjects % 2
    rows = rng.permutation(96)
    apart, together = (
        sd.SelectorCV(sizes=[10]).fit(X[rows], y[rows], groups=g) for g in (None, subjects[rows])
    )
    assert (
        together.cv_results_["mean_test_score"] < 0.75 < 0.9 < apart.cv_results_["mean_test_score"]
    )
    assert together.stability_ < 0.02 < 0.05 < apart.stability_
    with (
        pytest.raises(ValueError, match="one group on both sides"),
        pytest.warns(UserWarning, match="ignored"),
    ):
        sd.SelectorCV(cv=KFold(5)).fit(X[rows], y[rows], groups=subjects[rows])


def test_frequencies_and_stability_come_from_disjoint_halves():
    seen = []

    class Recording(sd.SelectKDependent):
        def fit(self, X, y, covariates=None, rows=None):
            seen.append((set(rows), set(super().fit(X, y).selected_), np.sum(y)))
            return self

    X, y = problem()
    fitted = sd.SelectorCV(Recording(), sizes=[5], n_halves=3).fit(X, y > 1, rows=np.arange(90))
    rows, panels, n_cases = zip(*seen[-6:], strict=True)
    assert all(not a & b and len(a | b) == 90 for a, b in zip(rows[::2], rows[1::2], strict=True))
    assert np.ptp(n_cases) <= 1
    assert_allclose(fitted.frequency_, [np.mean([j in p for p in panels]) for j in range(40)])
    indices = []
    for pair in zip(panels[::2], panels[1::2], strict=True):  # by Nogueira's own formula
        chosen = np.array([[j in panel for j in range(40)] for panel in pair])
        indices.append(1 - chosen.var(axis=0, ddof=1).mean() / (5 / 40 * (1 - 5 / 40)))
    assert fitted.stability_ == pytest.approx(np.mean(indices))


def test_one_standard_error_takes_a_smaller_panel():
    X, y = problem()
    best, small = (
        sd.SelectorCV(sizes=range(1, 9), rule=rule, n_halves=0).fit(X, y + 3 * X[:, 5] ** 3 % 7)
        for rule in ("best", "one_se")
    )
    means = best.cv_results_["mean_test_score"]
    error = best.cv_results_["std_test_score"][best.k_ - 1] / 2
    assert small.k_ == 1 + np.flatnonzero(means >= means.max() - error)[0] < best.k_


def test_every_container_gaps_and_labels():
    X, y = problem()
    expected = sd.SelectorCV(sd.MRMRSelector(), **QUICK).fit(X, y)
    forms = [(sparse.coo_array(X), list(y)), (pl.DataFrame(X), pl.Series(y))]
    forms.append((pytest.importorskip("anndata").AnnData(X), pd.Series(y)))
    for table, target in forms:
        found = sd.SelectorCV(sd.MRMRSelector(), **QUICK).fit(table, target)
        assert_allclose(
            found.cv_results_["mean_test_score"], expected.cv_results_["mean_test_score"]
        )
        assert_array_equal(found.frequency_, expected.frequency_)
    frame = pd.DataFrame(X[:, 1:]).add_prefix("g")
    frame["site"], frame.iloc[:9, 0] = pd.cut(X[:, 0], [-9, -0.5, 0.5, 9]).astype(str), np.nan
    y[-3:] = np.nan
    fitted = sd.SelectorCV(sd.MRMRSelector(nan_policy="omit"), cv=KFold(3), **QUICK).fit(frame, y)
    assert {"site", "g0"} <= set(fitted.transform(frame).columns)
    assert fitted.cv_results_["mean_test_score"].max() > 0.4


class Risk(BaseEstimator):
    """The sum of the columns as the risk, scored by how early the events with most of it are."""

    def fit(self, X, y):
        return self

    def score(self, X, y):
        return -np.corrcoef(X.sum(axis=1), np.log(y["time"]))[0, 1]


def test_censored_targets_and_several_outputs():
    X, y = problem(200)
    censored = np.rec.fromarrays([X[:, 20] > -1, np.exp(-y)], names="event,time")
    with pytest.raises(ValueError, match="censored target needs an estimator"):
        sd.SelectorCV().fit(X, censored)
    fitted = sd.SelectorCV(estimator=Risk(), **QUICK).fit(X, censored)
    assert (fitted.target_type_, set(fitted.selected_) >= {0, 1}) == ("survival", True)
    outputs = pd.DataFrame({"a": X[:, 7], "b": np.where(X[:, 8] > 0, "yes", "no")})
    assert sd.SelectorCV(**QUICK).fit(X, outputs).selected_.tolist() == [7, 8]


def test_sizes_keep_to_the_columns_and_to_those_included():
    X, y = problem(n_features=6)
    fitted = sd.SelectorCV(sd.MRMRSelector(include=[5, 4]), **QUICK).fit(X, y)
    assert fitted.cv_results_["k"].tolist() == [2, 5, 6]
    assert fitted.selected_[:2].tolist() == [5, 4]


def test_small_classes_get_fewer_folds_or_an_error():
    X, _ = problem()
    with pytest.warns(sd.DependenceWarning, match="class 'rare' has only 3 row.*3 folds"):
        fitted = sd.SelectorCV(**QUICK).fit(X, np.where(np.arange(90) < 3, "rare", "usual"))
    assert "split2_test_score" in fitted.cv_results_
    with pytest.raises(ValueError, match="class 'rare' has only 1 row"):
        sd.SelectorCV().fit(X, np.where(np.arange(90) < 1, "rare", "usual"))
    with pytest.raises(ValueError, match="too few rows to cross-validate"):
        sd.SelectorCV(cv=2).fit(X[:8], list("aabbccdd"))
    with pytest.warns(sd.DependenceWarning, match="Half of the rows are too few"):
        fitted = sd.SelectorCV(cv=[([0, 1, 2], [3, 4])], sizes=[1]).fit(X[:5], X[:5, 0])
    assert fitted.stability_ is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"selector": sd.RedundancyFilter()}, "RedundancyFilter does not order"),
        ({"selector": SelectKBest()}, "SelectKBest does not order"),
        ({"sizes": [0, 5]}, "sizes must be"),
        ({"sizes": 5}, "sizes must be"),
        ({"rule": "least"}, "rule must be"),
        ({"cv": 1}, "cv must be"),
        ({"scoring": ["r2"]}, "one name or scorer"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sd.SelectorCV(**options).fit(*problem())


def test_the_display_draws_scores_and_frequencies():
    X, y = problem()
    fitted = sd.SelectorCV(**QUICK).fit(pd.DataFrame(X).add_prefix(r"$\bad$"), y)
    display = sd.SelectorCVDisplay.from_estimator(fitted)
    display.figure_.canvas.draw()
    assert_allclose(display.line_.get_ydata(), fitted.cv_results_["mean_test_score"])
    assert_allclose(display.bars_.datavalues, fitted.frequency_[fitted.selected_])
    assert display.axes_[1].get_yticklabels()[0].get_text() == rf"$\bad${fitted.selected_[0]}"
    assert (
        sd.SelectorCVDisplay.from_estimator(fitted.set_params(n_halves=0).fit(X, y)).bars_ is None
    )


@pytest.mark.parametrize(
    ("labels", "scoring"),
    [((1, 2), "recall"), (("case", "ctrl"), make_scorer(f1_score, pos_label="case"))],
)
def test_the_scorer_sees_the_users_own_labels(labels, scoring):
    X = np.random.default_rng(0).normal(size=(120, 10))
    y = np.where(X[:, :4].sum(axis=1) > 1.5, *labels)
    same_model = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    options = {"scoring": scoring, "sizes": [1, 2, 4], "n_halves": 0}
    found, expected = (sd.SelectorCV(estimator=e, **options).fit(X, y) for e in (None, same_model))
    assert_allclose(found.cv_results_["mean_test_score"], expected.cv_results_["mean_test_score"])


def scores_of_folds(cv, X, y, groups=None):
    selector = sd.SelectKDependent(nan_policy="omit")
    search = sd.SelectorCV(selector, sizes=[1, 3], n_halves=0, cv=cv).fit(X, y, groups=groups)
    return search.cv_results_["mean_test_score"]


def test_a_splitter_gets_all_the_users_rows():
    class Recording(LeaveOneGroupOut):
        def split(self, X, y, groups):
            seen.extend([X, y, groups])
            return super().split(X, y, groups)

    seen, X = [], np.random.default_rng(0).normal(size=(60, 5))
    y = np.where(np.arange(60) < 3, np.nan, X[:, 0] > 0)
    groups = np.repeat(["a", "b", "c"], 20)
    scores_of_folds(Recording(), X, y, groups)
    np.testing.assert_equal(seen, [X, y, groups])


@pytest.mark.parametrize("cv", [KFold(3), PredefinedSplit(np.arange(90) // 30)])
def test_rows_with_no_target_are_dropped_from_the_folds(cv):
    X, y = problem()
    y[:5] = np.nan
    expected = scores_of_folds(PredefinedSplit(np.arange(5, 90) // 30), X[5:], y[5:])
    assert_array_equal(scores_of_folds(cv, X, y), expected)


def test_a_fold_with_no_target_is_skipped():
    X, y = problem()
    groups = np.arange(90) // 15
    y[:15] = np.nan
    expected = scores_of_folds(LeaveOneGroupOut(), X[15:], y[15:], groups[15:])
    assert_array_equal(scores_of_folds(LeaveOneGroupOut(), X, y, groups), expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dtype", ["float64", "Int64", "object", "string", "category"])
def test_a_stratified_splitter_gets_the_rows_that_have_a_class(dtype):
    X, y = problem()
    classes = pd.Series((y > 0).astype(int))
    if dtype not in ("float64", "Int64"):
        classes = classes.map({0: "low", 1: "high"})
    classes = classes.astype(dtype).where(classes.index >= 5)
    expected = scores_of_folds(StratifiedKFold(3), X[5:], y[5:] > 0)
    assert_allclose(scores_of_folds(StratifiedKFold(3), X, classes), expected)


def test_groups_in_another_order_warn():
    names = [f"s{i}" for i in range(60)]
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 5)), names)
    groups = pd.Series(np.arange(60) // 4, names)[::-1]
    with pytest.warns(sd.DependenceWarning, match="X and groups.*different orders"):
        sd.SelectorCV(sizes=[1], n_halves=0).fit(X, X[0], groups=groups)
