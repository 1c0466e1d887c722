"""Pearson's and Kendall's correlations."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from .._columns import Columns
from .._kernels import kendall
from .._typing import Array
from .._validation import check_choice
from ._base import Measure

CorrelationKind: TypeAlias = Literal["pearson", "kendall"]


class Correlation(Measure):
    """The absolute value of a correlation coefficient.

    Parameters
    ----------
    kind : {"pearson", "kendall"}, default="pearson"
        Pearson's r, of the values, or Kendall's tau-b, of their order.

    Examples
    --------
    >>> from sklearn_dep import Correlation
    >>> round(Correlation()([1, 2, 3, 4], [9, 7, 8, 1]), 3)
    0.826
    """

    def __init__(self, *, kind: CorrelationKind = "pearson") -> None:
        self.kind = kind

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        check_choice("kind", self.kind, get_args(CorrelationKind))

    @property
    def rank_based(self) -> bool:  # type: ignore[override]
        """Whether scores depend on the order of the values alone."""
        return self.kind == "kendall"

    takes_infinity = rank_based  # type: ignore[assignment]

    def prepare(self, columns: Columns) -> Any:
        """Standardise the variables, or compare their samples."""
        if self.kind == "kendall":
            return kendall.compared(columns.sorted())
        return columns.standardised() / np.sqrt(columns.n_samples)

    def score_block(self, left: Any, right: Any) -> Array:
        """Score all pairs of two prepared blocks."""
        return np.abs(self.signed_block(left, right))

    def signed_block(self, left: Any, right: Any) -> Array:
        """Return the coefficients of all pairs, with their signs."""
        if self.kind == "kendall":
            times = np.multiply if left.ranked.matched else np.outer
            scale = np.sqrt(times(left.untied_pairs, right.untied_pairs))
            return np.clip(kendall.concordance(left, right) / scale, -1, 1)
        return np.clip(left @ right.T, -1, 1)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        if self.kind == "kendall":
            sides = (kendall.compared(c.sorted(matched=True)) for c in (left, right))
            return self.score_block(*sides)
        return np.abs(np.einsum("ij,ij->i", self.prepare(left), self.prepare(right))).clip(max=1)

    def least_score(self) -> float | None:
        """Return 0, which no score is below."""
        return 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return 12 * n_samples

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        if self.kind == "pearson":
            return 1e-8 + 5e-11 * n_samples
        return 2e-8 + 3e-12 * n_samples**2 if n_samples <= 384 else 8e-9 * n_samples

    def seconds_per_pair(self, n_samples: int) -> float:
        """Guess the cost of one pair."""
        if self.kind == "pearson":
            return self.work_per_pair(n_samples)
        return 2e-8 + 3e-10 * kendall.words_of_a_pair(n_samples)
