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
        (estimator, candidates) = left
        (_, picked) = right
        y = estimator.prepare(self.target)

        def normalised(nats: Array, n_variables: int) -> Array:
            return self.copula._normalised(nats, estimator, n_variables)

        with_target = estimator.pairs(picked, y)[:, 0]
        triples = [
            estimator.triples(candidates, picked.take([j]), y) for j in range(len(with_target))
        ]
        gains = normalised(np.column_stack(triples), 3) - normalised(with_target, 2)
        return gains - normalised(estimator.pairs(candidates, picked), 2)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        estimator = self.copula._estimator(left.n_samples, 2)
        terms = zip(estimator.matched_triples(left, right, self.target), (3, 2, 2), strict=True)
        total, between, with_target = (self.copula._normalised(t, estimator, d) for t, d in terms)
        return total - with_target - between

    def prepared_bytes(self, n_samples: int) -> int:
        return self.copula.prepared_bytes(n_samples)

    def work_per_pair(self, n_samples: int) -> float:
        slices = 25 if self.copula.estimator == "empirical" and not self.target.nominal[0] else 3
        return slices * self.copula.work_per_pair(n_samples)

    def for_rows(self, rows: Array) -> "ConditionalGain":
        first = np.zeros(len(rows), dtype=np.intp)
        return ConditionalGain(self.copula, self.target.take_on_rows(first, rows))
