"""The study's design, from the columns that the flags name."""

import unicodedata
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array, TargetOption
from .._validation import read_table, read_target
from ..plotting import natural_order
from .log import Log, listed


class SheetColumns(NamedTuple):
    """The columns that --target, --covariates and --subject name."""

    target: pd.Series | None
    covariates: list[pd.Series]
    subject: pd.Series | None

    def all(self) -> list[pd.Series]:
        """Return those that were given."""
        return [each for each in (self.target, *self.covariates, self.subject) if each is not None]


class Comparison(NamedTuple):
    """What genes are ranked against, in the rows where it is known."""

    name: str
    rows: Array
    values: Array
    has_classes: bool
    covariates: pd.DataFrame | None = None
    subjects: pd.Series | None = None
    compare: tuple[Any, Any] | None = None
    is_of_clusters: bool = False  # which came from the genes, so that no test is valid

    @property
    def kind(self) -> TargetOption:
        """The value for ``target=``."""
        return "classes" if self.has_classes else "continuous"

    @property
    def classes(self) -> list[Any]:
        """The classes in the order in which they are shown."""
        return list(self.compare or sorted(set(self.values.tolist()), key=natural_order))

    @property
    def named(self) -> pd.DataFrame:
        """The target and the covariates, indexed by their rows."""
        target = pd.Series(self.values, name=self.name)
        parts = [target.astype("category") if self.has_classes else target]
        if self.covariates is not None:
            parts.append(self.covariates.reset_index(drop=True))
        return pd.concat(parts, axis=1).set_axis(self.rows)

    def where(self, is_kept: Array) -> "Comparison":
        """Return the design of some of its rows."""
        return self._replace(
            rows=self.rows[is_kept],
            values=self.values[is_kept],
            covariates=None if self.covariates is None else self.covariates[is_kept],
            subjects=None if self.subjects is None else self.subjects[is_kept],
        )

    def of_the_compared(self) -> "Comparison":
        """Return the design without the classes that --compare leaves out."""
        if self.compare is None:
            return self
        return self.where(pd.Series(self.values).isin(self.compare).to_numpy())


def only_rows(X: Any, rows: Array) -> Any:
    """Return some rows, given in order, with no copy if they are all."""
    return X if len(rows) == X.shape[0] else X[rows]


def find_columns(options: Namespace, about: pd.DataFrame, data: pd.DataFrame) -> SheetColumns:
    """Look the flags' names up among the samples' annotation, and then among the genes."""

    def find(flag: str, name: str | None) -> Any:
        return None if name is None else _find_column(flag, name, about, data)

    columns = SheetColumns(
        find("--target", options.target),
        [find("--covariates", name) for name in options.covariates or []],
        find("--subject", options.subject),
    )
    if columns.target is None:
        for flag in ("covariates", "subject", "compare", "panel"):
            if getattr(options, flag):
                raise ValueError(f"--{flag} needs a --target.")
    names = [column.name for column in columns.all()]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(
            f"{repeated[0]!r} is named twice among --target, --covariates and --subject; give it "
            "one role."
        )
    return columns


def read_design(columns: SheetColumns, options: Namespace, log: Log) -> Comparison:
    """Check the columns on the samples that have a target, and describe it."""
    assert columns.target is not None
    rows = np.flatnonzero(columns.target.notna())
    target = _checked(columns.target.iloc[rows], "--target")
    kind: TargetOption = options.target_kind
    if options.compare and kind == "auto":
        kind = "classes"
    try:
        _, parsed = read_target(read_table(rows[:, None]), target, kind, "raise")
    except ValueError as error:
        raise ValueError(f"--target {target.name!r} cannot be used: {error}") from error
    values = np.asarray(target) if parsed.has_classes else parsed.table.keys[:, 0]
    design = Comparison(str(target.name), rows, values, parsed.has_classes)
    log.note(_describe(design, len(columns.target)))

    if columns.covariates:
        covariates = [_checked(each.iloc[rows], "--covariates") for each in columns.covariates]
        design = design._replace(covariates=pd.concat(map(_whole, covariates), axis=1))
    if columns.subject is not None:
        design = design._replace(subjects=_checked(columns.subject.iloc[rows], "--subject"))
    if options.compare:
        design = design._replace(compare=_classes_to_compare(options.compare, design))
    return design


def _spelling(label: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split()).rstrip(".")


def _find_column(flag: str, name: str, about: pd.DataFrame, data: pd.DataFrame) -> pd.Series:
    for spell in (str, _spelling):
        for frame in (about, data):
            places = [j for j, label in enumerate(frame.columns) if spell(label) == spell(name)]
            if len(places) > 1:
                raise ValueError(f"{flag} {name!r} fits {len(places)} columns; rename all but one.")
            if places:
                column = frame.iloc[:, places[0]]
                return column.sparse.to_dense() if hasattr(column, "sparse") else column.copy()
    advice = "Pass --samples"
    if about.shape[1]:
        advice = f"The samples have: {', '.join(map(str, about))}"
    raise ValueError(f"{flag} {name!r} is neither a sample annotation nor a gene. {advice}.")


def _checked(column: pd.Series, flag: str) -> pd.Series:
    """Refuse gaps, and labels that differ only as a slip of the hand would make them."""
    if column.isna().any():
        raise ValueError(
            f"{flag} {column.name!r} is missing for {listed(column.index[column.isna()], 5)}. "
            "Fill it in, or leave the target of those samples empty."
        )
    seen: dict[str, Any] = {}
    for sample, label in column.drop_duplicates().items():
        if (first := seen.setdefault(_spelling(label), label)) != label:
            raise ValueError(
                f"{flag} {column.name!r} has both {first!a} and {label!a} ({sample}); spell each "
                "label one way, and different labels differently."
            )
    return column


def _whole(column: pd.Series) -> pd.Series:
    """Make batches 1, 2 and 3 integers again, where gaps in other rows had made them floats."""
    return column.astype(int) if column.dtype.kind == "f" and (column % 1 == 0).all() else column


def _classes_to_compare(names: list[str], design: Comparison) -> tuple[Any, Any]:
    if not design.has_classes:
        raise ValueError("--compare needs classes, but --target-kind is continuous.")
    class_of = {_spelling(label).removesuffix(".0"): label for label in design.classes}
    chosen = []
    for name in names:
        if (key := _spelling(name).removesuffix(".0")) not in class_of:
            raise ValueError(
                f"--compare {name!r} is no class of {design.name!r}, which has "
                f"{listed(design.classes, 20)}."
            )
        chosen.append(class_of[key])
    if chosen[0] == chosen[1]:
        raise ValueError("--compare needs two different classes.")
    return chosen[0], chosen[1]


def _describe(design: Comparison, n_samples: int) -> str:
    text = f"The target {design.name!r} is continuous."
    if design.has_classes:
        sizes = [f"{label} ({np.sum(design.values == label)})" for label in design.classes]
        text = f"The target {design.name!r} has the classes {', '.join(sizes)}."
    if n_samples > len(design.rows):
        text += f" {n_samples - len(design.rows)} sample(s) lack it."
    return text
