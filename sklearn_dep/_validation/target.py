"""A target, parsed once: its kind, its values, and the names of its classes."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._kernels import from_least
from .._typing import Array, Data
from .cells import ParsedColumn, RawColumn, parse_labels
from .covariates import indicators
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

    def numbers(self) -> Array:
        """Return a continuous target's values; dates count from the first."""
        if self.table.first_infinite() is not None:
            raise ValueError("y contains infinity, which a linear model cannot take. Clip it.")
        original = self.table.originals.get(0)
        return self.table.keys[:, 0].astype(float) if original is None else from_least(original)

    def terms(self) -> Array:
        """Return lines for a linear model: an indicator for each class, or the ranks."""
        return indicators(self.codes) if self.has_classes else self.table.rank().scaled_ranks()

    def codes_to_compare(self, compare: Any) -> Array | None:
        """Return the codes of two named classes, or of all; None for a continuous target."""
        if self.classes is None:
            if compare is not None:
                raise ValueError("compare names two classes, but y was read as continuous.")
            return None
        if compare is None:
            return np.arange(len(self.classes))
        if isinstance(compare, str) or np.shape(compare) != (2,):
            raise ValueError(f"compare must be two classes, (reference, other); got {compare!r}.")
        codes = np.array([_code_of(name, self.classes.tolist()) for name in compare])
        if codes[0] == codes[1]:
            raise ValueError(f"compare must be two different classes; got {compare!r}.")
        return codes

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


def _code_of(name: Any, classes: list[Any]) -> int:
    for code, known in enumerate(classes):
        if known == name or str(known) == str(name):
            return code
    listed = ", ".join(map(repr, classes))
    raise ValueError(f"compare names {name!r}, which is no class of y. The classes are {listed}.")


def _class_names(raw: RawColumn, column: ParsedColumn) -> Array:
    """Name each class by the first row that has it, in the order of the parsed keys."""
    present = np.flatnonzero(~np.isnan(column.keys))
    firsts = present[np.unique(column.keys[present], return_index=True)[1]]
    return raw.values[firsts] if raw.levels is None else raw.levels[raw.values[firsts]]
