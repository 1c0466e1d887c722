"""The MINE statistics: summaries of the characteristic matrix."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from .._typing import Array, Data, NanPolicy
from .._validation import check_real, read_pair
from ..measures import MIC
from ._pairs import with_options

_MCN_TOLERANCE = 1e-4  # with which the minimum cell numbers equal minepy's


class MineStatistics(NamedTuple):
    """The result of `mine_statistics`.

    Attributes
    ----------
    mic : float
        The largest cell of the characteristic matrix.
    mas : float
        Its largest asymmetry: how far the relation is from monotone.
    mev : float
        The largest cell with two rows or columns: how near it is to a function.
    mcn, mcn_general : float
        log2 of the fewest grid cells that reach (1 - eps) MIC, or MIC squared.
    gmic : float
        The power mean of the best score up to each cell's grid size.
    tic, tic_normalized : float
        The sum and the mean of the cells.
    characteristic_matrix : list of ndarray
        Entry ``[i][j]`` is the score of i + 2 bins on y and j + 2 on x. Against
        classes there is one array, over the bins of the other variable.

    Examples
    --------
    >>> from sklearn_dep import mine_statistics
    >>> mine_statistics(range(12), range(12)).characteristic_matrix
    [array([1.])]
    """

    mic: float
    mas: float
    mev: float
    mcn: float
    mcn_general: float
    gmic: float
    tic: float
    tic_normalized: float
    characteristic_matrix: list[Array]


class CharacteristicMatrix:
    """One pair's score for each (bins on x, bins on y), computed when first needed."""

    def __init__(
        self, measure: MIC, x: Data, y: Data, nan_policy: NanPolicy, one_way_diagonal: bool = False
    ) -> None:
        self._measure = measure
        self._one_way_diagonal = one_way_diagonal
        self._pair = read_pair(measure, x, y, nan_policy)

    @functools.cached_property
    def _cells(self) -> dict[tuple[int, int], float]:
        return self._measure.characteristic_cells(self._pair, self._one_way_diagonal)

    @functools.cached_property
    def _sizes(self) -> Array:
        return np.array([a * b for a, b in self._cells])

    @functools.cached_property
    def _scores(self) -> Array:
        return np.array(list(self._cells.values()))

    def as_arrays(self) -> list[Array]:
        """Return one array for each number of bins on y."""
        y_bins = np.array([b for _, b in self._cells])
        return [self._scores[y_bins == b] for b in np.unique(y_bins)]

    def mic(self) -> float:
        """Return the maximal information coefficient."""
        if "_cells" in vars(self) or self._one_way_diagonal:
            return float(self._scores.max())
        return self._measure.score_pair(self._pair)  # which skips most cells

    def mas(self) -> float:
        """Return the maximum asymmetry score."""
        return max(abs(s - self._cells.get((b, a), s)) for (a, b), s in self._cells.items())

    def mev(self) -> float:
        """Return the maximum edge value."""
        return max((s for shape, s in self._cells.items() if 2 in shape), default=0.0)

    def mcn(self, eps: float) -> float:
        """Return the minimum cell number."""
        check_real("eps", eps, 0, 1)
        reaches = self._scores + _MCN_TOLERANCE >= (1 - eps) * self.mic()
        return math.log2(self._sizes[reaches].min())

    def mcn_general(self) -> float:
        """Return the minimum cell number with eps = 1 - MIC."""
        return self.mcn(1 - self.mic())

    def gmic(self, p: float) -> float:
        """Return the generalised MIC; p = 0 is the geometric mean."""
        if p not in (-math.inf, math.inf):
            check_real("p", p)
        best = np.array([self._scores[self._sizes <= size].max() for size in self._sizes])
        if p == math.inf or best.max() == 0:
            return float(best.max())
        if p == -math.inf or (p <= 0 and best.min() == 0):
            return float(best.min())
        logs = np.log(best[best > 0])
        return math.exp(logs.mean() if p == 0 else logsumexp(p * logs, b=1 / len(best)) / p)

    def tic(self, normalized: bool) -> float:
        """Return the total information coefficient."""
        return math.fsum(self._scores) / (len(self._scores) if normalized else 1)


def mine_statistics(
    x: Data,
    y: Data,
    *,
    eps: float = 0.0,
    p: float = -1.0,
    nan_policy: NanPolicy = "raise",
    **options: Any,
) -> MineStatistics:
    """Return MIC and the other statistics of its characteristic matrix.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    eps : float, default=0
        The share of MIC that ``mcn`` may give up.
    p : float, default=-1
        The power of ``gmic``'s mean; 0 is the geometric mean.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `MIC`.

    Returns
    -------
    MineStatistics
        The statistics, and the matrix itself.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import mine_statistics
    >>> x = np.linspace(0, 1, 1000)
    >>> statistics = mine_statistics(x, np.sin(10 * np.pi * x) + x)
    >>> statistics.mic, round(statistics.mas, 2)
    (1.0, 0.73)
    """
    matrix = CharacteristicMatrix(with_options(MIC, options), x, y, nan_policy)
    arrays = matrix.as_arrays()
    return MineStatistics(
        matrix.mic(),
        matrix.mas(),
        matrix.mev(),
        matrix.mcn(eps),
        matrix.mcn_general(),
        matrix.gmic(p),
        matrix.tic(normalized=False),
        matrix.tic(normalized=True),
        arrays,
    )
