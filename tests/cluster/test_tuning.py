"""Tuning clusterers without labels, and what they say of inputs that do not suit them."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.cluster import DBSCAN, AgglomerativeClustering, KMeans
from sklearn.datasets import make_circles
from sklearn.dummy import DummyClassifier
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import kneighbors_graph
from sklearn.pipeline import Pipeline

import sklearn_dep as sd
from sklearn_dep._engine import memory

FOLDS = KFold(2, shuffle=True, random_state=0)
GROUPS = np.arange(60) % 3
_rng = np.random.default_rng(0)
X = (_rng.normal(size=(3, 80))[GROUPS] + 0.4 * _rng.normal(size=(60, 80))).clip(0)
OURS = [sd.CCCKMeans, sd.MICKMeans, sd.ConsensusClustering, sd.SpectralEigenvectorClustering]


def plain_silhouette(distances, labels):
    widths = []
    for i, own in enumerate(labels):
        a = distances[i, labels == own].sum() / (np.sum(labels == own) - 1)
        b = min(distances[i, labels == other].mean() for other in set(labels) - {own})
        widths.append((b - a) / max(a, b))
    return np.mean(widths)


@pytest.mark.parametrize("kind", [*OURS, KMeans, AgglomerativeClustering])
@pytest.mark.parametrize("in_a_pipeline", [False, True])
def test_a_search_finds_the_number_of_clusters(kind, in_a_pipeline):
    clusterer = kind() if kind is AgglomerativeClustering else kind(random_state=0)
    name = "n_clusters"
    if in_a_pipeline:
        clusterer = Pipeline([("genes", sd.MostVariableSelector(60)), ("last", clusterer)])
        name = "last__n_clusters"
    search = GridSearchCV(
        clusterer, {name: [2, 3, 6]}, scoring=sd.make_silhouette_scorer(), cv=FOLDS
    )
    assert search.fit(X).best_params_ == {name: 3}


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("has_gaps", [False, True])
def test_the_scorer_is_the_silhouette_under_signed_dependence(form, has_gaps):
    rows = np.where(has_gaps & (np.random.default_rng(1).random(X.shape) < 0.1), np.nan, X)
    model = sd.CCCKMeans(3, nan_policy="omit", random_state=0).fit(form(rows))
    distances = sd.dependence_distances(rows, measure="spearman", signed=True, nan_policy="omit")
    scorer = pickle.loads(pickle.dumps(sd.make_silhouette_scorer("spearman")))
    assert scorer(model, form(rows)) == pytest.approx(plain_silhouette(distances, model.labels_))
    assert scorer(model, form(rows), GROUPS) == scorer(model, form(rows))


def test_an_undefined_silhouette_is_the_worst():
    scorer = sd.make_silhouette_scorer()
    assert scorer(DummyClassifier().fit(X, GROUPS), X) == -1
    assert scorer(sd.CCCKMeans(3, random_state=0).fit(X), X[:3]) == -1
    assert scorer(DBSCAN(eps=1e-9), X) == -1
    with pytest.raises(ValueError, match="not bounded"):
        sd.make_silhouette_scorer("copula_entropy")


@pytest.mark.filterwarnings("ignore:.*sample_weight")
def test_the_scorer_in_a_weighted_search_of_several_metrics():
    scoring = {"silhouette": sd.make_silhouette_scorer(), "rand": sd.rand_scorer}
    grid = {"n_clusters": [2, 3]}
    search = GridSearchCV(sd.CCCKMeans(), grid, scoring=scoring, refit="silhouette", cv=FOLDS)
    assert search.fit(X, GROUPS, sample_weight=1 + GROUPS).best_params_ == {"n_clusters": 3}


@pytest.mark.parametrize("kind", OURS[2:])
def test_their_own_scores_compare_numbers_of_clusters(kind):
    search = GridSearchCV(kind(random_state=0), {"n_clusters": [1, 2, 3, 4, 6]}, cv=FOLDS).fit(X)
    assert search.best_params_ == {"n_clusters": 3}
    assert search.cv_results_["mean_test_score"][0] == -1


@pytest.mark.parametrize("affinity", ["local_scaling", "precomputed"])
def test_the_spectral_score_follows_curved_clusters(affinity):
    rows = make_circles(600, factor=0.4, noise=0.04, random_state=0)[0]
    if affinity == "precomputed":
        rows = np.exp(-60 * cdist(rows, rows, "sqeuclidean"))
    model = sd.SpectralEigenvectorClustering(affinity=affinity, random_state=0)
    search = GridSearchCV(model, {"n_clusters": [2, 3, 5, 8]}, cv=FOLDS)
    assert search.fit(rows).best_params_ == {"n_clusters": 2}


@pytest.mark.parametrize(
    ("estimator", "advice"),
    [
        (sd.CCCKMeans(3), "MostVariableSelector"),
        (sd.MICKMeans(3, init="random"), "MostVariableSelector"),
        (sd.SpectralEigenvectorClustering(), "MostVariableSelector"),
        (sd.SpectralEigenvectorSelector(affinity="ccc"), "MostVariableSelector"),
        (sd.ConsensusClustering(max_samples=10**6), "Lower max_samples"),
    ],
    ids=str,
)
def test_a_table_that_cannot_fit_is_refused_before_any_work(estimator, advice, monkeypatch):
    monkeypatch.setattr(memory, "_memory_limit", lambda: 4e9)
    with pytest.raises(MemoryError, match=advice):
        estimator.fit(sparse.eye_array(100_000, 20_000, format="csr"))


def test_medoids_that_cannot_fit_are_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(memory, "_memory_limit", lambda: 4e9)
    with pytest.raises(MemoryError, match="medoid"):
        sd.CCCKMeans(center="medoid").fit(np.zeros((100_000, 5)))


def test_mic_on_a_whole_table_says_how_to_make_it_quick():
    rows = np.random.default_rng(0).normal(size=(2, 6000))
    with pytest.warns(sd.DependenceWarning, match="MostVariableSelector"):
        sd.MICKMeans(1).fit(rows)
    with warnings.catch_warnings(action="error"):
        sd.MICKMeans(1).fit(rows[:, :2000])
        sd.CCCKMeans(1).fit(np.tile(rows, 10))


@pytest.mark.parametrize("kind", [sd.SpectralEigenvectorClustering, sd.SpectralEigenvectorSelector])
@pytest.mark.parametrize("rows", [X, X[:9], np.random.default_rng(0).random((700, 30))], ids=len)
@pytest.mark.parametrize("by_dependence", [False, True])
def test_distances_passed_as_affinities_warn(kind, rows, by_dependence):
    distances = (
        sd.dependence_distances(rows, measure="spearman") if by_dependence else cdist(rows, rows)
    )
    model = kind(affinity="precomputed")
    for form in (np.asarray, sparse.csr_array):
        with pytest.warns(sd.DependenceWarning, match="distances"):
            model.fit(form(distances))
    similar = 1 - distances / distances.max()
    neighbours = kneighbors_graph(distances, 2, metric="precomputed")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*distances")
        for affinities in (similar, similar - np.eye(len(rows)), neighbours + neighbours.T):
            model.fit(affinities)
