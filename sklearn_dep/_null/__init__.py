"""What chance does: patterns of ties, shuffles, nulls, p-values and covariates."""

from .budget import affordable_permutations, affordable_searches, can_afford_census
from .covariates import Adjustment, Basis, make_basis
from .digests import without_names
from .fixed import SHUFFLES_FOR_A_DEVIATION, SHUFFLES_FOR_A_MEAN, SHUFFLES_OF_A_TARGET, FixedNull
from .pair_problem import PairProblem, count_pairs
from .permutations import PermutationNull
from .problem import Problem, make_problem, problems_by_class, typical_square
from .pvalues import (
    PermutationTest,
    count_as_large,
    find_pvalues,
    score_against_target,
    warn_if_too_few_permutations,
)
from .shuffles import FIXED_SEED, fixed_orders, shuffled_apart, shuffles_within
from .ties import MAX_SURPRISE, Ties, in_order, untied

__all__ = [
    "FIXED_SEED",
    "MAX_SURPRISE",
    "SHUFFLES_FOR_A_DEVIATION",
    "SHUFFLES_FOR_A_MEAN",
    "SHUFFLES_OF_A_TARGET",
    "Adjustment",
    "Basis",
    "FixedNull",
    "PairProblem",
    "PermutationNull",
    "PermutationTest",
    "Problem",
    "Ties",
    "affordable_permutations",
    "affordable_searches",
    "can_afford_census",
    "count_as_large",
    "count_pairs",
    "find_pvalues",
    "fixed_orders",
    "in_order",
    "make_basis",
    "make_problem",
    "problems_by_class",
    "score_against_target",
    "shuffled_apart",
    "shuffles_within",
    "typical_square",
    "untied",
    "warn_if_too_few_permutations",
    "without_names",
]
