"""Selection on ordinary tables, with labels and gaps, for a boosted model."""

import re
import time
import tracemalloc
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.datasets import load_breast_cancer
from sklearn.feature_selection import mutual_info_classif, mutual_info_regression
from sklearn.linear_model import lars_path
from sklearn.metrics import get_scorer
from sklearn.model_selection import KFold, StratifiedKFold

import sklearn_dep as sd

from .harness import duration, import_peer, mean_and_lead, print_table, race

MAX_ROWS = 4000
SIZES = (5, 10)
RIVAL = "LightGBM's importance"
SCORING = {"regression": "r2", "binary": "roc_auc", "multiclass": "balanced_accuracy"}
# It takes a frame, a target and the task, and returns the columns in the order picked.
Picker = Callable[[pd.DataFrame, pd.Series, str], Any]


class Task(NamedTuple):
    """A table as it is read, and the kind of its target."""

    name: str
    kind: str
    X: pd.DataFrame
    y: pd.Series


def load_tasks(folder: Path | None) -> Iterator[Task]:
    if folder is None:
        print("No --data folder: using scikit-learn's breast cancer table.")
        yield Task("cancer", "binary", *load_breast_cancer(return_X_y=True, as_frame=True))
        return
    for row in pd.read_csv(folder / "sets.csv", keep_default_na=False).itertuples():
        frame = pd.read_csv(folder / f"{row.name}.csv.gz", keep_default_na=False, na_values=[""])
        labels = row.categorical.split("|") if row.categorical else []
        frame = frame.astype(dict.fromkeys(labels, "category"))
        frame = frame.sample(min(len(frame), MAX_ROWS), random_state=0).reset_index(drop=True)
        yield Task(row.name, row.task, frame.drop(columns="target"), frame["target"])


def boosted_model(kind: str) -> Any:
    import lightgbm

    model = lightgbm.LGBMRegressor if kind == "regression" else lightgbm.LGBMClassifier
    options = {"importance_type": "gain", "n_jobs": 1, "verbose": -1, "random_state": 0}
    return model(n_estimators=100, num_leaves=15, max_bin=63, **options)


def by_position(X: pd.DataFrame) -> pd.DataFrame:
    """LightGBM refuses some names."""
    return X.set_axis([f"x{j}" for j in range(X.shape[1])], axis=1)


def importance(X: pd.DataFrame, y: pd.Series, kind: str) -> np.ndarray:
    gains = boosted_model(kind).fit(by_position(X), y).feature_importances_
    return np.argsort(-gains, kind="stable")


def elimination(X: pd.DataFrame, y: pd.Series, kind: str) -> np.ndarray:
    """Drop the least important fifth of the columns until the smallest panel is left."""
    order = np.arange(X.shape[1])
    n_left = len(order)
    while n_left > min(SIZES):
        order[:n_left] = order[importance(X.iloc[:, order[:n_left]], y, kind)]
        n_left = max(int(0.8 * n_left), *(size for size in SIZES if size < n_left))
    return order


def as_codes(X: pd.DataFrame) -> pd.DataFrame:
    """Number the labels, and fill the gaps with the median."""
    codes = X.apply(lambda column: column.cat.codes if column.dtype == "category" else column)
    return codes.fillna(codes.median()).fillna(0).astype(float)


def mutual_information(X: pd.DataFrame, y: pd.Series, kind: str) -> np.ndarray:
    score = mutual_info_regression if kind == "regression" else mutual_info_classif
    is_label = (X.dtypes == "category").to_numpy()
    return np.argsort(-score(as_codes(X), y, discrete_features=is_label, random_state=0))


