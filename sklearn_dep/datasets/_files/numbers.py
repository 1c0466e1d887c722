"""Numbers as people write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..._constants import EXACT_IN_FLOAT
from ..._typing import Array
from .._choices import choose

GAP_WORDS = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"])
NUMBER, UNREADABLE, WORD = range(3)  # what a cell holds; a gap counts as a number
_MAX_LETTERS = 64  # of a number; it also keeps the patterns from long lists of them
_NUMBER_LIKE = re.compile(
    r"[(<>$\u20ac\xa3\u2212+-]*\s*[.,'\s]*\d[\d.,'\u2019\s]*([eE][+-]?\d+)?[\s%)$\u20ac-]*"
)
_MARKED = re.compile(r"[+-]?[\d.,]*[.,]\d+([eE][+-]?\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACES = " \xa0\u202f'\u2019"
_PLAIN = {m: re.compile(rf"[+-]?(\d+[{m}]?\d*|[{m}]\d+)([eE][+-]?\d+)?") for m in ".,"}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{_SPACES}{other}]\d{{3}})+([{mark}]\d+)?")
    for mark, other in (".,", ",.")
}
# Counts with grouped thousands would have many small ones among them, with no mark.
_NEARLY_ALL = 0.9


class DecimalEvidence:
    """What the cells seen so far show of the decimal mark."""

    def __init__(self, separator: str) -> None:
        self.proven: str | None = None
        self._separator = separator
        self._example = ""
        self._n_marked = 0
        self._n_cells = 0

    def see(self, cells: Iterable[str]) -> None:
        """Take some cells; the mark that most of them prove is the table's."""
        filled = [cell for cell in map(str.strip, cells) if cell[-1:].isdigit()]
        marked = [cell for cell in filled if len(cell) <= _MAX_LETTERS and _MARKED.fullmatch(cell)]
        if votes := list(filter(None, map(proven_mark, marked))):
            self.proven = max(".,", key=votes.count)
        self._example = self._example or next(iter(marked), "")
        self._n_marked += len(marked)
        self._n_cells += len(filled)

    def see_unmarked(self, count: int) -> None:
        """Take cells that have neither points nor commas."""
        self._n_cells += count

    def mark(self) -> str:
        """Return the decimal mark; refuse to guess between 1.234 and 1234."""
        if self.proven or not self._example:
            return self.proven or "."
        seen = "," if "," in self._example else "."
        if self._n_marked >= _NEARLY_ALL * self._n_cells or (seen, self._separator) == (".", ","):
            return seen
        question = f"{self._example!r} may be a fraction or a thousand. Which is the decimal mark?"
        return choose(dict.fromkeys(".,"), question, "decimal")[0]


def proven_mark(cell: str) -> str | None:
    """Return the decimal mark that a number with a point or a comma proves, if any."""
    last = max(".,", key=cell.rfind)
    if cell.count(last) > 1:  # only thousands repeat
        other = "," if last == "." else "."
        return other if _GROUPED[other].fullmatch(cell) else None
    return None if _AMBIGUOUS.fullmatch(cell) else last


def is_number_like(cell: str) -> bool:
    """Tell whether a cell is a number in some spelling, be it one that cannot be read."""
    return len(cell) <= _MAX_LETTERS and _NUMBER_LIKE.fullmatch(cell.strip()) is not None


def to_numbers(cells: Sequence[str] | Array, decimal: str) -> tuple[Array, Array]:
    """Return cells as floats, NaN where they are not numbers, and the kind of each."""
    parsed = {cell: _parse(cell, decimal) for cell in set(cells)}
    both = np.array([parsed[cell] for cell in cells], dtype=float).reshape(-1, 2)
    return both[:, 0], both[:, 1].astype(np.int8)


def whole_if_possible(numbers: Array) -> Array:
    """Return floats as integers if all of them are."""
    are_whole = (np.abs(numbers) < EXACT_IN_FLOAT).all() and (numbers % 1 == 0).all()
    return numbers.astype(int) if are_whole else numbers


def _parse(text: str, decimal: str) -> tuple[float, int]:
    text = text.strip().replace("\u2212", "-")
    if len(text) > _MAX_LETTERS:
        return np.nan, WORD
    if _PLAIN[decimal].fullmatch(text):
        return float(text.replace(",", ".")), NUMBER
    if text.lower() in GAP_WORDS:
        return np.nan, NUMBER
    if _GROUPED[decimal].fullmatch(text):
        return float(re.sub(rf"[^\d{decimal}-]", "", text).replace(",", ".")), NUMBER
    is_infinite = text.lower().lstrip("+-") in ("inf", "infinity")
    return np.nan, UNREADABLE if is_infinite or is_number_like(text) else WORD
