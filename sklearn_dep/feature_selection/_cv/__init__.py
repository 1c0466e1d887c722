"""Choosing the size of a panel by cross-validation, and finding how stable it is."""

from .selector import SelectorCV

__all__ = ["SelectorCV"]
