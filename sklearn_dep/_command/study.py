"""The table and the target that the command was given."""

import unicodedata
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from .._validation import read_table, read_target
from ..datasets import read_expression
from .report import Report


class Target(NamedTuple):
    """What genes are ranked against, in the rows where it is known."""

    name: str
    rows: Array
    values: Array
    has_classes: bool

    @property
    def kind(self) -> str:
        """The value for ``target=``."""
        return "classes" if self.has_classes else "continuous"


class Study(NamedTuple):
    """Samples by genes, dense or sparse, and their names."""

    X: Any
    samples: pd.Index
    genes: pd.Index
    target: Target | None


def read_study(options: Namespace, report: Report) -> Study:
    """Read the files, and say what was assumed."""
    names = ("samples", "genes", "decimal", "encoding", "worksheet")
    found = read_expression(options.path, **{name: getattr(options, name) for name in names})
    data, about, name = found.data, found.samples, options.target
    if name is None and options.samples is not None and about.shape[1] == 1:
        name = about.columns[0]
        found.notes.append(f"Took the sheet's only column, {name!r}, as the target.")
    column = None if name is None else _find_column(name, about, data)
    if column is not None and column.name not in about:
        data = data.drop(columns=column.name)
    if not data.shape[1]:
        raise ValueError("the table has no genes; it needs names first, and numbers elsewhere.")
    table = read_table(data, nan_policy="omit")
    if (j := table.first_infinite()) is not None:
        raise ValueError(f"the gene {data.columns[j]!r} has an infinite value; correct it.")
    with report.step(f"Read {len(data):,} samples and {data.shape[1]:,} genes"):
        target = None if column is None else _as_target(column, options.target_kind)
        for note in found.notes:
            report.say(f"  {note}")
        if target is not None:
            report.say(f"  {_describe(target, len(data))}")
        elif about.shape[1]:
            report.say(
                f"  With --target, genes are ranked against one of: {', '.join(map(str, about))}."
            )
    return Study(table.keys.astype(float), data.index, data.columns, target)


def _spelling(label: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split()).rstrip(".")


def _find_column(name: str, about: pd.DataFrame, data: pd.DataFrame) -> pd.Series:
    for spell in (str, _spelling):
        for frame in (about, data):
            places = [j for j, label in enumerate(frame.columns) if spell(label) == spell(name)]
            if len(places) > 1:
                raise ValueError(
                    f"--target {name!r} fits {len(places)} columns; rename all but one."
                )
            if places:
                return frame.iloc[:, places[0]]
    known = (
        f"The samples have: {', '.join(map(str, about))}" if about.shape[1] else "Pass --samples"
    )
    raise ValueError(f"--target {name!r} is neither a sample annotation nor a gene. {known}.")


def _as_target(column: pd.Series, kind: str) -> Target:
    rows = np.flatnonzero(column.notna())
    known, seen = column.iloc[rows], dict[str, Any]()
    for sample, label in known.items():
        if (first := seen.setdefault(_spelling(label), label)) != label:
            raise ValueError(
                f"the target has both {first!a} and {label!a} ({sample}); spell each "
                "class one way, and different classes differently."
            )
    try:
        _, parsed = read_target(read_table(rows[:, None]), known, kind, "raise")
    except ValueError as error:
        raise ValueError(f"--target {column.name!r} cannot be used: {error}") from error
    values = np.asarray(known) if parsed.has_classes else parsed.table.keys[:, 0]
    return Target(str(column.name), rows, values, parsed.has_classes)


def _describe(target: Target, n_samples: int) -> str:
    kind = "is continuous"
    if target.has_classes:
        sizes = zip(*np.unique(target.values, return_counts=True), strict=True)
        kind = "has the classes " + ", ".join(f"{label} ({size})" for label, size in sizes)
    unknown = n_samples - len(target.rows)
    return f"The target {target.name!r} {kind}." + f" {unknown} sample(s) lack it." * bool(unknown)
