"""From a file, compressed or a workbook, to UTF-8 text."""

import gzip
import re
import zlib
from pathlib import Path
from typing import Any

from ..._engine import check_fits
from .._choices import Options
from .encodings import as_utf8
from .workbook import largest, read_worksheets

GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
HDF5 = b"\x89HDF"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
DAMAGED_GZIP = (EOFError, zlib.error, gzip.BadGzipFile)
_OTHER_PACKINGS = {"zstd": b"\x28\xb5\x2f\xfd", "xz": b"\xfd7zXZ\x00", "bzip2": b"BZh91AY&SY"}
_DECIMAL_COMMA = re.compile(r"\t-?\d+,(\d\d?|\d{4,})[\t\n]")  # in a cell of text
_SAMPLE_BYTES = 2**22
_BYTES_PER_CELL = 20  # the matrix, the copy without its annotation, and some room


def open_unpacked(path: Path) -> Any:
    """Open a file for its bytes, through gzip if it is packed."""
    with path.open("rb") as file:
        is_packed = file.read(len(GZIP)) == GZIP
    return gzip.open(path) if is_packed else path.open("rb")


def first_bytes(path: Path, count: int) -> bytes:
    """Return the start of a file's content, or nothing if it cannot be unpacked."""
    try:
        with open_unpacked(path) as stream:
            return stream.read(count)
    except DAMAGED_GZIP:
        return b""


def refuse_if_too_large(n_bytes: float, what: str) -> None:
    """Refuse, before reading, what the memory cannot hold."""
    check_fits(int(n_bytes), what, "Keep fewer genes or samples, or use a larger machine.")


def is_workbook(path: Path) -> bool:
    """Tell whether a path is a file that starts as a workbook does."""
    return path.is_file() and first_bytes(path, len(ZIP)) == ZIP


def read_table_text(path: Path, options: Options) -> tuple[bytes, Options]:
    """Return a table as text, from a workbook too, and the options with what that has settled."""
    if not is_workbook(path):
        return read_text(path, options), options
    worksheets = read_worksheets(read_bytes(path), options.worksheet, refuse_if_too_large)
    title = largest(worksheets)
    if len(worksheets) > 1:
        options.notes.append(
            f"Read the largest worksheet, {title!r}, of {list(worksheets)}. To choose another, "
            "pass worksheet= (--worksheet)."
        )
    text, has_fractions = worksheets[title]
    if has_fractions and options.decimal == "auto" and not _DECIMAL_COMMA.search(text):
        options = options._replace(decimal=".")
    return text.encode(), options


def read_sheet_text(path: Path, table: Path, options: Options) -> bytes:
    """Return a sample sheet as text. `worksheet` is for it only if the table is no workbook."""
    if not is_workbook(path):
        return read_text(path, options)
    raw = read_bytes(path)
    worksheets = read_worksheets(raw, None, refuse_if_too_large)
    advice = "pass worksheet= (--worksheet)"
    if is_workbook(table):
        advice = "save it as a file of its own"
        if len(worksheets) > 1 and path.samefile(table):
            worksheets.pop(options.worksheet or largest(worksheets), None)
    elif options.worksheet is not None and len(worksheets) > 1:
        worksheets = read_worksheets(raw, options.worksheet, refuse_if_too_large)
    title = largest(worksheets)
    if len(worksheets) > 1:
        options.notes.append(
            f"Took the largest worksheet, {title!r}, of {list(worksheets)} as the sample sheet. To "
            f"choose another, {advice}."
        )
    return worksheets[title].text.encode()


def read_text(path: Path, options: Options) -> bytes:
    """Return a file of text, in which each line then ends in a line feed."""
    raw = read_bytes(path)
    if packing := next(
        (name for name, start in _OTHER_PACKINGS.items() if raw.startswith(start)), None
    ):
        raise ValueError(f"this file is packed by {packing}, which is not read; unpack it first.")
    if raw.startswith(OLD_EXCEL):
        raise ValueError("this is an old or encrypted Excel file; save it as .xlsx or CSV.")
    text = as_utf8(raw, path.name, options)
    if b"\r" in text and text.count(b"\r") != text.count(b"\r\n"):
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if re.fullmatch(rb"[\s\x1a]*+", text):
        raise ValueError("the file is empty; check that it was saved or downloaded whole.")
    return text.rstrip(b"\x1a\r\n") + b"\n" if b"\x1a" in text[-4:] else text


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzip, unless its start shows it too large."""
    try:
        with open_unpacked(path) as stream:
            start = stream.read(_SAMPLE_BYTES)
            if len(start) == _SAMPLE_BYTES:
                growth = path.stat().st_size / getattr(stream, "fileobj", stream).tell()
                n_cells = growth * max(start.count(mark) for mark in b"\t,; ")
                what = f"A table of about {growth * len(start) / 1e9:,.1f} GB of text"
                refuse_if_too_large(growth * len(start) + _BYTES_PER_CELL * n_cells, what)
            stream.seek(0)
            return stream.read()
    except DAMAGED_GZIP as error:
        raise ValueError("the gzip file is truncated or damaged; download it again.") from error
