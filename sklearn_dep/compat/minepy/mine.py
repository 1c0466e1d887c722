"""The class and functions, in the module where minepy has them."""

from typing import Literal, TypeAlias

from scipy import sparse
from scipy.spatial.distance import squareform

from ..._typing import Array, Data
from ..._validation import as_array, check_choice
from ...measures import MIC, TIC, Measure, OneWaySummary
from ...metrics import CharacteristicMatrix, pairwise_dependence

__all__ = ["MINE", "cstats", "pstats"]

_ESTIMATORS: dict[str, Literal["approx", "e"]] = {"mic_approx": "approx", "mic_e": "e"}
Est: TypeAlias = Literal["mic_approx", "mic_e"]


class MINE:
    """Maximal Information-based Nonparametric Exploration, as in minepy.

    Parameters
    ----------
    alpha : float, default=0.6
        The size of the grids, as in `sklearn_dep.MIC`.
    c : float, default=15
        Candidate cuts per column.
    est : {"mic_approx", "mic_e"}, default="mic_approx"
        The estimator.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep.compat.minepy import MINE
    >>> x = np.linspace(0, 1, 1000)
    >>> mine = MINE(alpha=0.6, c=15)
    >>> mine.compute_score(x, np.sin(10 * np.pi * x) + x)
    >>> mine.mic(), round(mine.mas(), 3)
    (1.0, 0.726)
    """

    def __init__(self, alpha: float = 0.6, c: float = 15, est: Est = "mic_approx") -> None:
        self._measure = MIC(**_options(alpha, c, est))
        self._measure.check_parameters()
        self._matrix: CharacteristicMatrix | None = None

    def compute_score(self, x: Data, y: Data) -> None:
        """Compute the characteristic matrix of x and y."""
        self._matrix = None  # so that a failed call leaves no earlier pair's values
        one_way = self._measure.estimator == "e"
        self._matrix = CharacteristicMatrix(self._measure, x, y, "raise", one_way)

    def computed(self) -> bool:
        """Tell whether there is a score to ask about."""
        return self._matrix is not None

    def get_score(self) -> list[Array]:
        """Return the characteristic matrix, one array for each number of rows."""
        return self._computed().as_arrays()

    def mic(self) -> float:
        """Return the maximal information coefficient."""
        return self._computed().mic()

    def mas(self) -> float:
        """Return the maximum asymmetry score."""
        return self._computed().mas()

    def mev(self) -> float:
        """Return the maximum edge value."""
        return self._computed().mev()

    def mcn(self, eps: float = 0) -> float:
        """Return the minimum cell number."""
        return self._computed().mcn(eps)

    def mcn_general(self) -> float:
        """Return the minimum cell number with eps = 1 - MIC."""
        return self._computed().mcn_general()

    def gmic(self, p: float = -1) -> float:
        """Return the generalised maximal information coefficient."""
        return self._computed().gmic(p)

    def tic(self, norm: bool = False) -> float:
        """Return the total information coefficient, divided by the cells if `norm`."""
        return self._computed().tic(norm)

    def _computed(self) -> CharacteristicMatrix:
        if self._matrix is None:
            raise ValueError("No score has been computed; call compute_score(x, y) first.")
        return self._matrix


def pstats(
    X: Data, alpha: float = 0.6, c: float = 15, est: Est = "mic_approx"
) -> tuple[Array, Array]:
    """Return MIC and normalised TIC for all pairs of rows.

    Parameters
    ----------
    X : array-like of shape (n_variables, n_samples)
        One variable a row.
    alpha, c, est
        As in `MINE`.

    Returns
    -------
    mic, tic : ndarray of shape (n_variables * (n_variables - 1) / 2,)
        Condensed matrices, in the order of ``scipy.spatial.distance.pdist``.

    Examples
    --------
    >>> from sklearn_dep.compat.minepy import pstats
    >>> pstats([[1, 2, 3, 4], [4, 3, 2, 1], [0, 0, 0, 0]])[0]
    array([1., 0., 0.])
    """
    mic, tic = (pairwise_dependence(_columns(X), measure=m) for m in _measures(alpha, c, est))
    return squareform(mic, checks=False), squareform(tic, checks=False)


def cstats(
    X: Data, Y: Data, alpha: float = 0.6, c: float = 15, est: Est = "mic_approx"
) -> tuple[Array, Array]:
    """Return MIC and normalised TIC for each row of X against each row of Y.

    Parameters
    ----------
    X : array-like of shape (n_variables_X, n_samples)
        One variable a row.
    Y : array-like of shape (n_variables_Y, n_samples)
        One variable a row.
    alpha, c, est
        As in `MINE`.

    Returns
    -------
    mic, tic : ndarray of shape (n_variables_X, n_variables_Y)
        The two statistics.

    Examples
    --------
    >>> from sklearn_dep.compat.minepy import cstats
    >>> cstats([[1, 2, 3, 4]], [[4, 3, 2, 1], [0, 0, 0, 0]])[0]
    array([[1., 0.]])
    """
    left = _columns(X)
    right = _columns(Y)
    mic, tic = (pairwise_dependence(left, right, measure=m) for m in _measures(alpha, c, est))
    return mic, tic


def _options(alpha: float, c: float, est: Est) -> dict:
    check_choice("est", est, _ESTIMATORS)
    return {"alpha": alpha, "c": c, "estimator": _ESTIMATORS[est]}


def _measures(alpha: float, c: float, est: Est) -> list[Measure]:
    if est == "mic_e":
        return [OneWaySummary(summary, alpha=alpha, c=c) for summary in ("max", "mean")]
    return [kind(**_options(alpha, c, est)) for kind in (MIC, TIC)]


def _columns(variables: Data) -> Data:
    return (variables if sparse.issparse(variables) else as_array(variables, "X")).T
