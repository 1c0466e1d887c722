"""Spectral embedding with eigenvector selection."""

from ._base import BaseSpectral as BaseSpectral
from ._relevance import EmStart as EmStart
from ._relevance import eigenvector_relevance
from ._relevance import standardise as standardise
from ._rules import Selection as Selection
from ._rules import marks_a_cluster as marks_a_cluster
from ._selector import SpectralEigenvectorSelector

__all__ = ["SpectralEigenvectorSelector", "eigenvector_relevance"]
