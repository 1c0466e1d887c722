"""Selectors as functions that return their first 30 columns in order."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier, ExtraTreesRegressor
from sklearn.feature_selection import f_classif, f_regression
from sklearn.linear_model import lars_path
from sklearn.preprocessing import label_binarize, scale

import sklearn_dep as sd

from .harness import import_peer

K = 30
Picker = Callable[[np.ndarray, np.ndarray, bool], Any]


def best(scores: np.ndarray) -> np.ndarray:
    return np.argsort(-scores, kind="stable")[:K]


def f_statistics(X: np.ndarray, y: np.ndarray, is_continuous: bool) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):  # about constant columns
        statistics = (f_regression if is_continuous else f_classif)(X.astype(float), y)[0]
    # Rounding can give a constant column any F, even infinity.
    return np.where(np.ptp(X, axis=0) > 0, statistics, 0)


def f_over_correlation(X: np.ndarray, y: np.ndarray, is_continuous: bool) -> list[int]:
    """Pick as mrmr-selection does: F over the mean absolute correlation with the picks."""
    relevance, standard = f_statistics(X, y, is_continuous), scale(X.astype(float))
    picked, total = [int(relevance.argmax())], np.zeros(X.shape[1])
    while len(picked) < min(K, X.shape[1]):
        total += np.abs(standard[:, picked[-1]] @ standard / len(X)).clip(0.001)
        merit = relevance / total
        merit[picked] = -1
        picked.append(int(merit.argmax()))
    return picked


def lasso_path(X: np.ndarray, y: np.ndarray, is_continuous: bool) -> np.ndarray:
    """Order columns by the penalty at which they enter, for any class against the rest."""
    targets = y[:, None] if is_continuous else label_binarize(y, classes=np.unique(y))
    standard, entries = scale(X), np.zeros(X.shape[1])
    for target in scale(targets.astype(float)).T:
        penalties, _, path = lars_path(standard, target, method="lasso", max_iter=3 * K)
        entries = np.maximum(entries, ((path != 0) * penalties).max(axis=1))
    return best(entries)


def extra_trees(X: np.ndarray, y: np.ndarray, is_continuous: bool) -> np.ndarray:
    kind = ExtraTreesRegressor if is_continuous else ExtraTreesClassifier
    return best(kind(200, max_features="sqrt", random_state=0).fit(X, y).feature_importances_)


def relieff(peer: Any, X: np.ndarray, y: np.ndarray, is_continuous: bool) -> np.ndarray:
    """The peer takes classes only, so a continuous target is cut at its quartiles."""
    labels = np.digitize(y, np.quantile(y, [0.25, 0.5, 0.75])) if is_continuous else y
    codes = np.unique(labels, return_inverse=True)[1]
    model = peer.ReliefF(n_features_to_select=K, n_neighbors=10, backend="cpu", n_jobs=1)
    return best(model.fit(X, codes).feature_importances_)


def ours(kind: Any, X: np.ndarray, y: np.ndarray, is_continuous: bool, **options: Any) -> Any:
    target = "continuous" if is_continuous else "classes"
    return kind(k=K, target=target, **options).fit(X, y).selected_


def pickers() -> dict[str, Picker]:
    found: dict[str, Picker] = {
        "f_classif": lambda *data: best(f_statistics(*data)),
        "mrmr-selection's criterion": f_over_correlation,
        "Lasso path": lasso_path,
        "ExtraTrees": extra_trees,
    }
    if peer := import_peer("fast_select", "fast-select"):
        found["ReliefF"] = partial(relieff, peer)
    for kind in (sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector):
        found[kind.__name__] = partial(ours, kind)
        found[f"{kind.__name__}, by score"] = partial(ours, kind, ranking="score")
    found["ConditionalSelector"] = partial(ours, sd.ConditionalSelector)
    return found
