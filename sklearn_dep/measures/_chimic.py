"""The two MIC estimators that stop cutting by a chi-square test."""

import functools
import math

import numpy as np
from scipy.special import chdtri

from .._kernels import Sorted, mic
from .._typing import Array
from .._validation import check_real
from ._grid_search import GridSearch


class _GreedySearch(GridSearch):
    """Cuts are added one at a time while they are significant."""

    _searches_back: bool

    def __init__(self, *, alpha: float = 0.6, c: float = 5, threshold: float = 0.01) -> None:
        self.alpha = alpha
        self.c = c
        self.threshold = threshold

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        super().check_parameters()
        check_real("threshold", self.threshold, 0, 1, strict=True)

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        return (1 + self._searches_back) * self._work_of_passes(n_samples)

    def _max_rows(self, n: int) -> int:
        return math.floor(self._budget(n) / 2 + 0.5)

    def _limits(self, source: Sorted) -> mic.chimic.Limits:
        n = source.codes.shape[1]
        n_rows = np.maximum(np.arange(max(self._max_rows(n), self._aims(source)[0]) + 1), 2)
        max_columns = np.maximum(self._budget(n) / n_rows + 0.5, 2).astype(np.int64)
        return mic.chimic.Limits(
            max_columns,
            self._max_clumps(max_columns, n),
            _critical_values(len(n_rows), float(self.threshold)),
            search_back=self._searches_back and not source.nominal,
            divide_by_rows=not self._searches_back,
        )

    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        limits = self._limits(left)

        def improve(source: Sorted, cut: Sorted, aims: Array, best: Array) -> Array:
            return np.maximum(best, mic.chimic.best_scores(source, cut, aims, limits))

        return self._best_both_ways(left, right, improve)

    def _score_classes(self, classes: Sorted, cut: Sorted) -> Array:
        return mic.chimic.best_scores(classes, cut, self._aims(classes), self._limits(classes))

    def _best_way(self, source: Sorted, cut: Sorted) -> tuple[float, Array, Array]:
        limits = self._limits(source)
        aims = self._aims(source)
        scores = [mic.chimic.best_scores(source, cut, aim, limits).item() for aim in aims[:, None]]
        return max(scores), *mic.chimic.best_labels(source, cut, aims[np.argmax(scores)], limits)


@functools.lru_cache(maxsize=256)
def _critical_values(count: int, threshold: float) -> Array:
    """Return the chi-square value to exceed with 0, 1, ... count - 1 rows."""
    return chdtri(np.maximum(np.arange(count) - 1, 1), threshold)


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

    _searches_back = False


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

    _searches_back = True
