"""A target, parsed once: its kind, its values, and the names of its classes."""

import datetime
import functools
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from .._kernels import from_least
from .._typing import Array, Data, FeatureNanPolicy, NanPolicy, TargetOption
from .._warnings import warn
from . import frames
from .cells import ParsedColumn, RawColumn, parse_labels
from .containers import is_structured
from .covariates import indicators
from .options import check_choice
from .survival import Survival, parse_survival
from .table import Table
from .target_kinds import TARGETS, are_whole, look_like_classes, parse_target, warn_if_ambiguous
from .variables import complete_rows, named_columns, raw_variable

TargetKind: TypeAlias = Literal["classes", "continuous", "survival", "multioutput"]
SURVIVAL: TargetKind = "survival"
SEVERAL: TargetKind = "multioutput"
_NANOSECONDS_OF_A_DAY = 86_400e9
_FEW_EVENTS = 10  # the usual least number for estimating one effect


@dataclass(frozen=True)
class Target:
    """A target on the rows in which it is known."""

    kind: TargetKind
    table: Table  # what columns are scored against; a column for each output
    is_known: Array  # for each of the user's rows
    classes: Array | None = None  # as the user wrote them; class c is ``classes[c]``
    survival: Survival | None = None  # of which `table` holds the martingale residuals

    @classmethod
    def of_column(cls, column: Table, is_known: Array) -> "Target":
        """Return the target that one parsed column is, without names for its classes."""
        return cls("classes" if column.nominal[0] else "continuous", column, is_known)

    @property
    def has_classes(self) -> bool:
        """Whether the target divides the rows into classes."""
        return self.kind == "classes"

    @functools.cached_property
    def codes(self) -> Array:
        """Each row's class, or the rank of its value among the distinct ones."""
        return self.table.rank().codes[0]

    @property
    def outputs(self) -> list["Target"]:
        """Each of several outputs as a target of its own, or else just this target."""
        if self.kind != SEVERAL:
            return [self]
        return [
            Target.of_column(self.table.take([m]), self.is_known) for m in range(len(self.table))
        ]

    def numbers(self) -> Array:
        """Return a continuous target's values; dates count from the first."""
        if self.table.first_infinite() is not None:
            raise ValueError("y contains infinity, which a linear model cannot take. Clip it.")
        original = self.table.originals.get(0)
        return self.table.keys[:, 0].astype(float) if original is None else from_least(original)

    def days(self) -> Array | None:
        """Return the days since the first value, if the target holds dates or durations."""
        original = self.table.originals.get(0)
        if original is None or self.kind != "continuous":
            return None
        if original.dtype.kind in "mM":
            if original.dtype.kind == "M":  # which also turns months into days
                original = original - np.datetime64(0, "D")
            return (original - original.min()) / np.timedelta64(1, "D")
        if isinstance(original[0], datetime.datetime | datetime.timedelta | datetime.time):
            return from_least(original) / _NANOSECONDS_OF_A_DAY
        return from_least(original) if isinstance(original[0], datetime.date) else None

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

    def against_the_rest(self, code: int) -> "Target":
        """Return the target that sets one class against all the others."""
        column = Table.of_numbers((self.codes[:, None] == code).astype(float), nominal=True)
        return Target.of_column(column, self.is_known)


def read_target(
    X: Table,
    y: Data,
    kind: TargetOption,
    nan_policy: FeatureNanPolicy,
    also: Collection[TargetKind] = (),
) -> tuple[Table, Target]:
    """Validate a target; return X and y on the rows where y is known.

    `also` lists the kinds that the caller takes besides classes and a continuous target.
    """
    if y is None:
        raise ValueError("Selection requires y to be passed, but the target y is None.")
    check_choice("target", kind, TARGETS)
    if nan_policy == "level":  # an unknown target is no value to predict
        nan_policy = "omit"
    if is_structured(y):
        _refuse_unless(SURVIVAL in also, "is a censored (event, time) array")
        target = _read_survival(y, kind, nan_policy)
    elif len(columns := named_columns(y, "y")) > 1:
        _refuse_unless(SEVERAL in also, f"has {len(columns)} columns")
        target = _read_outputs(columns, kind, nan_policy)
    else:
        target = _read_one(columns[0][1], kind, nan_policy)
    if len(target.is_known) != X.n_rows:
        raise ValueError(
            f"X and y must have the same length, but X has {X.n_rows} rows (samples) "
            f"and y has {len(target.is_known)}."
        )
    return X if target.is_known.all() else X.on_rows(np.flatnonzero(target.is_known)), target


