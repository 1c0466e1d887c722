"""Record the results of some thousand seeded calls, and compare two such records.

    PYTHONPATH=path/to/release python tools/compare_results.py record before.pickle
    python tools/compare_results.py record after.pickle
    python tools/compare_results.py compare before.pickle after.pickle

The comparison is exact. It lists each call whose result, warnings or error differ.
"""

import argparse
import dataclasses
import itertools
import pickle
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import clone

import sklearn_dep as sd

Call = tuple[str, Callable[[], Any]]
MEASURES = ["copula_entropy", "ccc", "spearman", "mic", "dcor", "xi", "copula_max", "pearson"]


def make_tables() -> Iterator[tuple[str, Any, np.ndarray]]:
    """Yield each kind of table, with the hidden factor that its first columns follow."""
    rng = np.random.default_rng(0)

    def draw(n_rows: int, n_columns: int) -> tuple[np.ndarray, np.ndarray]:
        factor = rng.normal(size=n_rows)
        loadings = 1.5 * 0.8 ** np.arange(n_columns)
        return np.outer(factor, loadings) + rng.normal(size=(n_rows, n_columns)), factor

    X, factor = draw(90, 60)
    yield "untied", X, factor
    yield "rounded", X.round(), factor
    yield "gaps", np.where(rng.random(X.shape) < 0.1, np.nan, X.round(1)), factor
    yield "copies", np.c_[X[:, :9], np.tile(X[:, :1], 12), np.ones((90, 3))], factor
    frame = pd.DataFrame(X[:, :20]).add_prefix("g")
    frame["sign"] = np.where(X[:, 0] + X[:, 20] > 0, "up", "down")
    frame["grade"] = pd.Categorical(X[:, 1].round())
    frame["site"] = pd.Categorical(rng.integers(30, size=90))
    yield "labels", frame, factor
    X, factor = draw(100, 700)
    counts = rng.poisson(np.exp(X / 2 + rng.normal(-1, 2.5, 700)))
    yield "counts", counts, factor
    yield "sparse", sparse.csr_array(counts), factor
    yield "tiny", *draw(7, 300)
    yield "wide", *draw(40, 7000)
    X, factor = draw(70_000, 9)
    yield "tall", X, factor
    yield "tall_tied", np.c_[X[:, :3] > 1, X[:, 3:6].round(), X[:, 6:].clip(0)], factor


def make_targets(factor: np.ndarray) -> Iterator[tuple[str, Any]]:
    """Yield each kind of target."""
    ranks = factor.argsort().argsort() / len(factor)
    yield "two", ranks >= 0.5
    yield "rare", ranks >= 0.85
    yield "three", np.array(list("abc"))[(3 * ranks).astype(int)]
    yield "continuous", factor**2 + factor
    censored = np.empty(len(factor), [("event", bool), ("time", float)])
    censored["event"] = np.arange(len(factor)) % 4 > 0
    censored["time"] = np.exp(-factor).round(1) + 0.1
    yield "censored", censored
    yield "outputs", np.c_[factor, np.abs(factor)]


def fitted(estimator: Any, X: Any, y: Any = None, **options: Any) -> dict[str, Any]:
    """Return a fitted copy's arrays and numbers."""
    attributes = vars(clone(estimator).fit(X, y, **options))
    return {
        name: value
        for name, value in attributes.items()
        if name.endswith("_") and isinstance(value, np.ndarray | float | int | str)
    }


def calls_with_a_target(X: Any, y: Any, gaps: dict[str, str]) -> Iterator[Call]:
    """Yield the selectors, the ranking and the score function."""
    is_large = X.shape[0] * X.shape[1] > 10**5
    for measure, ranking in itertools.product(MEASURES[: 3 if is_large else None], (0, 1)):
        if ranking and measure not in MEASURES[:2]:
            continue
        options = {"ranking": ("evidence", "score")[ranking], **gaps}
        for selector in (sd.SelectKDependent, sd.MRMRSelector):
            estimator = selector(measure, k=6, **options)
            yield f"{selector.__name__} {measure} {ranking}", partial(fitted, estimator, X, y)
        options |= {"n_permutations": 9 if is_large else 39, "random_state": 0}
        ranker = partial(sd.rank_features, X, y, measure=measure, **options)
        yield f"rank_features {measure} {ranking}", ranker
        if measure in MEASURES[:3] and not ranking and not is_large:
            yield f"per_class {measure}", partial(ranker, per_class=True, target="auto")
            yield f"beyond_trend {measure}", partial(ranker, beyond_trend=True)
            yield f"strata {measure}", partial(ranker, strata=np.arange(X.shape[0]) % 2)
            yield f"score_func {measure}", partial(sd.make_score_func(measure, **options), X, y)
    estimators = [
        sd.HJMISelector(**gaps),
        sd.HJMISelector(6, **gaps),
        sd.HJMISelector(5, normalize="max", include=[3], **gaps),
        sd.HJMISelector(stop="relative", tol=0.2, ranking="score", **gaps),
        sd.MRMRSelector(k=8, scheme="quotient", include=[2], **gaps),
        sd.ConditionalSelector(5, max_scanned=300, **gaps),
    ]
    for number, estimator in enumerate(estimators):
        name = f"{type(estimator).__name__} {number}"
        yield name, partial(fitted, estimator, X, y)
        if not is_large:
            age = np.sin(np.arange(X.shape[0]))
            yield f"{name} covariates", partial(fitted, estimator, X, y, covariates=age)
    if not is_large:
        options = {"measure": ["ccc", "spearman"], "n_permutations": 19, "random_state": 0}
        yield "rank_features combined", partial(sd.rank_features, X, y, **options, **gaps)
        search = sd.SelectorCV(sd.MRMRSelector(**gaps), sizes=[2, 4], cv=2, n_halves=1)
        yield "SelectorCV", partial(fitted, search, X, y)
        yield "differential_test", partial(sd.differential_test, X, y, **gaps)


