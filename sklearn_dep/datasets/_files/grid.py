"""From delimited text to a header and a body, whatever stands above them."""

import io
import unicodedata
from collections import Counter
from itertools import islice
from typing import NamedTuple

import pandas as pd

from .body import Body, Dialect, read_as_text, read_body, split_line
from .numbers import decimal_mark

_SEPARATORS = "\t;,| "
_HEAD_LINES, _HEAD_BYTES = 200, 2**17
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))


class Grid(NamedTuple):
    """A table as it stands in its file: the header, each line's name, and the other cells."""

    header: list[str]
    names: list[str]
    body: Body
    decimal: str


def clean(name: str) -> str:
    """Trim a name of spaces, invisible marks and a spreadsheet's text formula."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.translate(_INVISIBLE).replace("\xa0", " "))
    name = name.strip()
    return name[2:-1] if name.startswith('="') and name.endswith('"') else name


def read_grid(text: bytes, decimal: str, notes: list[str]) -> Grid:
    """Read a table of names and numbers."""
    header, rows, dialect = _read_head(text, notes)
    first = next(
        j for j in range(dialect.width) if header[j] or any(r[j : j + 1] > [""] for r in rows)
    )
    if decimal == "auto":
        decimal = decimal_mark(
            [c for row in rows for c in row[first + 1 :]], dialect.separator, notes
        )
    body = read_body(text, dialect, decimal, first)
    used = [j for j in range(first + 1, dialect.width) if header[j] or not body.is_empty(j)]
    if not used:
        raise ValueError("found no numbers; the table needs names first, and numbers elsewhere.")
    is_run = used[-1] - used[0] == len(used) - 1
    values = body.values[:, used[0] : used[-1] + 1] if is_run else body.values[:, used]
    texts = {new: body.texts[j] for new, j in enumerate(used) if j in body.texts}
    names = [clean(name) if isinstance(name, str) else "" for name in body.texts[first].tolist()]
    return Grid([header[j] for j in (first, *used)], names, Body(values, texts), decimal)


def read_text_frame(text: bytes, notes: list[str]) -> pd.DataFrame:
    """Read a table whose cells all stay text."""
    header, _, dialect = _read_head(text, notes)
    frame = pd.DataFrame(read_as_text(text, dialect), columns=header, dtype=object).map(clean)
    return frame.loc[:, (frame.columns != "") | (frame != "").any().to_numpy()]


def _read_head(text: bytes, notes: list[str]) -> tuple[list[str], list[list[str]], Dialect]:
    """Return the header, some lines of data, and the dialect."""
    lines = _head(text)
    separator = _find_separator(lines)
    rows = [split_line(line, separator) for line in lines]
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
    offset = sum(len(line.encode()) for line in lines[: start + 1])
    return (
        header,
        list(filter(_is_data, rows[start + 1 :])),
        Dialect(offset, start + 1, separator, width),
    )


def _head(text: bytes) -> list[str]:
    stream, lines = io.BytesIO(text), list[str]()
    while (line := stream.readline()) and len(lines) < _HEAD_LINES:
        lines.append(line.decode())
        if stream.tell() > _HEAD_BYTES and len(lines) >= 8:
            break
    return lines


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
    counts = {s: _usual_width([split_line(line, s) for line in lines])[0] for s in _SEPARATORS}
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
