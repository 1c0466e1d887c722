"""What 10% of scattered gaps cost, beside the complete table and beside pandas."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import sklearn_dep as sd

from .harness import TIMING_HEADER, Timing, as_kind, print_table, race, worst_of_kinds


def make_tables(kind: str, n_columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a table, and the same with gaps."""
    rng = np.random.default_rng(0)
    X = as_kind(rng.normal(size=(100, n_columns)), kind)
    return X, np.where(rng.random(X.shape) < 0.1, np.nan, X)


def selectors(n_columns: int, kind: str) -> Iterator[Timing]:
    X, gappy = make_tables(kind, n_columns)
    signal = X[:, 0] + X[:, 1] + np.linspace(0, 0.1, len(X))
    targets = {"two classes": signal > np.median(signal), "continuous": signal}
    by_mic = partial(sd.SelectKDependent, "mic")
    for make in (sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector, by_mic):
        for name, y in targets.items():
            fits = (partial(make(nan_policy="omit").fit, table, y) for table in (gappy, X))
            yield Timing(f"{make()!r}, {name}", "no gaps", *race(*fits, rounds=3)[0])


def all_pairs(kind: str) -> Iterator[Timing]:
    frame = pd.DataFrame(make_tables(kind, 150)[1])
    for name in ("ccc", "copula_entropy", "spearman"):
        ours = partial(sd.pairwise_dependence, frame, measure=name, nan_policy="omit")
        times, (found, expected) = race(ours, partial(frame.corr, "spearman"))
        if name == "spearman":
            assert_allclose(found, expected.abs(), atol=1e-12)
        yield Timing(name, "pandas' Spearman", *times)


def run(options: Namespace) -> None:
    rows = worst_of_kinds(partial(selectors, 500 if options.quick else 5000))
    print_table("Selection with gaps", TIMING_HEADER, rows)
    print_table("All pairs of 150 columns with gaps", TIMING_HEADER, worst_of_kinds(all_pairs))
