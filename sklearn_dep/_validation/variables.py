"""Reading single variables: the arguments of pair functions, and labels of rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._constants import MIN_ROWS
from .._typing import Array, Data, NanPolicy
from . import frames
from .cells import ParsedColumn, RawColumn, parse_column, parse_labels
from .containers import has_names, warn_if_misaligned
from .options import check_choice
from .reading import NAN_ADVICE, NAN_POLICIES, as_array, assemble, raw_array
from .table import Table


class Complete(NamedTuple):
    """Variables on the rows in which all of them are present."""

    table: Table
    is_kept: Array  # for each of the user's rows


def read_variables(variables: dict[str, Data], nan_policy: NanPolicy = "raise") -> Complete:
    """Validate named variables of one length; return their complete rows."""
    hint = "pass them as a pandas.Categorical"
    parsed = {n: parse_column(raw_variable(v, n), n, hint) for n, v in variables.items()}
    warn_if_misaligned(**variables)
    return complete_rows(parsed, nan_policy)


def read_labels(name: str, labels: Data, is_kept: Array) -> Array | None:
    """Validate labels of the rows, such as strata; return their codes in the rows kept."""
    if labels is None:
        return None
    keys = parse_labels(raw_variable(labels, name), name).keys
    check_one_for_each_row(name, len(keys), len(is_kept))
    if np.isnan(keys[is_kept]).any():
        raise ValueError(f"{name} contains NaN or other missing values; give every row a label.")
    return np.unique(keys[is_kept], return_inverse=True)[1]


def check_one_for_each_row(name: str, length: int, n_rows: int) -> None:
    """Refuse a description of the rows that cannot be matched with them by position."""
    if length != n_rows:
        raise ValueError(
            f"{name} must have the same length as the data, but it has {length} values for "
            f"{n_rows} rows (samples)."
        )


def as_table(Y: Data) -> Data:
    """Make one variable a table of one column; leave anything else as it is."""
    if has_names(Y):
        return Y
    if frames.series_column(Y) is not None:
        return frames.series_as_frame(Y)
    values = Y if sparse.issparse(Y) else as_array(Y, "Y")
    return values.reshape(-1, 1) if values.ndim == 1 else values


def read_labelings(labels_true: Data, labels_pred: Data) -> Array:
    """Validate classes and clusters, in which any value is a label; return their codes."""
    labelings = {"labels_true": labels_true, "labels_pred": labels_pred}
    parsed = {
        name: parse_labels(raw_variable(labels, name), name) for name, labels in labelings.items()
    }
    warn_if_misaligned(**labelings)
    return complete_rows(parsed, "raise", min_samples=1).table.rank().codes


def check_enough_samples(n_samples: int, minimum: int) -> None:
    """Refuse too few rows."""
    if n_samples < minimum:
        raise ValueError(
            f"Too few rows: found {n_samples} sample(s) with complete values, but at "
            f"least {minimum} are needed."
        )


def complete_rows(
    columns: dict[str, ParsedColumn], nan_policy: NanPolicy, min_samples: int = MIN_ROWS
) -> Complete:
    """Join parsed variables, and refuse or drop the rows that have gaps."""
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    if len({len(column.keys) for column in columns.values()}) > 1:
        listed = ", ".join(f"{name} has {len(c.keys)}" for name, c in columns.items())
        raise ValueError(f"The variables must have the same length, but {listed} values.")
    table = assemble(list(columns.values()), list(columns))
    is_kept = ~np.isnan(table.keys).any(axis=1)
    if table.has_gaps:
        if nan_policy == "raise":
            name = list(columns)[np.flatnonzero(table.n_missing)[0]]
            raise ValueError(f"{name} contains NaN or other missing values. {NAN_ADVICE}")
        table = table.on_rows(is_kept)
    check_enough_samples(table.n_rows, min_samples)
    return Complete(table, is_kept)


def named_columns(data: Data, name: str) -> list[tuple[str, RawColumn]]:
    """Take one variable, or each column of a table, out of its container; name it for messages."""
    if frames.is_frame(data):
        labels = frames.column_names(data)
        are_distinct = len(set(labels)) == len(labels)
        names = [
            f"{name} {label!r}" if are_distinct else f"{name} in column {j}"
            for j, label in enumerate(labels)
        ]
        columns = list(zip(names, frames.frame_columns(data), strict=True))
    elif (column := frames.series_column(data)) is not None:
        label = getattr(data, "name", None)
        columns = [(name if label in (None, "") else f"{name} {label!r}", column)]
    else:
        values = as_array(data.toarray() if sparse.issparse(data) else data, name)
        if values.ndim != 2:
            return [(name, raw_variable(values, name))]
        columns = [(f"{name} in column {j}", raw_array(line)) for j, line in enumerate(values.T)]
    if not columns:
        raise ValueError(f"{name} has no columns.")
    return columns


def raw_variable(data: Data, name: str) -> RawColumn:
    """Take one variable out of its container."""
    if frames.is_frame(data) and data.shape[1] == 1:
        return next(frames.frame_columns(data))
    if (column := frames.series_column(data)) is not None:
        return column
    is_sparse_vector = sparse.issparse(data) and (data.ndim == 1 or data.shape[1] == 1)
    values = data.toarray() if is_sparse_vector else data
    values = values if sparse.issparse(values) else as_array(values, name)
    if values.dtype.names:
        raise ValueError(
            f"{name} is a structured array with the fields {values.dtype.names}. A censored "
            "target can be the y of dependence_test, rank_features and the selectors."
        )
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        advice = ""
        if name == "x":
            advice = (
                " To score every column against a target, as SelectKBest asks, use "
                "make_score_func(measure) or rank_features."
            )
        raise ValueError(
            f"{name} must be one variable, 1D or of shape (n, 1), but its shape is "
            f"{values.shape}.{advice}"
        )
    return raw_array(values)
