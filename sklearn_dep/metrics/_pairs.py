"""One function for each measure, for a single pair of variables."""

from typing import Any, TypeVar

from .._typing import Data, NanPolicy
from .._validation import read_scorable
from ..measures import (
    CCC,
    MIC,
    BackMIC,
    ChatterjeeXi,
    ChiMIC,
    CopulaEntropy,
    DistanceCorrelation,
    KraskovMI,
    Measure,
    SchweizerWolff,
    centred_ranks,
    one_way_xi,
    spearman,
)

Kind = TypeVar("Kind", bound=Measure)


def with_options(kind: type[Kind], options: dict[str, Any]) -> Kind:
    """Build a measure; an unknown option is a ValueError that lists the valid ones."""
    try:
        return kind(**options)
    except TypeError:  # set_params has the better message, but takes longer than a pair
        return kind().set_params(**options)


def mic(x: Data, y: Data, *, nan_policy: NanPolicy = "raise", **options: Any) -> float:
    """Return the maximal information coefficient.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `MIC`.

    Returns
    -------
    float
        The dependence, in [0, 1]; 0 if either variable is constant.

    Examples
    --------
    >>> from sklearn_dep import mic
    >>> mic(range(40), [0] * 10 + [1] * 20 + [0] * 10)
    1.0
    """
    return with_options(MIC, options)(x, y, nan_policy=nan_policy)


def chimic(x: Data, y: Data, *, nan_policy: NanPolicy = "raise", **options: Any) -> float:
    """Return MIC as estimated by ChiMIC.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `ChiMIC`.

    Returns
    -------
    float
        The dependence, in [0, 1]; 0 if either variable is constant.

    Examples
    --------
    >>> from sklearn_dep import chimic
    >>> chimic(range(60), ["a"] * 20 + ["b"] * 20 + ["c"] * 20)
    1.0
    """
    return with_options(ChiMIC, options)(x, y, nan_policy=nan_policy)


def backmic(x: Data, y: Data, *, nan_policy: NanPolicy = "raise", **options: Any) -> float:
    """Return MIC as estimated by BackMIC.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `BackMIC`.

    Returns
    -------
    float
        The dependence, in [0, 1]; 0 if either variable is constant.

    Examples
    --------
    >>> from sklearn_dep import backmic
    >>> backmic(range(100), range(100, 0, -1))
    1.0
    """
    return with_options(BackMIC, options)(x, y, nan_policy=nan_policy)


def ccc(x: Data, y: Data, *, nan_policy: NanPolicy = "raise", **options: Any) -> float:
    """Return the Clustermatch Correlation Coefficient.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `CCC`.

    Returns
    -------
    float
        The dependence, in [0, 1]; 0 if either variable is constant.

    Examples
    --------
    >>> from sklearn_dep import ccc
    >>> ccc([11, 27, 32, 40], ["low", "low", "high", "high"])
    1.0
    """
    return with_options(CCC, options)(x, y, nan_policy=nan_policy)


def copula_entropy(
    x: Data, y: Data, z: Data = None, *, nan_policy: NanPolicy = "raise", **options: Any
) -> float:
    """Return the mutual information, or for three variables the total correlation.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    z : array-like of shape (n_samples,), default=None
        A third variable.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `CopulaEntropy`.

    Returns
    -------
    float
        Nats, or a value in [0, 1] with ``normalize``. A constant adds nothing.

    Examples
    --------
    >>> from sklearn_dep import copula_entropy
    >>> x, y, xor = [0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 0]
    >>> copula_entropy(x, xor), round(copula_entropy(x, y, xor), 3)
    (0.0, 0.693)
    """
    measure = with_options(CopulaEntropy, options)
    if z is None:
        return measure(x, y, nan_policy=nan_policy)
    return measure.score_triple(read_scorable(measure, nan_policy, x=x, y=y, z=z).rank())


def schweizer_wolff(x: Data, y: Data, *, nan_policy: NanPolicy = "raise", **options: Any) -> float:
    """Return Schweizer and Wolff's sigma or gamma, or Spearman's rho.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `SchweizerWolff`.

    Returns
    -------
    float
        The dependence; 0 if either variable is constant. Spearman's rho keeps its
        sign, except against labels, which have no direction.

    Examples
    --------
    >>> from sklearn_dep import schweizer_wolff
    >>> schweizer_wolff([1, 2, 3, 4], [9, 7, 8, 1], kind="spearman")
    -0.8
    """
    measure = with_options(SchweizerWolff, options)
    pair = read_scorable(measure, nan_policy, x=x, y=y).rank()
    if measure.kind == "spearman" and not pair.nominal.any():
        ranks = centred_ranks(pair)
        return spearman(ranks[:1], ranks[1:]).item() if ranks.any(axis=1).all() else 0.0
    return measure.score_pair(pair)


def distance_correlation(
    x: Data, y: Data, *, nan_policy: NanPolicy = "raise", **options: Any
) -> float:
    """Return the distance correlation, not its square.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Finite numbers or labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `DistanceCorrelation`.

    Returns
    -------
    float
        The dependence, in [0, 1]; 0 if either variable is constant.

    Examples
    --------
    >>> from sklearn_dep import distance_correlation
    >>> round(distance_correlation([-2, -1, 0, 1, 2], [4, 1, 0, 1, 4]), 3)
    0.516
    """
    return with_options(DistanceCorrelation, options)(x, y, nan_policy=nan_policy)


def kraskov_mi(x: Data, y: Data, *, nan_policy: NanPolicy = "raise", **options: Any) -> float:
    """Return the mutual information, estimated from nearest neighbours.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Finite numbers or labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    **options
        The parameters of `KraskovMI`.

    Returns
    -------
    float
        Nats, at least 0.

    Examples
    --------
    >>> from sklearn_dep import kraskov_mi
    >>> round(kraskov_mi(range(200), ["a"] * 100 + ["b"] * 100), 1)  # log(2)
    0.7
    """
    return with_options(KraskovMI, options)(x, y, nan_policy=nan_policy)


def chatterjee_xi(x: Data, y: Data, *, nan_policy: NanPolicy = "raise") -> float:
    """Return Chatterjee's xi: how nearly y is a function of x.

    Unlike the measure `ChatterjeeXi`, it takes one direction and can be negative.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or two-level labels, matched by position.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.

    Returns
    -------
    float
        At most 1; 0 if either variable is constant.

    Examples
    --------
    >>> from sklearn_dep import chatterjee_xi
    >>> chatterjee_xi(range(5), [1, 2, 3, 4, 5]), chatterjee_xi(range(5), [3, 1, 5, 2, 4])
    (0.5, -0.375)
    """
    return one_way_xi(read_scorable(ChatterjeeXi(), nan_policy, x=x, y=y).rank())
