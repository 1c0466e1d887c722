"""The lines below a header, as names, numbers, and the columns that are not plain numbers."""

import csv
import io
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from .numbers import GAPS

_CHUNK_CELLS = 2**22


class Dialect(NamedTuple):
    """Where a table's body starts, and how its lines are written."""

    offset: int
    n_lines_above: int
    separator: str
    width: int


class Body(NamedTuple):
    """Cells by position. `texts` holds the whole of each column that `values` cannot."""

    values: Array
    texts: dict[int, Array]

    def column(self, j: int) -> Array:
        """Return a column as it was read."""
        return self.texts[j] if j in self.texts else self.values[:, j]

    def is_empty(self, j: int) -> bool:
        """Tell whether a column holds nothing."""
        return not any(str(cell).strip() for cell in self.column(j)[pd.notna(self.column(j))])


def split_line(line: str, separator: str) -> list[str]:
    """Return one line's fields."""
    line = line.strip() if separator == " " else line.rstrip("\n")
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def read_as_text(text: bytes, dialect: Dialect) -> Array:
    """Return all cells as strings."""
    return np.array(list(_checked_rows(text, dialect)), dtype=object).reshape(-1, dialect.width)


def read_body(text: bytes, dialect: Dialect, decimal: str, names: int) -> Body:
    """Parse the numbers; column `names` stays text."""
    n_lines = text.count(b"\n", dialect.offset) + 1
    if dialect.width <= n_lines:
        return _read_tall(text, dialect, decimal, names, n_lines)
    # pandas spends more on setting up a column than on a few hundred cells.
    cells = read_as_text(text, dialect)
    values = np.full(cells.shape, np.nan)
    if decimal == ".":
        values = pd.to_numeric(cells.ravel(), errors="coerce").astype(float).reshape(cells.shape)
    unparsed = np.isnan(values)
    unparsed[unparsed] = ~pd.Series(cells[unparsed], dtype=object).isin(GAPS)
    return Body(
        values, {j: cells[:, j] for j in {names, *np.flatnonzero(unparsed.any(axis=0)).tolist()}}
    )


def _read_tall(text: bytes, dialect: Dialect, decimal: str, names: int, n_lines: int) -> Body:
    width, end = dialect.width, 0
    values, pieces = np.empty((n_lines, width + 1), order="F"), defaultdict(list)
    try:
        for chunk in _chunks(text, dialect, decimal, names):
            if not isinstance(chunk.index, pd.RangeIndex):  # a line's surplus became its index
                raise pd.errors.ParserError
            rows, end = slice(end, end + len(chunk)), end + len(chunk)
            for j in [j for j, dtype in enumerate(chunk.dtypes) if dtype.kind not in "iuf"]:
                pieces[j].append((rows, chunk[j].to_numpy(object)))
                chunk[j] = np.nan
            values[rows] = chunk.to_numpy(float)
    except pd.errors.ParserError as error:
        _check_widths(text, dialect)
        raise csv.Error from error
    body = Body(values[:end], {j: values[:end, j].astype(object) for j in pieces})
    for j, parts in pieces.items():
        for rows, cells in parts:
            body.texts[j][rows] = cells
    unsure = np.flatnonzero(pd.isna(body.column(width - 1)))
    if len(unsure) or not body.is_empty(width):
        _check_widths(text, dialect)  # pandas pads short lines silently
    return _without_notes(Body(body.values[:, :width], body.texts), unsure)


def _chunks(text: bytes, dialect: Dialect, decimal: str, names: int) -> Iterator[pd.DataFrame]:
    offset, _, separator, width = dialect
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        yield from pd.read_csv(
            _from_offset(text, offset),
            sep=r"\s+" if separator == " " else separator,
            names=range(width + 1),  # a spare column shows a line that is too long
            converters={names: str},
            na_values={j: GAPS for j in range(width + 1) if j != names},  # NA is a fair name
            keep_default_na=False,
            decimal=decimal,
            skipinitialspace=f"{separator} ".encode() in text[offset : offset + 2**17],
            chunksize=max(_CHUNK_CELLS // width, 1),
        )


def _without_notes(body: Body, unsure: Array) -> Body:
    """Drop those of some lines that are blank or comments."""
    notes = [
        i
        for i in unsure[np.isnan(body.values[unsure, 1])].tolist()
        if np.isnan(body.values[i]).all()
        and _is_note(
            ["" if pd.isna(cells[i]) else str(cells[i]) for _, cells in sorted(body.texts.items())]
        )
    ]
    if not notes:
        return body
    return Body(
        np.delete(body.values, notes, axis=0),
        {j: np.delete(c, notes) for j, c in body.texts.items()},
    )


def _is_note(row: list[str]) -> bool:
    filled = [cell for cell in map(str.strip, row) if cell]
    return not filled or (len(filled) == 1 and filled[0].startswith("#"))


def _from_offset(text: bytes, offset: int) -> io.BytesIO:
    stream = io.BytesIO(text)
    stream.seek(offset)
    return stream


def _checked_rows(text: bytes, dialect: Dialect) -> Iterator[list[str]]:
    lines = map(bytes.decode, _from_offset(text, dialect.offset))
    if dialect.separator == " ":
        lines = map(str.strip, lines)
    reader = csv.reader(lines, delimiter=dialect.separator, skipinitialspace=True)
    for row in reader:
        if _is_note(row):
            continue
        if len(row) != dialect.width:
            raise ValueError(
                f"line {reader.line_num + dialect.n_lines_above} has {len(row)} field(s) but most "
                f"have {dialect.width}; if the file is not truncated, remove notes and give every "
                "line the same columns."
            )
        yield row


def _check_widths(text: bytes, dialect: Dialect) -> None:
    mark, lines = dialect.separator.encode(), _from_offset(text, dialect.offset)
    if mark == b" " or any(line.count(mark) != dialect.width - 1 for line in lines):
        for _ in _checked_rows(text, dialect):  # slower, but it knows quotes and notes
            pass
