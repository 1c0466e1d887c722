"""From an Excel workbook to tab-separated text."""

import csv
import datetime
import io
import warnings
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from .choices import Options
from .numbers import proven_mark


def from_workbook(raw: bytes, options: Options, guard: Callable[[float, str], None]) -> bytes:
    """Return the chosen worksheet, or else the largest; `guard` refuses what is too large."""
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError("reading a workbook needs openpyxl: pip install openpyxl") from error
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        guard(2 * unpacked, f"A workbook of {unpacked / 1e9:,.1f} GB unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            sheets = [sheet for sheet in book if _is_wanted(sheet, options.worksheet)]
            texts = {sheet.title: _as_text(sheet) for sheet in sheets}
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, zlib.error) as error:
        raise ValueError(
            "this is a truncated workbook, or a zip archive; unpack it, or save it again as .xlsx."
        ) from error
    filled = {title: text for title, text in texts.items() if text}
    if not filled:
        raise ValueError(
            f"found no worksheet with data to read; the workbook has {book.sheetnames}."
        )
    title = max(filled, key=lambda title: filled[title].count("\t"))
    if len(filled) > 1:
        options.notes.append(
            f"Read the largest worksheet, {title!r}, of {list(filled)}. To choose another, pass "
            "worksheet= (--worksheet)."
        )
    return filled[title].encode()


def _is_wanted(sheet: Any, worksheet: str | None) -> bool:
    return sheet.sheet_state == "visible" if worksheet is None else sheet.title == worksheet


def _as_text(sheet: Any) -> str:
    """Write only the rows and columns that hold a value: a mere style can lie very far out."""
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = []
    used = set[int]()
    for row in filter(None, sheet.iter_rows(values_only=True)):
        cells = {j: _cell_text(value) for j, value in enumerate(row) if value is not None}
        if cells:
            rows.append(cells)
            used.update(cells)
    columns = sorted(used)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([row.get(j, "") for j in columns] for row in rows)
    return text.getvalue()


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if not isinstance(value, float):
        return " ".join(str(value).splitlines())
    if value.is_integer():
        return str(int(value))
    # A further 0 shows that the point in 1.234 groups no thousands.
    return repr(value) if proven_mark(repr(value)) or "e" in repr(value) else f"{value!r}0"
