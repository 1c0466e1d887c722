"""A target, parsed once: its kind, its values, and the names of its classes."""

import functools
from dataclasses import dataclass

import numpy as np

from .._typing import Array, Data
from .cells import ParsedColumn, RawColumn, parse_labels
from .table import Table
from .target_kinds import are_whole, parse_target, warn_if_ambiguous
from .variables import complete_rows, raw_variable


@dataclass(frozen=True)
class Target:
    """A target on the rows in which it is known."""

    kind: str  # "classes" or "continuous"
    table: Table  # what columns are scored against
    is_known: Array  # for each of the user's rows
    classes: Array | None = None  # as the user wrote them; class c is ``classes[c]``

    @property
    def has_classes(self) -> bool:
        """Whether the target divides the rows into classes."""
        return self.kind == "classes"

    @functools.cached_property
    def codes(self) -> Array:
        """Each row's class, or the rank of its value among the distinct ones."""
        return self.table.rank().codes[0]

    def against_the_rest(self, code: int) -> Table:
        """Return the target that sets one class against all the others."""
        return Table.of_numbers((self.codes[:, None] == code).astype(float), nominal=True)


def read_target(X: Table, y: Data, kind: str, nan_policy: str) -> tuple[Table, Target]:
    """Validate a target; return X and y on the rows where y is known."""
    if y is None:
        raise ValueError("Selection requires y to be passed, but the target y is None.")
    raw = raw_variable(y, "y")
    column = parse_target(raw, "y", kind)
    if len(column.keys) != X.n_samples:
        raise ValueError(
            f"X and y must have the same length, but X has {X.n_samples} rows (samples) "
            f"and y has {len(column.keys)}."
        )
    table, is_known = complete_rows({"y": column}, nan_policy)
    if table.keys.min() == table.keys.max():
        raise ValueError(
            "y has only one class or value, so nothing can depend on it; at least 2 are needed."
        )
    if kind == "auto":
        warn_if_ambiguous(raw, column)
    if not is_known.all():
        X = X.on_rows(np.flatnonzero(is_known))
    if column.nominal:
        return X, Target("classes", table, is_known, _class_names(raw, column))
    return X, Target("continuous", table, is_known)


def read_truth_and_prediction(y_true: Data, y_pred: Data, kind: str) -> Table:
    """Validate a scorer's arguments. Predictions are classes only if the truth is."""
    raw, predicted = raw_variable(y_true, "y_true"), raw_variable(y_pred, "y_pred")
    # A small fold may well hold each class once.
    is_stated = kind == "classes"
    truth = parse_labels(raw, "y_true") if is_stated else parse_target(raw, "y_true", kind)
    is_float = predicted.values.dtype.kind == "f"
    if truth.nominal and (not is_float or are_whole(predicted.values)):
        prediction = parse_labels(predicted, "y_pred")
    else:
        prediction = parse_target(predicted, "y_pred", "continuous")
    return complete_rows({"y_true": truth, "y_pred": prediction}, "raise").table


def _class_names(raw: RawColumn, column: ParsedColumn) -> Array:
    """Name each class by the first row that has it, in the order of the parsed keys."""
    present = np.flatnonzero(~np.isnan(column.keys))
    firsts = present[np.unique(column.keys[present], return_index=True)[1]]
    return raw.values[firsts] if raw.levels is None else raw.levels[raw.values[firsts]]
