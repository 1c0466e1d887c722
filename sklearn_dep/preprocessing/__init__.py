"""Preparing expression for the other estimators."""

from ._normalizer import ExpressionNormalizer
from ._thinning import thin_counts

__all__ = ["ExpressionNormalizer", "thin_counts"]
