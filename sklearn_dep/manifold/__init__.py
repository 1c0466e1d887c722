"""Spectral embedding with eigenvector selection."""

from ._relevance import eigenvector_relevance
from ._selector import SpectralEigenvectorSelector

__all__ = ["SpectralEigenvectorSelector", "eigenvector_relevance"]
