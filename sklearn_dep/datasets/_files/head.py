"""Finding a table's separator and its header, whatever stands above it."""

import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from ..._constants import SEPARATORS
from .._choices import Options, choose
from .lines import Dialect, clean, form_of, split_line
from .numbers import is_number_like

_HEAD_LINES = 200
_MIN_HEAD_LINES = 8
_HEAD_BYTES = 2**17
_MOSTLY = 0.7  # of the lines, which leaves room for titles, notes and a truncated end
_CELLS_TO_JUDGE = 50


class Head(NamedTuple):
    """A table's header, its first lines of data, and its dialect."""

    header: list[str]
    rows: list[list[str]]
    dialect: Dialect


class _Reading(NamedTuple):
    """The first lines as one separator divides them."""

    rows: list[list[str]]
    start: int  # the header's line
    width: int
    n_fitting: int  # the header, and the lines of that width

    def share_of_numbers(self) -> float:
        cells = [cell for row in self.rows[self.start + 1 :] for cell in row[:_CELLS_TO_JUDGE]]
        return sum(map(is_number_like, cells)) / len(cells)


def read_head(text: bytes, options: Options) -> Head:
    """Read the first lines."""
    lines = _first_lines(text)
    separator, (rows, start, width, _) = _choose_separator(lines, options)
    if titles := [line for line in lines[:start] if line.strip(SEPARATORS + '"\r\n')]:
        skipped = titles[0].strip()[:60]
        options.notes.append(f"Skipped {len(titles)} line(s) above the header: {skipped!r}.")
    data = [row for row in rows[start + 1 :] if len(row) == width and _is_data(row)]
    header = _fit_header(list(map(clean, rows[start])), data, width, options.notes)
    offset = sum(len(line.encode()) for line in lines[: start + 1])
    return Head(header, data, Dialect(offset, start + 1, separator, width))


def _first_lines(text: bytes) -> list[str]:
    stream = io.BytesIO(text)
    lines = list[str]()
    while (line := stream.readline()) and len(lines) < _HEAD_LINES:
        lines.append(line.decode())
        if stream.tell() > _HEAD_BYTES and len(lines) >= _MIN_HEAD_LINES:
            break
    return lines


def _choose_separator(lines: list[str], options: Options) -> tuple[str, _Reading]:
    present = [mark for mark in SEPARATORS if any(mark in line for line in lines)]
    readings = {mark: found for mark in present if (found := _divide(lines, mark)) is not None}
    if not readings:
        raise ValueError(
            "found no table: it needs a header line and lines of data, in two or more columns "
            "parted by tabs, commas, semicolons or spaces."
        )
    if options.separator in readings:
        return options.separator, readings[options.separator]
    most = max(reading.n_fitting for reading in readings.values())
    readings = {mark: each for mark, each in readings.items() if each.n_fitting >= _MOSTLY * most}
    # Cells never hold tabs, and often hold spaces.
    if "\t" in readings:
        return "\t", readings["\t"]
    if len(readings) > 1:
        readings.pop(" ", None)
    # The true separator also divides the header, and leaves the numbers whole.
    merits = {mark: (each.n_fitting, each.share_of_numbers()) for mark, each in readings.items()}
    best = {mark: readings[mark] for mark in merits if merits[mark] == max(merits.values())}
    return choose(best, "more than one mark divides every line evenly.", "separator")


def _divide(lines: list[str], separator: str) -> _Reading | None:
    rows = [split_line(line.rstrip("\r\n"), separator) for line in lines]
    widths = Counter(len(row) for row in rows if _is_data(row) and not row[0].startswith("# "))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    start = next((i for i, row in enumerate(rows) if _is_header(row, width)), len(rows))
    following = next(filter(_is_data, rows[start + 1 :]), None)
    if following is None:
        return None
    if width == 2 and start > 0 and _heads_one_column(rows[start - 1], rows[start], following):
        start -= 1
    n_data = sum(_is_data(row) and len(row) == width for row in rows[start + 1 :])
    return _Reading(rows, start, width, 1 + n_data)


def _is_data(row: list[str]) -> bool:
    """Tell a line of the table from a blank line or a title."""
    return len(list(islice(filter(str.strip, row), 2))) > 1


def _is_header(row: list[str], width: int) -> bool:
    # R leaves out the corner. A comment that happens to hold separators is seldom as wide.
    if row and row[0].startswith("#"):
        return _is_data(row) and len(row) == width and not row[0].startswith("# ")
    if len(row) == width == 2:
        return bool(row[1].strip())  # pandas leaves the corner empty
    return _is_data(row) and len(row) >= width - 1


def _heads_one_column(above: list[str], first: list[str], second: list[str]) -> bool:
    """Tell R's header of a single column from a title: two lines of one form follow it."""
    is_one_name = len(above) == 1 and re.fullmatch(r"\w[\w. -]*", above[0])
    are_alike = form_of(first[0]) == form_of(second[0]) or first[1:] == second[1:]
    return bool(is_one_name and are_alike)


def _fit_header(
    header: list[str], rows: list[list[str]], width: int, notes: list[str]
) -> list[str]:
    if len(header) == width - 1:
        if not any(row[-1].strip() for row in rows):
            return [*header, ""]  # lines of data end in a separator
        notes.append("The header is one field short, as R writes it: lines start with a name.")
        return ["", *header]
    if any(header[width:]):
        raise ValueError(
            f"the header has {len(header)} fields but most lines have {width}; give every line "
            "the same columns."
        )
    return header[:width]
