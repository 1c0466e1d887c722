"""The engine on a real Dask cluster of two worker processes."""

import contextlib
import os
import pickle
import signal

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import sklearn_dep as sd
from sklearn_dep._engine import layout as _engine
from sklearn_dep._engine import scheduling as _scheduling

from ..cases import threads_used

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.fixture
def X(monkeypatch):
    monkeypatch.setattr(_engine, "_MAX_TILE_PAIRS", 400)
    return np.random.default_rng(0).random((200, 200))


@contextlib.contextmanager
def on_cluster(client):
    """Collect the tasks run inside, by key: clocks can place an earlier task in this time."""
    tasks, earlier = [], {task["key"] for task in client.get_task_stream()}
    with joblib.parallel_config(backend="dask"):
        yield tasks
    tasks += [task for task in client.get_task_stream() if task["key"] not in earlier]


def test_tasks_get_only_their_blocks_and_give_the_same_values(client, X, monkeypatch):
    y, sizes = X[:, 0] > 0.5, []

    def run():
        matrix, pairs = sd.pairwise_dependence(X), sd.top_pairs(X, k=9)
        return matrix, pairs.j, sd.MRMRSelector(k=3).fit(X, y).criterion_

    expected, delayed = run(), _scheduling.delayed

    def weighed(function):
        return lambda task: sizes.append(len(pickle.dumps(task))) or delayed(function)(task)

    monkeypatch.setattr(_scheduling, "delayed", weighed)
    with on_cluster(client) as tasks:
        found = run()
    for one, other in zip(found, expected, strict=True):
        assert_array_equal(one, other)
    assert len({task["worker"] for task in tasks}) == 2
    assert len(sizes) > 110
    assert max(sizes[:110]) < X.nbytes / 8  # the two all-pairs runs


@pytest.mark.parametrize("n_jobs", [1, None, 2])
def test_a_fit_on_a_worker_stays_there(client, X, n_jobs):
    pipeline = make_pipeline(sd.MRMRSelector(k=20, n_jobs=n_jobs), SVC())
    search = GridSearchCV(pipeline, {"svc__C": [1, 2]}, cv=3, refit=False)
    with on_cluster(client) as tasks:
        search.fit(X, X[:, 0] > 0.5)
    assert 1 <= len(tasks) <= 6


def test_one_job_uses_no_cluster(client, X):
    with on_cluster(client) as tasks:
        sd.MRMRSelector(k=3, n_jobs=1).fit(X, X[:, 0])
    assert not tasks


def test_two_threads_inside_a_worker(client):
    assert client.submit(threads_used, 2).result() == 2
    with joblib.parallel_config(backend="dask"):
        assert joblib.Parallel()([joblib.delayed(threads_used)(2)]) == [2]


def test_a_worker_killed_in_mid_run_loses_nothing(client, X):
    expected = sd.pairwise_dependence(X, measure="mic")  # first, so that no worker compiles
    victim = next(iter(client.run(os.getpid).values()))

    class Killer:
        """An `out` that kills a worker when the first tile arrives."""

        shape, dtype = (200, 200), np.dtype(float)
        scores, armed = np.zeros(shape), True

        def __setitem__(self, where, tile):
            if self.armed:
                self.armed = False
                os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
            self.scores[where] = tile

    with joblib.parallel_config(backend="dask"):
        found = sd.pairwise_dependence(X, measure="mic", out=Killer()).scores
    assert victim not in client.run(os.getpid).values()
    assert_array_equal(found, expected)
