"""mRMR. Stored estimators name this module, so it exports their class."""

from .selector import MRMRSelector

__all__ = ["MRMRSelector"]
