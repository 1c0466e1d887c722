"""Measures made from others: for an unordered pair, and with a sign."""

from typing import Any, Self

import numpy as np

from .._columns import Columns
from .._typing import Array
from ._base import Measure, checked_scores, has_shortcut
from ._correlation import Correlation
from ._schweizer_wolff import centred_ranks, is_spearman, matched_spearman, spearman


class _Wrapper(Measure):
    """A measure that takes what the one inside it takes."""

    def __init__(self, measure: Measure) -> None:
        self.measure = measure
        self.rank_based = measure.rank_based
        self.supports_nominal = measure.supports_nominal
        self.takes_infinity = measure.takes_infinity

    @property
    def min_samples(self) -> int:
        return self.measure.min_samples

    def for_rows(self, rows: Array) -> Self:
        return type(self)(self.measure.for_rows(rows))

    def _inner_bytes(self, n_samples: int) -> int | None:
        is_stated = has_shortcut(self.measure, "prepared_bytes")
        return self.measure.prepared_bytes(n_samples) if is_stated else None

    def _inner_block(self, left: tuple[Any, Any], right: tuple[Any, Any]) -> Array:
        """Score two blocks, each a sequence with an entry a variable and what `measure` made."""
        scores = self.measure.score_block(left[1], right[1])
        return checked_scores(self.measure, scores, (len(left[0]), len(right[0])))


class EitherWay(_Wrapper):
    """The larger of a measure's scores for the two orders of a pair."""

    def prepare(self, columns: Columns) -> tuple[range, Any]:
        return range(len(columns)), self.measure.prepare(columns)

    def score_block(self, left: tuple[range, Any], right: tuple[range, Any]) -> Array:
        forward = self._inner_block(left, right)
        backward = forward if left is right else self._inner_block(right, left)
        return np.maximum(forward, backward.T)

    def prepared_bytes(self, n_samples: int) -> int | None:
        return self._inner_bytes(n_samples)

    def work_per_pair(self, n_samples: int) -> float:
        return 2 * self.measure.work_per_pair(n_samples)

    def seconds_per_pair(self, n_samples: int) -> float:
        return 2 * self.measure.seconds_per_pair(n_samples)


class Signed(_Wrapper):
    """A measure with the sign of Spearman's rho; a correlation keeps its own."""

    def __init__(self, measure: Measure) -> None:
        super().__init__(measure)
        self.symmetric = measure.symmetric

    def prepare(self, columns: Columns) -> tuple[Array, Any]:
        ranks = centred_ranks(columns)
        return ranks, None if is_spearman(self.measure) else self.measure.prepare(columns)

    def score_block(self, left: tuple[Array, Any], right: tuple[Array, Any]) -> Array:
        if type(self.measure) is Correlation:
            return self.measure.signed_block(left[1], right[1])
        if is_spearman(self.measure):
            return spearman(left[0], right[0])
        return self._inner_block(left, right) * np.where(left[0] @ right[0].T < 0, -1, 1)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        if type(self.measure) is Correlation or not has_shortcut(self.measure, "score_matched"):
            return super().score_matched(left, right)
        signs = np.where(matched_spearman(left, right) < 0, -1, 1)
        return self.measure.score_matched(left, right) * signs

    def prepared_bytes(self, n_samples: int) -> int | None:
        inner = self._inner_bytes(n_samples)
        if not inner:
            return None
        return inner + 8 * n_samples

    def seconds_per_pair(self, n_samples: int) -> float:
        return self.measure.seconds_per_pair(n_samples) + 5e-11 * n_samples


def either_way(measure: Measure) -> Measure:
    """Return the measure of an unordered pair."""
    return measure if measure.symmetric else EitherWay(measure)


def with_sign(measure: Measure, wanted: bool = True) -> Measure:
    """Return the measure under which a mirror image scores below 0, if that is wanted."""
    return Signed(measure) if wanted else measure
