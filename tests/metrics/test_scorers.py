"""Objects for ``scoring=``."""

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score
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
