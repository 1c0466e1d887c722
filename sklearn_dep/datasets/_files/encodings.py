"""From bytes in any ordinary encoding to UTF-8."""

import codecs
import re

from .._choices import Options

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CONTROL = bytes({*range(32)} - {*b"\t\n\r\f\x1a"})
_SAMPLE_BYTES = 2**16
_PIECE_BYTES = 2**22
# Western text has its accents one or two at a time; these scripts have whole words of them.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4,}")
_OTHER_ENCODINGS = ["cp1251", "gb18030", "cp932", "cp949"]
_ZEROS_OF_UTF16 = 0.4  # of the bytes; Latin text has half, and a few other letters are allowed
_PRINTABLE_OF_TEXT = 0.99  # a stray control character does not make a file binary


def as_utf8(raw: bytes, name: str, options: Options) -> bytes:
    """Return text without a byte-order mark; a code page that was guessed gets a note."""
    encoding = options.encoding or _marked_encoding(raw[:4096]) or _unmarked(raw, name, options)
    if encoding is not None:
        try:
            raw = raw.decode(encoding).encode()
        except UnicodeDecodeError as error:
            raise _undecodable(raw, error.start, encoding) from None
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}; try utf-8 or cp1252.") from None
    while raw.startswith(codecs.BOM_UTF8):
        raw = raw[len(codecs.BOM_UTF8) :]
    return raw


def first_fault_in_utf8(raw: bytes) -> int | None:
    """Return about where the bytes stop being UTF-8, decoding a piece at a time."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    for start in range(0, 0 if raw.isascii() else len(raw), _PIECE_BYTES):
        try:
            decoder.decode(raw[start : start + _PIECE_BYTES], start + _PIECE_BYTES >= len(raw))
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark: every second byte of Latin text is 0.
    for encoding, zeros, letters in [("utf-16-le", 1, 0), ("utf-16-be", 0, 1)]:
        if start[zeros::2].count(0) > _ZEROS_OF_UTF16 * len(start) and 0 not in start[letters::2]:
            return encoding
    return None


def _unmarked(raw: bytes, name: str, options: Options) -> str | None:
    """Return the likeliest code page, or None for UTF-8."""
    start = raw[:_SAMPLE_BYTES]
    if b"\0" in raw or len(start.translate(None, _CONTROL)) < _PRINTABLE_OF_TEXT * len(start):
        raise ValueError(
            "this is a binary file, not a table; export it as CSV, TSV, .xlsx or .h5ad."
        )
    if (fault := first_fault_in_utf8(raw)) is None:
        return None
    around = raw[max(fault - _SAMPLE_BYTES, 0) : fault + _SAMPLE_BYTES]
    encoding = _of_other_script(around)
    if raw.startswith(codecs.BOM_UTF8) or (
        not encoding and not raw.decode("utf-8", "ignore").isascii()
    ):
        raise _undecodable(raw, fault, "UTF-8")  # it is partly UTF-8, so two files were joined
    encoding = encoding or "cp1252"
    options.notes.append(
        f"{name} is not UTF-8, so it was read as {encoding}. If names look wrong, pass "
        "encoding= (--encoding)."
    )
    return encoding


def _of_other_script(raw: bytes) -> str | None:
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb"[\s,;\"]+", raw)[1:-1] if not word.isascii()]
    faulty = [word for word in words if first_fault_in_utf8(word) is not None]
    if 2 * len(faulty) <= len(words) or not any(map(_OTHER_SCRIPT.search, faulty)):
        return None
    best = from_bytes(b" ".join(words), cp_isolation=_OTHER_ENCODINGS).best()
    return None if best is None else best.encoding


def _undecodable(raw: bytes, place: int, encoding: str) -> ValueError:
    line = raw.count(b"\n", 0, place) + 1
    return ValueError(
        f"line {line} is not {encoding} text; save the file as CSV UTF-8, or pass its "
        "encoding= (--encoding)."
    )
