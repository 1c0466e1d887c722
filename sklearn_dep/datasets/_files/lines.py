"""Dividing text into records, and a record into its cells."""

import functools
import io
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_MAX_LINES_OF_A_CELL = 50


class Dialect(NamedTuple):
    """Where a table's body starts, and how its lines are written."""

    offset: int
    n_lines_above: int
    separator: str
    width: int


def clean(name: str) -> str:
    """Trim a name of spaces, invisible marks and a spreadsheet's text formula."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.translate(_INVISIBLE).replace("\xa0", " "))
    name = name.strip()
    return name[2:-1] if name.startswith('="') and name.endswith('"') else name


def form_of(name: str) -> str:
    """Write every number in a name as 0, so that S1 and S10 are alike."""
    return re.sub(r"\d+", "0", name)


def split_line(line: str, separator: str) -> list[str]:
    """Return a record's cells. A quotation mark that does not enclose a whole cell is a letter."""
    if separator == " ":
        line = line.strip()
    if '"' not in line:
        return _split_plainly(line, separator)
    cells = _cell_pattern(separator).findall(line + separator)
    return [quoted.replace('""', '"') or plain for quoted, plain in cells]


def records(text: bytes, dialect: Dialect) -> Iterator[tuple[int, str]]:
    """Yield each line below the header with its number, joined to the next within quotes."""
    stream = io.BytesIO(text)
    number = dialect.n_lines_above
    stream.seek(dialect.offset)
    while line := stream.readline().decode():
        number += 1
        if '"' in line and line.count('"') % 2:
            line += _rest_of_record(line, stream, dialect)
        yield number, line.rstrip("\r\n")
        number += line.count("\n", 0, -1)


def cells_of(record: str, number: int, dialect: Dialect) -> list[str] | None:
    """Return as many cells as the table is wide, or None for a blank line or a comment."""
    cells = split_line(record, dialect.separator)
    filled = [cell for cell in map(str.strip, cells) if cell]
    if not filled or (len(filled) == 1 and filled[0].startswith("#")):
        return None
    if len(cells) == dialect.width:
        return cells
    # Two lone quotation marks, as ditto marks are, can seem to enclose a separator.
    if len(plain := _split_plainly(record, dialect.separator)) == dialect.width:
        return plain
    raise ValueError(
        f"line {number} has {len(cells)} field(s) but most have {dialect.width}; if the file is "
        "not truncated, remove notes and give every line the same columns."
    )


def _split_plainly(line: str, separator: str) -> list[str]:
    return line.split() if separator == " " else line.split(separator)


@functools.cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    quoted = r'"((?:[^"]++|"")*+)"'
    if separator == " ":
        return re.compile(rf"(?:{quoted}|(\S+))\s+")
    mark = re.escape(separator)
    return re.compile(rf"(?: *{quoted} *|([^{mark}]*)){mark}")


def _rest_of_record(line: str, stream: io.BytesIO, dialect: Dialect) -> str:
    """Take the lines that an open quotation mark runs into, unless each is whole without them."""

    def is_whole(record: str) -> bool:
        return len(split_line(record.rstrip("\r\n"), dialect.separator)) == dialect.width

    start = stream.tell()
    rest = ""
    for _ in range(_MAX_LINES_OF_A_CELL):
        following = stream.readline().decode()
        if not rest and is_whole(line) and is_whole(following):
            break
        rest += following
        if following.count('"') % 2:
            if is_whole(line + rest):
                return rest
            break
    stream.seek(start)
    return ""
