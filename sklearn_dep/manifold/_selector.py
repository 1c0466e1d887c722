"""Spectral embedding that keeps only the eigenvectors that show clusters."""

from typing import Literal, Self

from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin

from .._typing import Array, Data, Seed
from ..measures import MeasureLike
from ._base import BaseSpectral
from ._relevance import EmStart
from ._rules import Selection


class SpectralEigenvectorSelector(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseSpectral):
    """Embed samples in selected eigenvectors of their affinity (Xiang and Gong 2008).

    The vectors are those of the random walk ``A / A.sum(axis=1)`` on the affinities A. Each one's
    standardised entries are fitted by ::

        (1 - R) * N(0, 1) + R * (w * N(m2, v2) + (1 - w) * N(m3, v3))

    where R, its relevance, is the share that two modes describe better than one.

    Parameters
    ----------
    n_eigenvectors : int, default=10
        How many leading eigenvectors to consider, not counting the constant one.
    affinity : str, Measure or callable, default="local_scaling"
        "local_scaling", "rbf", "nearest_neighbors", "precomputed", or any bounded
        dependence measure between rows, such as "ccc".
    selection : {"guarded", "relevance"}, default="guarded"
        "guarded" keeps the vectors up to the last clear cut in the spectrum.
        "relevance", the published rule, keeps those with R > 0.5, and selects
        poorly. If nothing qualifies, both keep the vectors before the eigengap.
    weight_by_relevance : bool, default=False
        Multiply each kept vector by its R, as published.
    em_init : {"deterministic", "random", "k-means", "original"}, default="deterministic"
        The ``init`` of `eigenvector_relevance`.
    gamma : float or None, default=None
        "rbf" is ``exp(-gamma * distance ** 2)``. None is 1 over the total variance.
    n_neighbors : int, "auto" or None, default=None
        Keep only this many affinities a row. "auto" is an eighth of the distinct rows,
        from 5 to 20, and suits clustering. None means 10 for "nearest_neighbors";
        otherwise all up to 2,000 distinct rows, and 20 beyond.
    random_state : int, RandomState, Generator or None, default=None
        Seeds an `em_init` that is drawn. Nothing else is random.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    eigenvalues_ : ndarray of shape (n_vectors,)
        Of the random walk on the graph, in decreasing order, without the trivial 1.
    eigenvectors_ : ndarray of shape (n_samples, n_vectors)
        Their vectors, with unit variance when samples are weighted by degree.
    relevance_ : ndarray of shape (n_vectors,)
        Each vector's R, as from `eigenvector_relevance`.
    mixtures_ : ndarray of shape (n_vectors, 6)
        R, the first mode's share, and both modes' mean and variance, standardised.
    support_ : ndarray of shape (n_vectors,)
        Which vectors are kept: always at least one.
    selection_rule_ : {"guarded", "relevance", "eigengap", "components"}
        What decided. "eigengap" means that nothing qualified, and "components" that
        the graph has more disconnected parts than there are vectors.
    embedding_ : ndarray of shape (n_samples, n_kept)
        The kept vectors.
    n_connected_components_ : int
        The number of disconnected parts of the graph.
    nodes_, node_counts_, node_scales_, node_vectors_ : ndarray
        The distinct training rows, and what `transform` needs of them.
    n_features_in_ : int
        The number of features seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    eigenvector_relevance : The relevance of any vectors.
    SpectralEigenvectorClustering : Finds curved clusters, in selected eigenvectors.
    EigenvectorDisplay : Draws each vector with its fitted modes.

    References
    ----------
    Xiang and Gong (2008). Spectral clustering with eigenvector selection.
    doi:10.1016/j.patcog.2007.07.023

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> from sklearn_dep import SpectralEigenvectorSelector
    >>> X, _ = make_blobs(150, centers=[[0, 0], [10, 0], [0, 10]], random_state=0)
    >>> SpectralEigenvectorSelector().fit_transform(X).shape
    (150, 2)
    """

    def __init__(
        self,
        n_eigenvectors: int = 10,
        *,
        affinity: MeasureLike = "local_scaling",
        selection: Selection = "guarded",
        weight_by_relevance: bool = False,
        em_init: EmStart = "deterministic",
        gamma: float | None = None,
        n_neighbors: int | Literal["auto"] | None = None,
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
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
        """Compute the eigenvectors and choose among them.

        Parameters
        ----------
        X : table of shape (n_samples, n_features) or (n_samples, n_samples)
            Finite numbers; or, if precomputed, symmetric non-negative affinities.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        self
            The fitted transformer.
        """
        self._fit_embedding(X)
        return self

    def fit_transform(self, X: Data, y: Data = None) -> Array:
        """Fit, and return ``embedding_``.

        Parameters
        ----------
        X : table of shape (n_samples, n_features) or (n_samples, n_samples)
            As for `fit`.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        ndarray of shape (n_samples, n_kept)
            The kept eigenvectors.
        """
        return self.fit(X).embedding_.copy()

    def transform(self, X: Data) -> Array:
        """Place samples by Nystrom's extension; training rows keep their places.

        Parameters
        ----------
        X : table of shape (n_samples, n_features) or (n_samples, n_training_samples)
            Finite numbers; or, if precomputed, affinities to the training rows.

        Returns
        -------
        ndarray of shape (n_samples, n_kept)
            Coordinates along the kept eigenvectors.
        """
        return self._embed(X)

    @property
    def _n_features_out(self) -> int:
        return self.embedding_.shape[1]
