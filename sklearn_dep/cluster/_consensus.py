"""Consensus clustering of a whole expression table."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import ClusterMixin
from sklearn.metrics import silhouette_score
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._constants import LEVEL, MIN_GENES
from .._engine import Scheduler, check_fits
from .._grouping import batches
from .._typing import Array, Data, Seed
from .._validation import (
    as_dense,
    check_enough_samples,
    check_flag,
    check_integer,
    make_generator,
    read_estimator_samples,
    row_names_of,
)
from .._warnings import warn
from ..measures import Measure, MeasureHolder, MeasureLike, get_measure
from ..metrics import silhouette_of
from . import _ensemble, _views
from ._one_cluster import one_cluster_pvalue

_GENES_TO_PREDICT = _views.GENES_OF_VIEWS[1]  # a middle view stands for them all
_VOTERS = 10  # enough to outvote a stray neighbour; nearer ones weigh far more
# Clusters of under 4 rows are replicates, and count only where they are the best answer.
_ROWS_OF_A_CLUSTER = 4
_ROWS_OF_REPLICATES = 2
_BATCH_ROWS = 1024
_UNKNOWN = -1
_MIN_ROWS = 4  # two clusters of two
_GENES_TO_SORT_BY = 100  # enough to tell any two real samples apart
_IDENTICAL = 1e-12  # rows that differ by this share of their values differ only by rounding
_DECIMALS = 9  # to which embedded rows must agree to count as one
_ON_A_ROW = 1e-18  # of the total variance; it keeps a training row's own vote finite
_SECONDS_PER_PAIR = 1e-6
# The least that a fit holds at one time, for a pair of rows and for a value of the widest view.
_BYTES_PER_PAIR = 32
_BYTES_PER_VALUE = 24


class ConsensusClustering(ClusterMixin, MeasureHolder):
    """Cluster samples by the agreement of many k-means runs on several views.

    Pass the whole logged table. The 5,000, 1,000, 300 and 100 most variable genes each
    give four embeddings of the standardised samples; k-means runs on each, and the
    average-linkage tree of their co-clustering is cut. With fewer than 50 features,
    samples are not standardised and distances are Euclidean.

    Parameters
    ----------
    n_clusters : int or "auto", default="auto"
        "auto" blends the co-clustering of each k by its stability, and takes the cut
        that agrees best with the blend; with few features, the k of the best silhouette.
    measure : str, Measure or callable, default="spearman"
        Ranks each sample's neighbours, with the sign of their correlation, in one of
        the four embeddings. Nonlinear measures have not done better here.
    allow_single_cluster : bool, default=False
        Let "auto" answer 1 if ``pvalue_`` is above 0.05.
    max_clusters : int, default=14
        The largest k that "auto" tries. It also tries no more than half of the rows, and
        warns if it chooses the largest.
    max_samples : int, default=2000
        With more rows, so many are drawn and clustered, and the rest predicted.
    equal_noise : bool, default=False
        Let ``pvalue_`` assume that all samples are equally noisy. If they are not, as
        with counts, a single population then looks clustered.
    random_state : int, RandomState, Generator or None, default=None
        Seeds k-means, the subsample and the test.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each sample's cluster; 0 is the largest.
    n_clusters_ : int
        The number of clusters.
    confidence_ : ndarray of shape (n_samples,)
        From 0 to 1: a sample's mean consensus with its own cluster, as a share of that
        with each cluster. For a predicted sample, its neighbours' confident votes.
    consensus_ : ndarray of shape (n_clustered, n_clustered)
        How often each two of the clustered samples fell together.
    linkage_ : ndarray of shape (n_clustered - 1, 4)
        SciPy's linkage matrix of ``1 - consensus_``, which `cut` cuts.
    sample_indices_ : ndarray of shape (n_clustered,)
        The rows that were clustered: all, up to `max_samples`.
    leaves_ : ndarray of shape (n_samples,)
        Each row's leaf of the tree: its own, or that of its nearest row in its cluster.
    sample_names_ : ndarray of shape (n_samples,), or None
        The index of X, if it names the rows.
    cluster_counts_, stability_ : ndarray of shape (n_tried,)
        Each k that was tried, and the expected adjusted Rand index between its runs
        and their consensus.
    pvalue_ : float
        The chance of so clear a structure in one Gaussian cloud with the same
        spectrum, once noisier samples are weighted down; at least 0.01. Gradients
        and heavy tails also make it small.
    genes_ : ndarray
        The positions of the columns used, most variable first.
    scale_, mean_, components_, embedding_ : ndarray
        The projection in which `predict` finds neighbours, and the clustered rows in it.
    n_features_in_ : int
        The number of features seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    CCCKMeans : k-means with CCC.
    SpectralEigenvectorClustering : Finds curved clusters, in selected eigenvectors.
    ConsensusDisplay : Draws the consensus and its tree.

    References
    ----------
    Monti, Tamayo, Mesirov and Golub (2003). Consensus clustering. Machine Learning 52.

    Examples
    --------
    >>> from sklearn_dep import ConsensusClustering, load_leukemia, purity_score
    >>> X, lineage = load_leukemia(return_X_y=True)
    >>> model = ConsensusClustering(random_state=0).fit(X)
    >>> purity_score(lineage, model.labels_) > 0.98, model.pvalue_
    (True, 0.01)
    """

    _former_behaviour: ClassVar[dict[str, Any]] = {"equal_noise": True}

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = "auto",
        *,
        measure: MeasureLike = "spearman",
        allow_single_cluster: bool = False,
        max_clusters: int = 14,
        max_samples: int = 2000,
        equal_noise: bool = False,
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.measure = measure
        self.allow_single_cluster = allow_single_cluster
        self.max_clusters = max_clusters
        self.max_samples = max_samples
        self.equal_noise = equal_noise
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None) -> Self:
        """Cluster the rows.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers, dense or sparse; logged, if they are expression.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        self
            The fitted clusterer.
        """
        check_integer("n_clusters", self.n_clusters, 1, also=["auto"])
        check_flag("allow_single_cluster", self.allow_single_cluster)
        check_flag("equal_noise", self.equal_noise)
        check_integer("max_clusters", self.max_clusters, 2)
        check_integer("max_samples", self.max_samples, _MIN_ROWS)
        measure = get_measure(self.measure)
        scheduler = Scheduler(self.n_jobs, self.verbose)
        generator = make_generator(self.random_state)
        rows = read_estimator_samples(self, X, None, reset=True).keys.T
        check_enough_samples(rows.shape[0], _MIN_ROWS)
        self._check_memory(*rows.shape)
        values = self._choose(rows, generator)
        self._fit_projection(values)
        # Sorted, so that the order of the rows cannot steer the runs.
        order = np.lexsort(values.T[::-1][-_GENES_TO_SORT_BY:])
        values = values[order] / self.scale_
        seed = int(generator.integers(2**31))
        self.cluster_counts_ = self._counts_to_try()
        tested = values[:, :_GENES_TO_PREDICT]
        self.pvalue_ = one_cluster_pvalue(tested, self._is_expression, self.equal_noise, seed)
        consensus, tree, labels = self._agree(values, measure, scheduler, seed)
        if self.n_clusters == "auto" and self.allow_single_cluster and self.pvalue_ > LEVEL:
            labels = np.zeros_like(labels)
        back = np.argsort(order)
        self.consensus_ = consensus[np.ix_(back, back)]
        self.n_clusters_ = int(labels.max()) + 1
        self.linkage_ = _ensemble.renumbered(tree, order)
        names = row_names_of(X)
        self.sample_names_ = (
            None if names is None else np.array(names.to_flat_index(), dtype=object)
        )
        self._label_all(rows, labels[back])
        self._warn_if_k_is_at_its_cap()
        return self

    def cut(self, k: int) -> Array:
        """Return the training rows' clusters at another level of the tree, with no refit.

        The levels are nested. Fit with ``n_clusters="auto"`` to use them, since a consensus
        that was made for one k says little about finer ones.

        Parameters
        ----------
        k : int
            The number of clusters, at most that of the rows that were clustered.

        Returns
        -------
        ndarray of shape (n_samples,)
            Cluster labels, of which 0 is the largest; for ``n_clusters_``, ``labels_``.
        """
        check_is_fitted(self, "labels_")
        check_integer("k", k, 1)
        if k > len(self.sample_indices_):
            raise ValueError(f"k={k} is more than the {len(self.sample_indices_)} clustered rows.")
        if k == self.n_clusters_:
            return self.labels_.copy()
        leaves = self.leaves_
        if (leaves == _UNKNOWN).any():
            leaves = np.where(leaves == _UNKNOWN, self._surest_leaves(k)[self.labels_], leaves)
        return _ensemble.cut_tree(self.linkage_, k)[leaves]

    def predict(self, X: Data) -> Array:
        """Return the cluster that each row's nearest clustered samples vote for.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers, on the scale seen in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            Cluster labels; for the training rows, ``labels_``.
        """
        return np.concatenate([self._vote(places)[0] for places in self._places_in_batches(X)])

    def score(self, X: Data, y: Data = None) -> float:
        """Return the silhouette of the rows' predicted clusters, in the space of ``embedding_``.

        That space does not depend on `n_clusters`, so this can compare numbers of clusters. To
        compare the steps before this one, search with `make_silhouette_scorer`.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers, on the scale seen in `fit`.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        float
            From -1 to 1. It is -1 if the rows all fall into one cluster, or each into its own.
        """
        parts = self._places_in_batches(X)
        labels = np.concatenate([self._vote(places)[0] for places in parts])
        return silhouette_of(np.vstack(parts), labels)

    @property
    def _is_expression(self) -> bool:
        return len(self.genes_) >= MIN_GENES

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "consensus_" in state and "linkage_" not in state:  # stored by release 0.2.0
            self.linkage_ = _ensemble.tree_of(self.consensus_)
            self.sample_names_ = None
            self.leaves_ = np.full(len(self.labels_), _UNKNOWN)
            self.leaves_[self.sample_indices_] = np.arange(len(self.sample_indices_))

    def _surest_leaves(self, k: int) -> Array:
        """Return a leaf for each cluster, to stand for the rows whose own was not stored."""
        if k > self.n_clusters_:
            warn(
                "This model was stored by release 0.2.0, which kept only the cluster of each row "
                "beyond max_samples. In a finer cut, those rows all follow the surest row of "
                "their cluster. Fit again to place them."
            )
        members = np.eye(self.n_clusters_)[self.labels_[self.sample_indices_]]
        return (members * (1 + self.confidence_[self.sample_indices_, None])).argmax(axis=0)

    def _warn_if_k_is_at_its_cap(self) -> None:
        if len(self.cluster_counts_) > 1 and self.n_clusters_ == self.cluster_counts_[-1]:
            remedy = "Raise max_clusters" if self.n_clusters_ == self.max_clusters else "Use cut(k)"
            warn(
                f"{self.n_clusters_} clusters is the most that was tried, so there may be more. "
                f"{remedy} to look for them."
            )

    def _check_memory(self, n_rows: int, n_columns: int) -> None:
        n = min(n_rows, self.max_samples)
        n_genes = min(n_columns, _views.GENES_OF_VIEWS[0])
        n_bytes = n * (_BYTES_PER_PAIR * n + _BYTES_PER_VALUE * n_genes)
        check_fits(n_bytes, f"The consensus of {n:,} rows", "Lower max_samples.")

    def _choose(self, rows: Any, generator: np.random.Generator) -> Array:
        """Choose the samples and the genes, and return their values."""
        n = rows.shape[0]
        self.sample_indices_ = np.arange(n)
        if n > self.max_samples:
            self.sample_indices_ = np.sort(generator.choice(n, self.max_samples, replace=False))
            rows = rows[self.sample_indices_]
        self.genes_ = _views.most_variable(rows)
        values = as_dense(rows[:, self.genes_])
        if self._is_expression:
            _views.warn_if_unlogged(values)
        return values

    def _fit_projection(self, values: Array) -> None:
        ones = np.ones(values.shape[1])
        self.scale_ = ones if self._is_expression else _views.feature_scales(values)
        profiles = self._profiles(values)
        self.mean_ = profiles.mean(axis=0)
        centred = profiles - self.mean_
        if np.abs(centred).max() <= _IDENTICAL * np.abs(profiles).max():
            raise ValueError(
                "All rows of X are identical, or are so once each is standardised; at least 2 "
                "distinct rows are needed."
            )
        singular, axes = _views.principal_axes(centred, _views.N_COMPONENTS)
        self.components_ = (axes / singular).T @ centred
        self.embedding_ = centred @ self.components_.T

    def _profiles(self, values: Array) -> Array:
        scaled = values[:, :_GENES_TO_PREDICT] / self.scale_[:_GENES_TO_PREDICT]
        return _views.standardised_rows(scaled) if self._is_expression else scaled

    def _counts_to_try(self) -> Array:
        rounded = np.round(self.embedding_ / np.abs(self.embedding_).max(), _DECIMALS) + 0.0
        n = len(rounded)
        n_distinct = len(np.unique(rounded, axis=0))
        if isinstance(self.n_clusters, str):
            return np.arange(2, min(self.max_clusters, n // _ROWS_OF_REPLICATES, n_distinct) + 1)
        if self.n_clusters > n_distinct:
            raise ValueError(
                f"Too few rows: n_clusters={self.n_clusters} is more than the {n_distinct} "
                f"distinct rows among n_samples={n}."
            )
        return np.array([self.n_clusters])

    def _agree(
        self, values: Array, measure: Measure, scheduler: Scheduler, seed: int
    ) -> _ensemble.Choice:
        """Run k-means for each k on every view, and choose among the results."""
        ks = self.cluster_counts_.tolist()
        n = len(values)
        widths = sorted({min(count, values.shape[1]) for count in _views.GENES_OF_VIEWS})
        neighbours = measure if self._is_expression else None
        views = []
        matrices = []
        seconds = _SECONDS_PER_PAIR * n * n
        with scheduler.progress(len(widths) + len(ks), "steps") as progress:
            tasks = ((values[:, :width], neighbours, ks[-1]) for width in widths)
            for view in scheduler.map(_views.make_view, tasks, seconds):
                views.append(view)
                progress.update()
            for matrix in scheduler.map(
                _ensemble.co_clustering, ((views, k, seed) for k in ks), seconds
            ):
                matrices.append(matrix)
                progress.update()
        return self._choose_k(values, matrices)

    def _choose_k(self, values: Array, matrices: list[Array]) -> _ensemble.Choice:
        """Return the consensus with its cut, and set the stability of each k."""
        ks = self.cluster_counts_
        trees = list(map(_ensemble.tree_of, matrices))
        cuts = list(map(_ensemble.cut_tree, trees, ks))
        self.stability_ = np.array(list(map(_ensemble.expected_ari, matrices, cuts)))
        if len(ks) > 1 and self._is_expression:
            choice = _ensemble.choose_by_blend(matrices, self.stability_, ks)
            n_usual = np.count_nonzero(ks <= max(len(values) // _ROWS_OF_A_CLUSTER, 2))
            if n_usual == len(ks) or choice.labels.max() + 1 > ks[n_usual - 1]:
                return choice
            usual = slice(n_usual)
            return _ensemble.choose_by_blend(matrices[usual], self.stability_[usual], ks[usual])
        best = 0
        if len(ks) > 1:
            # One view of few features splits even a round cluster stably, so separation decides.
            distances = cdist(values, values)
            best = int(
                np.argmax([silhouette_score(distances, c, metric="precomputed") for c in cuts])
            )
        return _ensemble.Choice(matrices[best].astype(float), trees[best], cuts[best])

    def _label_all(self, rows: Any, labels: Array) -> None:
        n = rows.shape[0]
        clustered = self.sample_indices_
        self.labels_ = np.empty(n, np.intp)
        self.leaves_ = np.empty(n, np.intp)
        self.confidence_ = np.empty(n)
        self.labels_[clustered] = labels
        self.leaves_[clustered] = np.arange(len(labels))
        self.confidence_[clustered] = _ensemble.confidence(self.consensus_, labels)
        rest = np.setdiff1d(np.arange(n), clustered)
        for batch in batches(len(rest), _BATCH_ROWS):
            some = rest[batch]
            places = self._place(rows[some])
            self.labels_[some], self.confidence_[some], self.leaves_[some] = self._vote(places)

    def _places_in_batches(self, X: Data) -> list[Array]:
        check_is_fitted(self, "labels_")
        rows = read_estimator_samples(self, X, None, reset=False).keys.T
        return [self._place(rows[part]) for part in batches(rows.shape[0], _BATCH_ROWS)]

    def _place(self, rows: Any) -> Array:
        values = as_dense(rows[:, self.genes_[:_GENES_TO_PREDICT]])
        return (self._profiles(values) - self.mean_) @ self.components_.T

    def _vote(self, places: Array) -> tuple[Array, Array, Array]:
        """Return placed rows' clusters, confidence and leaves. A training row outvotes the rest."""
        squares = cdist(places, self.embedding_, "sqeuclidean")
        count = min(_VOTERS, len(self.embedding_))
        tiny = _ON_A_ROW * self.embedding_.var(axis=0).sum()
        voters = np.argpartition(squares, count - 1, axis=1)[:, :count]
        weights = 1 / (np.take_along_axis(squares, voters, axis=1) + tiny)
        weights /= weights.sum(axis=1, keepdims=True)

        votes = self.labels_[self.sample_indices_][voters]
        labels = np.einsum("iv,ivc->ic", weights, np.eye(self.n_clusters_)[votes]).argmax(axis=1)
        for_winner = weights * (votes == labels[:, None])
        confidence = (for_winner * self.confidence_[self.sample_indices_][voters]).sum(axis=1)
        nearest = voters[np.arange(len(voters)), for_winner.argmax(axis=1)]
        return labels, confidence.clip(max=1), nearest

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
