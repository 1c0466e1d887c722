"""What a variable adds about a target, given another: the term that HJMI averages."""

import functools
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
        estimator, candidates = left
        gains = []
        for pick in estimator.one_by_one(right[1]):
            terms = estimator.triples(candidates, pick, self._prepared_target)
            gains.append(self._gains(terms, estimator))
        return np.column_stack(gains)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        estimator = self.copula._estimator(left.n_samples, 2)
        return self._gains(estimator.matched_triples(left, right, self.target), estimator)

    def prepared_bytes(self, n_samples: int) -> int:
        return self.copula.prepared_bytes(n_samples)

    def work_per_pair(self, n_samples: int) -> float:
        slices = 25 if self.copula.estimator == "empirical" and not self.target.nominal[0] else 3
        return slices * self.copula.work_per_pair(n_samples)

    def for_rows(self, rows: Array) -> "ConditionalGain":
        first = np.zeros(len(rows), dtype=np.intp)
        return ConditionalGain(self.copula, self.target.take_on_rows(first, rows))

    @functools.cached_property
    def _prepared_target(self) -> Any:
        return self.copula.prepare(self.target)[1]

    def _gains(self, terms: list[Array], estimator: Any) -> Array:
        total, between, with_target = terms
        gains = self.copula._normalised(total, estimator, 3)
        gains = gains - self.copula._normalised(with_target, estimator, 2)
        return gains - self.copula._normalised(between, estimator, 2)
