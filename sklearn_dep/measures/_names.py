"""The table of measure names."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from .._typing import Array
from ._base import Measure
from ._callable import CallableMeasure
from ._ccc import CCC
from ._chimic import BackMIC, ChiMIC
from ._copula import CopulaEntropy
from ._correlation import Correlation
from ._distance import DistanceCorrelation
from ._kraskov import KraskovMI
from ._mic import MIC, TIC
from ._schweizer_wolff import SchweizerWolff
from ._xi import ChatterjeeXi

MeasureLike: TypeAlias = str | Measure | Callable[[Array, Array], float]

MEASURES: dict[str, Callable[[], Measure]] = {
    "mic": MIC,
    "mic_e": partial(MIC, estimator="e"),
    "tic_e": TIC,
    "chimic": ChiMIC,
    "backmic": BackMIC,
    "ccc": CCC,
    "copula_entropy": CopulaEntropy,
    "copula_max": partial(CopulaEntropy, normalize="max"),
    "copula_gauss": partial(CopulaEntropy, normalize="gauss"),
    "sigma": SchweizerWolff,
    "gamma": partial(SchweizerWolff, kind="gamma"),
    "spearman": partial(SchweizerWolff, kind="spearman"),
    "pearson": Correlation,
    "kendall": partial(Correlation, kind="kendall"),
    "dcor": DistanceCorrelation,
    "xi": ChatterjeeXi,
    "kraskov": KraskovMI,
}


def get_measure(measure: MeasureLike) -> Measure:
    """Return the checked measure object for anything that ``measure=`` takes.

    Parameters
    ----------
    measure : str, Measure or callable
        A name, a measure object, or a function ``f(x, y) -> float``.

    Returns
    -------
    Measure
        A measure whose parameters are valid.

    Examples
    --------
    >>> from sklearn_dep import get_measure
    >>> get_measure("mic_e")
    MIC(estimator='e')
    """
    if isinstance(measure, str) and measure in MEASURES:
        return MEASURES[measure]()
    if isinstance(measure, Measure):
        measure.check_parameters()
        return measure
    if isinstance(measure, type):
        raise ValueError(f"measure must be an object, not a class: {measure.__name__}().")
    if callable(measure):
        return CallableMeasure(measure)
    if isinstance(measure, list | tuple):
        raise ValueError("A list of measures is only for dependence_test and rank_features.")
    raise ValueError(
        f"Unknown measure {measure!r}. Use one of {', '.join(map(repr, MEASURES))}, a "
        "measure object, or a function f(x, y) -> float."
    )


def get_measures(measures: MeasureLike | Sequence[MeasureLike]) -> list[Measure]:
    """Return the checked objects for one measure or a list of them."""
    listed: Any = measures if isinstance(measures, list | tuple) else [measures]
    if not listed:
        raise ValueError("measure is an empty list; name at least one, such as 'tic_e'.")
    return list(map(get_measure, listed))
