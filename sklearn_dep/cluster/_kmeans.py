"""k-means with 1 - dependence as the distance: on any measure, and two presets."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

from .._typing import Data, NanPolicy, Seed
from .._validation import check_choice
from ..measures import CCC, MIC, BackMIC, ChiMIC, Measure, MeasureLike
from ._kmeans_base import BaseDependenceKMeans
from ._samples import Center
from ._starts import Start

MICAlgorithm: TypeAlias = Literal["backmic", "chimic", "approx"]


class DependenceKMeans(BaseDependenceKMeans):
    """k-means with 1 - dependence between a sample and a centre as the distance.

    Dependence is measured across the features, so it needs many of them. Unless
    signed, it puts a profile and its mirror image at a distance of about 0.

    With the measure D, it seeks the centres c with the least ::

        sum(min(1 - D(x, c) for c in centres) for x in samples)

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    measure : str, Measure or callable, default="ccc"
        A measure whose values lie in [0, 1].
    signed : bool or "auto", default="auto"
        Give the measure the sign of Spearman's rho, so that distances run to 2 and
        mirror images are far apart. "auto" does so if the columns are centred, or
        with ``init="correlation"``.
    center : {"rank", "mean", "medoid"}, default="rank"
        A centre is its members' mean ranks within each sample, their mean, or the
        member nearest the rest. Only "mean" changes when samples are rescaled.
    init : str or array, default="rank-k-means"
        Start from Euclidean k-means on the normal scores of each sample's ranks
        ("rank-k-means") or on standardised samples ("correlation", better for logged
        data); from samples ("k-means++", "random"); or from the given centres of
        shape (n_clusters, n_features).
    n_init : int or "auto", default="auto"
        Starts, of which the one with the least inertia is kept. "auto" is 10 for
        "k-means++" and "random", and 1 otherwise.
    max_iter : int, default=100
        The most updates of the centres from one start.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use each sample's present features.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the starts.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres; in ranks for ``center="rank"``.
    labels_ : ndarray of shape (n_samples,)
        Each sample's nearest centre; the first of equally near ones.
    inertia_ : float
        The weighted sum of the distances to those centres. An update can raise it,
        so the best state met is kept, which may not be the last.
    signed_ : bool
        Whether distances are signed.
    n_iter_ : int
        The updates made from the winning start.
    n_features_in_ : int
        The number of features seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    CCCKMeans : k-means with CCC.
    MICKMeans : k-means with MIC.
    make_silhouette_scorer : Chooses the number of clusters in a search.

    References
    ----------
    Cao, Chen, Chen, Zhang and Yuan (2021). An improved algorithm for the maximal information
    coefficient and its application. doi:10.1098/rsos.201424

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import DependenceKMeans
    >>> a, b = np.random.default_rng(0).random((2, 100))
    >>> model = DependenceKMeans(2, measure="mic", random_state=0)
    >>> labels = model.fit_predict([a, a**2, np.log(a), b, 9 * b])
    >>> (labels == labels[0]).tolist()
    [True, True, True, False, False]
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        measure: MeasureLike = "ccc",
        signed: bool | Literal["auto"] = "auto",
        center: Center = "rank",
        init: Start | Data = "rank-k-means",
        n_init: int | Literal["auto"] = "auto",
        max_iter: int = 100,
        nan_policy: NanPolicy = "raise",
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        super().__init__(
            n_clusters,
            signed=signed,
            center=center,
            init=init,
            n_init=n_init,
            max_iter=max_iter,
            nan_policy=nan_policy,
            random_state=random_state,
            n_jobs=n_jobs,
            verbose=verbose,
        )
        self.measure = measure

    def _measure(self) -> MeasureLike:
        return self.measure


