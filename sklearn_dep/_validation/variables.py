"""Reading single variables: the arguments of pair functions, and targets."""

import numpy as np
from scipy import sparse

from .._typing import Array, Data
from . import frames
from .cells import ParsedColumn, RawColumn, parse_column, parse_labels
from .options import check_choice
from .reading import NAN_ADVICE, NAN_POLICIES, as_array, assemble, raw_array
from .table import Table

TARGETS = ("auto", "classes", "continuous")
_MAX_AUTO_CLASSES = 20


def read_variables(variables: dict[str, Data], nan_policy: str = "raise") -> Table:
    """Validate named variables of one length; return their complete rows."""
    hint = "pass them as a pandas.Categorical"
    parsed = {n: parse_column(_raw_variable(v, n), n, hint) for n, v in variables.items()}
    return _complete_rows(parsed, nan_policy)


def read_truth_and_prediction(y_true: Data, y_pred: Data, target: str) -> Table:
    """Validate a scorer's arguments. Predictions are classes only if the truth is."""
    truth = _parse_target(y_true, "y_true", target)
    prediction = _parse_target(y_pred, "y_pred", "auto" if truth.nominal else "continuous")
    return _complete_rows({"y_true": truth, "y_pred": prediction}, "raise")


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
    column = _parse_target(y, "y", target)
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


def _parse_target(y: Data, name: str, target: str) -> ParsedColumn:
    """Read a target, which is nominal if it holds classes."""
    check_choice("target", target, TARGETS)
    raw = _raw_variable(y, name)
    if target != "auto":
        raw = raw._replace(kind="nominal" if target == "classes" else "unknown")
    column = parse_column(raw, name, "pass target='classes'")
    if target == "continuous" and column.nominal:
        raise ValueError(f"target='continuous' needs numbers, but {name} holds labels.")
    if target == "auto" and (raw.kind == "ordinal" or _few_whole_numbers(column)):
        return column._replace(nominal=True)
    return column


def _few_whole_numbers(column: ParsedColumn) -> bool:
    levels = np.unique(column.keys[~np.isnan(column.keys)])
    are_whole = np.isfinite(levels).all() and (levels == np.round(levels)).all()
    return bool(are_whole) and len(levels) <= _MAX_AUTO_CLASSES


def _raw_variable(data: Data, name: str) -> RawColumn:
    if frames.is_frame(data) and data.shape[1] == 1:
        return next(frames.frame_columns(data))
    if (column := frames.series_column(data)) is not None:
        return column
    is_sparse_vector = sparse.issparse(data) and (data.ndim == 1 or data.shape[1] == 1)
    values = data.toarray() if is_sparse_vector else data
    values = values if sparse.issparse(values) else as_array(values, name)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(
            f"{name} must be one variable, 1D or of shape (n, 1), but its shape is {values.shape}."
        )
    return raw_array(values)
