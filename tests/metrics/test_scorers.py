"""Objects for ``scoring=``."""

import pickle
import warnings

import numpy as np
import pytest
from sklearn import config_context
from sklearn.dummy import DummyClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import (
    LinearRegression,
    LogisticRegression,
    LogisticRegressionCV,
    Ridge,
    RidgeClassifierCV,
)
from sklearn.model_selection import GridSearchCV, TunedThresholdClassifierCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

import sklearn_dep as sd

from ..cases import make_profiles, over_measures


@over_measures()
def test_dependence_scorer_scores_the_predictions(measure):
    X = np.random.default_rng(0).normal(size=(60, 2))
    y = np.exp(X[:, 0])
    model = LinearRegression().fit(X, y)
    assert sd.make_dependence_scorer(measure)(model, X, y) == measure(y, model.predict(X))


def test_dependence_scorer_reads_classes_as_nominal():
    y = np.repeat([0, 1, 2, 3], [30, 2, 2, 30])
    X, scorer = y[:, None], sd.make_dependence_scorer("copula_entropy")
    expected = sd.copula_entropy(*[np.array(list("abcd"))[y]] * 2)
    assert scorer(DecisionTreeClassifier().fit(X, y), X, y) == expected != sd.copula_entropy(y, y)
    assert scorer(DummyClassifier().fit(X, y), X, y) == 0


def test_purity():
    assert sd.purity_score(list("aabbbc"), [0, 0, 0, 1, 1, 1]) == 4 / 6
    assert sd.purity_score(list("abc"), [7, 7, 7]) == 1 / 3
    with pytest.raises(ValueError, match="same length"):
        sd.purity_score([0, 1], [0])
    with pytest.raises(ValueError, match="NaN"):
        sd.purity_score([0, np.nan], [0, 1])


@pytest.mark.parametrize("scorer", [sd.purity_scorer, sd.rand_scorer])
def test_cluster_scorers_in_cross_validation(scorer):
    X, labels = make_profiles()
    order = np.arange(24).reshape(3, 8).T.ravel()
    scores = [
        cross_val_score(sd.CCCKMeans(k), X[order], labels[order], scoring=scorer, cv=2).mean()
        for k in (2, 3)
    ]
    assert scores[0] < scores[1] == 1


def signal_and_noise():
    X = np.random.default_rng(0).normal(size=(90, 5))
    return X, X[:, 0] + 0.3 * X[:, 1]


@pytest.mark.parametrize("target", ["auto", "continuous"])
def test_a_weighted_search_of_several_metrics(target):
    X, y = signal_and_noise()
    scoring = {"ccc": sd.make_dependence_scorer("ccc", target=target), "r2": "r2"}
    search = GridSearchCV(Ridge(), {"alpha": [1, 2]}, scoring=scoring, refit="ccc")
    with warnings.catch_warnings(action="ignore"):  # that the scorer uses no weights
        assert search.fit(X, y, sample_weight=np.arange(90.0)).best_score_ > 0.9


@pytest.mark.parametrize("target", ["auto", "classes"])
def test_estimators_that_look_inside_a_scorer(target):
    X, y = signal_and_noise()
    scorer = sd.make_dependence_scorer("ccc", target=target)
    assert RidgeClassifierCV(scoring=scorer).fit(X, np.digitize(y, [-0.5, 0.5])).best_score_ > 0.2
    tuned = TunedThresholdClassifierCV(LogisticRegression(), scoring=scorer, thresholds=5)
    assert tuned.fit(X, y > 0).best_score_ > 0.7
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        assert LogisticRegressionCV(Cs=2, scoring=scorer).fit(X, y > 0).score(X, y > 0) > 0.7


def test_routed_weights_can_be_declined_and_given_ones_warn():
    X, y = signal_and_noise()
    with config_context(enable_metadata_routing=True):
        scorer = sd.make_dependence_scorer("ccc").set_score_request(sample_weight=False)
        model = Ridge().set_fit_request(sample_weight=True)
        search = GridSearchCV(model, {"alpha": [1]}, scoring=pickle.loads(pickle.dumps(scorer)))
        assert search.fit(X, y, sample_weight=np.arange(90.0)).best_score_ > 0.9
    with pytest.warns(sd.DependenceWarning, match="sample_weight was not used"):
        scorer(Ridge().fit(X, y), X, y, sample_weight=np.arange(90))


def test_a_truth_of_one_value_warns():
    X, y = signal_and_noise()
    with pytest.warns(sd.DependenceWarning, match="only one value"):
        assert sd.make_dependence_scorer("ccc")(Ridge().fit(X, y), X, 0 * y) == 0


@pytest.mark.parametrize("measure", [sd.MIC(), "mic"])
def test_a_search_tunes_a_score_function(measure):
    X, y = signal_and_noise()
    score_func = sd.make_score_func(measure)
    pipeline = make_pipeline(SelectKBest(score_func, k=1), LogisticRegression())
    grid = {"selectkbest__score_func__measure__alpha": [0.4]}
    best = GridSearchCV(pipeline, grid, cv=2).fit(X, y > 0).best_estimator_[0]
    assert best.scores_.tolist() == sd.make_score_func(sd.MIC(alpha=0.4))(X, y > 0).tolist()
    assert sd.get_measure(score_func.measure).alpha == 0.6


def test_a_bare_measure_in_select_k_best_names_the_remedy():
    with pytest.raises(ValueError, match="make_score_func"):
        SelectKBest(sd.mic, k=2).fit(*signal_and_noise())
