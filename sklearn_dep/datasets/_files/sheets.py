"""Sample sheets, and which of their lines describes each sample."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._choices import Options, choose, how_to_say, some
from .cls import read_cls
from .encodings import first_fault_in_utf8
from .grid import read_text_frame
from .labels import typed
from .matching import Match, Matcher
from .source import read_bytes, read_sheet_text
from .vocabulary import OF_ONE_RUN, SAMPLE_NAMES

_FILE_NAME = re.compile(r".*\.(f(ast)?q|bam|cram|raw|d|mzml|cel)(\.gz)?", re.IGNORECASE)


class _Column(NamedTuple):
    """A column of the sheet that may hold the samples' names."""

    place: int
    match: Match
    is_plainly_the_name: bool
    is_unique: bool

    @property
    def size(self) -> int:
        return len(self.match.id_of)


class Sheet(NamedTuple):
    """A frame about samples: named in one of its columns, or else in the table's order."""

    frame: pd.DataFrame
    name_place: int | None = None  # the column of names, if the user has said which
    is_in_order: bool = False

    def fit(self, names: list[str]) -> tuple[bool, int]:
        """Say whether a column that is plainly the names fits these, and how many it describes."""
        if self.is_in_order:
            return False, len(names) if len(names) == len(self.frame) else 0
        columns = self._candidates(names)
        return (columns[0].is_plainly_the_name, columns[0].size) if columns else (False, 0)

    def listed(self, names: list[str]) -> list[str]:
        """Return those of the names that the sheet describes."""
        columns = [] if self.is_in_order else self._candidates(names)
        if not columns:
            return []
        self._refuse_missing_header(columns[0], names)
        return list(columns[0].match.id_of)

    def described(self, names: list[str]) -> set[str]:
        """Return those of the names that have a line, whatever the sheet's header holds."""
        columns = [] if self.is_in_order else self._candidates(names)
        return set(columns[0].match.id_of) if columns else set()

    def likeliest_names(self) -> list[str]:
        """Return the column that is most likely meant for the names, for a message."""
        plain = [place for place in range(self.frame.shape[1]) if self._is_plainly_the_name(place)]
        return self._cells(next(iter(plain), 0))

    def describe(self, names: list[str], notes: list[str]) -> pd.DataFrame:
        """Return the sheet's lines in the order of the names, empty for those that it lacks."""
        if self.is_in_order:
            return self._in_order(names, notes)
        place, match, *_ = self._column_of_names(names)
        title = str(self.frame.columns[place])
        ids = self._cells(place)
        rest = self.frame.iloc[:, np.arange(self.frame.shape[1]) != place].set_axis(ids)
        if "" in rest.columns[1:] or (place == 0 and "" in rest.columns):
            raise ValueError("a column of the sample sheet has no name; give it one header line.")
        if "" in rest.columns and self._cells(0) == [str(i + 1) for i in range(len(ids))]:
            rest = rest.iloc[:, 1:]  # R's numbers of the rows
        _note_matches(title, names, ids, match.id_of, notes)
        lines = _merged(rest[rest.index.isin(list(match.id_of.values()))], notes)
        return typed(
            lines.loc[list(match.id_of.values())].set_axis(list(match.id_of)).reindex(names)
        )

    def _cells(self, place: int) -> list[str]:
        return list(map(str, self.frame.iloc[:, place]))

    def _is_plainly_the_name(self, place: int) -> bool:
        title = str(self.frame.columns[place])
        if self.name_place is not None:
            return place == self.name_place
        if place == 0 and title in ("", "index"):  # row names, unless they only count the rows
            return not all(map(str.isdecimal, self._cells(0)))
        return bool(SAMPLE_NAMES.fullmatch(title))

    def _candidates(self, names: list[str]) -> list[_Column]:
        """Return the columns that fit the names as well as any does, the fullest first."""
        matcher = Matcher(names)
        columns = []
        places = list(range(self.frame.shape[1]))
        if self.name_place is not None:
            places = [self.name_place]
        for place in places:
            ids = self._cells(place)
            is_unique = len(set(ids)) == len(ids)
            columns.append(
                _Column(place, matcher.match(ids), self._is_plainly_the_name(place), is_unique)
            )
        most = max(column.size for column in columns)
        columns = [column for column in columns if column.size and 2 * column.size >= most]
        # Each preference narrows the field, unless no column has it.
        columns = [column for column in columns if column.is_plainly_the_name] or columns
        columns = [
            column for column in columns if column.is_unique and column.size == most
        ] or columns
        columns = [column for column in columns if column.match.n_exact == most] or columns
        return sorted(columns, key=lambda column: -column.size)

    def _column_of_names(self, names: list[str]) -> _Column:
        columns = self._candidates(names)
        if not columns:
            raise ValueError(
                f"the sample sheet matches no sample: the table has {some(names[:3])}, and the "
                f"sheet {some(self.likeliest_names()[:3])}. Give it a column with the table's "
                "names."
            )

        def agree(one: _Column, other: _Column) -> bool:
            ours = self._rows_of(one)
            theirs = self._rows_of(other)
            return all(ours[name] == theirs[name] for name in ours.keys() & theirs.keys())

        readings = {self.title_of(column.place): column for column in columns}
        question = (
            "several columns of the sample sheet hold the samples' names, in different orders."
        )
        _, column = choose(readings, question, "sample_column", agree)
        self._refuse_missing_header(column, names)
        return column

    def _refuse_missing_header(self, column: _Column, names: list[str]) -> None:
        if str(self.frame.columns[column.place]) in set(names) - {""}:
            raise ValueError(
                "the sample sheet has no header; add a first line such as sample,condition."
            )

    def title_of(self, place: int) -> str:
        """Name a column for the option; a repeated title goes by its position from 1."""
        titles = list(map(str, self.frame.columns))
        return titles[place] if titles.count(titles[place]) == 1 else str(place + 1)

    def _rows_of(self, column: _Column) -> dict[str, int]:
        row_of_id = {each: row for row, each in enumerate(self._cells(column.place))}
        return {name: row_of_id[each] for name, each in column.match.id_of.items()}

    def _in_order(self, names: list[str], notes: list[str]) -> pd.DataFrame:
        if len(self.frame) != len(names):
            raise ValueError(
                f"the CLS file has {len(self.frame)} labels but the table {len(names)} samples; "
                "give the file that belongs to it."
            )
        notes.append("A CLS file has no names, so its labels were taken in the table's order.")
        return self.frame.set_axis(names)


