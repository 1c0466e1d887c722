"""The greedy selectors and k-means report their steps to scikit-learn's callbacks."""

import pickle

import numpy as np
import pytest
import sklearn
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import sklearn_dep as sd

from .cases import make_profiles

callback = pytest.importorskip("sklearn.callback")
SELECTORS = [
    sd.MRMRSelector(k=4),
    sd.HJMISelector(4),
    sd.ConditionalSelector(4, method="linear"),
    sd.ConditionalSelector(4, method="binned"),
]


class Recorder(callback.FitCallback):
    """Notes every hook, and may stop the fit after some steps."""

    def __init__(self, most_steps=None):
        self.most_steps, self.events, self.outputs = most_steps, [], []

    def setup(self, estimator, context):
        self.events.append("setup")

    def teardown(self, estimator, context):
        self.events.append("teardown")

    def on_fit_task_begin(self, estimator, context):
        self.events.append(f"begin {context.task_name}")

    def on_fit_task_end(self, estimator, context, *, X=None, fitted_estimator=None):
        self.events.append(f"end {context.task_name}")
        self.outputs.append(fitted_estimator.transform(X))
        return len(self.outputs) == self.most_steps


def expected_events(name, n_steps):
    return [
        "setup",
        "begin fit",
        *[f"begin {name}", f"end {name}"] * n_steps,
        "end fit",
        "teardown",
    ]


@pytest.mark.parametrize("selector", SELECTORS, ids=str)
@pytest.mark.parametrize("n_picks", [2, 4])
def test_each_pick_is_a_step_and_a_callback_can_stop(selector, n_picks):
    X, y = make_profiles()
    recorder = Recorder(most_steps=2 if n_picks == 2 else None)
    fitted = clone(selector).set_callbacks(recorder).fit(X, y)
    assert recorder.events == expected_events("pick", n_picks)
    assert [each.shape[1] for each in recorder.outputs] == [*range(1, n_picks + 1), n_picks]
    assert fitted.selected_.tolist() == clone(selector).fit(X, y).selected_[:n_picks].tolist()
    assert pickle.loads(pickle.dumps(fitted)).transform(X).shape == (len(X), n_picks)


def test_the_step_that_hjmis_stop_rejects_ends_too():
    X = np.random.default_rng(0).integers(2, size=(200, 10))
    recorder = Recorder()
    sd.HJMISelector().set_callbacks(recorder).fit(X, X[:, 0])
    assert recorder.events == expected_events("pick", 2)


@pytest.mark.parametrize("most_steps", [None, 1])
def test_each_update_of_k_means_is_a_step(most_steps):
    X, _ = make_profiles()
    recorder = Recorder(most_steps)
    model = sd.CCCKMeans(3, init="random", n_init=1, random_state=0).set_callbacks(recorder).fit(X)
    assert recorder.events == expected_events("update", most_steps or model.n_iter_)
    np.testing.assert_array_equal(recorder.outputs[-2], model.transform(X))


def test_scikit_learns_own_callbacks_in_a_search():
    X, y = make_profiles()
    is_first_form = sklearn.__version__.startswith("1.9.")
    scoring = {"scoring" if is_first_form else "scoring_train": sd.make_dependence_scorer("ccc")}
    monitor = callback.ScoringMonitor(**scoring)
    sd.CCCKMeans(3, random_state=0).set_callbacks(monitor).fit(X, y)
    log = monitor.get_logs()
    assert (log.data if is_first_form else log.train_scores)[-1]["score"] > 0.5
    pipeline = make_pipeline(sd.MRMRSelector(k=2).set_callbacks(Recorder()), LogisticRegression())
    assert GridSearchCV(pipeline, {"mrmrselector__k": [2, 3]}, cv=2).fit(X, y).best_score_ > 0.5


@pytest.mark.parametrize("routes", [False, True])
def test_covariates_and_weights_do_not_disturb_a_callback(routes):
    X, y = make_profiles()
    numbers = np.random.default_rng(0).uniform(1, 2, len(X))
    of_picks, of_updates = Recorder(), Recorder()
    with sklearn.config_context(enable_metadata_routing=routes):
        sd.MRMRSelector(k=2).set_callbacks(of_picks).fit(X, y, covariates=numbers)
        model = sd.CCCKMeans(3, init="random", n_init=1, random_state=0)
        model.set_callbacks(of_updates).fit(X, sample_weight=numbers)
    assert of_picks.events == expected_events("pick", 2)
    assert of_updates.events == expected_events("update", model.n_iter_)
