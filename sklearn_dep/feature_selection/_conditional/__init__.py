"""Conditional selection. Stored estimators name this module, so it exports their class."""

from .selector import ConditionalSelector, choose_method

__all__ = ["ConditionalSelector", "choose_method"]
