"""Balanced accuracy of a scaled SVC on 10 features, selected inside each fold."""

import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.feature_selection import f_classif
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import RepeatedStratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale
from sklearn.svm import SVC

import sklearn_dep as sd
from sklearn_dep.measures import MEASURES

from .harness import load, load_sets, print_table

K = 10
Picker = Callable[[np.ndarray, np.ndarray], Any]


def f_statistics(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):  # about constant columns
        statistics = f_classif(X.astype(float), y)[0]
    # Rounding can give a constant column any F, even infinity.
    return np.where(np.ptp(X, axis=0) > 0, statistics, 0)


def f_over_correlation(X: np.ndarray, y: np.ndarray) -> list[int]:
    """Pick as mrmr-selection does: F over the mean absolute correlation with the picks."""
    relevance, standard = f_statistics(X, y), scale(X.astype(float))
    picked, total = [int(relevance.argmax())], np.zeros(X.shape[1])
    while len(picked) < K:
        total += np.abs(standard[:, picked[-1]] @ standard / len(X)).clip(0.001)
        merit = relevance / total
        merit[picked] = -1
        picked.append(int(merit.argmax()))
    return picked


def pickers() -> dict[str, Picker]:
    def picks_of(selector: Any, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        # Schweizer-Wolff measures raise a ValueError for more than two classes.
        return selector.set_params(k=K, n_jobs=2).fit(X, y).selected_

    selectors: dict[str, Any] = {f"k-best, {name}": sd.SelectKDependent(name) for name in MEASURES}
    selectors |= {f"mRMR, {name}": sd.MRMRSelector(name) for name in MEASURES}
    selectors |= {f"mRMR, {b} bins": sd.MRMRSelector(sd.CopulaEntropy(bins=b)) for b in (2, 4, 6)}
    selectors["mRMR, quotient"] = sd.MRMRSelector(scheme="quotient")
    selectors["HJMI"] = sd.HJMISelector()
    selectors |= {f"HJMI, {name}": sd.HJMISelector(normalize=name) for name in ("max", "gauss")}
    return {
        "f_classif": lambda X, y: np.argsort(-f_statistics(X, y))[:K],
        "mrmr-selection's criterion": f_over_correlation,
    } | {name: partial(picks_of, selector) for name, selector in selectors.items()}


def accuracy(pick: Picker, X: np.ndarray, y: np.ndarray, repeats: int) -> float:
    scores = []
    for train, test in RepeatedStratifiedKFold(n_splits=5, n_repeats=repeats, random_state=0).split(
        X, y
    ):
        columns = X[:, pick(X[train], y[train])]
        model = make_pipeline(StandardScaler(), SVC()).fit(columns[train], y[train])
        scores.append(balanced_accuracy_score(y[test], model.predict(columns[test])))
    return float(np.mean(scores))


def rows(options: Namespace, sets: dict[str, Any]) -> Iterator[list[Any]]:
    for name, pick in pickers().items():
        two_classes_only = name.endswith(("sigma", "gamma", "spearman"))
        scores = [
            "n/a"
            if two_classes_only and len(set(y)) > 2
            else accuracy(pick, X, y, 1 if options.quick else 3)
            for X, y in sets.values()
        ]
        mean = "n/a" if "n/a" in scores else float(np.mean(scores))
        madelon = accuracy(pick, *load(options.data, "madelon"), 1) if options.data else "n/a"
        yield [name, *scores, mean, madelon]


def run(options: Namespace) -> None:
    sets = load_sets(options.data)
    print_table("Balanced accuracy", ["Selector", *sets, "Mean", "madelon"], rows(options, sets))
