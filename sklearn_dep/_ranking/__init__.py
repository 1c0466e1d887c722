"""From scores to an order: merits, the greedy search and the search for pairs."""

from .ceiling import find_ceiling
from .evidence import RANKINGS, Evidence, discounted
from .pairs import PairSearch, check_pairs_fit
from .ranking import Ranked, rank_columns, split_off_best
from .tie_breaks import MAX_SMALL_TIE, TargetStatistics, warn_if_tie_is_cut, warn_of_tie
from .trend import squared_trends, warn_if_it_sees_only_trends

__all__ = [
    "MAX_SMALL_TIE",
    "RANKINGS",
    "Evidence",
    "PairSearch",
    "Ranked",
    "TargetStatistics",
    "check_pairs_fit",
    "discounted",
    "find_ceiling",
    "rank_columns",
    "split_off_best",
    "squared_trends",
    "warn_if_it_sees_only_trends",
    "warn_if_tie_is_cut",
    "warn_of_tie",
]
