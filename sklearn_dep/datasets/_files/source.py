"""From a file, compressed or a workbook, to UTF-8 text whose lines end in a line feed."""

import codecs
import csv
import datetime
import gzip
import io
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

from ..._engine import check_fits

GZIP, ZIP, HDF5, OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\x89HDF", b"\xd0\xcf\x11\xe0"
_SAMPLE_BYTES = 2**22
_BYTES_PER_CELL = 20  # pandas' columns, the matrix made of them, and some room
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROL = bytes({*range(32)} - {*b"\t\n\r\f\x1a"})


def first_bytes(path: Path) -> bytes:
    """Return the bytes that tell a file's kind."""
    with path.open("rb") as file:
        return file.read(4)


def refuse_if_too_large(n_bytes: float, what: str) -> None:
    """Refuse, before reading, what the memory cannot hold."""
    check_fits(int(n_bytes), what, "Keep fewer genes or samples, or use a larger machine.")


def read_text(path: Path, encoding: str | None, worksheet: str | None, notes: list[str]) -> bytes:
    """Return a file's table as text."""
    raw = read_bytes(path)
    if raw.startswith(ZIP):
        return _from_workbook(raw, worksheet, notes)
    if raw.startswith(OLD_EXCEL):
        raise ValueError("this is an old or encrypted Excel file; save it as .xlsx or CSV.")
    text = _as_utf8(raw, encoding, path.name, notes)
    while text.startswith(codecs.BOM_UTF8):
        text = text[3:]
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text[:4096].strip(b" \t\n\x1a") and not text.strip(b" \t\n\x1a"):
        raise ValueError("the file is empty; check that it was saved or downloaded whole.")
    return text.rstrip(b"\x1a\n") + b"\n" if b"\x1a" in text[-4:] else text


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzip, unless its start shows it too large."""
    with path.open("rb") as file:
        stream: Any = gzip.GzipFile(fileobj=file) if first_bytes(path).startswith(GZIP) else file
        try:
            start = stream.read(_SAMPLE_BYTES)
            growth = path.stat().st_size / max(file.tell(), 1)
            if len(start) == _SAMPLE_BYTES:
                n_cells = growth * max(start.count(mark) for mark in b"\t,; ")
                what = f"A table of about {growth * len(start) / 1e9:,.1f} GB of text"
                refuse_if_too_large(growth * len(start) + _BYTES_PER_CELL * n_cells, what)
            stream.seek(0)
            return stream.read()
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError("the gzip file is truncated or damaged; download it again.") from error


def _as_utf8(raw: bytes, encoding: str | None, name: str, notes: list[str]) -> bytes:
    encoding = encoding or _marked_encoding(raw[:4096])
    if encoding is None:
        start = raw[:65536]
        if b"\0" in raw or len(start.translate(None, _CONTROL)) < 0.99 * len(start):
            raise ValueError(
                "this is a binary file, not a table; export it as CSV, TSV, .xlsx or .h5ad."
            )
        if raw.isascii():
            return raw
        try:
            raw.decode("utf-8")
            return raw
        except UnicodeDecodeError as error:
            if raw.startswith(codecs.BOM_UTF8) or not raw.decode("utf-8", "ignore").isascii():
                raise _undecodable(raw, error, "UTF-8") from None
        encoding = "cp1252"
        notes.append(
            f"{name} is not UTF-8, so it was read as Western European (cp1252). If names look "
            "wrong, pass encoding (--encoding)."
        )
    try:
        return raw.decode(encoding).encode()
    except UnicodeDecodeError as error:
        raise _undecodable(raw, error, encoding) from None
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try utf-8 or cp1252.") from None


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark: every second byte of Latin text is 0.
    for encoding, zeros, letters in [("utf-16-le", 1, 0), ("utf-16-be", 0, 1)]:
        if start[zeros::2].count(0) > 0.4 * len(start) and 0 not in start[letters::2]:
            return encoding
    return None


def _undecodable(raw: bytes, error: UnicodeDecodeError, encoding: str) -> ValueError:
    line = raw.count(b"\n", 0, error.start) + 1
    return ValueError(
        f"line {line} is not {encoding} text; save the file as CSV UTF-8, or name its "
        "encoding (--encoding)."
    )


def _from_workbook(raw: bytes, worksheet: str | None, notes: list[str]) -> bytes:
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError("reading a workbook needs openpyxl: pip install openpyxl") from error
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        refuse_if_too_large(2 * unpacked, f"A workbook of {unpacked / 1e9:,.1f} GB unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            sheets = [s for s in book if worksheet in (None, s.title)]
            texts = {
                s.title: _as_text(s) for s in sheets if worksheet or s.sheet_state == "visible"
            }
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, zlib.error) as error:
        raise ValueError(
            "this is a truncated workbook, or a zip archive; unpack it, or save it again as .xlsx."
        ) from error
    filled = {title: text for title, text in texts.items() if text.strip()}
    if not filled:
        raise ValueError(
            f"found no worksheet with data to read; the workbook has {book.sheetnames}."
        )
    title = max(filled, key=lambda title: filled[title].count("\t"))
    if len(filled) > 1:
        notes.append(
            f"Read the largest worksheet, {title!r}, of {list(filled)}. To choose another, pass "
            "worksheet (--worksheet)."
        )
    return filled[title].encode()


def _as_text(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = [list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True)]
    width, text = max(map(len, rows), default=0), io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):  # a last 0 shows that the point groups no thousands
        return (
            str(int(value)) if value.is_integer() else repr(value) + "0" * ("e" not in repr(value))
        )
    return "" if value is None else " ".join(str(value).splitlines())
