"""What chance does: the null, p-values and q-values, and the evidence that scores carry."""

from .budget import SHUFFLES_FOR_A_DEVIATION, SHUFFLES_FOR_A_MEAN, affordable_permutations
from .ceiling import find_ceiling
from .chance import Chance
from .evidence import RANKINGS, Evidence, discounted
from .pairs import PairSearch, check_pairs_fit
from .pvalues import PermutationTest, score_against_target, warn_if_too_few_permutations
from .ranking import rank_columns, split_off_best
from .shuffles import FIXED_SEED, fixed_orders, shuffled_apart, shuffles_within
from .tie_breaks import MAX_SMALL_TIE, TargetStatistics, warn_if_tie_is_cut, warn_of_tie
from .ties import Ties, in_order, untied

__all__ = [
    "FIXED_SEED",
    "MAX_SMALL_TIE",
    "RANKINGS",
    "SHUFFLES_FOR_A_DEVIATION",
    "SHUFFLES_FOR_A_MEAN",
    "Chance",
    "Evidence",
    "PairSearch",
    "PermutationTest",
    "TargetStatistics",
    "Ties",
    "affordable_permutations",
    "check_pairs_fit",
    "discounted",
    "find_ceiling",
    "fixed_orders",
    "in_order",
    "rank_columns",
    "score_against_target",
    "shuffled_apart",
    "shuffles_within",
    "split_off_best",
    "untied",
    "warn_if_tie_is_cut",
    "warn_if_too_few_permutations",
    "warn_of_tie",
]