def describe_annotations(annotations: Data) -> list[tuple[str, Array, list[Any] | None]]:
    """Return each annotation's name, and its numbers or its codes with their labels; NaN gaps."""
    if isinstance(annotations, dict):
        named = [(name, raw_variable(values, str(name))) for name, values in annotations.items()]
    elif frames.is_frame(annotations):
        named = list(
            zip(frames.column_names(annotations), frames.frame_columns(annotations), strict=True)
        )
    else:
        name = getattr(annotations, "name", None) or "known"
        named = [(name, raw) for _, raw in named_columns(annotations, "annotations")]
    described: list[tuple[str, Array, list[Any] | None]] = []
    for name, raw in named:
        column = parse_labels(raw, str(name))
        levels = np.unique(column.keys[~np.isnan(column.keys)])
        is_numeric = column.original is None and raw.kind == "unknown"
        if is_numeric and not look_like_classes(levels, len(column.keys)):
            described.append((str(name), column.keys, None))
        else:
            codes = np.where(np.isnan(column.keys), np.nan, np.searchsorted(levels, column.keys))
            described.append((str(name), codes, _class_names(raw, column).tolist()))
    return described


def read_truth_and_prediction(y_true: Data, y_pred: Data, kind: TargetOption) -> Table:
    """Validate a scorer's arguments. Predictions are classes only if the truth is."""
    raw = raw_variable(y_true, "y_true")
    predicted = raw_variable(y_pred, "y_pred")
    # A small fold may well hold each class once.
    is_stated = kind == "classes"
    truth = parse_labels(raw, "y_true") if is_stated else parse_target(raw, "y_true", kind)
    is_float = predicted.values.dtype.kind == "f"
    if truth.nominal and (not is_float or are_whole(predicted.values)):
        prediction = parse_labels(predicted, "y_pred")
    else:
        prediction = parse_target(predicted, "y_pred", "continuous")
    return complete_rows({"y_true": truth, "y_pred": prediction}, "raise").table


def _refuse_unless(is_taken: bool, what_y_is: str) -> None:
    if not is_taken:
        raise ValueError(
            f"y must be one variable here, of classes or numbers, but it {what_y_is}. "
            "ConditionalSelector, MRMRSelector and SelectKDependent take a censored target "
            "or several outputs, and rank_features takes the former."
        )


def _read_one(raw: RawColumn, kind: TargetOption, nan_policy: NanPolicy) -> Target:
    column = parse_target(raw, "y", kind)
    table, is_known = complete_rows({"y": column}, nan_policy)
    _check_varies(table)
    if kind == "auto":
        warn_if_ambiguous(raw, column)
    if column.nominal:
        return Target("classes", table, is_known, _class_names(raw, column))
    return Target("continuous", table, is_known)


def _read_outputs(
    columns: list[tuple[str, RawColumn]], kind: TargetOption, nan_policy: NanPolicy
) -> Target:
    parsed = {name: parse_target(raw, name, kind) for name, raw in columns}
    table, is_known = complete_rows(parsed, nan_policy)
    _check_varies(table)
    if kind == "auto":
        for name, raw in columns:
            warn_if_ambiguous(raw, parsed[name])
    # A fold may well lack a rare label, and nothing depends on that output there.
    varying = np.flatnonzero(np.ptp(table.rank().codes, axis=1) > 0)
    return Target(SEVERAL, table.take(varying), is_known)


def _read_survival(y: Array, kind: TargetOption, nan_policy: NanPolicy) -> Target:
    if kind != "auto":
        raise ValueError(f"y is a censored (event, time) array, so target={kind!r} does not fit.")
    table, is_known = complete_rows(parse_survival(y), nan_policy)
    survival = Survival(events=table.keys[:, 0] == 1, times=table.keys[:, 1])
    n_events = np.count_nonzero(survival.events)
    if not n_events:
        raise ValueError(
            "y has no events: every row is censored, so nothing shows who is at more risk. "
            "The event field must be True where the event was seen."
        )
    if n_events < _FEW_EVENTS:
        warn(f"y has only {n_events} event(s), so the result rests on those few rows.")
    residuals = Table.of_numbers(survival.martingale_residuals()[:, None])
    _check_varies(residuals)
    return Target(SURVIVAL, residuals, is_known, survival=survival)


def _check_varies(table: Table) -> None:
    if (table.keys.min(axis=0) == table.keys.max(axis=0)).all():
        raise ValueError(
            "y has only one class or value, so nothing can depend on it; at least 2 are needed."
        )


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
