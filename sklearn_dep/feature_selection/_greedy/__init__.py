"""What the selectors that pick one column at a time share."""

from .candidates import Candidates
from .lazy import LazySums
from .relevance import MeanRelevance, Relevance

__all__ = ["Candidates", "LazySums", "MeanRelevance", "Relevance"]
