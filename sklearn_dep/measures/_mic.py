"""The maximal and total information coefficients."""

import math

import numpy as np

from .._columns import Columns
from .._kernels import mic
from .._kernels.clumps import Rows, Sorted, equipartition
from .._typing import Array
from .._validation import check_choice
from ._grid_search import GridSearch, labels_from_edges, normalised_information, orientations


class _CharacteristicMatrix(GridSearch):
    """A summary of the best score for each shape of grid."""

    estimator: str

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        super().check_parameters()
        check_choice("estimator", self.estimator, ("approx", "e"))

    def seconds_per_pair(self, n_samples: int) -> float:
        """Guess the cost of one pair."""
        half = self._budget(n_samples) / 2
        n_clumps = min(self.c * half, n_samples)
        columns = half if self.estimator == "approx" else 2
        return 1e-8 * n_samples * half + n_clumps**2 * (1e-9 + 2e-10 * columns)

    def _row_counts(self, n: int) -> range:
        return range(2, math.floor(self._budget(n) / 2) + 1)

    def _max_columns(self, n_rows: int, n: int) -> int:
        return max(math.floor(self._budget(n) / n_rows), 2)

    def _column_scores(
        self, rows: Rows, aim: int, cut: Sorted, to_beat: Array | None = None
    ) -> Array:
        """Score 2, 3, ... optimised columns against rows that aimed at `aim`."""
        n = cut.codes.shape[1]
        max_columns = self._max_columns(aim, n)
        max_clumps = self._max_clumps(max_columns, n)
        if self.estimator == "e":
            max_columns = min(max_columns, aim)
        return mic.column_scores(rows, cut, max_columns, max_clumps, to_beat)

    def _one_way_cells(self, source: Sorted, cut: Sorted) -> dict[tuple[int, int], Array]:
        """Score each (rows, columns) with `source` equipartitioned into the rows."""
        cells = {}
        for k in self._row_counts(source.codes.shape[1]):
            scores = self._column_scores(equipartition(source, k), k, cut)
            cells.update({(k, i + 2): scores[..., i] for i in range(scores.shape[2])})
        return cells

    def _cells(
        self, left: Sorted, right: Sorted, one_way_diagonal: bool = False
    ) -> dict[tuple[int, int], Array]:
        """Return the characteristic matrices, keyed by (left bins, right bins)."""
        cells = self._one_way_cells(left, right)
        mirrored = dict(cells) if left is right else self._one_way_cells(right, left)
        for (k, columns), scores in mirrored.items():
            if (columns, k) not in cells:
                cells[columns, k] = scores.T
            elif not one_way_diagonal:
                cells[columns, k] = np.maximum(cells[columns, k], scores.T)
        return cells

    def _class_cells(self, classes: Rows, cut: Sorted) -> Array:
        """Score each number of columns against fixed classes."""
        n_classes, n = int(classes.n_rows[0]), cut.codes.shape[1]
        cells = [self._column_scores(classes, n_classes, cut)]
        if self.estimator == "e":  # which equipartitions the axis that has more bins
            for columns in range(n_classes + 1, self._max_columns(n_classes, n) + 1):
                scores = normalised_information(classes, equipartition(cut, columns))
                cells.append(scores[..., None])
        return np.concatenate(cells, axis=2)


class MIC(_CharacteristicMatrix):
    """Maximal information coefficient (Reshef et al. 2011).

    The largest normalised mutual information over grids of at most B cells. It is
    1 for any noiseless function of untied data, and well above 0 for independent
    data in small samples.

    Parameters
    ----------
    alpha : float, default=0.6
        In (0, 1], B is ``max(n_samples ** alpha, 4)``; from 4, B is
        ``min(alpha, n_samples)``.
    c : float, default=15
        Candidate cuts per column. Fewer are faster and less exact.
    estimator : {"approx", "e"}, default="approx"
        The original estimator, or MICe, which is faster and less biased.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import MIC
    >>> x = np.linspace(0, 1, 200)
    >>> MIC()(x, np.sin(10 * np.pi * x) + x)
    1.0
    """

    def __init__(self, *, alpha: float = 0.6, c: float = 15, estimator: str = "approx") -> None:
        self.alpha = alpha
        self.c = c
        self.estimator = estimator

    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        best = np.zeros((len(left.codes), len(right.codes)))
        # Two rows come first: they win most often, which lets later grids be skipped.
        for k in self._row_counts(left.codes.shape[1]):
            for source, cut, view in orientations(left, right, best):
                scores = self._column_scores(equipartition(source, k), k, cut, view)
                np.maximum(view, scores.max(axis=2), out=view)
        return best

    def _score_classes(self, classes: Rows, cut: Sorted) -> Array:
        return self._class_cells(classes, cut).max(axis=2)

    def _best_labels(self, x: Columns, y: Columns) -> tuple[Array, Array]:
        """Return each sample's bin on both axes of the winning grid."""
        left, right = self.prepare(x), self.prepare(y)
        if isinstance(left, Rows):
            if isinstance(right, Rows):
                return left.labels[0], right.labels[0]
            n_classes = int(left.n_rows[0])
            columns = int(self._class_cells(left, right).argmax()) + 2
            if self.estimator == "e" and columns > n_classes:
                return left.labels[0], equipartition(right, columns).labels[0]
            return left.labels[0], self._cut_labels(left, n_classes, right, columns)
        if isinstance(right, Rows):
            return self._best_labels(y, x)[::-1]
        grids = [
            (-score.item(), k * columns, swapped, k, columns)
            for swapped, pair in enumerate([(left, right), (right, left)])
            for (k, columns), score in self._one_way_cells(*pair).items()
        ]
        *_, swapped, k, columns = min(grids)
        source, cut = (right, left) if swapped else (left, right)
        rows = equipartition(source, k)
        labels = rows.labels[0], self._cut_labels(rows, k, cut, columns)
        return labels[::-1] if swapped else labels

    def _cut_labels(self, rows: Rows, aim: int, cut: Sorted, n_columns: int) -> Array:
        n = cut.codes.shape[1]
        max_clumps = self._max_clumps(self._max_columns(aim, n), n)
        return labels_from_edges(cut, mic.best_edges(rows, cut, n_columns, max_clumps))


class TIC(_CharacteristicMatrix):
    """Total information coefficient, normalised (Reshef et al. 2016).

    The mean of the scores of which `MIC` is the largest. It suits testing for
    independence better than ranking by strength.

    Parameters
    ----------
    alpha : float, default=0.6
        The size of the grids, as in `MIC`.
    c : float, default=15
        Candidate cuts per column.
    estimator : {"e", "approx"}, default="e"
        How each grid's score is estimated, as in `MIC`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import TIC
    >>> x = np.linspace(-1, 1, 240)
    >>> round(TIC()(x, x), 2)
    1.0
    """

    def __init__(self, *, alpha: float = 0.6, c: float = 15, estimator: str = "e") -> None:
        self.alpha = alpha
        self.c = c
        self.estimator = estimator

    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        cells = self._cells(left, right)
        total = np.zeros((len(left.codes), len(right.codes)))
        # Adding mirrored cells first makes the sum the same for swapped arguments.
        for a, b in sorted(cell for cell in cells if cell[0] <= cell[1]):
            total += cells[a, b] if a == b else cells[a, b] + cells[b, a]
        return total / len(cells)

    def _score_classes(self, classes: Rows, cut: Sorted) -> Array:
        return self._class_cells(classes, cut).mean(axis=2)
