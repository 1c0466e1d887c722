"""`SelectorCV`: its speed beside `GridSearchCV`, its nested accuracy, and its stability."""

import re
import time
import warnings
from argparse import Namespace
from typing import Any

import numpy as np
from numpy.testing import assert_allclose
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_validate
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_dep as sd

from .harness import DataSet, Rows, duration, load_sets, print_table

SCORING = "balanced_accuracy"


def with_model(selector: Any) -> Pipeline:
    steps = [("select", selector), ("scale", StandardScaler())]
    return Pipeline([*steps, ("model", LogisticRegression(max_iter=1000))])


def against_grid_search(sets: list[DataSet]) -> Rows:
    for data in sets:
        ours = sd.SelectorCV(n_halves=0)
        grid = {"select__k": list(ours.sizes)}
        theirs = GridSearchCV(with_model(sd.ConditionalSelector()), grid, scoring=SCORING)
        seconds = []
        for search in (ours, theirs):
            start = time.perf_counter()
            search.fit(data.X, data.y)
            seconds.append(time.perf_counter() - start)
        assert_allclose(ours.cv_results_["mean_test_score"], theirs.cv_results_["mean_test_score"])
        assert ours.k_ == theirs.best_params_["select__k"]
        yield [data.name, ours.k_, *map(duration, seconds), f"{seconds[1] / seconds[0]:.1f}x"]


def nested(sets: list[DataSet]) -> Rows:
    table, panels = [], []
    options = {"cv": StratifiedKFold(5, shuffle=True, random_state=0), "scoring": SCORING}
    for data in sets:
        selectors = sd.ConditionalSelector(k=10), sd.SelectorCV(n_halves=0)
        fixed, chosen = (
            cross_validate(with_model(each), data.X, data.y, return_estimator=True, **options)
            for each in selectors
        )
        sizes = [fitted["select"].k_ for fitted in chosen["estimator"]]
        panels += sizes
        table.append([fixed["test_score"].mean(), chosen["test_score"].mean()])
        yield [data.name, *table[-1], f"{np.median(sizes):.0f}"]
    yield ["All", *np.mean(table, axis=0).tolist(), f"{np.median(panels):.0f}"]


def stability(sets: list[DataSet]) -> Rows:
    selector = sd.SelectorCV(sd.ConditionalSelector(interactions=False))
    for data in sets:
        shuffled = np.random.default_rng(0).permutation(data.y)
        yield [data.name, *(selector.fit(data.X, y).stability_ for y in (data.y, shuffled))]


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    sets = load_sets(options.data, "selection")
    sets = [data for data in sets if not data.is_continuous and re.search(options.only, data.name)]
    sd.SelectorCV(n_halves=0).fit(sets[0].X[:, :200], sets[0].y)  # to compile
    header = ["Set", "k", "SelectorCV", "GridSearchCV", "Ratio"]
    print_table("The same scores and k", header, against_grid_search(sets[:3]))
    print_table("stability_", ["Set", "True labels", "Shuffled"], stability(sets))
    header = ["Set", "k = 10", "SelectorCV", "Median panel"]
    print_table("Balanced accuracy in nested folds", header, nested(sets))
