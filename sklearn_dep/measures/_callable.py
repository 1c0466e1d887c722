"""A user's own function as a measure."""

import math
from collections.abc import Callable
from numbers import Real

import numpy as np

from .._columns import Columns
from .._typing import Array
from ._base import Measure


class CallableMeasure(Measure):
    """Call ``function(x, y)`` on the original values of each ordered pair."""

    symmetric = False
    rank_based = False
    supports_nominal = True

    def __init__(self, function: Callable[[Array, Array], float]) -> None:
        self.function = function

    def prepare(self, columns: Columns) -> list[Array]:
        assert columns.values is not None
        return list(columns.values)

    def score_block(self, left: list[Array], right: list[Array]) -> Array:
        return np.array([[self._call(x, y) for y in right] for x in left])

    def prepared_bytes(self, n_samples: int) -> int:
        return 8 * n_samples

    def work_per_pair(self, n_samples: int) -> float:
        return 2e-4 + 1e-6 * n_samples

    def _call(self, x: Array, y: Array) -> float:
        # Copies, so that a function that sorts in place harms nobody's data.
        score = self.function(x.copy(), y.copy())
        if isinstance(score, np.ndarray) and score.size == 1:
            score = score.item()
        if not isinstance(score, Real) or not math.isfinite(score):
            raise ValueError(
                f"The measure {self.function!r} must return one finite number, but it "
                f"returned {score!r}."
            )
        return float(score)
