"""From delimited text to a header and a body, whatever stands above them."""

import csv
import io
import re
import unicodedata
import warnings
from collections import Counter
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .numbers import GAPS, decimal_mark

_SEPARATORS = "\t;,| "
_HEAD_LINES, _HEAD_BYTES = 200, 2**17
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


class Grid(NamedTuple):
    """A table as it stands in its file. The body's first column is text."""

    header: list[str]
    body: pd.DataFrame
    decimal: str


def clean(name: str) -> str:
    """Trim a name of spaces, invisible marks and a spreadsheet's text formula."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.translate(_INVISIBLE).replace("\xa0", " "))
    name = name.strip()
    return match[1] if name[:1] == "=" and (match := _KEPT_AS_TEXT.fullmatch(name)) else name


def read_grid(text: bytes, decimal: str, notes: list[str], as_text: bool = False) -> Grid:
    """Split text into cells; unless `as_text`, columns of plain numbers come parsed."""
    lines = _head(text)
    separator = _find_separator(lines)
    rows = [_fields(line, separator) for line in lines]
    width = _usual_width(rows)[1]
    start = next((i for i, row in enumerate(rows) if _is_header(row, width)), None)
    if start is None or not any(_is_data(row) for row in rows[start + 1 :]):
        raise ValueError(
            "found no table: it needs a header line and lines of data, in two or more columns "
            "parted by tabs, commas, semicolons or spaces."
        )
    if titles := [line for line in lines[:start] if line.strip(_SEPARATORS + '"\n')]:
        notes.append(f"Skipped {len(titles)} line(s) above the header: {titles[0].strip()[:60]!r}.")
    header = _fit_header(list(map(clean, rows[start])), rows[start + 1 :], width, notes)
    if decimal == "auto" and not as_text:
        decimal = decimal_mark([c for row in rows[start + 1 :] for c in row[1:]], separator, notes)
    offset = sum(len(line.encode()) for line in lines[: start + 1])
    body = _read_body(text, offset, start + 1, separator, width, None if as_text else decimal)
    used = [j for j in range(width) if header[j] or (body[j].notna() & (body[j] != "")).any()]
    if len(used) < width:
        if used[0] and not as_text:  # the names stand further right, and must be read as text
            body = _read_body(text, offset, start + 1, separator, width, decimal, names=used[0])
        header, body = [header[j] for j in used], body[used].set_axis(range(len(used)), axis=1)
    return Grid(header, body, decimal)


def _head(text: bytes) -> list[str]:
    stream, lines = io.BytesIO(text), list[str]()
    while (line := stream.readline()) and len(lines) < _HEAD_LINES:
        lines.append(line.decode())
        if stream.tell() > _HEAD_BYTES and len(lines) >= 8:
            break
    return lines


def _fields(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == " " else line.rstrip("\n")
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _is_data(row: list[str]) -> bool:
    """Tell a line of the table from a blank line or a title."""
    return len(list(islice(filter(str.strip, row), 2))) > 1


def _is_header(row: list[str], width: int) -> bool:
    # R leaves out the corner. A comment that happens to hold separators is seldom as wide.
    if row and row[0].startswith("#"):
        return _is_data(row) and len(row) == width and not row[0].startswith("# ")
    return _is_data(row) and len(row) >= width - 1


def _usual_width(rows: list[list[str]]) -> tuple[int, int]:
    """Return how many lines have the commonest number of fields, and that number."""
    widths = Counter(len(row) for row in rows if _is_data(row) and not row[0].startswith("# "))
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _find_separator(lines: list[str]) -> str:
    """Take the first that divides nearly as many lines evenly as any does."""
    counts = {s: _usual_width([_fields(line, s) for line in lines])[0] for s in _SEPARATORS}
    return next(s for s, count in counts.items() if count >= 0.7 * max(counts.values()))


def _fit_header(
    header: list[str], rows: list[list[str]], width: int, notes: list[str]
) -> list[str]:
    if len(header) == width - 1:
        if not any(row[-1].strip() for row in rows if len(row) == width):
            return [*header, ""]  # lines of data end in a separator
        notes.append("The header is one field short, as R writes it: lines start with a name.")
        return ["", *header]
    if any(header[width:]):
        raise ValueError(
            f"the header has {len(header)} fields but most lines have {width}; give every line "
            "the same columns."
        )
    return header[:width]


def _read_body(
    text: bytes,
    offset: int,
    n_above: int,
    separator: str,
    width: int,
    decimal: str | None,
    names: int = 0,
) -> pd.DataFrame:
    """Parse the lines from `offset`; with no `decimal`, all cells stay text."""
    options: dict[str, Any] = {"dtype": object, "na_filter": False}
    if decimal is not None:
        gaps = {j: GAPS for j in range(width + 1) if j != names}  # NA is a fair name
        options = {"dtype": {names: object}, "na_values": gaps, "decimal": decimal}
    is_padded = f"{separator} ".encode() in text[offset : offset + _HEAD_BYTES]
    stream = io.BytesIO(text)
    stream.seek(offset)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            body = pd.read_csv(
                stream,
                sep=r"\s+" if separator == " " else separator,
                names=range(width + 1),  # a spare column, or pandas would shift longer lines
                keep_default_na=False,
                skipinitialspace=is_padded,
                **options,
            )
    except pd.errors.ParserError as error:
        _check_widths(text[offset:], n_above, separator, width)
        raise ValueError("a quotation mark is never closed; the file may be truncated.") from error
    spare, last = (body[j].isna() | (body[j] == "") for j in (width, width - 1))
    if last.any() or not spare.all() or not isinstance(body.index, pd.RangeIndex):
        _check_widths(text[offset:], n_above, separator, width)  # pandas pads short lines silently
    del body[width]
    dropped = [
        i
        for i in np.flatnonzero(last)
        if re.fullmatch(r"\s*|nan|#.*", str(body.iat[i, 0]))
        and not any(str(cell).strip() for cell in body.iloc[i, 1:].dropna())
    ]
    return body.drop(dropped).reset_index(drop=True) if dropped else body


def _check_widths(text: bytes, n_above: int, separator: str, width: int) -> None:
    mark = separator.encode()
    for number, line in enumerate(io.BytesIO(text), n_above + 1):
        if line.count(mark) == width - 1 and b'"' not in line and separator != " ":
            continue
        row = _fields(line.decode(), separator)
        is_note = not any(map(str.strip, row)) or (row[0].startswith("#") and not _is_data(row))
        if len(row) != width and not is_note:
            raise ValueError(
                f"line {number} has {len(row)} field(s) but most have {width}; if the file is "
                "not truncated, remove notes and give every line the same columns."
            )
