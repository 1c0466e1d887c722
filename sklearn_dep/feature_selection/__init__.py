"""Feature selectors on any dependence measure."""

from ._hjmi import HJMISelector
from ._k_best import SelectKDependent
from ._mrmr import MRMRSelector

__all__ = ["HJMISelector", "MRMRSelector", "SelectKDependent"]