class CCCKMeans(BaseDependenceKMeans):
    """k-means with 1 - CCC as the distance.

    A sample x joins the centre c with the least ``1 - ccc(x, c)``, taken across the features.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    k_max : int, list of int or None, default=None
        As in `CCC`.
    signed, center, init, n_init, max_iter, nan_policy, random_state, n_jobs, verbose
        As in `DependenceKMeans`, which also lists the fitted attributes.

    See Also
    --------
    DependenceKMeans : k-means with any measure.
    MostVariableSelector : Keeps the genes to cluster by.
    make_silhouette_scorer : Chooses the number of clusters in a search.

    References
    ----------
    Pividori et al. (2022), on CCC. doi:10.1101/2022.06.15.496326

    Examples
    --------
    >>> from sklearn_dep import CCCKMeans, load_leukemia, purity_score
    >>> X, lineage = load_leukemia(return_X_y=True)
    >>> labels = CCCKMeans(2, random_state=0).fit_predict(X[:, :1000])
    >>> purity_score(lineage, labels) > 0.98
    True
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        k_max: int | Sequence[int] | None = None,
        signed: bool | Literal["auto"] = "auto",
        center: Center = "rank",
        init: Start | Data = "rank-k-means",
        n_init: int | Literal["auto"] = "auto",
        max_iter: int = 100,
        nan_policy: NanPolicy = "raise",
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        super().__init__(
            n_clusters,
            signed=signed,
            center=center,
            init=init,
            n_init=n_init,
            max_iter=max_iter,
            nan_policy=nan_policy,
            random_state=random_state,
            n_jobs=n_jobs,
            verbose=verbose,
        )
        self.k_max = k_max

    def _measure(self) -> Measure:
        return CCC(k_max=self.k_max)


class MICKMeans(BaseDependenceKMeans):
    """k-means with 1 - MIC as the distance (Cao et al. 2021).

    A sample x joins the centre c with the least ``1 - backmic(x, c)``, taken across the features.

    The paper's protocol is ``center="mean", init="random"``, on the 1,000 most variable genes.
    Keep those with `MostVariableSelector`: a whole table takes tens of times as long.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    algorithm : {"backmic", "chimic", "approx"}, default="backmic"
        `BackMIC`, `ChiMIC` or `MIC`.
    alpha : float, default=0.6
        The size of the grids, as in `MIC`.
    c : float or None, default=None
        Candidate cuts per column; None is the algorithm's default.
    threshold : float, default=0.01
        The p-value that ends cutting. "approx" has no use for it.
    signed, center, init, n_init, max_iter, nan_policy, random_state, n_jobs, verbose
        As in `DependenceKMeans`, which also lists the fitted attributes.

    See Also
    --------
    DependenceKMeans : k-means with any measure.
    MostVariableSelector : Keeps the genes to cluster by.
    make_silhouette_scorer : Chooses the number of clusters in a search.

    References
    ----------
    Cao, Chen, Chen, Zhang and Yuan (2021). An improved algorithm for the maximal information
    coefficient and its application. doi:10.1098/rsos.201424

    Reshef et al. (2011). Detecting novel associations in large data sets.
    doi:10.1126/science.1205438

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import MICKMeans
    >>> a, b = np.random.default_rng(0).random((2, 100))
    >>> labels = MICKMeans(2, random_state=0).fit_predict([a, a**2, b, b + 1])
    >>> (labels == labels[0]).tolist()
    [True, True, False, False]
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        algorithm: MICAlgorithm = "backmic",
        alpha: float = 0.6,
        c: float | None = None,
        threshold: float = 0.01,
        signed: bool | Literal["auto"] = "auto",
        center: Center = "rank",
        init: Start | Data = "rank-k-means",
        n_init: int | Literal["auto"] = "auto",
        max_iter: int = 100,
        nan_policy: NanPolicy = "raise",
        random_state: Seed = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        super().__init__(
            n_clusters,
            signed=signed,
            center=center,
            init=init,
            n_init=n_init,
            max_iter=max_iter,
            nan_policy=nan_policy,
            random_state=random_state,
            n_jobs=n_jobs,
            verbose=verbose,
        )
        self.algorithm = algorithm
        self.alpha = alpha
        self.c = c
        self.threshold = threshold

    def _measure(self) -> Measure:
        check_choice("algorithm", self.algorithm, get_args(MICAlgorithm))
        measure: Measure = MIC(alpha=self.alpha)
        if self.algorithm != "approx":
            kind = BackMIC if self.algorithm == "backmic" else ChiMIC
            measure = kind(alpha=self.alpha, threshold=self.threshold)
        return measure if self.c is None else measure.set_params(c=self.c)
