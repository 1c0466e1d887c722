"""HJMI. Stored estimators name this module, so it exports their class."""

from .selector import HJMISelector

__all__ = ["HJMISelector"]
