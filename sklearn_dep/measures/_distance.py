"""Distance correlation."""

import numpy as np

from .._columns import Columns
from .._kernels import distance
from .._typing import Array
from .._validation import check_flag
from ._base import Measure

_ROUNDING = 1e-13  # a covariance this far under its own terms is only their rounding


class DistanceCorrelation(Measure):
    """Distance correlation (Szekely, Rizzo and Bakirov 2007).

    It uses the values, not their ranks, and is 0 only under independence. Two labels
    are at distance 1 if they differ.

    Parameters
    ----------
    bias_corrected : bool, default=False
        Use the unbiased covariances. The result is then on the squared scale, near 0
        for independent data, and at least 0.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import DistanceCorrelation
    >>> x = np.linspace(-1, 1, 101)
    >>> round(DistanceCorrelation()(x, 2 * x), 2), round(DistanceCorrelation()(x, x**2), 2)
    (1.0, 0.49)
    """

    rank_based = False
    supports_nominal = True
    takes_infinity = False

    def __init__(self, *, bias_corrected: bool = False) -> None:
        self.bias_corrected = bias_corrected

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        check_flag("bias_corrected", self.bias_corrected)

    @property
    def min_samples(self) -> int:
        """The fewest rows that can be scored."""
        return 4 if self.bias_corrected else 3

    def prepare(self, columns: Columns) -> distance.Distanced:
        """Sort each variable, and sum each sample's distances."""
        return distance.distanced(columns.sorted(), columns.standardised())

    def score_block(self, left: distance.Distanced, right: distance.Distanced) -> Array:
        """Score all pairs of two prepared blocks."""
        return self._correlate(left, right)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        sides = (
            distance.distanced(c.sorted(matched=True), c.standardised()) for c in (left, right)
        )
        return self._correlate(*sides)

    def least_score(self) -> float | None:
        """Return 0, which no score is below."""
        return 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        if n_samples <= distance.MAX_WHOLE:  # the whole matrix of distances is kept
            return 24 * n_samples + 4 * n_samples**2
        return 24 * n_samples

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        return 3e-11 * n_samples**2 if n_samples <= 200 else 2.5e-8 * n_samples

    def _correlate(self, x: distance.Distanced, y: distance.Distanced) -> Array:
        matched = x.ranked.matched
        n = x.totals.shape[1]
        times = np.multiply if matched else np.outer
        rows = np.einsum("ij,ij->i", x.totals, y.totals) if matched else x.totals @ y.totals.T
        wholes = times(x.totals.sum(axis=1), y.totals.sum(axis=1))
        covariance = self._centre(distance.cross_sums(x, y), rows, wholes, n)
        scale = np.sqrt(times(self._variance(x), self._variance(y)))
        squared = np.divide(covariance, scale, out=np.zeros_like(scale), where=scale > 0).clip(
            max=1
        )
        return squared if self.bias_corrected else np.sqrt(squared)

    def _variance(self, x: distance.Distanced) -> Array:
        rows = np.einsum("ij,ij->i", x.totals, x.totals)
        return self._centre(x.squares, rows, x.totals.sum(axis=1) ** 2, x.totals.shape[1])

    def _centre(self, products: Array, rows: Array, wholes: Array, n: int) -> Array:
        """Return a multiple of the covariance, or 0 where that is negative or only rounding."""
        a, b = (n - 2, n - 1) if self.bias_corrected else (n, n)
        centred = products - 2 * rows / a + wholes / a / b
        return np.where(centred > _ROUNDING * rows / a, centred, 0)
