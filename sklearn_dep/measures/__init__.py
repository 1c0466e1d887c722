"""Dependence measures, as objects that scikit-learn can tune."""

from .._columns import Columns
from ._base import Measure
from ._ccc import CCC
from ._chimic import BackMIC, ChiMIC
from ._copula import CopulaEntropy
from ._mic import MIC, TIC
from ._names import get_measure
from ._schweizer_wolff import SchweizerWolff

__all__ = [
    "CCC",
    "MIC",
    "TIC",
    "BackMIC",
    "ChiMIC",
    "Columns",
    "CopulaEntropy",
    "Measure",
    "SchweizerWolff",
    "get_measure",
]
