"""Spectral clustering that finds its own number of clusters."""

import warnings
from typing import Literal, Self, TypeAlias, get_args

import numpy as np
from scipy.stats import multivariate_normal
from sklearn.base import ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from .._typing import Array, Data, Seed
from .._validation import check_choice, check_flag, check_integer, make_generator
from .._warnings import warn
from ..manifold import BaseSpectral, EmStart, Selection, marks_a_cluster
from ..measures import MeasureLike
from ..metrics import silhouette_of
from ._euclidean import fit_kmeans, one_openmp_thread

# With the default of 1e-6, BIC rewards splitting a nearly constant level.
_ADDED_VARIANCE = 0.1
_DECIMALS = 6  # to which the solvers agree on an eigenvector
# The usual numbers of starts; a mixture's cost far more than those of k-means.
_KMEANS_STARTS = 10
_MIXTURE_STARTS = 3
_LEAST_LEAK = 1e-4  # so that parts which no walk leaves are far apart, but not infinitely
Assignment: TypeAlias = Literal["kmeans", "gmm"]


class SpectralEigenvectorClustering(ClusterMixin, BaseSpectral):
    """Cluster samples in selected eigenvectors of their affinity.

    `SpectralEigenvectorSelector`, which has the formula, chooses m vectors, and k-means finds
    m + 1 clusters in them.

    Parameters
    ----------
    n_clusters : int or "auto", default="auto"
        "auto" takes one more than the vectors kept, or for "gmm" the best BIC. With
        a number, the guarded rule keeps the first ``n_clusters - 1`` vectors.
    allow_single_cluster : bool, default=False
        Let "auto" answer 1 where no cut is clear, as is common in expression data.
    assign_labels : {"kmeans", "gmm"}, default="kmeans"
        The last step. The published method is ``assign_labels="gmm"`` with
        ``selection="relevance"`` and ``weight_by_relevance=True``.
    n_eigenvectors, affinity, selection, weight_by_relevance, em_init, gamma
        As in `SpectralEigenvectorSelector`. "auto" finds at most
        ``n_eigenvectors + 1`` clusters.
    n_neighbors : int, "auto" or None, default="auto"
        As in `SpectralEigenvectorSelector`.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the last step.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each sample's cluster.
    n_clusters_ : int
        The number of clusters.
    cluster_centers_ : ndarray of shape (n_clusters, n_kept)
        The clusters' means in ``embedding_``.
    covariances_, weights_ : ndarray
        The clusters' Gaussians; for "kmeans", round and equal.
    selection_rule_ : str
        As in `SpectralEigenvectorSelector`, whose other attributes are here too;
        or "given", where `n_clusters` decided.

    See Also
    --------
    SpectralEigenvectorSelector : The embedding alone, for any estimator.
    ConsensusClustering : Clusters a whole expression table, and finds its own k.

    References
    ----------
    Xiang and Gong (2008). Spectral clustering with eigenvector selection.
    doi:10.1016/j.patcog.2007.07.023

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> from sklearn_dep import SpectralEigenvectorClustering, rand_score
    >>> X, ring = make_circles(300, factor=0.5, noise=0.05, random_state=0)
    >>> model = SpectralEigenvectorClustering(random_state=0).fit(X)
    >>> model.n_clusters_, float(rand_score(ring, model.labels_))
    (2, 1.0)
    """

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = "auto",
        *,
        allow_single_cluster: bool = False,
        assign_labels: Assignment = "kmeans",
        n_eigenvectors: int = 10,
        affinity: MeasureLike = "local_scaling",
        selection: Selection = "guarded",
        weight_by_relevance: bool = False,
        em_init: EmStart = "deterministic",
        gamma: float | None = None,
        n_neighbors: int | Literal["auto"] | None = "auto",
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.allow_single_cluster = allow_single_cluster
        self.assign_labels = assign_labels
        self.n_eigenvectors = n_eigenvectors
        self.affinity = affinity
        self.selection = selection
        self.weight_by_relevance = weight_by_relevance
        self.em_init = em_init
        self.gamma = gamma
        self.n_neighbors = n_neighbors
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None) -> Self:
        """Cluster the rows.

        Parameters
        ----------
        X : table of shape (n_samples, n_features) or (n_samples, n_samples)
            Finite numbers; or, if precomputed, symmetric non-negative affinities.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        self
            The fitted clusterer.
        """
        check_integer("n_clusters", self.n_clusters, 1, also=["auto"])
        check_flag("allow_single_cluster", self.allow_single_cluster)
        check_choice("assign_labels", self.assign_labels, get_args(Assignment))
        seed = int(make_generator(self.random_state).integers(2**31))
        given = None if isinstance(self.n_clusters, str) else int(self.n_clusters)
        self._fit_embedding(X, None if given is None else max(given - 1, 1))
        if given is not None and given > len(self.node_vectors_):
            raise ValueError(
                f"n_clusters={given} is more than the {len(self.node_vectors_)} distinct rows of X."
            )
        if given is None:
            self._warn_if_vectors_run_out()
        # Sorted, so that the order of the rows cannot steer the starts.
        points = self.embedding_[np.lexsort(self.embedding_.round(_DECIMALS).T)]
        counts = self._counts_to_try(points) if given is None else [given]
        means, covariances, weights = self._fit_gaussians(points, counts, seed)
        used = np.unique(_most_likely(points, means, covariances, weights))
        self.cluster_centers_ = means[used]
        self.covariances_ = covariances[used]
        self.weights_ = weights[used]
        self.n_clusters_ = len(used)
        if given is not None and len(used) < given:
            warnings.warn(
                f"Only {len(used)} of n_clusters={given} clusters have members: the kept "
                "eigenvectors separate no more.",
                ConvergenceWarning,
                stacklevel=2,
            )
        self.labels_ = self._assign(self.embedding_)
        return self

    def predict(self, X: Data) -> Array:
        """Place samples by Nystrom's extension, and return their clusters.

        Parameters
        ----------
        X : table of shape (n_samples, n_features) or (n_samples, n_training_samples)
            Finite numbers; or, if precomputed, affinities to the training rows.

        Returns
        -------
        ndarray of shape (n_samples,)
            Cluster labels.
        """
        return self._assign(self._embed(X))

    def score(self, X: Data, y: Data = None) -> float:
        """Return the silhouette of the rows' predicted clusters, by commute distance.

        That is how long a walk on the graph takes between two rows, judged from all the
        eigenvectors, kept or not. So this can compare numbers of clusters up to
        ``n_eigenvectors + 1``. To compare affinities, search with `make_silhouette_scorer`.

        Parameters
        ----------
        X : table of shape (n_samples, n_features) or (n_samples, n_training_samples)
            Finite numbers; or, if precomputed, affinities to the training rows.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        float
            From -1 to 1. It is -1 if the rows all fall into one cluster, or each into its own.
        """
        vectors = self._place(X)
        leaks = np.maximum(1 - self.eigenvalues_, _LEAST_LEAK)
        return silhouette_of(vectors / np.sqrt(leaks), self._assign(self._keep(vectors)))

    def _warn_if_vectors_run_out(self) -> None:
        """Warn if even the last vector marks a part that the walk hardly leaves."""
        is_last = len(self.eigenvalues_) == self.n_eigenvectors < len(self.node_vectors_) - 1
        if is_last and marks_a_cluster(self.eigenvalues_[-1], self.eigenvectors_[:, -1]):
            warn(
                f"All n_eigenvectors={self.n_eigenvectors} vectors mark separate groups, so "
                "there may be more clusters than they can show. Raise n_eigenvectors."
            )

    def _counts_to_try(self, points: Array) -> list[int]:
        if self.allow_single_cluster and self.selection_rule_ == "eigengap":
            return [1]
        n_distinct = len(np.unique(points.round(_DECIMALS), axis=0))
        if self.assign_labels == "kmeans":
            return [min(points.shape[1] + 1, n_distinct)]
        most = min(self.n_eigenvectors + 1, n_distinct)
        return list(range(1 if self.allow_single_cluster else min(2, most), most + 1))

    def _fit_gaussians(self, points: Array, counts: list[int], seed: int) -> tuple[Array, ...]:
        if self.assign_labels == "kmeans":
            means = fit_kmeans(points, counts[0], _KMEANS_STARTS, seed).cluster_centers_
            round_ones = np.tile(np.eye(points.shape[1]), (len(means), 1, 1))
            return means, round_ones, np.full(len(means), 1 / len(means))
        options = {"reg_covar": _ADDED_VARIANCE, "n_init": _MIXTURE_STARTS, "random_state": seed}
        with one_openmp_thread():
            fits = [GaussianMixture(k, **options).fit(points) for k in counts]
        # A fit that puts every sample in one component would answer 1 unasked.
        sound = [fit for fit in fits if fit.n_components == 1 or np.ptp(fit.predict(points))]
        best = min(sound or fits, key=lambda fit: fit.bic(points))
        return best.means_, best.covariances_, best.weights_

    def _assign(self, points: Array) -> Array:
        return _most_likely(points, self.cluster_centers_, self.covariances_, self.weights_)


def _most_likely(points: Array, means: Array, covariances: Array, weights: Array) -> Array:
    densities = [
        np.atleast_1d(multivariate_normal.logpdf(points, mean, covariance)) + np.log(weight)
        for mean, covariance, weight in zip(means, covariances, weights, strict=True)
    ]
    return np.argmax(densities, axis=0)
