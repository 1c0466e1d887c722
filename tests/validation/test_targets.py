"""Telling classes from measurements, in selectors and scorers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

import sklearn_dep as sd

pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def fit(y, **options):
    X = np.random.default_rng(0).normal(size=(len(y), 3))
    return sd.SelectKDependent(k=1, **options).fit(X, y)


@pytest.mark.parametrize("seed", range(10))
def test_ages_of_twenty_people_are_continuous(seed):
    X = np.random.default_rng(seed).normal(size=(20, 50))
    fitted = sd.SelectKDependent(k=1).fit(X, np.round(60 + 10 * X[:, -1]))
    assert (fitted.target_type_, fitted.selected_[0]) == ("continuous", 49)


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (np.arange(9) // 3, "classes"),
        (np.arange(6) // 2 * 10, "classes"),
        ([0, 0, 5], "classes"),
        (np.arange(200) % 15, "classes"),
        (np.arange(1000) % 60 + 20, "continuous"),
        (pd.Categorical(range(9), ordered=True), "continuous"),
    ],
)
def test_clear_cases_are_silent(y, expected):
    assert fit(y).target_type_ == expected


@pytest.mark.parametrize(
    ("y", "kept", "other"),
    [
        (np.arange(60) % 20, "classes", "continuous"),
        (np.arange(1000) % 33, "continuous", "classes"),
    ],
)
def test_ambiguous_cases_keep_their_reading_and_warn(y, kept, other):
    with pytest.warns(sd.DependenceWarning, match=f"Pass target='{other}'"):
        assert fit(y).target_type_ == kept
    for stated in (kept, other):
        assert fit(y, target=stated).target_type_ == stated


def test_a_structured_target_that_is_not_survival_is_refused_by_name():
    y = np.array([(i / 2, i // 3) for i in range(20)], dtype=[("dose", float), ("time", float)])
    with pytest.raises(ValueError, match=r"Neither field of y.*'dose'.*is an event"):
        fit(y)


@pytest.mark.parametrize(
    "y", [np.arange(20), pd.Categorical(range(20)), pd.Series([(i, 1) for i in range(20)])]
)
def test_a_class_a_row_is_refused(y):
    with pytest.raises(ValueError, match="y has a different label in every row"):
        fit(y, target="classes")


def test_scorers_ask_the_estimator():
    scorer = pickle.loads(pickle.dumps(sd.make_dependence_scorer("ccc")))
    ages = np.array(
        [30, 30, 31, 31, 32, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37, 38, 38, 39, 39]
    )
    for y in (ages, 20 + 3 * np.arange(20)):
        X = y[:, None]
        assert scorer(KNeighborsRegressor(1).fit(X, y + 0.1), X, y) == 1
    codes = np.arange(99) % 33
    renamed = np.random.default_rng(0).permutation(33)[codes]
    model = KNeighborsClassifier(1).fit(codes[:, None], renamed)
    assert scorer(model, codes[:, None], codes) == 1


@pytest.mark.parametrize("container", [list, np.array, pd.Series, pd.Categorical])
@pytest.mark.parametrize("kind", ["auto", "classes"])
@pytest.mark.parametrize("labels", [("7", "14"), ("-1", "-2"), ("1e1", "9"), (7, 14), ("b", "a")])
def test_the_direction_points_to_the_last_of_the_classes(container, kind, labels):
    y = container([labels[0]] * 10 + [labels[1]] * 10)
    X = np.arange(20.0)[:, None]
    ranking = sd.rank_features(X, y, target=kind)
    assert ranking.classes[int(ranking.direction[0] > 0)] == labels[1]
    each = sd.rank_features(X, y, target=kind, per_class=True)
    assert each.group[each.direction > 0].tolist() == [labels[1]]


def test_text_that_means_a_gap_drops_the_same_rows_from_the_strata():
    X, y = np.arange(12.0)[:, None], ["0"] * 5 + ["nan"] * 2 + ["1"] * 5
    options = {"strata": np.arange(12) % 2, "n_permutations": 99, "random_state": 0}
    ranking = sd.rank_features(X, y, nan_policy="omit", **options)
    assert ranking.classes.tolist() == ["0", "1"]
    assert ranking.pvalue[0] < 0.1
