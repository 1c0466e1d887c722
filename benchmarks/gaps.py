"""What 10% of scattered gaps cost, beside the complete table and beside pandas."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import sklearn_dep as sd

from .harness import duration, print_table, race


def selectors(X: np.ndarray, gappy: np.ndarray) -> Iterator[list[str]]:
    signal = X[:, 0] + X[:, 1]
    for make in (
        sd.SelectKDependent,
        sd.MRMRSelector,
        sd.HJMISelector,
        partial(sd.SelectKDependent, "mic"),
    ):
        row = [repr(make())]
        for y in (signal > 0, signal):
            fits = (partial(make(nan_policy="omit").fit, table, y) for table in (X, gappy))
            (complete, with_gaps), _ = race(*fits)
            row.append(f"{duration(with_gaps)} ({with_gaps / complete:.1f}x)")
        yield row


def all_pairs(frame: pd.DataFrame) -> Iterator[list[str]]:
    for name in ("ccc", "copula_entropy", "spearman"):
        ours = partial(sd.pairwise_dependence, frame, measure=name, nan_policy="omit")
        times, (found, expected) = race(ours, partial(frame.corr, "spearman"))
        if name == "spearman":
            assert_allclose(found, expected.abs(), atol=1e-12)
        yield [name, *map(duration, times), f"{times[1] / times[0]:.1f}x"]


def run(options: Namespace) -> None:
    rng = np.random.default_rng(0)
    X = rng.normal(size=(100, 500 if options.quick else 5000))
    gappy = np.where(rng.random(X.shape) < 0.1, np.nan, X)
    header = ["Selector", "Two classes", "Continuous"]
    print_table("With gaps (against the complete table)", header, selectors(X, gappy))
    header = ["Measure", "Ours", "pandas' Spearman", "Ratio"]
    print_table("All pairs of 150 columns", header, all_pairs(pd.DataFrame(gappy[:, :150])))
