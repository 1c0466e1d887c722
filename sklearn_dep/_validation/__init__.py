"""The one path from users' tables and parameters to kernel arrays."""

from .cells import fits_in_float
from .containers import (
    has_names,
    is_structured,
    labels_of,
    matrix_of,
    names_of,
    note_features,
    row_names_of,
    warn_if_misaligned,
)
from .covariates import Covariate, indicators, read_covariates
from .options import (
    check_choice,
    check_flag,
    check_integer,
    check_real,
    is_integer,
    is_real,
    make_generator,
)
from .reading import (
    NAN_ADVICE,
    NAN_POLICIES,
    as_array,
    check_same_length,
    column_positions,
    read_gaps,
    read_table,
    refuse_gaps,
)
from .samples import (
    are_centred,
    as_dense,
    finite_values,
    read_estimator_samples,
    read_numbers,
    read_samples,
    read_weights,
)
from .scorable import check_scorable, read_pair, read_scorable, refuse_labels, warn_if_slow
from .subsets import count_rows, take_columns, take_rows
from .survival import Survival
from .table import Table, count_missing
from .target import (
    SEVERAL,
    SURVIVAL,
    Target,
    describe_annotations,
    read_target,
    read_truth_and_prediction,
)
from .target_kinds import TARGETS
from .variables import (
    as_table,
    check_enough_samples,
    check_one_for_each_row,
    read_labelings,
    read_labels,
    read_variables,
)

__all__ = [
    "NAN_ADVICE",
    "NAN_POLICIES",
    "SEVERAL",
    "SURVIVAL",
    "TARGETS",
    "Covariate",
    "Survival",
    "Table",
    "Target",
    "are_centred",
    "as_array",
    "as_dense",
    "as_table",
    "check_choice",
    "check_enough_samples",
    "check_flag",
    "check_integer",
    "check_one_for_each_row",
    "check_real",
    "check_same_length",
    "check_scorable",
    "column_positions",
    "count_missing",
    "count_rows",
    "describe_annotations",
    "finite_values",
    "fits_in_float",
    "has_names",
    "indicators",
    "is_integer",
    "is_real",
    "is_structured",
    "labels_of",
    "make_generator",
    "matrix_of",
    "names_of",
    "note_features",
    "read_covariates",
    "read_estimator_samples",
    "read_gaps",
    "read_labelings",
    "read_labels",
    "read_numbers",
    "read_pair",
    "read_samples",
    "read_scorable",
    "read_table",
    "read_target",
    "read_truth_and_prediction",
    "read_variables",
    "read_weights",
    "refuse_gaps",
    "refuse_labels",
    "row_names_of",
    "take_columns",
    "take_rows",
    "warn_if_misaligned",
    "warn_if_slow",
]
