"""Preparing expression for the other estimators."""

from ._normalizer import ExpressionNormalizer

__all__ = ["ExpressionNormalizer"]
