"""Schweizer and Wolff's measures."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from .._columns import Columns
from .._kernels import schweizer_wolff
from .._typing import Array
from .._validation import check_choice, check_integer
from ._base import Measure

# Schweizer and Wolff's factors, which give a monotone relation the value 1.
_SIGMA_FACTOR = 12
_GAMMA_FACTOR = 90
DeviationKind: TypeAlias = Literal["sigma", "gamma", "spearman"]


class SchweizerWolff(Measure):
    """Distance of the copula from independence (Schweizer and Wolff 1981).

    Parameters
    ----------
    kind : {"sigma", "gamma", "spearman"}, default="sigma"
        The L1 distance, the L2 distance, or the absolute value of Spearman's rho.
    n_grid : int, default=100
        Midpoints an axis at which sigma and gamma are integrated.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import SchweizerWolff
    >>> x = np.arange(-100, 101)
    >>> round(SchweizerWolff()(x, x**2), 2), SchweizerWolff(kind="spearman")(x, x**2)
    (0.5, 0.0)
    """

    def __init__(self, *, kind: DeviationKind = "sigma", n_grid: int = 100) -> None:
        self.kind = kind
        self.n_grid = n_grid

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        check_choice("kind", self.kind, get_args(DeviationKind))
        check_integer("n_grid", self.n_grid, 2)

    def prepare(self, columns: Columns) -> Any:
        """Locate the grid among each variable's values, or centre its ranks."""
        if self.kind == "spearman":
            return centred_ranks(columns)
        return schweizer_wolff.gridded(columns.codes, columns.n_levels, int(self.n_grid))

    def score_block(self, left: Any, right: Any) -> Array:
        """Score all pairs of two prepared blocks."""
        if self.kind == "spearman":
            return np.abs(spearman(left, right))
        return self._integrate(left, right, matched=False)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        if self.kind == "spearman":
            return np.abs(matched_spearman(left, right))
        return self._integrate(self.prepare(left), self.prepare(right), matched=True)[:, 0]

    def least_score(self) -> float | None:
        """Return 0, which no score is below."""
        return 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return 8 * n_samples if self.kind == "spearman" else 4 * n_samples + 12 * self.n_grid

    def _integrate(self, left: Any, right: Any, matched: bool) -> Array:
        means = schweizer_wolff.mean_deviation(left, right, self.kind == "gamma", matched)
        # The midpoint rule overshoots 1 slightly for a monotone relation.
        if self.kind == "gamma":
            return np.minimum(np.sqrt(_GAMMA_FACTOR * means), 1)
        return np.minimum(_SIGMA_FACTOR * means, 1)

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        if self.kind == "spearman":
            return 1e-8 + 5e-11 * n_samples
        return self.n_grid * (6e-10 * self.n_grid + 2e-10 * n_samples)


def centred_ranks(columns: Columns) -> Array:
    """Return twice the ranks minus their mean: whole numbers, whose sums are exact."""
    return columns.look_up(np.arange(2.0 * columns.n_samples + 1) - (columns.n_samples + 1))


def spearman(left: Array, right: Array) -> Array:
    """Correlate all pairs of centred ranks."""
    squares = [np.einsum("ij,ij->i", ranks, ranks) for ranks in (left, right)]
    return np.clip(left @ right.T / np.sqrt(np.outer(*squares)), -1, 1)


def matched_spearman(left: Columns, right: Columns) -> Array:
    """Correlate the ranks of each variable with those of its match; a constant gives 0."""
    x = centred_ranks(left)
    y = centred_ranks(right)
    xy, xx, yy = (np.einsum("ij,ij->i", *two) for two in [(x, y), (x, x), (y, y)])
    return np.clip(xy / np.sqrt(xx * yy).clip(1), -1, 1)


def is_spearman(measure: Measure) -> bool:
    """Tell whether the score is the size of Spearman's rho. A subclass may score otherwise."""
    return type(measure) is SchweizerWolff and measure.kind == "spearman"
