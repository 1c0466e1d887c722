"""One linear model for every design, and the tests of shift and of shape within it."""

from .combining import discoveries
from .depth_checks import warn_if_depth_is_hidden, warn_if_depth_misleads, warn_if_depth_was_signal
from .design import Design, make_design
from .design_checks import warn_of_codes, warn_of_weak_subjects
from .genes import CONSTANT, ONE_CLASS_ONLY, TESTED, GeneTests, run_gene_tests
from .study import Study
from .thinning import shares_by_target, thinned

__all__ = [
    "CONSTANT",
    "ONE_CLASS_ONLY",
    "TESTED",
    "Design",
    "GeneTests",
    "Study",
    "discoveries",
    "make_design",
    "run_gene_tests",
    "shares_by_target",
    "thinned",
    "warn_if_depth_is_hidden",
    "warn_if_depth_misleads",
    "warn_if_depth_was_signal",
    "warn_of_codes",
    "warn_of_weak_subjects",
]
