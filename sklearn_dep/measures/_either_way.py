"""A symmetric measure made from one that is not."""

from typing import Any

import numpy as np

from .._columns import Columns
from .._typing import Array
from ._base import Measure, checked_scores, has_shortcut


class EitherWay(Measure):
    """The larger of a measure's scores for the two orders of a pair."""

    def __init__(self, measure: Measure) -> None:
        self.measure = measure
        self.rank_based = measure.rank_based
        self.supports_nominal = measure.supports_nominal

    @property
    def min_samples(self) -> int:
        return self.measure.min_samples

    def prepare(self, columns: Columns) -> tuple[int, Any]:
        return len(columns), self.measure.prepare(columns)

    def score_block(self, left: tuple[int, Any], right: tuple[int, Any]) -> Array:
        forward = self._one_way(left, right)
        return np.maximum(forward, (forward if left is right else self._one_way(right, left)).T)

    def prepared_bytes(self, n_samples: int) -> int | None:
        is_stated = has_shortcut(self.measure, "prepared_bytes")
        return self.measure.prepared_bytes(n_samples) if is_stated else None

    def seconds_per_pair(self, n_samples: int) -> float:
        return 2 * self.measure.seconds_per_pair(n_samples)

    def for_rows(self, rows: Array) -> "EitherWay":
        return EitherWay(self.measure.for_rows(rows))

    def _one_way(self, left: tuple[int, Any], right: tuple[int, Any]) -> Array:
        scores = self.measure.score_block(left[1], right[1])
        return checked_scores(self.measure, scores, (left[0], right[0]))


def either_way(measure: Measure) -> Measure:
    """Return the measure of an unordered pair."""
    return measure if measure.symmetric else EitherWay(measure)
