"""Scoring clusters without labels, by their silhouette."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.metrics import silhouette_score

from .._engine import get_bounded_measure
from .._typing import Array, Data
from ..measures import MeasureLike
from ._pairwise import dependence_distances

_WORST = -1.0


def silhouette_of(points: Array, labels: Array, metric: str = "euclidean") -> float:
    """Return the mean silhouette, or -1 for one cluster, or for a cluster to each row."""
    if not 1 < len(np.unique(labels)) < len(labels):
        return _WORST
    return float(silhouette_score(points, labels, metric=metric))


@dataclass(frozen=True)
class SilhouetteScorer:
    """What `make_silhouette_scorer` returns."""

    measure: MeasureLike

    def __call__(self, estimator: Any, X: Data, y: Data = None) -> float:
        if hasattr(estimator, "predict"):
            labels = np.array(estimator.predict(X))
        else:
            labels = np.array(clone(estimator).fit_predict(X))
        if labels.dtype.kind == "i":  # noise, as DBSCAN marks it, is no cluster
            labels = np.where(labels < 0, -1 - np.arange(len(labels)), labels)
        distances = dependence_distances(X, measure=self.measure, signed=True, nan_policy="omit")
        return silhouette_of(distances, labels, "precomputed")

    def _accept_sample_weight(self) -> bool:
        """A weighted search of several metrics asks every scorer this."""
        return False


def make_silhouette_scorer(measure: MeasureLike = "ccc") -> SilhouetteScorer:
    """Make a scorer of clusters that needs no labels, and can compare their numbers.

    A row's silhouette is ``(b - a) / max(a, b)``, where a is its mean distance to the other rows
    of its predicted cluster, and b that to the rows of the nearest other cluster. The distance
    is 1 - signed dependence, on the features that both rows have.

    The distances are between the rows that the scorer is given, before any step of a pipeline,
    so all candidates of a search are judged by the same ones. A clusterer with no ``predict``
    clusters those rows anew. Shuffle the folds if the samples are sorted by kind.

    Parameters
    ----------
    measure : str, Measure or callable, default="ccc"
        A measure whose values lie in [0, 1].

    Returns
    -------
    callable
        A scorer for ``scoring=``. It gives the mean silhouette, from -1 to 1. That is -1 if the
        rows all fall into one cluster, or each into its own.

    See Also
    --------
    dependence_distances : The distances.

    References
    ----------
    Rousseeuw (1987). Silhouettes: a graphical aid to the interpretation and validation of
    cluster analysis. Journal of Computational and Applied Mathematics 20, 53-65.

    Examples
    --------
    >>> from sklearn.model_selection import GridSearchCV, KFold
    >>> from sklearn_dep import CCCKMeans, load_leukemia, make_silhouette_scorer
    >>> X = load_leukemia().data[:, :300]
    >>> search = GridSearchCV(
    ...     CCCKMeans(random_state=0),
    ...     {"n_clusters": [2, 4, 8]},
    ...     scoring=make_silhouette_scorer(),
    ...     cv=KFold(3, shuffle=True, random_state=0),
    ... )
    >>> search.fit(X).best_params_
    {'n_clusters': 2}
    """
    get_bounded_measure(measure)
    return SilhouetteScorer(measure)
