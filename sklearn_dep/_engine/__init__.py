"""What every caller shares: blocks, gaps, tiles, scheduling, memory and nulls."""

from .ceiling import find_ceiling
from .chance import Chance, Ties, fixed_orders, in_order, untied
from .combined import combined_pvalues
from .distances import check_enough_features, get_bounded_measure, is_signed, to_distances
from .evidence import RANKINGS, Evidence, discounted
from .grouping import batches
from .leaders import check_pairs_fit
from .listed import directions
from .memory import check_fits
from .nulls import PermutationTest, lowest_tie, shuffles_within, warn_if_too_few_permutations
from .pair_search import PairSearch
from .relevance import rank_columns, score_against_target
from .scheduling import Scheduler
from .sides import Blocks, Shuffles
from .tie_breaks import MAX_SMALL_TIE, TargetStatistics, warn_if_tie_is_cut, warn_of_tie
from .tiles import Engine

__all__ = [
    "MAX_SMALL_TIE",
    "RANKINGS",
    "Blocks",
    "Chance",
    "Engine",
    "Evidence",
    "PairSearch",
    "PermutationTest",
    "Scheduler",
    "Shuffles",
    "TargetStatistics",
    "Ties",
    "batches",
    "check_enough_features",
    "check_fits",
    "check_pairs_fit",
    "combined_pvalues",
    "directions",
    "discounted",
    "find_ceiling",
    "fixed_orders",
    "get_bounded_measure",
    "in_order",
    "is_signed",
    "lowest_tie",
    "rank_columns",
    "score_against_target",
    "shuffles_within",
    "to_distances",
    "untied",
    "warn_if_tie_is_cut",
    "warn_if_too_few_permutations",
    "warn_of_tie",
]
