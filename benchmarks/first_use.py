"""What a user meets first: an empty cache, a tall frame with labels, and a search."""

import re
import tempfile
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import sklearn_dep as sd

from .harness import duration, print_table, race
from .scale import seconds_in_new_process

SETUP = "import sklearn_dep as sd; X, y = sd.load_leukemia(return_X_y=True)"
FIRST_CALLS = (
    "mic(X[:, 0], X[:, 1])",
    "ccc(X[:, 0], X[:, 1])",
    "SelectKDependent().fit(X, y)",
    "MRMRSelector().fit(X, y)",
    "HJMISelector().fit(X, y)",
    "CCCKMeans(3, random_state=0).fit(X)",
    "SelectKDependent('mic').fit(X, y)",
    "MICKMeans(2, random_state=0).fit(X)",
)


def first_calls(calls: tuple[str, ...]) -> Iterator[list[str]]:
    for call in calls:
        with tempfile.TemporaryDirectory() as cache:
            variables = {"NUMBA_CACHE_DIR": cache, "SKLEARN_DEP_TIER": "auto"}
            yield [call, duration(seconds_in_new_process(SETUP, f"sd.{call}", **variables))]


def tall_frames(n_rows: int) -> Iterator[list[str]]:
    numbers = pd.DataFrame(np.random.default_rng(0).normal(size=(n_rows, 100))).add_prefix("x")
    y = numbers.iloc[:, :5].sum(axis=1) > 0
    selector = sd.MRMRSelector()
    for dtype in ("category", "object"):
        frame = numbers.copy()
        for name in frame.columns[3::4]:
            frame[name] = pd.qcut(frame[name], 5, list("abcde")).astype(object).astype(dtype)
        fits = [partial(selector.fit, each, y) for each in (numbers, frame)]
        (plain, fit, transform), _ = race(*fits, partial(selector.transform, frame), rounds=3)
        yield [dtype, duration(fit), f"{fit / plain:.1f}x", f"{transform / fit:.2f}x"]


def searches(n_columns: int) -> Iterator[list[str]]:
    X = np.random.default_rng(0).normal(size=(128, n_columns))
    y = X[:, :5].sum(axis=1) > 0
    grid = {"selectkdependent__k": [5, 10, 20, 40], "logisticregression__C": [0.1, 1, 10]}
    for n_jobs in (1, 2):
        seconds = []
        scores = []
        with tempfile.TemporaryDirectory() as folder:
            for columns, memory in [(100, None), (n_columns, None), (n_columns, folder)]:
                model = make_pipeline(
                    sd.SelectKDependent("mic", memory=memory), LogisticRegression()
                )
                start = time.perf_counter()
                search = GridSearchCV(model, grid, n_jobs=n_jobs).fit(X[:, :columns], y)
                seconds.append(time.perf_counter() - start)
                scores.append(search.cv_results_["mean_test_score"].tolist())
        _, plain, cached = seconds  # the first search only warms the workers
        ratio = f"{plain / cached:.1f}x"
        yield [str(n_jobs), duration(plain), duration(cached), ratio, str(scores[1] == scores[2])]


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    shrink = 20 if options.quick else 1
    if re.search(options.only, "cache"):
        calls = FIRST_CALLS[:2] if options.quick else FIRST_CALLS
        print_table("An empty cache, 128 x 2,000", ["Call", "Time"], first_calls(calls))
    if re.search(options.only, "frames"):
        header = ["Labels", "fit", "Of numbers alone", "transform, of fit"]
        print_table("A quarter of 100 columns as labels", header, tall_frames(200_000 // shrink))
    if re.search(options.only, "search"):
        header = ["n_jobs", "Plain", "With memory", "Gain", "Equal"]
        print_table(
            "4 k by 3 C, by MIC", header, searches(12_625 // shrink**2 + 100 * options.quick)
        )
