"""Objects for scikit-learn's ``scoring=``."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import is_classifier, is_regressor
from sklearn.metrics import make_scorer, rand_score
from sklearn.metrics.cluster import contingency_matrix

from .._typing import Data, TargetOption
from .._validation import (
    TARGETS,
    check_choice,
    check_scorable,
    read_labelings,
    read_truth_and_prediction,
)
from .._warnings import warn
from ..measures import MeasureLike, get_measure, score_columns


def dependence_score(
    y_true: Data,
    y_pred: Data,
    *,
    measure: MeasureLike,
    target: TargetOption = "auto",
    **metadata: Any,
) -> float:
    """Return the dependence between truth and prediction.

    It names no ``sample_weight``, so searches know that it uses none. Some estimators pass one
    all the same, with equal weights if the user gave none.
    """
    weights = metadata.pop("sample_weight", None)
    if metadata:
        raise TypeError(f"A scorer of dependence takes no {', '.join(metadata)}.")
    if weights is not None and np.ptp(np.asarray(weights)) > 0:
        warn("A scorer of dependence counts every row alike, so sample_weight was not used in it.")
    resolved = get_measure(measure)
    table = read_truth_and_prediction(y_true, y_pred, target)
    check_scorable(resolved, table)
    pair = table.rank(with_values=not resolved.rank_based)
    if pair.n_levels[0] < 2:
        warn(
            "y_true has only one value, so every prediction scores 0. Use larger or stratified "
            "folds. RidgeClassifierCV gives its scorer such a y for two classes, unless cv is set."
        )
    return score_columns(resolved, pair)


# Searches, meta-estimators and callbacks look inside a scorer, and ask for this class.
_PlainScorer: Any = type(make_scorer(dependence_score))


@dataclass(unsafe_hash=True)
class DependenceScorer(_PlainScorer):
    """A scorer that asks the estimator for the kind of target, which a small fold can hide."""

    measure: MeasureLike

    def __post_init__(self) -> None:
        self.__dict__.update(vars(make_scorer(dependence_score, measure=self.measure)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.measure = state["measure"]  # which is all that releases up to 0.3.0 stored
        self.__post_init__()
        self.__dict__.update(state)

    def _score(self, method_caller: Any, estimator: Any, *data: Data, **metadata: Any) -> float:
        target: TargetOption = "auto"
        if hasattr(estimator, "__sklearn_tags__") and is_classifier(estimator):
            target = "classes"
        elif hasattr(estimator, "__sklearn_tags__") and is_regressor(estimator):
            target = "continuous"
        return float(super()._score(method_caller, estimator, *data, target=target, **metadata))


def make_dependence_scorer(measure: MeasureLike, *, target: TargetOption = "auto") -> Any:
    """Make a scorer of the dependence between truth and prediction.

    Dependence ignores sign and scale: predicting the opposite of the truth scores
    as well as predicting it. Every row counts alike, so the scorer uses no sample weights.

    Parameters
    ----------
    measure : str, Measure or callable
        The dependence measure.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read the truth. "auto" means classes for a classifier and continuous
        for a regressor; for any other estimator, the values decide.

    Returns
    -------
    callable
        A scorer for ``scoring=``.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.linear_model import LinearRegression
    >>> from sklearn_dep import make_dependence_scorer
    >>> X = np.linspace(0, 5, 100).reshape(-1, 1)
    >>> y = np.exp(X[:, 0])
    >>> make_dependence_scorer("ccc")(LinearRegression().fit(X, y), X, y)
    1.0
    """
    get_measure(measure)
    check_choice("target", target, TARGETS)
    if target == "auto":
        return DependenceScorer(measure)
    return make_scorer(dependence_score, measure=measure, target=target)


def purity_score(labels_true: Data, labels_pred: Data) -> float:
    """Return the share of samples that are in their cluster's commonest class.

    Parameters
    ----------
    labels_true, labels_pred : array-like of shape (n_samples,)
        The classes, and the clusters.

    Returns
    -------
    float
        Purity, in (0, 1]. It rises with the number of clusters.

    Examples
    --------
    >>> from sklearn_dep import purity_score
    >>> purity_score(["B", "B", "T", "T"], [0, 0, 0, 1])
    0.75
    """
    classes, clusters = read_labelings(labels_true, labels_pred)
    table = contingency_matrix(classes, clusters, sparse=True)
    return float(np.sum(table.max(axis=0).toarray()) / len(classes))


purity_scorer = make_scorer(purity_score)
rand_scorer = make_scorer(rand_score)
