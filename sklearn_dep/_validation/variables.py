"""Reading single variables: the arguments of pair functions, and targets."""

import numpy as np
from scipy import sparse

from .._typing import Array, Data
from . import frames
from .cells import ParsedColumn, RawColumn, parse_column, parse_labels
from .containers import has_names
from .options import check_choice
from .reading import NAN_ADVICE, NAN_POLICIES, as_array, assemble, raw_array
from .table import Table
from .targets import are_whole, parse_target, warn_if_ambiguous


def read_variables(variables: dict[str, Data], nan_policy: str = "raise") -> Table:
    """Validate named variables of one length; return their complete rows."""
    hint = "pass them as a pandas.Categorical"
    parsed = {n: parse_column(_raw_variable(v, n), n, hint) for n, v in variables.items()}
    return _complete_rows(parsed, nan_policy)


def read_truth_and_prediction(y_true: Data, y_pred: Data, target: str) -> Table:
    """Validate a scorer's arguments. Predictions are classes only if the truth is."""
    raw, predicted = _raw_variable(y_true, "y_true"), _raw_variable(y_pred, "y_pred")
    # A small fold may well hold each class once.
    is_stated = target == "classes"
    truth = parse_labels(raw, "y_true") if is_stated else parse_target(raw, "y_true", target)
    is_float = predicted.values.dtype.kind == "f"
    if truth.nominal and (not is_float or are_whole(predicted.values)):
        prediction = parse_labels(predicted, "y_pred")
    else:
        prediction = parse_target(predicted, "y_pred", "continuous")
    return _complete_rows({"y_true": truth, "y_pred": prediction}, "raise")


def read_strata(strata: Data, **variables: Data) -> Array | None:
    """Validate labels of strata; return their codes in the variables' complete rows."""
    if strata is None:
        return None
    column = parse_labels(_raw_variable(strata, "strata"), "strata")
    if np.isnan(column.keys).any():
        raise ValueError("strata contains NaN or other missing values; give every row a stratum.")
    others = {name: parse_labels(_raw_variable(v, name), name) for name, v in variables.items()}
    return _complete_rows({"strata": column, **others}, "omit").take([0]).rank().codes[0]


def class_names(y: Data) -> Array:
    """Return a target's classes as the user wrote them, in the order of their codes."""
    raw = _raw_variable(y, "y")
    column = parse_labels(raw, "y")
    present = np.flatnonzero(~np.isnan(column.keys))
    firsts = present[np.unique(column.keys[present], return_index=True)[1]]
    return raw.values[firsts] if raw.levels is None else raw.levels[raw.values[firsts]]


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
        name: parse_labels(_raw_variable(labels, name), name) for name, labels in labelings.items()
    }
    return _complete_rows(parsed, "raise", min_samples=1).rank().codes


def read_target(X: Table, y: Data, target: str, nan_policy: str) -> tuple[Table, Table]:
    """Validate a target; return X and y on the rows where y is known."""
    if y is None:
        raise ValueError("Selection requires y to be passed, but the target y is None.")
    raw = _raw_variable(y, "y")
    column = parse_target(raw, "y", target)
    if len(column.keys) != X.n_samples:
        raise ValueError(
            f"X and y must have the same length, but X has {X.n_samples} rows (samples) "
            f"and y has {len(column.keys)}."
        )
    known = _complete_rows({"y": column}, nan_policy)
    if known.keys.min() == known.keys.max():
        raise ValueError(
            "y has only one class or value, so nothing can depend on it; at least 2 are needed."
        )
    if target == "auto":
        warn_if_ambiguous(raw, column)
    if known.n_samples < X.n_samples:
        X = X.on_rows(np.flatnonzero(~np.isnan(column.keys)))
    return X, known


def check_enough_samples(n_samples: int, minimum: int) -> None:
    """Refuse too few rows."""
    if n_samples < minimum:
        raise ValueError(
            f"Too few rows: found {n_samples} sample(s) with complete values, but at "
            f"least {minimum} are needed."
        )


def _complete_rows(
    columns: dict[str, ParsedColumn], nan_policy: str, min_samples: int = 3
) -> Table:
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    if len({len(column.keys) for column in columns.values()}) > 1:
        listed = ", ".join(f"{name} has {len(c.keys)}" for name, c in columns.items())
        raise ValueError(f"The variables must have the same length, but {listed} values.")
    table = assemble(list(columns.values()), list(columns))
    if table.has_gaps:
        if nan_policy == "raise":
            name = list(columns)[np.flatnonzero(table.n_missing)[0]]
            raise ValueError(f"{name} contains NaN or other missing values. {NAN_ADVICE}")
        table = table.on_rows(~np.isnan(table.keys).any(axis=1))
    check_enough_samples(table.n_samples, min_samples)
    return table


def _raw_variable(data: Data, name: str) -> RawColumn:
    if frames.is_frame(data) and data.shape[1] == 1:
        return next(frames.frame_columns(data))
    if (column := frames.series_column(data)) is not None:
        return column
    is_sparse_vector = sparse.issparse(data) and (data.ndim == 1 or data.shape[1] == 1)
    values = data.toarray() if is_sparse_vector else data
    values = values if sparse.issparse(values) else as_array(values, name)
    if values.dtype.names:
        raise ValueError(
            f"{name} is a structured array with the fields {values.dtype.names}, as a survival "
            f"target is. Pass one field, such as {name}[{values.dtype.names[-1]!r}]."
        )
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(
            f"{name} must be one variable, 1D or of shape (n, 1), but its shape is {values.shape}."
        )
    return raw_array(values)
