"""Sample sheets and CLS files, and matching them to a table's samples."""

import os
import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .grid import clean, read_text_frame
from .names import some
from .numbers import decimal_mark, to_numbers, whole_if_possible
from .source import read_text


class Sheet(NamedTuple):
    """A frame about samples: named in one of its columns, or else in the table's order."""

    frame: pd.DataFrame
    is_in_order: bool = False


def read_sheet(samples: Any, encoding: str | None, notes: list[str]) -> Sheet:
    """Read a path, or take a frame or series, whose index may hold the names."""
    if isinstance(samples, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(samples)
        is_named = not isinstance(frame.index, pd.RangeIndex)
        return Sheet(frame.reset_index(drop=not is_named, allow_duplicates=True))
    if not isinstance(samples, str | os.PathLike):
        raise ValueError(f"samples must be a path or a pandas frame; got {type(samples).__name__}.")
    path = Path(samples)
    try:
        text = read_text(path, encoding, None, notes)
        if ".cls" in path.name.lower() or re.match(rb"\d+\s+\d+\s+1\s*\n#", text):
            return Sheet(_read_cls(text.decode()), is_in_order=True)
        return Sheet(read_text_frame(text, notes))
    except MemoryError:
        raise
    except ValueError as error:
        raise ValueError(f"in the sample sheet {path.name}, {error}") from error


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Make columns of text numbers where all of them are, and give gaps as NaN."""

    def convert(column: pd.Series) -> pd.Series:
        if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
            return column
        cells = np.array(
            [clean(str(c)) for c in column.astype(object).where(column.notna(), "")], object
        )
        try:
            values, unread, _ = to_numbers(cells, decimal_mark(cells.tolist(), ",", []))
        except ValueError:  # 1,234 could be either, so it stays as it was written
            values, unread, _ = to_numbers(cells, "x")
        if not unread.any() and not any(re.match(r"0\d", cell) for cell in cells):
            return pd.Series(whole_if_possible(values), column.index)
        # "None" and "null" are fair names for a treatment or a genotype.
        is_gap = np.isin([cell.lower() for cell in cells], ["", "na", "n/a", "#n/a", "nan"])
        return pd.Series(cells, column.index).mask(is_gap).infer_objects()

    parts = [convert(column).rename(name) for name, column in frame.items()]
    return pd.concat(parts, axis=1) if parts else frame


def count_matches(sheet: Sheet, names: list[str]) -> int:
    """Return how many of the names the sheet describes."""
    if sheet.is_in_order:
        return len(names) * (len(names) == len(sheet.frame))
    return len(_best_column(sheet.frame, names)[1])


def describe_samples(sheet: Sheet, names: list[str], notes: list[str]) -> pd.DataFrame:
    """Return the sheet's lines in the order of the names, empty for those that it lacks."""
    if sheet.is_in_order:
        if len(sheet.frame) != len(names):
            raise ValueError(
                f"the CLS file has {len(sheet.frame)} labels but the table {len(names)} samples; "
                "give the file that belongs to it."
            )
        notes.append("A CLS file has no names, so its labels were taken in the table's order.")
        return sheet.frame.set_axis(names)
    frame = sheet.frame[~sheet.frame.astype(str).duplicated().to_numpy()]
    place, row_of = _best_column(frame, names)
    ids = frame.iloc[:, place].astype(str).tolist()
    if not row_of:
        raise ValueError(
            f"the sample sheet matches no sample: the table has {some(names[:3])}, and the sheet "
            f"{some(ids[:3])}. Give it a column with the table's names."
        )
    if str(frame.columns[place]) in names:
        raise ValueError(
            "the sample sheet has no header; add a first line such as sample,condition."
        )
    if "" in frame.columns[1:].delete(place - 1 if place else []):
        raise ValueError("a column of the sample sheet has no name; give it one header line.")
    _note_matches(names, ids, row_of, notes)
    rest = frame.iloc[list(row_of.values()), np.arange(frame.shape[1]) != place]
    return typed(rest.set_axis(list(row_of)).reindex(names))


def _note_matches(
    names: list[str], ids: list[str], row_of: dict[str, int], notes: list[str]
) -> None:
    uses = Counter(ids)
    for name in (ids[row] for row in row_of.values() if uses[ids[row]] > 1):
        raise ValueError(f"the sample sheet has different lines for {name!r}; keep one of them.")
    if loose := [(ids[row], name) for name, row in row_of.items() if ids[row] != name]:
        notes.append(
            f"Matched {len(loose)} name(s) loosely, as {loose[0][0]!r} to {loose[0][1]!r}."
        )
    if missing := [name for name in names if name not in row_of]:
        notes.append(f"{len(missing)} sample(s) are not in the sample sheet: {some(missing)}.")
    used = set(row_of.values())
    if extra := [name for row, name in enumerate(ids) if row not in used]:
        notes.append(f"{len(extra)} line(s) of the sample sheet match no sample: {some(extra)}.")


def _best_column(frame: pd.DataFrame, names: list[str]) -> tuple[int, dict[str, int]]:
    found = [_match(list(map(str, column)), names) for _, column in frame.items()]
    place = max(range(len(found)), key=lambda place: len(found[place]))
    return place, found[place]


def _match(ids: list[str], names: list[str]) -> dict[str, int]:
    """Pair names with lines: exactly, or up to case, punctuation, folders and one shared ending."""
    row_of_id = {name: row for row, name in enumerate(ids)}
    exact = {name: row_of_id[name] for name in names if name in row_of_id}
    if len(exact) in (len(names), len(row_of_id)):
        return exact
    ours = _unique_words([name for name in names if name not in exact])
    theirs = _unique_words([name for name in row_of_id if name not in exact])
    by_ending: dict[tuple[Any, ...], dict[str, int]] = {}
    for longer, shorter, swap in [(ours, theirs, False), (theirs, ours, True)]:
        for words, long_name in longer.items():
            for cut in range(len(words), 0, -1):
                if words[:cut] in shorter:
                    pair = long_name, shorter[words[:cut]]
                    by_ending.setdefault((swap, *words[cut:]), {})[pair[swap]] = row_of_id[
                        pair[not swap]
                    ]
    # Beside exact names, a further ending may well mark another sample, as S1_2 beside S1.
    allowed = [found for ending, found in by_ending.items() if len(ending) == 1 or not exact]
    best = max(allowed, key=len, default={})
    is_rivalled = sum(found.keys() != best.keys() and len(found) == len(best) for found in allowed)
    return exact if is_rivalled else exact | best


def _unique_words(names: list[str]) -> dict[tuple[str, ...], str]:
    def words(name: str) -> tuple[str, ...]:
        base = re.sub(r"^X(?=\d)", "", re.sub(r"^.*[/\\](?=.*\.[a-z]+$)", "", name))  # R adds the X
        return tuple(re.findall(r"[^\W_]+|[+-]$", base.casefold()))

    keys = list(map(words, names))
    uses = Counter(keys)
    return {key: name for key, name in zip(keys, names, strict=True) if uses[key] == 1}


def _read_cls(text: str) -> pd.DataFrame:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) < 3:
        raise ValueError(
            "three lines are needed for CLS: the sizes, '# class names' and the labels."
        )
    if lines[0].lower() == "#numeric":
        named = zip(lines[1::2], lines[2::2], strict=False)
        return pd.DataFrame({n.lstrip("# "): list(map(float, v.split())) for n, v in named})
    classes, labels = lines[1].lstrip("#").split(), " ".join(lines[2:]).split()
    used = list(dict.fromkeys(labels))
    if not set(used) <= set(classes):
        if set(used) <= set(map(str, range(len(classes)))):
            used = list(map(str, range(len(classes))))
        if len(used) != len(classes):
            raise ValueError(
                f"{len(classes)} classes are named but {len(used)} used; correct line 2."
            )
        labels = [classes[used.index(label)] for label in labels]
    return pd.DataFrame({"class": labels})