def read_sheet(samples: Any, table: Path, options: Options) -> Sheet:
    """Read a path, or take a frame or series, whose index may hold the names."""
    if isinstance(samples, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(samples)
        is_named = not isinstance(frame.index, pd.RangeIndex)
        sheet = Sheet(frame.reset_index(drop=not is_named, allow_duplicates=True))
    elif isinstance(samples, str | os.PathLike):
        sheet = _read_file(Path(samples), table, options)
    else:
        raise ValueError(f"samples must be a path or a pandas frame; got {type(samples).__name__}.")
    if options.sample_column is None:
        return sheet
    titles = [sheet.title_of(place) for place in range(sheet.frame.shape[1])]
    if options.sample_column not in titles or sheet.is_in_order:
        advice = how_to_say("sample_column", titles)
        raise ValueError(
            f"the sample sheet has no column of names called {options.sample_column!r}. {advice}"
        )
    return sheet._replace(name_place=titles.index(options.sample_column))


def _read_file(path: Path, table: Path, options: Options) -> Sheet:
    try:
        # The option is for the table, and the sheet may well come from another program.
        if options.encoding and _is_utf8(read_bytes(path)):
            options = options._replace(encoding=None)
        text = read_sheet_text(path, table, options)
        is_cls = path.name.lower().removesuffix(".gz").removesuffix(".txt").endswith(".cls")
        if is_cls or re.match(rb"\d+\s+\d+\s+1\s*\n#|#numeric\s", text):
            return Sheet(read_cls(text.decode(), options.notes), is_in_order=True)
        return Sheet(read_text_frame(text, options))
    except MemoryError:
        raise
    except ValueError as error:
        raise ValueError(f"in the sample sheet {path.name}, {error}") from error


def _is_utf8(raw: bytes) -> bool:
    return b"\0" not in raw and first_fault_in_utf8(raw) is None


def _merged(lines: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Make one line of a sample's several, if they differ only in their files, lanes or runs."""
    if lines.index.is_unique:
        return lines
    merged = lines[~lines.index.duplicated()].copy()
    for place, (title, column) in enumerate(lines.items()):
        by_sample = column.astype(str).groupby(level=0, sort=False).unique()
        differing = [name for name, cells in by_sample.items() if len(cells) > 1]
        if not differing:
            continue
        holds_files = _FILE_NAME.fullmatch(str(column.iloc[0]))
        if not (title == "" or OF_ONE_RUN.fullmatch(str(title)) or holds_files):
            raise ValueError(
                f"the sample sheet has different lines for {differing[0]!r}, which disagree on "
                f"{title!r}; keep one."
            )
        merged.isetitem(place, by_sample.map(";".join))
    repeated = list(lines.index[lines.index.duplicated()].unique())
    notes.append(f"Merged the sample sheet's several lines for {some(repeated)}.")
    return merged


def _note_matches(
    title: str, names: list[str], ids: list[str], id_of: dict[str, str], notes: list[str]
) -> None:
    column = f"column {title!r}" if title else "unnamed column"
    notes.append(f"Took the samples' names from the sample sheet's {column}.")
    if loose := [(name, each) for name, each in id_of.items() if name != each]:
        notes.append(
            f"Matched {len(loose)} name(s) loosely, as {loose[0][0]!r} to {loose[0][1]!r}."
        )
    if missing := [name for name in names if name not in id_of]:
        notes.append(
            f"{len(missing)} sample(s) are not in the sample sheet: {some(missing)}. They were "
            "kept; if any is no sample, pass ignore= (--ignore)."
        )
    used = set(id_of.values())
    if extra := [each for each in ids if each not in used]:
        notes.append(f"{len(extra)} line(s) of the sample sheet match no sample: {some(extra)}.")
