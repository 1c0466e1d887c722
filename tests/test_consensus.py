"""Consensus clustering, and the k-means kernel under it."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import load_iris, load_wine, make_blobs
from sklearn.metrics import adjusted_rand_score

import sklearn_dep as sd
from sklearn_dep._kernels import hartigan
from sklearn_dep.cluster._ensemble import expected_ari

from .cases import make_profiles

pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def fit(X, *arguments, **options):
    return sd.ConsensusClustering(*arguments, random_state=0, **options).fit(X)


def sum_of_squares(points, weights, labels):
    total = 0
    for cluster in set(labels):
        inside, masses = points[labels == cluster], weights[labels == cluster]
        total += masses @ ((inside - np.average(inside, 0, masses)) ** 2).sum(axis=1)
    return total


@given(st.integers(0, 999), st.integers(1, 10))
def test_no_single_move_improves_hartigans_partition(seed, k):
    rng = np.random.default_rng(seed)
    points, weights = rng.normal(size=(14, 3)), rng.integers(1, 4, 14).astype(float)
    labels, total = hartigan.best_partition(points, weights, rng.random((2, k)))
    assert len(set(labels)) == k
    assert total == pytest.approx(sum_of_squares(points, weights, labels))
    for i, cluster in itertools.product(range(14), range(k)):
        moved = np.where(np.arange(14) == i, cluster, labels)
        assert sum_of_squares(points, weights, moved) >= total - 1e-9


@given(st.integers(0, 999))
def test_expected_ari_of_one_partition_is_its_ari(seed):
    a, b = np.random.default_rng(seed).integers(4, size=(2, 30))
    assert expected_ari(1.0 * (a[:, None] == a), b) == pytest.approx(adjusted_rand_score(a, b))


@pytest.mark.parametrize("k", [2, 3, 6])
def test_finds_k_and_predicts_new_samples(k):
    X, labels = make_profiles(k, 30, 400, noise=1.5)
    X = np.c_[np.random.default_rng(1).normal(0, 0.3, (len(X), 5200)), X] + 8
    model = fit(X[::2])
    assert (model.n_clusters_, model.pvalue_) == (k, 0.01)
    assert model.cluster_counts_[model.stability_.argmax()] == k
    assert set(model.genes_[:400]) == set(range(5200, 5600))
    assert_array_equal(model.predict(X[::2]), model.labels_)
    assert adjusted_rand_score(labels, model.predict(X)) == 1
    assert_allclose(model.consensus_, model.consensus_.T)
    assert_allclose(model.consensus_.diagonal(), 1, atol=1e-6)


def test_a_sample_between_two_clusters_is_in_doubt():
    X, _ = make_profiles(2, 20, 300, noise=1)
    confidence = fit(np.vstack([X, X.mean(axis=0)]), 2).confidence_
    assert confidence[-1] < 0.9 < np.median(confidence)


def test_labels_depend_on_no_order_form_or_thread():
    X = sd.load_leukemia().data[:60]
    expected, order = fit(X), np.random.default_rng(0).permutation(60)
    assert_array_equal(fit(X, n_jobs=2).labels_, expected.labels_)
    assert_array_equal(fit(sparse.csr_array(X)).labels_, expected.labels_)
    assert_array_equal(fit(X[order]).labels_, expected.labels_[order])


def test_few_features():
    for k in range(2, 7):
        X, labels = make_blobs(
            200, centers=[(9 * (i % 3), 9 * (i // 3)) for i in range(k)], random_state=k
        )
        assert adjusted_rand_score(labels, fit(X).labels_) > 0.98
    for load, least in [(load_iris, 0.7), (load_wine, 0.85)]:
        X, labels = load(return_X_y=True)
        assert adjusted_rand_score(labels, fit(X, 3).labels_) > least
    assert fit(X).n_clusters_ == 3


@pytest.mark.parametrize("n_features", [4, 300])
def test_one_gaussian_cloud_is_one_cluster(n_features):
    answers = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        X = rng.normal(size=(50, 3)) @ rng.normal(size=(3, n_features))
        answers.append(fit(X + rng.normal(size=X.shape), allow_single_cluster=True).n_clusters_)
    assert answers.count(1) >= 8
    assert fit(X).n_clusters_ > 1


def test_a_subsample_is_clustered_and_the_rest_assigned(monkeypatch):
    X, labels = make_profiles(3, 900, 60)
    heights, toarray = [], sparse.csr_array.toarray
    monkeypatch.setattr(
        sparse.csr_array, "toarray", lambda m: heights.append(m.shape[0]) or toarray(m)
    )
    model = fit(sparse.csr_array(X), max_samples=100)
    assert adjusted_rand_score(labels, model.labels_) == 1
    assert model.consensus_.shape == (100, 100)
    assert model.confidence_.min() > 0.8
    assert max(heights) < len(X) / 2


@pytest.mark.parametrize("measure", ["ccc", "pearson", "copula_entropy"])
def test_any_measure_ranks_the_neighbours(measure):
    X, labels = make_profiles()
    assert adjusted_rand_score(labels, fit(X, 3, measure=measure).labels_) == 1


def test_unlogged_input_warns():
    with pytest.warns(sd.DependenceWarning, match=r"unlogged.*log2"):
        fit(2 ** sd.load_leukemia().data[:20], 2)


@pytest.mark.parametrize(
    ("X", "k", "message"),
    [
        (np.eye(3), "auto", "Too few rows"),
        (np.repeat(np.eye(3), 4, axis=0), 4, "3 distinct rows"),
        (np.ones((9, 3)), "auto", "identical"),
        (np.tile(np.arange(80.0) / 8, (9, 1)), 2, "identical"),
        (np.where(np.eye(9), np.nan, 1), "auto", "column 0 contains NaN"),
        (np.eye(9), 0, "n_clusters"),
    ],
)
def test_bad_input(X, k, message):
    with pytest.raises(ValueError, match=message):
        fit(X, k)