def lasso(X: pd.DataFrame, y: pd.Series, kind: str) -> np.ndarray:
    """Order the columns by when one of their indicators enters the path, for any class."""
    parts = [
        pd.get_dummies(column) if column.dtype == "category" else column for _, column in X.items()
    ]
    owners = np.repeat(np.arange(len(parts)), [np.size(part) // len(X) for part in parts])
    values = as_codes(pd.concat(parts, axis=1, ignore_index=True).astype(float)).to_numpy()
    values = (values - values.mean(axis=0)) / np.where(
        values.std(axis=0) > 0, values.std(axis=0), 1
    )
    outputs = y.to_frame() if kind == "regression" else pd.get_dummies(y)
    entry = np.zeros(len(parts))
    for _, output in outputs.astype(float).items():
        centred = (output - output.mean()).to_numpy()
        alphas, _, path = lars_path(values, centred, method="lasso", max_iter=10 * max(SIZES))
        np.maximum.at(entry, owners, ((path != 0) * alphas).max(axis=1))
    return np.argsort(-entry, kind="stable")


def peer_mrmr(peer: Any, X: pd.DataFrame, y: pd.Series, kind: str) -> list[int]:
    import polars as pl

    every = pl.from_pandas(by_position(as_codes(X)))
    frame = every.select(column for column in every if column.n_unique() > 1)  # or it fails
    if kind == "regression":
        found = peer.mrmr(frame, pl.Series(y.astype(float)), max(SIZES), "regression")
    else:
        found = peer.mrmr(frame, pl.Series(pd.factorize(y)[0]), max(SIZES), "classification")
    return [every.columns.index(feature.name) for feature in found]


def ours(selector: Any, X: pd.DataFrame, y: pd.Series, kind: str) -> np.ndarray:
    target = "continuous" if kind == "regression" else "classes"
    options = {"k": max(SIZES), "nan_policy": "level", "target": target}
    return clone(selector).set_params(**options).fit(X, y).selected_


def make_pickers() -> dict[str, Picker]:
    pickers: dict[str, Picker] = {
        RIVAL: importance,
        "LightGBM's RFE": elimination,
        "Lasso": lasso,
        "mutual_info_*": mutual_information,
    }
    if peer := import_peer("mrmrs", "mrmrs"):
        pickers["mrmrs"] = partial(peer_mrmr, peer)
    selectors = {
        "ConditionalSelector": sd.ConditionalSelector(),
        "HJMISelector(scheme='min')": sd.HJMISelector(scheme="min"),
        "HJMISelector": sd.HJMISelector(),
        "MRMRSelector": sd.MRMRSelector(),
        "SelectKDependent": sd.SelectKDependent(),
    }
    return pickers | {name: partial(ours, selector) for name, selector in selectors.items()}


def evaluate(picker: Picker, task: Task) -> tuple[float, float]:
    """Return the mean score of the picks over three folds and the sizes, and the seconds a fold."""
    splitter = KFold if task.kind == "regression" else StratifiedKFold
    scorer = get_scorer(SCORING[task.kind])
    scores = []
    seconds = []
    for train, test in splitter(3, shuffle=True, random_state=0).split(task.X, task.y):
        start = time.perf_counter()
        picks = picker(task.X.iloc[train], task.y.iloc[train], task.kind)
        seconds.append(time.perf_counter() - start)
        for size in SIZES:
            X = by_position(task.X.iloc[:, np.sort(picks[:size])])
            model = boosted_model(task.kind).fit(X.iloc[train], task.y.iloc[train])
            scores.append(scorer(model, X.iloc[test], task.y.iloc[test]))
    return float(np.mean(scores)), float(np.median(seconds))


def contest(tasks: list[Task], only: str) -> Iterator[list[Any]]:
    for name, picker in make_pickers().items():
        if name == RIVAL or re.search(only, name):
            scores, seconds = np.array([evaluate(picker, task) for task in tasks]).T
            if name == RIVAL:
                rival_scores = scores
                rival_seconds = seconds.mean()
            share = f"{seconds.mean() / rival_seconds:.2f}x"
            yield [
                name,
                mean_and_lead(scores, rival_scores),
                duration(seconds.mean()),
                share,
                *scores,
            ]


def tall_tables(n_rows: int) -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    for n in (n_rows // 10, n_rows):
        X = rng.normal(size=(n, 200))
        y = np.sin(X[:, :5]).sum(axis=1) + X[:, 5] * X[:, 6] + rng.normal(size=n) > 0
        fit = partial(sd.ConditionalSelector().fit, X, y)
        times, _ = race(fit, partial(boosted_model("binary").fit, X, y), rounds=3)
        tracemalloc.start()  # the process's own peak would be LightGBM's
        fit()
        memory = f"{tracemalloc.get_traced_memory()[1] / X.nbytes:.1f}x"
        tracemalloc.stop()
        yield [f"{n:,} x 200", *map(duration, times), memory]


def run(options: Namespace) -> None:
    if not import_peer("lightgbm", "lightgbm"):
        return
    warnings.simplefilter("ignore")
    tasks = list(load_tasks(options.data))[: 2 if options.quick else None]
    header = ["Selector", "Score", "Time", "Of the rival's", *(task.name for task in tasks)]
    print_table("LightGBM on the first 5 and 10 picks", header, contest(tasks, options.only))
    if re.search(options.only, "tall"):
        header = ["Table", "ConditionalSelector", "LightGBM", "Memory, in inputs"]
        print_table("Tall tables", header, tall_tables(10_000 if options.quick else 100_000))
