"""What chance does: the null, p-values and q-values, and the evidence that scores carry."""

from .budget import SHUFFLES_FOR_A_DEVIATION, SHUFFLES_FOR_A_MEAN, affordable_permutations
from .ceiling import find_ceiling
from .chance import Chance
from .covariates import Adjustment, make_basis
from .evidence import RANKINGS, Evidence, discounted
from .linear import (
    CONSTANT,
    ONE_CLASS_ONLY,
    TESTED,
    Design,
    GeneTests,
    Study,
    make_design,
    run_gene_tests,
    shares_by_target,
    thinned,
    warn_if_depth_misleads,
    warn_if_depth_was_signal,
)
from .pairs import PairSearch, check_pairs_fit
from .problem import Problem, find_pvalues, score_against_target
from .pvalues import warn_if_too_few_permutations
from .ranking import Ranked, rank_columns, split_off_best
from .shuffles import FIXED_SEED, fixed_orders, shuffled_apart, shuffles_within
from .tie_breaks import MAX_SMALL_TIE, TargetStatistics, warn_if_tie_is_cut, warn_of_tie
from .ties import Ties, in_order, untied
from .trend import squared_trends, warn_if_it_sees_only_trends

__all__ = [
    "CONSTANT",
    "FIXED_SEED",
    "MAX_SMALL_TIE",
    "ONE_CLASS_ONLY",
    "RANKINGS",
    "SHUFFLES_FOR_A_DEVIATION",
    "SHUFFLES_FOR_A_MEAN",
    "TESTED",
    "Adjustment",
    "Chance",
    "Design",
    "Evidence",
    "GeneTests",
    "PairSearch",
    "Problem",
    "Ranked",
    "Study",
    "TargetStatistics",
    "Ties",
    "affordable_permutations",
    "check_pairs_fit",
    "discounted",
    "find_ceiling",
    "find_pvalues",
    "fixed_orders",
    "in_order",
    "make_basis",
    "make_design",
    "rank_columns",
    "run_gene_tests",
    "score_against_target",
    "shares_by_target",
    "shuffled_apart",
    "shuffles_within",
    "split_off_best",
    "squared_trends",
    "thinned",
    "untied",
    "warn_if_depth_misleads",
    "warn_if_depth_was_signal",
    "warn_if_it_sees_only_trends",
    "warn_if_tie_is_cut",
    "warn_if_too_few_permutations",
    "warn_of_tie",
]
