"""What chance does: patterns of ties, shuffles, nulls, p-values and covariates."""

from .budget import (
    SHUFFLES_FOR_A_DEVIATION,
    SHUFFLES_FOR_A_MEAN,
    SHUFFLES_OF_A_TARGET,
    affordable_permutations,
    affordable_searches,
    can_afford_census,
)
from .chance import Chance
from .covariates import Adjustment, Basis, make_basis
from .null import Null
from .problem import Problem, find_pvalues, score_against_target
from .pvalues import PermutationTest, count_as_large, warn_if_too_few_permutations
from .shuffles import FIXED_SEED, fixed_orders, shuffled_apart, shuffles_within
from .ties import Ties, in_order, untied

__all__ = [
    "FIXED_SEED",
    "SHUFFLES_FOR_A_DEVIATION",
    "SHUFFLES_FOR_A_MEAN",
    "SHUFFLES_OF_A_TARGET",
    "Adjustment",
    "Basis",
    "Chance",
    "Null",
    "PermutationTest",
    "Problem",
    "Ties",
    "affordable_permutations",
    "affordable_searches",
    "can_afford_census",
    "count_as_large",
    "find_pvalues",
    "fixed_orders",
    "in_order",
    "make_basis",
    "score_against_target",
    "shuffled_apart",
    "shuffles_within",
    "untied",
    "warn_if_too_few_permutations",
]
