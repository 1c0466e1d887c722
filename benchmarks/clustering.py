"""Agreement of clusters with the known classes: ARI, averaged within a study first.

ConsensusClustering gets the whole logged table, and the others its 1,000 most variable genes.
"""

import re
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, silhouette_score
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import kneighbors_graph
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import scale

import sklearn_dep as sd

from .harness import (
    DataSet,
    duration,
    extra_megabytes,
    import_peer,
    load_sets,
    load_widest,
    mean_and_lead,
    print_table,
    race,
)
from .populations import POPULATIONS

Clusterer = Callable[[np.ndarray, Any, int], np.ndarray]  # X, k or "auto", seed
RIVAL = "Pearson k-means"


def top_genes(X: np.ndarray) -> np.ndarray:
    return X[:, sd.MostVariableSelector().fit(X).selected_]


def kmeans(X: np.ndarray, k: Any, seed: int, metric: str = "euclidean") -> np.ndarray:
    """Without k, take the best silhouette."""
    ks = range(2, min(14, len(X) // 4) + 1) if k == "auto" else [k]
    found = [KMeans(each, n_init=10, random_state=seed).fit_predict(X) for each in ks]
    return max(found, key=lambda labels: silhouette_score(X, labels, metric=metric))


def leiden(peer: Any, X: np.ndarray, k: Any, seed: int) -> np.ndarray:
    """On 15 neighbours in 30 components; with k, bisect the resolution."""
    import igraph

    points = PCA(min(30, len(X) - 1), random_state=seed).fit_transform(top_genes(X))
    near = kneighbors_graph(points, min(15, len(X) // 3))
    graph = igraph.Graph(len(X), np.column_stack(sparse.triu(near + near.T).nonzero()).tolist())
    low, high = -5.0, 5.0
    for _ in range(1 if k == "auto" else 15):
        middle, kind = (low + high) / 2, peer.RBConfigurationVertexPartition
        found = peer.find_partition(graph, kind, resolution_parameter=np.exp(middle), seed=seed)
        if len(found) == k:
            break
        low, high = (middle, high) if k == "auto" or len(found) < k else (low, middle)
    return np.array(found.membership)


def ours(kind: Any, prepare: Any = top_genes, **options: Any) -> Clusterer:
    return lambda X, k, seed: kind(k, random_state=seed, **options).fit_predict(prepare(X))


def by_eigenvectors(X: np.ndarray, k: Any, seed: int) -> np.ndarray:
    return kmeans(sd.SpectralEigenvectorSelector().fit_transform(top_genes(X)), k, seed)


def by_search(X: np.ndarray, seed: int, scoring: Any) -> np.ndarray:
    pipeline = make_pipeline(sd.MostVariableSelector(), sd.CCCKMeans(random_state=seed))
    folds = KFold(5, shuffle=True, random_state=seed)
    grid = {"ccckmeans__n_clusters": [2, 3, 4, 5, 6, 8]}
    search = GridSearchCV(pipeline, grid, scoring=scoring, cv=folds).fit(X)
    return search.best_estimator_[-1].labels_


def half_unlogged(data: DataSet) -> DataSet:
    X = data.X.copy()
    rows = np.random.default_rng(0).permutation(len(X))[: len(X) // 2]
    X[rows] = 2 ** X[rows]
    return data._replace(X=X)


def centred(X: np.ndarray) -> np.ndarray:
    return scale(top_genes(X), with_std=False)


def clusterers() -> dict[str, tuple[Clusterer, bool]]:
    """Return each clusterer, and whether it can find k."""
    found = {
        RIVAL: (lambda X, k, seed: kmeans(scale(top_genes(X), axis=1), k, seed, "cosine"), True),
        "KMeans": (lambda X, k, seed: kmeans(top_genes(X), k, seed), True),
        "ConsensusClustering": (ours(sd.ConsensusClustering, np.asarray), True),
        'ConsensusClustering(measure="ccc")': (
            ours(sd.ConsensusClustering, np.asarray, measure="ccc"),
            True,
        ),
        "SpectralEigenvectorClustering": (ours(sd.SpectralEigenvectorClustering), True),
        "SpectralEigenvectorSelector, then KMeans": (by_eigenvectors, True),
        "MICKMeans": (ours(sd.MICKMeans), False),
        "CCCKMeans": (ours(sd.CCCKMeans), False),
        'CCCKMeans(init="correlation")': (ours(sd.CCCKMeans, init="correlation"), False),
        "CCCKMeans, centred genes": (ours(sd.CCCKMeans, centred), False),
    }
    if peer := import_peer("leidenalg", "leidenalg"):
        found["Leiden"] = partial(leiden, peer), True
    return found


def by_study(cluster: Clusterer, sets: list[DataSet], given_k: bool, n_seeds: int) -> np.ndarray:
    scores: dict[str, list[float]] = {}
    for data in sets:
        k = len(set(data.y)) if given_k else "auto"
        found = [adjusted_rand_score(data.y, cluster(data.X, k, seed)) for seed in range(n_seeds)]
        scores.setdefault(data.study, []).append(np.mean(found))
    return np.array([np.mean(each) for each in scores.values()])


def accuracy(sets: list[DataSet], options: Namespace) -> Iterator[list[str]]:
    rival: dict[bool, np.ndarray] = {}
    for name, (cluster, finds_k) in clusterers().items():
        if name == RIVAL or re.search(options.only, name):
            row = [name, "", ""]
            for place, given_k in enumerate([True, False][: 1 + finds_k], 1):
                scores = by_study(cluster, sets, given_k, 1 if options.quick else 3)
                row[place] = mean_and_lead(scores, rival.setdefault(given_k, scores))
            yield row


def mixed_scales(sets: list[DataSet], n_seeds: int) -> Iterator[list[str]]:
    mixed = list(map(half_unlogged, sets))
    known = {name: cluster for name, (cluster, _) in clusterers().items()}
    known["Spearman k-means"] = ours(sd.DependenceKMeans, measure="spearman")
    rival = by_study(known[RIVAL], mixed, True, n_seeds)
    for name in (RIVAL, "KMeans", "CCCKMeans", "MICKMeans", "Spearman k-means"):
        yield [name, mean_and_lead(by_study(known[name], mixed, True, n_seeds), rival)]


def searches(sets: list[DataSet], n_seeds: int) -> Iterator[list[str]]:
    rival = by_study(lambda X, _, seed: by_search(X, seed, None), sets, False, n_seeds)
    yield ["Its own score", mean_and_lead(rival, rival)]
    scorer = sd.make_silhouette_scorer()
    found = by_study(lambda X, _, seed: by_search(X, seed, scorer), sets, False, n_seeds)
    yield ["make_silhouette_scorer()", mean_and_lead(found, rival)]


def is_called_clustered(X: np.ndarray, seed: int) -> bool:
    return sd.ConsensusClustering(2, random_state=seed).fit(X).pvalue_ <= 0.05


def single_populations(runs_by_size: dict[int, int]) -> Iterator[list[str]]:
    for name, draw in POPULATIONS.items():
        alarms = [
            sum(is_called_clustered(draw(np.random.default_rng([n, s]), n), s) for s in range(runs))
            for n, runs in runs_by_size.items()
        ]
        cells = (f"{a} of {runs}" for a, runs in zip(alarms, runs_by_size.values(), strict=True))
        yield [name, *cells, f"{sum(alarms) / sum(runs_by_size.values()):.1%}"]


def cost(options: Namespace) -> Iterator[list[str]]:
    X, model = load_widest(options.data)[0].astype(float), sd.ConsensusClustering(random_state=0)
    times, _ = race(partial(model.fit, X), partial(kmeans, top_genes(X), "auto", 0), rounds=3)
    yield [f"{len(X)} x {X.shape[1]:,}", duration(times[0]), f"KMeans sweep: {duration(times[1])}"]
    rng = np.random.default_rng(0)
    rates = rng.gamma(0.3, 0.4, size=(8, 2000))
    for n in (500, 5000) if options.quick else (5000, 50_000):
        parts = [sparse.csr_array(rng.poisson(rate, (n // 8, 2000))) for rate in rates]
        cells = sparse.vstack(parts, "csr").log1p()
        (seconds,), (megabytes,) = race(
            partial(extra_megabytes, partial(model.fit, cells)), rounds=1
        )
        yield [
            f"sparse {n:,} x 2,000",
            duration(seconds),
            f"{megabytes:.0f} MB, k = {model.n_clusters_} of 8",
        ]


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    sets = load_sets(options.data, "clustering")
    n_seeds = 1 if options.quick else 3
    title = f"Mean ARI (lead over {RIVAL})"
    print_table(title, ["Clusterer", "True k", "No k"], accuracy(sets, options))
    if re.search(options.only, "mixed"):
        rows = mixed_scales(sets, n_seeds)
        print_table("Half of the samples unlogged", ["Clusterer", "True k"], rows)
    if re.search(options.only, "search"):
        print_table(
            "CCCKMeans in a search over k", ["Scoring", "Mean ARI"], searches(sets, n_seeds)
        )
    if re.search(options.only, "ConsensusClustering"):
        runs = {12: 2} if options.quick else {12: 100, 40: 100, 150: 40, 500: 15}
        header = ["One population", *(f"n = {n}" for n in runs), "All"]
        print_table("Tables with p <= 0.05", header, single_populations(runs))
        n_clustered = sum(is_called_clustered(data.X, 0) for data in sets)
        print(f"\nReal sets with p <= 0.05: {n_clustered} of {len(sets)}")
        print_table("ConsensusClustering without k", ["Table", "Time", "Notes"], cost(options))
