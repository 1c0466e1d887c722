"""Expression data: their scale and depth, and the linear model of the differential test."""

from .depth import DepthReference, are_empty
from .linear import (
    CONSTANT,
    ONE_CLASS_ONLY,
    TESTED,
    GeneTests,
    Study,
    discoveries,
    make_design,
    run_gene_tests,
    shares_by_target,
    thinned,
    warn_if_depth_is_hidden,
    warn_if_depth_misleads,
    warn_if_depth_was_signal,
    warn_of_codes,
    warn_of_weak_subjects,
)
from .normalisation import Normalisation, describe_rows, in_the_form_of, logged
from .scale import are_unlogged, typical_values
from .variance import column_variances, most_variable_first

__all__ = [
    "CONSTANT",
    "ONE_CLASS_ONLY",
    "TESTED",
    "DepthReference",
    "GeneTests",
    "Normalisation",
    "Study",
    "are_empty",
    "are_unlogged",
    "column_variances",
    "describe_rows",
    "discoveries",
    "in_the_form_of",
    "logged",
    "make_design",
    "most_variable_first",
    "run_gene_tests",
    "shares_by_target",
    "thinned",
    "typical_values",
    "warn_if_depth_is_hidden",
    "warn_if_depth_misleads",
    "warn_if_depth_was_signal",
    "warn_of_codes",
    "warn_of_weak_subjects",
]
