"""Eigenvector relevance, selection and clustering."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits, load_wine, make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

import sklearn_dep as sd
from sklearn_dep.manifold import _base, _spectrum

from ..cases import make_profiles


def blobs(k, seed=0, n_noise=0, n=300):
    X, labels = make_blobs(
        n, centers=[(8 * (i % 3), 8 * (i // 3)) for i in range(k)], random_state=seed
    )
    return np.c_[X, np.random.default_rng(seed).normal(size=(n, n_noise))], labels


def n_found(X, **options):
    return sd.SpectralEigenvectorClustering(random_state=0, **options).fit(X).n_clusters_


@pytest.mark.parametrize("init", ["deterministic", "random", "k-means"])
def test_two_levels_are_relevant(init):
    vectors = np.c_[np.arange(200) < 100, np.arange(200) < 3, np.ones(200)] * 1e-200
    relevance = sd.eigenvector_relevance(vectors, init=init, random_state=0)
    assert (relevance[:2] >= 0.99).all()
    assert relevance[2] == 0


def test_relevance_is_the_same_in_threads_and_for_binned_values():
    rng = np.random.default_rng(0)
    vectors = np.where(
        rng.random((4000, 4)) < 0.6, rng.choice([-1.0, 1], (4000, 4)), rng.normal(size=(4000, 4))
    )
    expected = sd.eigenvector_relevance(vectors)
    assert_allclose(expected, 0.6, atol=0.05)
    assert_array_equal(sd.eigenvector_relevance(vectors, n_jobs=2), expected)
    assert_allclose(sd.eigenvector_relevance(np.tile(vectors, (2, 1))), expected, atol=1e-3)


def test_eigenpairs_are_those_of_the_locally_scaled_graph():
    X = np.random.default_rng(0).normal(size=(40, 3))
    distinct, X = X, np.vstack([X, X[:5], X[:2]])
    scales = np.sort(cdist(X, distinct), axis=1)[:, 7]
    W = np.exp(-(cdist(X, X) ** 2) / np.outer(scales, scales)) - np.eye(len(X))
    values, vectors = linalg.eigh(W, np.diag(W.sum(axis=1)))
    fitted = sd.SpectralEigenvectorSelector(4).fit(X)
    assert_allclose(fitted.eigenvalues_, values[-2:-6:-1])
    assert_allclose(np.abs(fitted.eigenvectors_), np.abs(vectors[:, -2:-6:-1]) * W.sum() ** 0.5)
    for form in (W, sparse.csr_array(W)):
        given = sd.SpectralEigenvectorSelector(4, affinity="precomputed").fit(form)
        assert_allclose(given.eigenvectors_, fitted.eigenvectors_, atol=1e-9)
        assert_allclose(given.transform(form), given.embedding_, atol=1e-9)


@pytest.mark.parametrize(("k", "n_noise"), [(k, n) for k in range(2, 7) for n in (0, 8)])
def test_finds_the_number_of_blobs(k, n_noise):
    assert sum(n_found(blobs(k, seed, n_noise)[0]) == k for seed in range(20)) >= 18


def test_finds_circles_moons_and_nothing():
    seeds = range(20)
    assert (
        sum(
            n_found(make_circles(300, factor=0.5, noise=0.05, random_state=s)[0]) == 2
            for s in seeds
        )
        >= 18
    )
    assert sum(n_found(make_moons(300, noise=0.05, random_state=s)[0]) == 2 for s in seeds) >= 17
    noise = [np.random.default_rng(seed).normal(size=(300, 4)) for seed in seeds]
    assert sum(n_found(X, allow_single_cluster=True) == 1 for X in noise) >= 18
    fallback = sd.SpectralEigenvectorClustering().fit(noise[0])
    assert fallback.n_clusters_ > 1
    assert fallback.selection_rule_ == "eigengap"


def test_wine():
    X, labels = load_wine(return_X_y=True)
    model = sd.SpectralEigenvectorClustering(random_state=0).fit(scale(X))
    assert model.n_clusters_ == 3
    assert adjusted_rand_score(labels, model.labels_) >= 0.85


@pytest.mark.parametrize("affinity", ["local_scaling", "rbf", "nearest_neighbors", "ccc"])
@pytest.mark.parametrize("assign_labels", ["kmeans", "gmm"])
@pytest.mark.parametrize("n_neighbors", [None, 12])
def test_new_samples_join_their_cluster(affinity, assign_labels, n_neighbors):
    X, labels = make_profiles(size=40)
    options = {"affinity": affinity, "assign_labels": assign_labels, "n_neighbors": n_neighbors}
    model = sd.SpectralEigenvectorClustering(random_state=0, **options).fit(X[::2])
    assert_array_equal(model.predict(X[::2]), model.labels_)
    assert adjusted_rand_score(labels, model.predict(X)) == 1


def test_a_distant_sample_takes_after_its_nearest_row():
    X, _ = blobs(2)
    fitted = sd.SpectralEigenvectorSelector(affinity="rbf").fit(X)
    expected = fitted.embedding_[X[:, 0].argmax()] / fitted.eigenvalues_[fitted.support_]
    assert_allclose(fitted.transform([[1e6, 0]])[0], expected)


def test_many_samples_along_curves():
    X, labels = make_moons(12_000, noise=0.05, random_state=0)
    found = sd.SpectralEigenvectorClustering(random_state=0).fit_predict(X)
    assert adjusted_rand_score(labels, found) == 1


def test_published_rule_keeps_and_weights_by_relevance():
    X, _ = blobs(3)
    fitted = sd.SpectralEigenvectorSelector(selection="relevance", weight_by_relevance=True).fit(X)
    assert_array_equal(fitted.relevance_, sd.eigenvector_relevance(fitted.eigenvectors_))
    assert_array_equal(fitted.support_, fitted.relevance_ > 0.5)
    assert_allclose(
        fitted.transform(X), (fitted.eigenvectors_ * fitted.relevance_)[:, fitted.support_]
    )


@pytest.mark.parametrize("restarts", [60, 1])
def test_sparse_solvers_agree_with_the_dense_one(monkeypatch, restarts):
    X, _ = make_moons(500, noise=0.06, random_state=0)
    expected = sd.SpectralEigenvectorSelector(5, n_neighbors=20).fit(X)
    monkeypatch.setattr(_base, "MAX_DENSE_ROWS", 100)
    monkeypatch.setattr(_spectrum, "MAX_DENSE_ROWS", 100)
    monkeypatch.setattr(_spectrum, "_LANCZOS_RESTARTS", restarts)
    found = sd.SpectralEigenvectorSelector(5).fit(X)
    assert_allclose(found.eigenvalues_, expected.eigenvalues_, atol=1e-8)
    assert_allclose(found.embedding_, expected.embedding_, atol=1e-4)


@pytest.mark.parametrize(("n_parts", "expected"), [(4, 4), (15, 11)])
def test_disconnected_graphs(n_parts, expected):
    W = linalg.block_diag(*[np.ones((6, 6))] * n_parts, 0)
    model = sd.SpectralEigenvectorClustering(affinity="precomputed", random_state=0).fit(W)
    assert (model.n_clusters_, model.n_connected_components_) == (expected, n_parts + 1)
    assert (np.ptp(model.labels_[:-1].reshape(n_parts, 6), axis=1) == 0).all()


def test_duplicates_and_a_far_outlier():
    X, labels = blobs(3, n=60)
    for form in (np.repeat(X, 9, axis=0), np.vstack([X, [1e4, 1e4]]), X + 1e9):
        model = sd.SpectralEigenvectorClustering(3, random_state=0).fit(form)
        assert adjusted_rand_score(labels, model.labels_[:: len(form) // 60][:60]) == 1
    assert n_found(np.repeat(np.eye(3), 10, axis=0), n_clusters=3) == 3


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (np.repeat(np.eye(3), 4, axis=0), {"n_clusters": 4}, "3 distinct rows"),
        (np.ones((9, 3)), {}, "identical"),
        (np.eye(9), {"affinity": "rbf", "gamma": 1e6}, "affinities between distinct rows are 0"),
        (np.triu(np.ones((9, 9))), {"affinity": "precomputed"}, "symmetric"),
        (-np.ones((9, 9)), {"affinity": "precomputed"}, "negative"),
        (np.ones((9, 3)), {"affinity": "precomputed"}, "square"),
        (np.eye(9), {"affinity": "copula_entropy"}, "bounded"),
        (np.eye(9), {"affinity": "cosine"}, "affinity must be one of"),
        (np.eye(9), {"selection": "all"}, "selection"),
        (np.eye(9), {"n_clusters": "many"}, "n_clusters"),
    ],
)
def test_bad_input(X, options, message):
    with pytest.raises(ValueError, match=message):
        sd.SpectralEigenvectorClustering(**options).fit(X)


def test_a_new_sample_counts_every_copy_of_a_row():
    X, _ = blobs(2, n=40)
    X = np.vstack([X, np.repeat(X[:3], 9, axis=0)])
    fitted = sd.SpectralEigenvectorSelector(1, affinity="rbf", gamma=0.05).fit(X)
    new = np.array([[4.0, 0.0], [3.0, 1.0]])
    weights = np.exp(-0.05 * cdist(new, X) ** 2)
    expected = weights @ fitted.embedding_ / weights.sum(axis=1, keepdims=True)
    assert_allclose(fitted.transform(new), expected / fitted.eigenvalues_)


def test_digits_on_both_sides_of_the_dense_limit():
    X, labels = load_digits(return_X_y=True)
    more = np.vstack([X, X[:300] + np.random.default_rng(0).normal(0, 2, (300, 64))])
    for table in (X, more[:2000], more[:2001]):
        found = sd.SpectralEigenvectorClustering(10, random_state=0).fit_predict(table)
        assert adjusted_rand_score(labels, found[: len(X)]) >= 0.72


@pytest.mark.parametrize("seed", range(3))
def test_small_clusters_that_are_nearly_separate(seed):
    options = {"centers": np.eye(7) * 10, "cluster_std": [1] + [0.5] * 6, "random_state": seed}
    assert n_found(make_blobs([2100] + [15] * 6, **options)[0]) == 7


@pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")
def test_more_clusters_than_vectors_warn():
    X, _ = make_blobs(750, 20, centers=25, cluster_std=3, random_state=0)
    with pytest.warns(sd.DependenceWarning, match="Raise n_eigenvectors"):
        n_found(X)
    assert n_found(X, n_eigenvectors=30) == 25
    for quiet in (blobs(6)[0], make_moons(3000, noise=0.05, random_state=0)[0], X[:, :2]):
        n_found(quiet)


@pytest.mark.parametrize("affinity", ["local_scaling", "rbf", "nearest_neighbors"])
@pytest.mark.parametrize("n_neighbors", ["auto", None])
def test_transform_is_continuous_at_the_training_rows(affinity, n_neighbors):
    X = scale(load_wine().data)
    fitted = sd.SpectralEigenvectorSelector(affinity=affinity, n_neighbors=n_neighbors).fit(X)
    assert_allclose(fitted.transform(X + 1e-4), fitted.embedding_, atol=0.01)
    model = sd.SpectralEigenvectorClustering(affinity=affinity, n_neighbors=n_neighbors).fit(X)
    assert_array_equal(model.predict(X + 1e-4), model.labels_)


ORIGINAL = json.loads((Path(__file__).parents[1] / "reference" / "relevance.json").read_text())


@pytest.mark.parametrize("name", ORIGINAL)
def test_the_original_procedure_gives_the_r_functions_relevance(name):
    found = sd.eigenvector_relevance(ORIGINAL[name]["vector"], init="original")
    assert found[0] == pytest.approx(ORIGINAL[name]["relevance"], abs=0.005)


@pytest.mark.parametrize("kind", [sd.SpectralEigenvectorSelector, sd.SpectralEigenvectorClustering])
def test_the_estimators_can_use_the_original_procedure(kind):
    model = kind(n_eigenvectors=3, em_init="original").fit(sd.load_leukemia().data[:60])
    expected = sd.eigenvector_relevance(model.eigenvectors_, init="original")
    assert model.relevance_.tolist() == expected.tolist()
    assert (model.relevance_ != sd.eigenvector_relevance(model.eigenvectors_)).all()
