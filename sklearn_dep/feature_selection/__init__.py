"""Feature selectors on any dependence measure."""

from ._conditional import ConditionalSelector
from ._cv import SelectorCV
from ._filter import RedundancyFilter
from ._hjmi import HJMISelector
from ._k_best import SelectKDependent
from ._moderated import f_moderated
from ._most_variable import MostVariableSelector
from ._mrmr import MRMRSelector

__all__ = [
    "ConditionalSelector",
    "HJMISelector",
    "MRMRSelector",
    "MostVariableSelector",
    "RedundancyFilter",
    "SelectKDependent",
    "SelectorCV",
    "f_moderated",
]
