"""Consensus clustering, and the k-means kernel under it."""

import itertools
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.cluster.hierarchy import cophenet, is_valid_linkage, linkage
from scipy.spatial.distance import squareform
from sklearn.datasets import load_iris, load_wine, make_blobs
from sklearn.metrics import adjusted_rand_score

import sklearn_dep as sd
from benchmarks.populations import POPULATIONS
from sklearn_dep._kernels import hartigan
from sklearn_dep.cluster._ensemble import expected_ari

from ..cases import make_profiles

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


def nested_profiles(size):
    """Two families of two clusters each."""
    X, labels = make_profiles(4, size, 200, noise=0.8)
    return X + 1.5 * make_profiles(2, 2 * size, 200, noise=0, seed=1)[0], labels


@pytest.mark.parametrize("max_samples", [2000, 40])
def test_the_tree_is_cut_at_any_level_for_all_rows(max_samples):
    X, labels = nested_profiles(30)
    model = fit(X, max_samples=max_samples)
    assert is_valid_linkage(model.linkage_)
    expected = linkage(squareform(1 - model.consensus_, checks=False), "average")
    assert_allclose(cophenet(model.linkage_), cophenet(expected), atol=0.02)
    assert adjusted_rand_score(labels // 2, model.cut(2)) == 1
    assert adjusted_rand_score(labels, model.cut(4)) == 1
    assert_array_equal(model.cut(model.n_clusters_), model.labels_)
    for k in range(1, 9):
        assert (pd.crosstab(model.cut(k + 1), model.cut(k)) > 0).sum(axis=1).tolist() == [1] * (
            k + 1
        )
    with pytest.raises(ValueError, match="more than the"):
        model.cut(121)


def test_stored_models_get_the_tree():
    records = pickle.loads((Path(__file__).parents[1] / "stored" / "0.2.0.pickle").read_bytes())
    (old,) = (item for item, *_ in records if isinstance(item, sd.ConsensusClustering))
    assert (old.equal_noise, len(old.linkage_), len(set(old.cut(3)))) == (True, 23, 3)

    X, labels = nested_profiles(30)
    model = fit(X, max_samples=40)
    del model.linkage_, model.leaves_, model.sample_names_, model.equal_noise
    old = pickle.loads(pickle.dumps(model))
    assert adjusted_rand_score(labels // 2, old.cut(2)) == 1
    with pytest.warns(sd.DependenceWarning, match="stored by release 0.2.0"):
        assert len(set(old.cut(6))) == 6


@pytest.mark.parametrize("name", POPULATIONS)
def test_one_population_is_not_called_clustered(name):
    tables = [POPULATIONS[name](np.random.default_rng(seed), 40) for seed in range(8)]
    assert sum(fit(X, 2).pvalue_ <= 0.05 for X in tables) <= 2


def test_assuming_equal_noise_gives_the_former_pvalue():
    tables = [POPULATIONS["Unequal noise"](np.random.default_rng(seed), 40) for seed in range(3)]
    assert all(fit(X, 2, equal_noise=True).pvalue_ <= 0.05 for X in tables)


@pytest.mark.parametrize("k", [3, 4, 6])
def test_triplicates_are_found(k):
    X, labels = make_profiles(k, 3, 500)
    with warnings.catch_warnings(action="ignore"):
        assert adjusted_rand_score(labels, fit(X).labels_) == 1


def test_a_k_at_its_cap_warns():
    with pytest.warns(sd.DependenceWarning, match="3 clusters is the most.*Raise max_clusters"):
        fit(make_profiles(3, 10, 200)[0], max_clusters=3)


def test_constants_that_rounding_makes_vary_are_no_genes():
    X, labels = make_blobs(90, centers=[[0, 0], [9, 0], [0, 9]], random_state=0)
    model = fit(np.c_[X, np.full((90, 60), 0.1), np.where(labels, 0.3, 0.1 + 0.2)])
    assert (sorted(model.genes_), adjusted_rand_score(labels, model.labels_)) == ([0, 1], 1)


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
