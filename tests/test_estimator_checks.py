"""scikit-learn's conventions, for every estimator."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.feature_selection import VarianceThreshold
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.utils import estimator_checks

import sklearn_dep as sd

from .cases import make_profiles

ESTIMATORS = [
    sd.SelectKDependent(k=2),
    sd.SelectKDependent(k=2, nan_policy="omit"),
    sd.MRMRSelector(k=2),
    sd.HJMISelector(),
    sd.ConditionalSelector(k=2),
    sd.ConditionalSelector(k=2, nan_policy="omit"),
    sd.ConditionalSelector(k=2, method="binned"),
    sd.ConditionalSelector(k=2, method="binned", nan_policy="level"),
    sd.HJMISelector(2, scheme="min", nan_policy="level"),
    sd.RedundancyFilter(),
    sd.MostVariableSelector(k=2),
    sd.DependenceKMeans(3, measure="sigma", center="medoid", init="k-means++", n_init=2),
    sd.CCCKMeans(),
    sd.MICKMeans(3, center="mean", init="random", n_init=2),
    sd.SpectralEigenvectorSelector(),
    sd.SpectralEigenvectorClustering(),
    sd.CCCKMeans(3, init="correlation"),
    sd.ConsensusClustering(),
    sd.ExpressionNormalizer(),
    sd.SelectorCV(sd.SelectKDependent(), sizes=(1, 2), cv=2, n_halves=1),
]
over_estimators = pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)


def expected_failures(estimator):
    if "KMeans" in type(estimator).__name__:
        return {"check_clustering": "Rows of two features have no dependence to measure."}
    return {}


@pytest.mark.filterwarnings("ignore::UserWarning")
@estimator_checks.parametrize_with_checks(ESTIMATORS, expected_failed_checks=expected_failures)
def test_common_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore::UserWarning")
@over_estimators
def test_checks_of_names_and_containers(estimator):
    checks = ["check_dataframe_column_names_consistency"]
    if hasattr(estimator, "transform"):
        checks += [
            "check_get_feature_names_out_error",
            "check_transformer_get_feature_names_out",
            "check_transformer_get_feature_names_out_pandas",
            "check_set_output_transform",
            "check_set_output_transform_pandas",
            "check_global_output_transform_pandas",
            "check_set_output_transform_polars",
            "check_global_set_output_transform_polars",
        ]
    for check in checks:
        getattr(estimator_checks, check)(type(estimator).__name__, clone(estimator))


@over_estimators
def test_pipeline_survives_pickling_with_plain_attributes(estimator):
    X, y = make_profiles()
    pipeline = make_pipeline(VarianceThreshold(), clone(estimator)).fit(X, y)
    method = "transform" if hasattr(estimator, "transform") else "predict"
    restored = pickle.loads(pickle.dumps(pipeline))
    assert_array_equal(getattr(restored, method)(X), getattr(pipeline, method)(X))
    state = vars(getattr(pipeline[-1], "selector_", pipeline[-1]))
    fitted = [value for name, value in state.items() if name.endswith("_")]
    assert all(isinstance(v, np.ndarray | np.number | int | float | str | None) for v in fitted)


@pytest.mark.parametrize("selector", [sd.SelectKDependent, sd.MRMRSelector])
@pytest.mark.parametrize("measure", [sd.MIC(), "mic"])
def test_grid_search_tunes_the_measure_in_two_processes(selector, measure):
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(120, 6)), columns=list("abcdef"))
    pipeline = Pipeline([("select", selector(measure, k=1)), ("model", LogisticRegression())])
    search = GridSearchCV(pipeline, {"select__measure__alpha": [0.4, 0.7]}, n_jobs=2, cv=3)
    best = search.fit(X, np.where(X["e"] > 0, "up", "down")).best_estimator_["select"]
    assert best.measure.alpha == search.best_params_["select__measure__alpha"]
    assert best.get_feature_names_out().tolist() == ["e"]
    assert search.best_score_ > 0.9


def test_every_name_is_importable_from_the_top():
    packages = sd.cluster, sd.feature_selection, sd.manifold, sd.measures, sd.metrics
    for package in (*packages, sd.plotting, sd.preprocessing):
        assert all(getattr(sd, name) is getattr(package, name) for name in package.__all__)
