"""Numbers as people write them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array

_GAP_WORDS = ["", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"]
GAPS = sorted(
    {form for word in _GAP_WORDS for form in (word, word.upper(), word.title())} | {"NaN"}
)
_NUMBER_LIKE = r"[(<>$\u20ac\xa3\u2212+-]*\s*[\d.,'\s]*\d[\d.,'\s]*([eE][+-]?\d+)?[\s%)$\u20ac-]*"


def decimal_mark(cells: list[str], separator: str, notes: list[str]) -> str:
    """Tell points from commas by some cells; refuse to guess between 1.234 and 1234."""
    numbers = [
        c for c in map(str.strip, cells[:5000]) if re.fullmatch(r"[+-]?[\d.,]*\d([eE].+)?", c)
    ]
    marked = [c for c in numbers if "," in c or "." in c]
    votes = [_decimal_of(cell) for cell in marked]
    mark = max(".,", key=votes.count)
    if marked and not votes.count(mark):
        mark = "," if "," in marked[0] else "."
        # Counts with grouped thousands would have many plain ones among them.
        if len(marked) < 0.9 * len(numbers) and (mark, separator) != (".", ","):
            raise ValueError(
                f"{marked[0]!r} may be a fraction or a thousand; name the decimal mark with "
                "decimal (--decimal . or --decimal ,)."
            )
    if mark == ",":
        notes.append("Commas were read as decimal marks.")
    return mark


def _decimal_of(cell: str) -> str | None:
    """Return the decimal mark that a number proves, if any."""
    last = max(".,", key=cell.rfind)
    if cell.count(last) > 1:
        return ",."[last == ","]
    return None if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell) else last


def to_numbers(cells: Array, decimal: str) -> tuple[Array, Array, Array]:
    """Return an array's cells as floats, which are unreadable, and which of those are words."""
    flat = cells.ravel()
    is_text = np.fromiter((isinstance(cell, str | bool) for cell in flat), bool, len(flat))
    values, (unread, words) = np.full(len(flat), np.nan), np.zeros((2, len(flat)), dtype=bool)
    values[~is_text] = flat[~is_text]
    which, texts = pd.factorize(flat[is_text].astype(str).astype(object))
    parsed = np.array([_parse(text, decimal) for text in texts], dtype=float).reshape(-1, 3)
    values[is_text], unread[is_text], words[is_text] = parsed[which].T
    return values.reshape(cells.shape), unread.reshape(cells.shape), words.reshape(cells.shape)


def whole_if_possible(numbers: Array) -> Array:
    """Return floats as integers if all of them are."""
    are_whole = (np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all()
    return numbers.astype(int) if are_whole else numbers


def _parse(text: str, decimal: str) -> tuple[Any, bool, bool]:
    text = text.strip().replace("\u2212", "-")
    if text.lower() in _GAP_WORDS:
        return np.nan, False, False
    groupers = "[ \xa0\u202f'\u2019" + ("," if decimal == "." else ".") + "]"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({groupers}\d{{3}})+([{decimal}]\d+)?", text):
        text = re.sub(groupers, "", text)
    if re.fullmatch(rf"[+-]?(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][+-]?\d+)?", text):
        return float(text.replace(",", ".")), False, False
    return np.nan, True, not re.fullmatch(_NUMBER_LIKE, text)
