"""From an Excel workbook to tab-separated text."""

import csv
import datetime
import io
import warnings
import zipfile
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple


class Worksheet(NamedTuple):
    """A worksheet as tab-separated text."""

    text: str
    has_fractions: bool  # as numbers, whose point is thus a decimal mark


def read_worksheets(
    raw: bytes, wanted: str | None, guard: Callable[[float, str], None]
) -> dict[str, Worksheet]:
    """Return the wanted worksheet, or else the visible ones; `guard` refuses what is too large."""
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError("reading a workbook needs openpyxl: pip install openpyxl") from error
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        guard(2 * unpacked, f"A workbook of {unpacked / 1e9:,.1f} GB unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            sheets = [sheet for sheet in book if _is_wanted(sheet, wanted)]
            texts = {sheet.title: _as_text(sheet) for sheet in sheets}
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, zlib.error) as error:
        raise ValueError(
            "this is a truncated workbook, or a zip archive; unpack it, or save it again as .xlsx."
        ) from error
    filled = {title: each for title, each in texts.items() if each.text}
    if not filled:
        raise ValueError(
            f"found no worksheet with data to read; the workbook has {book.sheetnames}."
        )
    return filled


def largest(worksheets: dict[str, Worksheet]) -> str:
    """Return the title of the worksheet with the most cells."""
    return max(worksheets, key=lambda title: worksheets[title].text.count("\t"))


def _is_wanted(sheet: Any, worksheet: str | None) -> bool:
    return sheet.sheet_state == "visible" if worksheet is None else sheet.title == worksheet


def _as_text(sheet: Any) -> Worksheet:
    """Write only the rows and columns that hold a value: a mere style can lie very far out."""
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = []
    used = set[int]()
    has_fractions = False
    for row in filter(None, sheet.iter_rows(values_only=True)):
        cells = {j: _cell_text(value) for j, value in enumerate(row) if value is not None}
        if cells:
            rows.append(cells)
            used.update(cells)
            has_fractions = has_fractions or any(
                isinstance(value, float) and value % 1 for value in row
            )
    columns = sorted(used)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([row.get(j, "") for j in columns] for row in rows)
    return Worksheet(text.getvalue(), has_fractions)


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if not isinstance(value, float):
        return " ".join(str(value).splitlines())
    return str(int(value)) if value.is_integer() else repr(value)
