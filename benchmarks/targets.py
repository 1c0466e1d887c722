"""Censored targets and several outputs. `--data` names the folder of targets."""

import csv
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import MultiTaskLasso, RidgeCV
from sklearn.metrics import r2_score, roc_auc_score
from sklearn.model_selection import GridSearchCV, RepeatedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale

import sklearn_dep as sd

from .harness import Rows, duration, import_peer, print_table, race

K = 10
Picker = Callable[[np.ndarray, np.ndarray], np.ndarray]


def as_survival(event: np.ndarray, time: np.ndarray) -> np.ndarray:
    return np.rec.fromarrays([event, time], names=["event", "time"]).view(np.ndarray)


def load_sets(folder: Path, uses: tuple[str, ...]) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    with (folder / "sets.csv").open(encoding="utf-8", newline="") as file:
        names = [row["name"] for row in csv.DictReader(file) if row["use"] in uses]
    for name in names:
        with np.load(folder / f"{name}.npz") as stored:
            y = stored["Y"] if "Y" in stored else as_survival(stored["event"], stored["time"])
            yield name, stored["X"].astype(float), y


def picks_of(selector: Any) -> Picker:
    return lambda X, y: selector.fit(X, y).selected_


def by_cox_score(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the columns with the best score test in Cox's model."""
    at_risk = y["time"] >= y["time"][y["event"], None]
    weights = at_risk / at_risk.sum(axis=1, keepdims=True)
    means = weights @ X
    scores, information = (
        (X[y["event"]] - means).sum(axis=0),
        (weights @ X**2 - means**2).sum(axis=0),
    )
    return np.argsort(-(scores**2) / np.maximum(information, 1e-12))[:K]


def by_multi_task_lasso(X: np.ndarray, Y: np.ndarray) -> np.ndarray:
    """Lower the penalty, from a warm start, until enough columns have entered."""
    X, Y = np.asfortranarray(scale(X)), scale(Y.astype(float))
    model = MultiTaskLasso(np.linalg.norm(X.T @ Y, axis=1).max() / len(X), warm_start=True)
    sizes = np.zeros(X.shape[1])
    while np.count_nonzero(sizes) < K:
        model.alpha *= 0.9
        sizes = np.linalg.norm(model.fit(X, Y).coef_, axis=0)
    return np.argsort(-sizes)[:K]


def compare(
    sets: Any, pickers: dict[str, Picker], judge: Callable[..., float], repeats: int
) -> Rows:
    table = []
    for name, X, y in sets:
        scores = []
        for train, test in RepeatedKFold(n_repeats=repeats, random_state=0).split(X):
            panels = [X[:, pick(X[train], y[train])] for pick in pickers.values()]
            scores.append([judge(P[train], y[train], P[test], y[test]) for P in panels])
        table.append(np.mean(scores, axis=0))
        yield [name, *table[-1].tolist()]
    yield ["Mean", *np.mean(table, axis=0).tolist()]


def concordance(
    peer: Any, X: np.ndarray, y: np.ndarray, new: np.ndarray, truth: np.ndarray
) -> float:
    model = make_pipeline(StandardScaler(), peer.CoxPHSurvivalAnalysis(alpha=10))
    return model.fit(X, y).score(new, truth)


def ridge_accuracy(X: np.ndarray, Y: np.ndarray, new: np.ndarray, truth: np.ndarray) -> float:
    """Return the outputs' mean R squared or, for labels, their mean area under the ROC curve."""
    predicted = make_pipeline(StandardScaler(), RidgeCV((1, 10, 100))).fit(X, Y).predict(new)
    if not np.isin(Y, (0, 1)).all():
        return r2_score(truth, predicted)
    seen = np.ptp(truth, axis=0) > 0
    return roc_auc_score(truth[:, seen], predicted[:, seen])


def censoring_levels(n_studies: int) -> Rows:
    """All columns share a factor that hastens censoring, and has no effect on survival."""
    for n in (50, 200):
        shares = []
        for seed in range(n_studies):
            rng = np.random.default_rng(seed)
            factor = rng.normal(size=n)
            life, followed = rng.exponential(size=n), rng.exponential(np.exp(-1.5 * factor))
            X = factor[:, None] + 0.5 * rng.normal(size=(n, 5))
            y = as_survival(life <= followed, np.minimum(life, followed))
            test = partial(sd.rank_features, X, y, n_permutations=199, random_state=seed)
            shares.append([np.mean(test(measure=m).pvalue <= 0.05) for m in ("dcor", "ccc", "xi")])
        yield [n, *np.mean(shares, axis=0).tolist()]


def additive_speed(folder: Path) -> Rows:
    for name, X, Y in load_sets(folder, ("multilabel", "multioutput")):
        ours = partial(sd.ConditionalSelector(K, interactions=False).fit, X, Y)
        (seconds, theirs), _ = race(ours, partial(by_multi_task_lasso, X, Y))
        yield [name, duration(seconds), duration(theirs), f"{theirs / seconds:.1f}x"]


def survival(peer: Any, folder: Path, repeats: int) -> None:
    pickers = {
        "Cox's score": by_cox_score,
        "k-best, dcor": picks_of(sd.SelectKDependent("dcor", k=K)),
        "k-best, ccc": picks_of(sd.SelectKDependent(k=K)),
        "mRMR": picks_of(sd.MRMRSelector(k=K)),
        "Conditional": picks_of(sd.ConditionalSelector(K, interactions=False)),
    }
    sets = list(load_sets(folder, ("survival",)))
    rows = compare(sets, pickers, partial(concordance, peer), repeats)
    print_table(f"Concordance of {K} genes", ["Set", *pickers], rows)
    name, X, y = sets[-1]
    pipeline = make_pipeline(sd.SelectKDependent("dcor"), peer.CoxPHSurvivalAnalysis(alpha=1))
    search = GridSearchCV(pipeline, {"selectkdependent__k": [3, 10]}, error_score="raise").fit(X, y)
    print(f"\nA grid search on {name} chose {search.best_params_}: {search.best_score_:.3f}")


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore", UserWarning)
    rows = censoring_levels(20 if options.quick else 1000)
    print_table("Level at 5%, when censoring depends on x", ["Rows", "dcor", "ccc", "xi"], rows)
    if options.data is None:
        print("No --data folder: the real sets are skipped.")
        return
    repeats = 1 if options.quick else 10
    if peer := import_peer("sksurv.linear_model", "scikit-survival"):
        survival(peer, options.data, repeats)
    pickers = {
        "MultiTaskLasso": by_multi_task_lasso,
        "Conditional": picks_of(sd.ConditionalSelector(K)),
        "Conditional, additive": picks_of(sd.ConditionalSelector(K, interactions=False)),
        "mRMR": picks_of(sd.MRMRSelector(k=K)),
        "k-best": picks_of(sd.SelectKDependent(k=K)),
    }
    sets = load_sets(options.data, ("multilabel", "multioutput"))
    rows = compare(sets, pickers, ridge_accuracy, repeats)
    print_table(f"Accuracy of {K} columns for several outputs", ["Set", *pickers], rows)
    header = ["Set", "Additive stage", "MultiTaskLasso", "Ratio"]
    print_table("Time for a panel", header, additive_speed(options.data))
