"""What a variable adds about a target, given another: the term that HJMI averages."""

from typing import Any

import numpy as np

from .._columns import Columns
from .._typing import Array
from ._base import Measure
from ._copula import CopulaEntropy


class ConditionalGain(Measure):
    """I(k, j, y) - I(k, j) - I(j, y) for a left variable k and a right one j.

    Unnormalised, this is the information of k about y given j, provided that all
    three terms share their bins. `copula` must therefore fix its number of bins.
    It prepares columns as `copula` does, so the two can share prepared blocks.
    """

    symmetric = False
    supports_nominal = True

    def __init__(self, copula: CopulaEntropy, target: Columns) -> None:
        self.copula = copula
        self.target = target

    def prepare(self, columns: Columns) -> tuple[Any, Any]:
        return self.copula.prepare(columns)

    def score_block(self, left: tuple[Any, Any], right: tuple[Any, Any]) -> Array:
        (estimator, candidates), (_, picked) = left, right
        y = estimator.prepare(self.target)

        def normalised(nats: Array, n_variables: int) -> Array:
            return self.copula._normalised(nats, estimator, n_variables)

        with_target = estimator.pairs(picked, y)[:, 0]
        triples = [
            estimator.triples(candidates, picked.take([j]), y) for j in range(len(with_target))
        ]
        gains = normalised(np.column_stack(triples), 3) - normalised(with_target, 2)
        return gains - normalised(estimator.pairs(candidates, picked), 2)

    def seconds_per_pair(self, n_samples: int) -> float:
        slices = 25 if self.copula.estimator == "empirical" and not self.target.nominal[0] else 3
        return slices * self.copula.seconds_per_pair(n_samples)

    def _on_rows(self, rows: Array) -> "ConditionalGain":
        return ConditionalGain(self.copula, self.target.on_rows(rows))
