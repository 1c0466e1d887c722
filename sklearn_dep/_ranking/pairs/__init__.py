"""The search for the best pairs of columns, and their false discovery rates."""

from .leaders import check_pairs_fit
from .search import PairSearch

__all__ = ["PairSearch", "check_pairs_fit"]
