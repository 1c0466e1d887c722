"""Accuracy of features selected inside each of 5 folds, and true columns found.

Accuracy is balanced (R squared in regression), and averaged over 10 and 30 features and
over a scaled RBF SVC and logistic regression (SVR and ridge).
"""

import re
import warnings
from argparse import Namespace

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import balanced_accuracy_score, r2_score
from sklearn.model_selection import KFold, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR

import sklearn_dep as sd

from .harness import DataSet, load_sets, mean_and_lead, print_table
from .pickers import Picker, pickers

SIZES = (10, 30)
RIVAL = "f_classif"


def gene_as_target(data: DataSet) -> DataSet:
    """Make a regression on the 100th most variable gene."""
    gene = sd.MostVariableSelector(100).fit(data.X).selected_[-1]
    X = np.delete(data.X, gene, axis=1)
    return DataSet(f"{data.name}, a gene", data.study, True, X, data.X[:, gene])


def accuracy(pick: Picker, data: DataSet) -> np.ndarray:
    """Return the mean over folds, by size and model."""
    X, y = data.X, data.y
    if data.is_continuous:
        models = [
            TransformedTargetRegressor(m, transformer=StandardScaler()) for m in (SVR(), Ridge())
        ]
        folds, metric = KFold(5, shuffle=True, random_state=0), r2_score
    else:
        models = [SVC(), LogisticRegression(max_iter=1000)]
        folds, metric = StratifiedKFold(5, shuffle=True, random_state=0), balanced_accuracy_score
    scores = np.zeros((len(SIZES), len(models)))
    for train, test in folds.split(X, y):
        picks = pick(X[train], y[train], data.is_continuous)
        for size, model in np.ndindex(scores.shape):
            columns = X[:, picks[: SIZES[size]]]
            fitted = make_pipeline(StandardScaler(), models[model]).fit(columns[train], y[train])
            scores[size, model] += metric(y[test], fitted.predict(columns[test])) / 5
    return scores


def kind_of(data: DataSet) -> str:
    if data.name == "madelon":
        return "madelon"
    return (
        "Regression" if data.is_continuous else "Two classes" if len(set(data.y)) == 2 else "More"
    )


def true_columns_found(pick: Picker, data: DataSet) -> str:
    picks = pick(data.X, data.y, data.is_continuous)[: max(10, len(data.truth))]
    return f"{np.isin(data.truth, picks).sum()} of {len(data.truth)}"


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    sets = load_sets(options.data, "selection")
    sets += [gene_as_target(data) for data in sets if data.name in ("all", "tox171")]
    chosen = {n: p for n, p in pickers().items() if n == RIVAL or re.search(options.only, n)}
    detail = {
        name: np.array([accuracy(pick, data) for data in sets]) for name, pick in chosen.items()
    }
    scores = {name: each.mean(axis=(1, 2)) for name, each in detail.items()}
    rows = ([data.name, *(each[i] for each in scores.values())] for i, data in enumerate(sets))
    print_table("Accuracy by set", ["Set", *scores], rows)

    kinds = np.array([kind_of(data) for data in sets])
    names, counts = np.unique(kinds, return_counts=True)
    header = ["Selector", *(f"{n} ({c})" for n, c in zip(names, counts, strict=True)), "All"]
    rows = (
        [name, *(each[kinds == kind].mean() for kind in names), mean_and_lead(each, scores[RIVAL])]
        for name, each in scores.items()
    )
    print_table(f"Accuracy by kind of problem (lead over {RIVAL})", header, rows)
    if options.data is None:
        return
    rows = ([name, each[kinds == "madelon", 0, 0].item()] for name, each in detail.items())
    print_table("madelon, 10 features and an SVC", ["Selector", "Accuracy"], rows)
    sets = load_sets(options.data, "truth")
    rows = ([name, *(true_columns_found(p, data) for data in sets)] for name, p in chosen.items())
    print_table(
        "True columns among the first 10 picks", ["Selector", *(d.name for d in sets)], rows
    )
