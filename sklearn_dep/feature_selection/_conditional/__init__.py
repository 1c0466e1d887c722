"""Conditional selection. Stored estimators name this module, so it exports their class."""

from .selector import ConditionalSelector

__all__ = ["ConditionalSelector"]
