"""Chatterjee's xi."""

import numpy as np

from .._columns import Columns
from .._kernels import xi
from .._typing import Array
from .._validation import check_flag
from ._base import Measure


class ChatterjeeXi(Measure):
    """Chatterjee's (2021) rank coefficient, at least 0.

    It measures how nearly y is a function of x. Where x has ties, it is the mean over
    all their orders, so that neither the order of the rows nor a seed matters.

    Parameters
    ----------
    symmetric : bool, default=True
        Take the larger of the two directions. Otherwise the second variable, such as
        a selector's target, is the function of the first.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import ChatterjeeXi
    >>> x = np.linspace(-1, 1, 200)
    >>> round(ChatterjeeXi()(np.cos(9 * x), x), 1), ChatterjeeXi(symmetric=False)(x**2, x) < 0.1
    (0.9, True)
    """

    def __init__(self, *, symmetric: bool = True) -> None:
        self.symmetric = symmetric

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        check_flag("symmetric", self.symmetric)

    def prepare(self, columns: Columns) -> xi.XiRanks:
        """Sort and rank each variable."""
        return xi.with_ranks(columns.sorted())

    def score_block(self, left: xi.XiRanks, right: xi.XiRanks) -> Array:
        """Score all pairs of two prepared blocks."""
        scores = xi.coefficients(left, right)
        if self.symmetric:
            backward = scores if left is right else xi.coefficients(right, left)
            scores = np.maximum(scores, backward.T)
        return scores.clip(0, out=scores)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        return self.score_block(*(xi.with_ranks(c.sorted(matched=True)) for c in (left, right)))

    def least_score(self) -> float | None:
        """Return 0, which no score is below."""
        return 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return 12 * n_samples

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        return 2e-8 + 1e-9 * n_samples


def one_way_xi(pair: Columns) -> float:
    """Return xi of the second variable as a function of the first, unclipped."""
    if pair.n_levels.min() < 2:
        return 0.0
    return xi.coefficients(*(xi.with_ranks(pair.take([j]).sorted()) for j in (0, 1))).item()
