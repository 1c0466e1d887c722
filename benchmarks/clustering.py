"""Agreement of clusters with the known classes, on each set's 1,000 most variable genes."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import rankdata
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.metrics import adjusted_rand_score

import sklearn_dep as sd

from .harness import load_sets, print_table

METRICS = {"ARI": adjusted_rand_score, "Purity": sd.purity_score, "Rand index": sd.rand_score}
Clusterer = Callable[[np.ndarray, int, int], np.ndarray]


def given_k(kind: Any, **options: Any) -> Clusterer:
    return lambda X, k, seed: kind(k, random_state=seed, **options).fit_predict(X)


def eigengap(X: np.ndarray, _: int, seed: int) -> np.ndarray:
    values = sd.SpectralEigenvectorSelector(11).fit(X).eigenvalues_
    return given_k(sd.SpectralEigenvectorClustering)(X, int(np.argmax(-np.diff(values))) + 2, seed)


def finding_k(**options: Any) -> Clusterer:
    return lambda X, _, seed: given_k(sd.SpectralEigenvectorClustering, **options)(X, "auto", seed)


CLUSTERERS: dict[str, Clusterer] = {
    "KMeans": given_k(KMeans, n_init=10),
    "KMeans on ranks": lambda X, k, seed: given_k(KMeans, n_init=10)(rankdata(X, axis=1), k, seed),
    "SpectralClustering, neighbours": given_k(SpectralClustering, affinity="nearest_neighbors"),
    "CCCKMeans": given_k(sd.CCCKMeans),
    "CCCKMeans, mean centres": given_k(sd.CCCKMeans, center="mean"),
    "CCCKMeans, medoids": given_k(sd.CCCKMeans, center="medoid"),
    "CCCKMeans, k-means++": given_k(sd.CCCKMeans, init="k-means++"),
    "CCCKMeans, random starts": given_k(sd.CCCKMeans, init="random"),
    "MICKMeans": given_k(sd.MICKMeans, n_jobs=2),
    "MICKMeans, ChiMIC": given_k(sd.MICKMeans, algorithm="chimic", n_jobs=2),
    "MICKMeans, approx": given_k(sd.MICKMeans, algorithm="approx", n_jobs=2),
    "MICKMeans, the paper's protocol": given_k(
        sd.MICKMeans, center="mean", init="random", n_init=1, n_jobs=2
    ),
    "DependenceKMeans, spearman": given_k(sd.DependenceKMeans, measure="spearman"),
    "Eigenvector clustering": given_k(sd.SpectralEigenvectorClustering),
    "Eigenvector clustering, no k": finding_k(),
    "Eigenvector clustering, no k, CCC": finding_k(affinity="ccc"),
    "Published rule, no k": finding_k(
        selection="relevance", weight_by_relevance=True, assign_labels="gmm"
    ),
    "Eigengap, no k": eigengap,
}


def evaluate(cluster: Clusterer, X: np.ndarray, y: np.ndarray, n_seeds: int) -> np.ndarray:
    X = X.astype(float)
    top = X[:, np.argsort(-X.var(axis=0), kind="stable")[:1000]]
    labelings = [cluster(top, len(set(y)), seed) for seed in range(n_seeds)]
    return np.mean(
        [[metric(y, found) for metric in METRICS.values()] for found in labelings], axis=0
    )


def run(options: Namespace) -> None:
    for logged in (True, False) if options.data else (True,):
        sets = load_sets(options.data, logged)
        scores = {
            name: np.array(
                [evaluate(cluster, X, y, 1 if options.quick else 5) for X, y in sets.values()]
            )
            for name, cluster in CLUSTERERS.items()
        }
        for m, metric in enumerate(METRICS):
            rows = (
                [name, *(f"{s:.2f}" for s in each[:, m]), each[:, m].mean()]
                for name, each in scores.items()
            )
            print_table(
                f"{metric}, {'logged' if logged else 'as distributed'}",
                ["Clusterer", *sets, "Mean"],
                rows,
            )
