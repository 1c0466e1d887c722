"""What each measure gives for independent data, and what a pair costs in an all-pairs run."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import sklearn_dep as sd
from sklearn_dep.measures import MEASURES

from .harness import duration, make_columns, print_table, race


def rows(seconds: float) -> Iterator[list[Any]]:
    measures = {name: make() for name, make in MEASURES.items()}
    for name, measure in (
        measures | {"empirical": sd.CopulaEntropy(estimator="empirical")}
    ).items():
        means, costs = [], []
        for n in (30, 100, 1000):
            width = int(np.clip((2 * seconds / measure.seconds_per_pair(n)) ** 0.5, 4, 3000))
            run = partial(
                sd.pairwise_dependence, make_columns("independent", n, width), measure=measure
            )
            (time,), (matrix,) = race(run, rounds=3)
            scores = matrix[np.triu_indices(width, 1)]
            means.append(scores.mean())
            costs.append(duration(time / len(scores)))
        yield [name, *means, *costs[1:]]


def run(options: Namespace) -> None:
    header = ["Measure", "Mean, n = 30", "n = 100", "n = 1,000", "Cost, n = 100", "n = 1,000"]
    print_table("Independent data", header, rows(0.002 if options.quick else 0.25))
