"""memory= reuses scores, and only those of the same data and measure."""

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import sklearn_dep as sd
from sklearn_dep._engine import tiles

SELECTORS = [
    sd.SelectKDependent("mic", k=4),
    sd.SelectKDependent("dcor", k=4, n_permutations=999, random_state=0),
    sd.MRMRSelector("ccc", k=4),
    sd.HJMISelector(4),
    sd.HJMISelector(4, scheme="min"),
]


def problem():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(80, 12)).round(2)
    return X, X[:, :3].sum(axis=1) > 0


@pytest.mark.parametrize("selector", SELECTORS, ids=str)
def test_another_k_scores_nothing_again(selector, tmp_path, monkeypatch):
    X, y = problem()
    expected = clone(selector).set_params(k=2).fit(X, y)
    clone(selector).set_params(memory=tmp_path).fit(X, y)
    monkeypatch.setattr(tiles, "_score", None)
    found = (
        clone(selector).set_params(k=2, memory=joblib.Memory(str(tmp_path), verbose=0)).fit(X, y)
    )
    assert_array_equal(found.selected_, expected.selected_)
    assert_array_equal(found.merit_, expected.merit_)


@pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")
@pytest.mark.parametrize("selector", [SELECTORS[0], *SELECTORS[2:4]], ids=str)
def test_other_data_or_parameters_miss(selector, tmp_path):
    X, y = problem()
    X[:, 0] = X[:, 0].round()
    tuned = {"bins": 5} if isinstance(selector, sd.HJMISelector) else {"measure": sd.MIC(alpha=0.4)}
    cases = [
        ({}, X, y),
        ({}, X[:, ::-1], y),
        ({}, X, X[:, 5]),
        ({}, X, y, X[:, 1] + X[:, 7]),
        ({}, sparse.csr_array(X.clip(0)), X[:, 5]),
        ({"categorical_features": [0]}, X, y),
        ({"nan_policy": "omit"}, np.where(X > 1.5, np.nan, X), y),
        ({"nan_policy": "level"}, np.where(X > 1.5, np.nan, X), y),
        (tuned, X, y),
    ]
    for options, *data in cases:
        plain = clone(selector).set_params(**options)
        cached = clone(plain).set_params(memory=str(tmp_path))
        assert_array_equal(cached.fit(*data).merit_, plain.fit(*data).merit_)


def test_functions_of_one_name_are_kept_apart(tmp_path):
    for value in (0.25, 0.5):
        selector = sd.SelectKDependent(lambda x, y, v=value: v, k="all", memory=tmp_path)
        assert selector.fit(*problem()).scores_[0] == value


def test_a_hit_still_warns_and_a_bad_memory_is_refused(tmp_path):
    X, y = problem()
    X[:, 2:] = 0
    for _ in range(2):
        with pytest.warns(sd.DependenceWarning, match="constant"):
            sd.MRMRSelector(k=3, memory=tmp_path).fit(X, y)
    with pytest.raises(ValueError, match="memory"):
        sd.MRMRSelector(memory=3).fit(X, y)


def test_a_search_in_two_processes(tmp_path):
    X, y = problem()
    scores = []
    for memory, n_jobs in [(None, 1), (tmp_path, 2)]:
        pipeline = make_pipeline(sd.SelectKDependent(memory=memory), LogisticRegression())
        search = GridSearchCV(pipeline, {"selectkdependent__k": [1, 3]}, cv=2, n_jobs=n_jobs)
        scores.append(search.fit(pd.DataFrame(X), y).cv_results_["mean_test_score"])
    assert_array_equal(*scores)
