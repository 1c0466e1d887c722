"""Pearson's and Kendall's correlations."""

from typing import Any

import numpy as np

from .._columns import Columns
from .._typing import Array
from .._validation import check_choice
from ._base import Measure


class Correlation(Measure):
    """The absolute value of a correlation coefficient.

    Parameters
    ----------
    kind : {"pearson"}, default="pearson"
        Pearson's r, of the values.

    Examples
    --------
    >>> from sklearn_dep import Correlation
    >>> round(Correlation()([1, 2, 3, 4], [9, 7, 8, 1]), 3)
    0.826
    """

    rank_based = False
    takes_infinity = False

    def __init__(self, *, kind: str = "pearson") -> None:
        self.kind = kind

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        check_choice("kind", self.kind, ("pearson",))

    def prepare(self, columns: Columns) -> Any:
        """Standardise the variables."""
        return columns.standardised() / np.sqrt(columns.n_samples)

    def score_block(self, left: Any, right: Any) -> Array:
        """Score all pairs of two prepared blocks."""
        return np.abs(self.signed_block(left, right))

    def signed_block(self, left: Any, right: Any) -> Array:
        """Return the coefficients of all pairs, with their signs."""
        return np.clip(left @ right.T, -1, 1)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        return np.abs(np.einsum("ij,ij->i", self.prepare(left), self.prepare(right))).clip(max=1)

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return 8 * n_samples

    def seconds_per_pair(self, n_samples: int) -> float:
        """Guess the cost of one pair."""
        return 1e-8 + 5e-11 * n_samples
