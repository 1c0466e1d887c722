"""What the MIC family shares: the grid budget, and the order of the search."""

import math
import warnings
from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._columns import Columns
from .._kernels import counting
from .._kernels.clumps import Rows, Sorted
from .._kernels.entropy import entropy_table
from .._kernels.ranks import sample_orders
from .._typing import Array
from .._validation.options import check_real, is_real
from ._base import Measure

Prepared = Sorted | Rows  # variables with an order, or classes

_SLOW_PAIR_SECONDS = 60
_SLOW_RUN_SECONDS = 2 * 3600


class Orientation(NamedTuple):
    """One way round: `source` gives the rows, and `cut` is cut into columns."""

    source: Sorted
    cut: Sorted
    view: Array  # the results, indexed by (source variable, cut variable)


class GridSearch(Measure):
    """A measure that searches grids of at most B cells."""

    supports_nominal = True
    alpha: float
    c: float

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        if not is_real(self.alpha) or not (0 < self.alpha <= 1 or self.alpha >= 4):
            raise ValueError(
                "alpha must be in (0, 1], an exponent, or at least 4, a number of "
                f"cells; got {self.alpha!r}."
            )
        check_real("c", self.c, 0, strict=True)

    def prepare(self, columns: Columns) -> Prepared:
        """Sort each variable; classes are rows as they stand."""
        if not columns.has_order:
            return Rows(columns.codes, columns.n_levels)
        orders = sample_orders(columns.codes, columns.n_levels)
        return Sorted(columns.codes, columns.n_levels, orders)

    def score_block(self, left: Prepared, right: Prepared) -> Array:
        """Score all pairs of two prepared blocks."""
        if isinstance(left, Sorted):
            if isinstance(right, Sorted):
                return self._score_ordered(left, right)
            return self.score_block(right, left).T
        if isinstance(right, Rows):
            return normalised_information(left, right)
        scores = np.empty((len(left.labels), len(right.codes)))
        for n_classes in np.unique(left.n_rows):
            which = left.n_rows == n_classes
            classes = Rows(left.labels[which], left.n_rows[which])
            scores[which] = self._score_classes(classes, right)
        return scores

    @abstractmethod
    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        """Score variables that can both be cut."""

    @abstractmethod
    def _score_classes(self, classes: Rows, cut: Sorted) -> Array:
        """Score against nominal variables that have one number of classes."""

    def _budget(self, n: int) -> float:
        """Return B, the most cells that a grid may have."""
        return max(float(n**self.alpha if self.alpha <= 1 else min(self.alpha, n)), 4.0)

    def _max_clumps(self, max_columns: int, n: int) -> int:
        return max(math.floor(min(self.c * max_columns, n)), 1)

    def _warn_if_slow(self, n_samples: int, n_pairs: int) -> None:
        seconds = self.seconds_per_pair(n_samples)
        if seconds > _SLOW_PAIR_SECONDS or seconds * n_pairs > _SLOW_RUN_SECONDS:
            cells = int(max(min(self._budget(n_samples) / 3, 100), 4))
            warnings.warn(
                f"{self!r} on {n_samples:,} rows will be slow: roughly "
                f"{seconds * n_pairs / 3600:.2g} hours of one core for {n_pairs:,} "
                f"pair(s). A smaller grid is much cheaper, such as alpha={cells} (a "
                "number of cells) with c=5; so is measure='ccc'.",
                UserWarning,
                stacklevel=4,
            )


def orientations(left: Sorted, right: Sorted, results: Array) -> Iterator[Orientation]:
    """Yield both ways round; each must raise the results to the best it finds."""
    yield Orientation(left, right, results)
    if left is right:  # the other way round holds the same pairs
        np.maximum(results, results.swapaxes(0, 1), out=results)
    else:
        yield Orientation(right, left, results.swapaxes(0, 1))


def normalised_information(left: Rows, right: Rows) -> Array:
    """Return I / log(min(rows, columns)) for grids that are fixed on both axes."""
    n = left.labels.shape[1]
    one, other = (counting.binned(r.labels, int(r.n_rows.max())) for r in (left, right))
    n_bins = np.maximum(np.minimum.outer(left.n_rows, right.n_rows), 2)
    logs = entropy_table(n).terms[n_bins] // n_bins
    return counting.mutual_information(one, other) / (n * logs)


def labels_from_edges(variable: Sorted, edges: Array) -> Array:
    """Label one variable's samples, given how many lie before each edge."""
    labels = np.empty(variable.codes.shape[1], dtype=np.int32)
    labels[variable.orders[0]] = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    return labels
