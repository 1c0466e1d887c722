"""What the MIC family shares: the grid budget, and the order of the search."""

import math
from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from .._columns import Columns
from .._kernels import Sorted, counting, entropy_table, matched
from .._typing import Array
from .._validation import check_real, is_real
from ._base import Measure

_CALL_SECONDS = 0.3  # Ctrl-C acts only between kernel calls
_SLOW_PAIR_SECONDS = 30
_SLOW_RUN_SECONDS = 2 * 3600
_LEAST_CELLS = 4  # the smallest grid, of two rows and two columns


class GridSearch(Measure):
    """A measure that searches grids of at most B cells."""

    supports_nominal = True
    # Whether a good score spares later work. Two rows win most often, so they go first.
    _prunes = False
    alpha: float
    c: float

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        if not is_real(self.alpha) or not (0 < self.alpha <= 1 or self.alpha >= _LEAST_CELLS):
            raise ValueError(
                "alpha must be in (0, 1], an exponent, or at least 4, a number of "
                f"cells; got {self.alpha!r}."
            )
        check_real("c", self.c, 0, strict=True)

    def prepare(self, columns: Columns) -> Sorted:
        """Sort each variable."""
        return columns.sorted()

    def score_block(self, left: Sorted, right: Sorted) -> Array:
        """Score all pairs of two prepared blocks."""
        if not left.nominal and not right.nominal:
            return self._score_ordered(left, right)
        if not left.nominal:
            return self.score_block(right, left).T
        if right.nominal:
            return normalised_information(left, right.codes, right.n_levels)
        scores = np.empty(left.shape_against(right))
        for n_classes in np.unique(left.n_levels):
            which = left.n_levels == n_classes
            partners = right.take(which) if left.matched else right
            scores[which] = self._score_classes(left.take(which), partners)
        return scores

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        # The scores then form one line, which transposing leaves as it is.
        return self.score_block(*(c.sorted(matched=True) for c in (left, right)))

    def least_score(self) -> float | None:
        """Return 0, which no score is below."""
        return 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return 12 * n_samples

    @abstractmethod
    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        """Score variables that can both be cut."""

    @abstractmethod
    def _score_classes(self, classes: Sorted, cut: Sorted) -> Array:
        """Score against nominal variables that have one number of classes."""

    @abstractmethod
    def _max_rows(self, n: int) -> int:
        """Return the most rows that an equipartition aims at."""

    def _aims(self, source: Sorted) -> Array:
        """List the numbers of rows to try."""
        if source.nominal:
            return source.n_levels[:1]
        return np.arange(2, self._max_rows(source.codes.shape[1]) + 1)

    def _batches_of_aims(self, source: Sorted, cut: Sorted) -> list[Array]:
        """Divide the aims among kernel calls."""
        aims = self._aims(source)
        n = cut.codes.shape[1]
        seconds = self.seconds_per_pair(n) * math.prod(source.shape_against(cut))
        if seconds >= _CALL_SECONDS:
            return list(aims[:, None])
        return [aims[:1], aims[1:]] if self._prunes and len(aims) > 1 else [aims]

    def _best_both_ways(
        self,
        left: Sorted,
        right: Sorted,
        improve: Callable[[Sorted, Sorted, Array, Array], Array],
        floor: Array | float = 0.0,
    ) -> Array:
        """Apply ``improve(source, cut, aims, best)`` with either side as the rows."""
        best = np.zeros(left.shape_against(right)) + floor
        if left is right:  # both orders of a pair share one search
            best = np.minimum(best, best.T)
        for aims in self._batches_of_aims(left, right):
            best = improve(left, right, aims, best)
            if left is right:  # the other way round holds the same pairs
                best = np.maximum(best, best.T)
            else:
                best = improve(right, left, aims, best.T).T
        return best

    @abstractmethod
    def _best_way(self, source: Sorted, cut: Sorted) -> tuple[float, Array, Array]:
        """Return one pair's best score with `source` as the rows, and both labels."""

    def grid_labels(self, x: Columns, y: Columns) -> tuple[Array, Array] | None:
        """Return each sample's bin on both axes of the winning grid."""
        left = self.prepare(x)
        right = self.prepare(y)
        if left.nominal and right.nominal:
            return left.codes[0], right.codes[0]
        grids = [] if right.nominal else [self._best_way(left, right)]
        if not left.nominal:
            score, y_labels, x_labels = self._best_way(right, left)
            grids.append((score, x_labels, y_labels))
        # Of equally good grids, the one with the fewest cells.
        return max(grids, key=lambda g: (g[0], -len(set(g[1])) * len(set(g[2]))))[1:]

    def _budget(self, n: int) -> float:
        """Return B, the most cells that a grid may have."""
        return max(
            float(n**self.alpha if self.alpha <= 1 else min(self.alpha, n)), float(_LEAST_CELLS)
        )

    def _work_of_passes(self, n: int) -> float:
        """Return the price of finding clumps for every aim, both ways; it grows past the cache."""
        return self._budget(n) * (5e-9 * n * (1 + n / 10**6) + 3e-7)

    def _max_clumps(self, max_columns: Array, n: int) -> Array:
        return np.clip(float(self.c) * max_columns, 1, n).astype(np.int64)

    def advice_if_slow(self, n_samples: int, n_pairs: int) -> str | None:
        """Suggest a smaller grid if a pair takes half a minute, or the run two hours."""
        seconds = self.seconds_per_pair(n_samples)
        if seconds <= _SLOW_PAIR_SECONDS and seconds * n_pairs <= _SLOW_RUN_SECONDS:
            return None
        cells = int(max(min(self._budget(n_samples) / 3, 100), 4))
        minutes = max(seconds * n_pairs / 60, 1)
        time = f"{minutes:.0f} min" if minutes < 120 else f"{minutes / 60:,.0f} hours"
        return (
            f"{self!r} on {n_samples:,} rows will be slow: roughly {time} of one core "
            f"for {n_pairs:,} pair(s). A smaller grid is much cheaper, such as "
            f"alpha={cells} (a number of cells) with c=5; so is measure='ccc'."
        )


def normalised_information(classes: Sorted, labels: Array, n_labels: Array) -> Array:
    """Return I / log(min(rows, columns)) for grids that are fixed on both axes."""
    n = labels.shape[1]
    rows = counting.binned(classes.codes, int(classes.n_levels.max()))
    columns = counting.binned(labels, int(n_labels.max()))
    if classes.matched:
        information = matched.information(rows[:2], columns[:2])
        n_bins = np.minimum(classes.n_levels, n_labels).clip(2)
    else:
        information = counting.mutual_information(rows, columns)
        n_bins = np.minimum.outer(classes.n_levels, n_labels).clip(2)
    return information / (n * (entropy_table(n).terms[n_bins] // n_bins))
