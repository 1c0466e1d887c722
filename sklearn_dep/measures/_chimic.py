"""The two MIC estimators that stop cutting by a chi-square test."""

import math
from abc import abstractmethod

import numpy as np
from scipy.special import chdtri

from .._columns import Columns
from .._kernels import chimic
from .._kernels.clumps import Rows, Sorted, equipartition
from .._typing import Array
from .._validation import check_real
from ._grid_search import GridSearch, labels_from_edges, orientations


class _GreedySearch(GridSearch):
    """Cuts are added one at a time while they are significant."""

    _normalises_by_rows: bool

    def __init__(self, *, alpha: float = 0.6, c: float = 5, threshold: float = 0.01) -> None:
        self.alpha = alpha
        self.c = c
        self.threshold = threshold

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        super().check_parameters()
        check_real("threshold", self.threshold, 0, 1, strict=True)

    def seconds_per_pair(self, n_samples: int) -> float:
        """Guess the cost of one pair."""
        return self._budget(n_samples) * (8e-9 * n_samples + 3e-7)

    @abstractmethod
    def _search(
        self, rows: Rows, aim: int, source: Sorted, cut: Sorted, limits: chimic.Limits
    ) -> chimic.Grids:
        """Score all pairs, starting from equipartitioned rows."""

    def _row_counts(self, n: int) -> range:
        return range(2, math.floor(self._budget(n) / 2 + 0.5) + 1)

    def _limits(self, n: int, n_classes: int = 0) -> chimic.Limits:
        n_rows = np.maximum(np.arange(max(self._row_counts(n)[-1], n_classes) + 1), 2)
        max_columns = np.maximum(self._budget(n) / n_rows + 0.5, 2).astype(np.int64)
        max_clumps = np.array([self._max_clumps(size, n) for size in max_columns])
        return chimic.Limits(max_columns, max_clumps, chdtri(n_rows - 1, self.threshold))

    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        n = left.codes.shape[1]
        limits = self._limits(n)
        best = np.zeros((len(left.codes), len(right.codes)))
        for k in self._row_counts(n):
            for source, cut, view in orientations(left, right, best):
                grids = self._search(equipartition(source, k), k, source, cut, limits)
                np.maximum(view, grids.scores, out=view)
        return best

    def _score_classes(self, classes: Rows, cut: Sorted) -> Array:
        return self._search_classes(classes, cut).scores

    def _search_classes(self, classes: Rows, cut: Sorted) -> chimic.Grids:
        n_classes = int(classes.n_rows[0])
        limits = self._limits(cut.codes.shape[1], n_classes)
        return chimic.search_forward(classes, n_classes, cut, limits, self._normalises_by_rows)

    def _best_labels(self, x: Columns, y: Columns) -> tuple[Array, Array]:
        """Return each sample's bin on both axes of the winning grid."""
        left, right = self.prepare(x), self.prepare(y)
        if isinstance(left, Rows):
            if isinstance(right, Rows):
                return left.labels[0], right.labels[0]
            edges = self._search_classes(left, right).edges[0]
            return left.labels[0], labels_from_edges(right, edges)
        if isinstance(right, Rows):
            return self._best_labels(y, x)[::-1]
        limits, best = self._limits(x.n_samples), -1.0
        for k in self._row_counts(x.n_samples):
            for source, cut in [(left, right), (right, left)]:
                rows = equipartition(source, k)
                scores, (cut_edges, row_edges) = self._search(rows, k, source, cut, limits)
                if scores.item() > best:
                    best = scores.item()
                    searched_back = row_edges.any()
                    found = (
                        labels_from_edges(source, row_edges) if searched_back else rows.labels[0],
                        labels_from_edges(cut, cut_edges),
                    )
                    labels = found if source is left else found[::-1]
        return labels


class ChiMIC(_GreedySearch):
    """MIC with cuts ended by a chi-square test (Chen et al. 2016).

    One axis is equipartitioned, the other cut greedily, and the information is
    divided by the log of the equipartitioned bins. Independent data score near 0.

    Parameters
    ----------
    alpha : float, default=0.6
        The size of the grids, as in `MIC`.
    c : float, default=5
        Candidate cuts per column.
    threshold : float, default=0.01
        The p-value that each cut after the first must fall below.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import ChiMIC
    >>> x, noise = np.random.default_rng(0).random((2, 1000))
    >>> ChiMIC()(x, (x - 0.5) ** 2), ChiMIC()(x, noise) < 0.05
    (1.0, True)
    """

    _normalises_by_rows = True

    def _search(
        self, rows: Rows, aim: int, source: Sorted, cut: Sorted, limits: chimic.Limits
    ) -> chimic.Grids:
        return chimic.search_forward(rows, aim, cut, limits, self._normalises_by_rows)


class BackMIC(_GreedySearch):
    """MIC with a search back along the equipartitioned axis (Cao et al. 2021).

    After the search of `ChiMIC`, the columns found are fixed and the other axis is
    cut the same way, so neither axis stays equipartitioned. Against more than two
    classes there is nothing to search back.

    Parameters
    ----------
    alpha : float, default=0.6
        The size of the grids, as in `MIC`.
    c : float, default=5
        Candidate cuts per column.
    threshold : float, default=0.01
        The p-value that each cut after the first must fall below.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import BackMIC
    >>> x, noise = np.random.default_rng(0).random((2, 1000))
    >>> BackMIC()(x, np.cos(4 * np.pi * x)) > 0.99, BackMIC()(x, noise) < 0.05
    (True, True)
    """

    _normalises_by_rows = False

    def _search(
        self, rows: Rows, aim: int, source: Sorted, cut: Sorted, limits: chimic.Limits
    ) -> chimic.Grids:
        return chimic.search_back(rows, aim, source, cut, limits)
