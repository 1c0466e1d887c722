"""One linear model for every design, and the tests of shift and of shape within it."""

from .depth_checks import warn_if_depth_misleads, warn_if_depth_was_signal
from .design import Design, make_design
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
    "make_design",
    "run_gene_tests",
    "shares_by_target",
    "thinned",
    "warn_if_depth_misleads",
    "warn_if_depth_was_signal",
]