def calls_without_a_target(X: Any, gaps: dict[str, str]) -> Iterator[Call]:
    """Yield the searches for pairs, and the estimators that need no target."""
    some = X.iloc[:, :80] if isinstance(X, pd.DataFrame) else X[:, :80]
    is_tall = X.shape[0] > 1000
    for measure in MEASURES[: 3 if is_tall else None]:
        search = partial(sd.top_pairs, some, measure=measure, k=12, **gaps)
        yield f"top_pairs {measure}", search
        yield f"top_pairs {measure} score", partial(search, ranking="score")
        yield f"top_pairs {measure} beyond", partial(search, beyond_trend=True)
        yield f"pairwise {measure}", partial(sd.pairwise_dependence, some, measure=measure, **gaps)
        if measure in MEASURES[:3] and not is_tall:
            tested = partial(search, n_permutations=9, random_state=0)
            yield f"top_pairs {measure} tested", tested
            age = np.sin(np.arange(X.shape[0]))
            yield f"top_pairs {measure} covariates", partial(tested, covariates=age)
    yield "RedundancyFilter", partial(fitted, sd.RedundancyFilter(threshold=0.3, **gaps), some)
    if is_tall:
        return
    for estimator in [
        sd.CCCKMeans(3, random_state=0),
        sd.MICKMeans(2, random_state=0),
        sd.ConsensusClustering(random_state=0),
        sd.SpectralEigenvectorClustering(random_state=0),
        sd.SpectralEigenvectorSelector(3),
        sd.ExpressionNormalizer(),
    ]:
        yield type(estimator).__name__, partial(fitted, estimator, some)


def all_calls() -> Iterator[Call]:
    """Yield every call under a name that says what it is."""
    for kind, X, factor in make_tables():
        gaps = {"nan_policy": "omit"} if kind == "gaps" else {}
        for name, call in calls_without_a_target(X, gaps):
            yield f"{kind}: {name}", call
        for target, y in make_targets(factor):
            for name, call in calls_with_a_target(X, y, gaps):
                yield f"{kind}, {target}: {name}", call


def outcome(call: Callable[[], Any]) -> dict[str, Any]:
    """Return a call's result by field, with its warnings or its refusal."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = call()
        except ValueError as error:
            result = {"refusal": str(error)}
    if dataclasses.is_dataclass(result):
        result = dict(vars(result))
    elif not isinstance(result, dict):
        result = {"result": result}
    return result | {"warnings": sorted({str(each.message) for each in caught})}


def differences(before: dict[str, Any], after: dict[str, Any]) -> Iterator[str]:
    """Yield the fields that have changed or gone. New ones are no difference."""
    for field, value in before.items():
        try:
            if isinstance(value, pd.DataFrame):
                pd.testing.assert_frame_equal(after[field], value, check_exact=True)
            else:
                np.testing.assert_equal(after[field], value)
        except (AssertionError, KeyError):
            yield field


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--only", default="", help="record the calls that match this regex")
    options = parser.parse_args()
    if options.action == "record":
        calls = (each for each in all_calls() if re.search(options.only, each[0]))
        options.files[0].write_bytes(pickle.dumps({name: outcome(call) for name, call in calls}))
        return
    before, after = (pickle.loads(file.read_bytes()) for file in options.files)
    n_changed = 0
    for name in after:
        if fields := list(differences(before[name], after[name])):
            print(f"{name}: {', '.join(fields)}")
            n_changed += 1
    print(f"{n_changed} of {len(after)} calls differ")
    sys.exit(n_changed > 0)


if __name__ == "__main__":
    main()
