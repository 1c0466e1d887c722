"""The lines below a header, as numbers and as the cells that are not.

Tall and wide tables take the same path. Each record is parted into its cells of text, and
one run of all its numbers. NumPy converts the runs of many records in one call, exactly.
"""

import contextlib
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from .._choices import Options
from .head import Head
from .lines import Dialect, cells_of, records, split_line
from .numbers import GAP_WORDS, NUMBER, DecimalEvidence, is_number_like, to_numbers

_CHUNK_CELLS = 2**18
_CELLS_FOR_A_VOTE = 2000  # on the decimal mark; more are read only while none proves it
_JOINT = "\x01"  # between the cells of a run; text never holds it
_COMMON_GAPS = ("NA", "null", "NULL", "#N/A", "N/A", "None")


class Body(NamedTuple):
    """Cells by position."""

    values: Array  # NaN where a cell is no number
    kinds: Array  # NUMBER, UNREADABLE or WORD
    texts: dict[int, Array]  # whole columns of text
    strays: dict[tuple[int, int], str]  # the other cells that are no numbers

    def cell(self, i: int, j: int) -> str | float:
        """Return a cell as text if it is in a column of text, or is no number."""
        return self.texts[j][i] if j in self.texts else self.strays.get((i, j), self.values[i, j])

    def column(self, j: int) -> Array:
        """Return a column as floats if it has only numbers, and otherwise as objects."""
        if j in self.texts:
            return self.texts[j]
        if not self.kinds[:, j].any():
            return self.values[:, j]
        return np.array([self.cell(i, j) for i in range(len(self.values))], dtype=object)

    def has_text(self) -> Array:
        """Mask the columns in which some cell is neither a number nor a gap."""
        return np.asarray(self.kinds.any(axis=0))

    def is_empty(self, j: int) -> bool:
        """Tell whether a column holds nothing but gaps."""
        return not self.kinds[:, j].any() and bool(np.isnan(self.values[:, j]).all())


class _Chunk(NamedTuple):
    """Some records, parted."""

    first_row: int
    runs: list[str]


def read_body(text: bytes, head: Head, names: int | None, options: Options) -> Body:
    """Parse the lines; column `names` stays text, whatever it holds."""
    width = head.dialect.width
    n_lines = text.count(b"\n", head.dialect.offset) + 1
    is_text = [j == names or _is_mostly_text(head.rows, j) for j in range(width)]
    splitter = _Splitter(head.dialect, np.array(is_text))
    body = Body(np.empty((n_lines, width)), np.zeros((n_lines, width), np.int8), {}, {})
    evidence = DecimalEvidence(head.dialect.separator)
    waiting = []
    decimal: str | None = None if options.decimal == "auto" else options.decimal
    for chunk in splitter.chunks(text):
        if decimal is None and _has_marks(chunk, evidence, len(splitter.number_columns)):
            waiting.append(chunk)  # until some cell proves how to read it
            decimal = evidence.proven
        else:
            _fill(body, chunk, splitter.number_columns, decimal or ".")
    decimal = decimal or evidence.mark()
    if decimal == "," and options.decimal == "auto":
        options.notes.append("Commas were read as decimal marks.")
    while waiting:
        _fill(body, waiting.pop(), splitter.number_columns, decimal)

    n_rows = len(splitter.texts)
    body = body._replace(values=body.values[:n_rows], kinds=body.kinds[:n_rows])
    texts = np.array(splitter.texts, dtype=object).reshape(n_rows, len(splitter.text_columns))
    for j, cells in zip(splitter.text_columns, texts.T, strict=True):
        body.texts[j] = cells
        if j != names:
            body.values[:, j], body.kinds[:, j] = to_numbers(cells, decimal)
    return body


def _is_mostly_text(rows: list[list[str]], j: int) -> bool:
    """Judge a column by the first lines. Either answer reads it rightly, but at another cost."""
    n_words = 0
    for row in rows:
        if not is_number_like(row[j]):
            if row[j].strip().lower() not in GAP_WORDS:
                n_words += 1
        elif not n_words:
            return False
    return 2 * n_words > len(rows)


class _Splitter:
    """Parts each record into its cells of text, which it keeps, and the run of its numbers."""

    def __init__(self, dialect: Dialect, is_text: Array) -> None:
        self._dialect = dialect
        self.text_columns: list[int] = np.flatnonzero(is_text).tolist()
        self.number_columns: list[int] = np.flatnonzero(~is_text).tolist()
        self.texts: list[list[str]] = []
        # Usually the text comes first, and the rest of the line need not be divided at all.
        self._text_leads = dialect.separator != " " and is_text[: is_text.sum()].all()

    def chunks(self, text: bytes) -> Iterator[_Chunk]:
        """Yield the runs of all the records that are neither blank nor comments."""
        chunk = _Chunk(0, [])
        for number, record in records(text, self._dialect):
            parts = self._after_the_text(record) or self._cell_by_cell(record, number)
            if parts is not None:
                self.texts.append(parts[0])
                chunk.runs.append(parts[1])
            if len(chunk.runs) * self._dialect.width >= _CHUNK_CELLS:
                yield chunk
                chunk = _Chunk(len(self.texts), [])
        if chunk.runs:
            yield chunk

    def _after_the_text(self, record: str) -> tuple[list[str], str] | None:
        separator = self._dialect.separator
        n_texts = len(self.text_columns)
        if not self._text_leads or record.count(separator) != self._dialect.width - 1:
            return None
        run = record.split(separator, n_texts)[-1]
        texts = split_line(record[: -len(run) - 1], separator)
        is_blank = not run.lstrip(separator + " ")
        if len(texts) != n_texts or not self.number_columns or '"' in run or is_blank:
            return None
        return texts, run.replace(separator, _JOINT)

    def _cell_by_cell(self, record: str, number: int) -> tuple[list[str], str] | None:
        if (cells := cells_of(record, number, self._dialect)) is None:
            return None
        run = _JOINT.join([cells[j] for j in self.number_columns])
        return [cells[j] for j in self.text_columns], run


def _has_marks(chunk: _Chunk, evidence: DecimalEvidence, n_columns: int) -> bool:
    """Show a chunk to the evidence, until it has proof; tell whether it has points or commas."""
    marked = [run for run in chunk.runs if "." in run or "," in run]
    evidence.see_unmarked(n_columns * (len(chunk.runs) - len(marked)))
    step = _CELLS_FOR_A_VOTE // max(n_columns, 1) + 1
    for start in range(0, len(marked), step):
        if evidence.proven is None:
            evidence.see(_JOINT.join(marked[start : start + step]).split(_JOINT))
    return bool(marked)


def _fill(body: Body, chunk: _Chunk, columns: list[int], decimal: str) -> None:
    if not columns:
        return
    rows = slice(chunk.first_row, chunk.first_row + len(chunk.runs))
    # Most chunks convert at once. In the others, most lines do.
    if (numbers := _plain_numbers(chunk.runs, decimal)) is not None:
        body.values[rows, _as_index(columns)] = numbers
        return
    for i, run in enumerate(chunk.runs, chunk.first_row):
        if (numbers := _plain_numbers([run], decimal)) is not None:
            body.values[i, columns] = numbers[0]
            continue
        cells = run.split(_JOINT)
        if len(cells) != len(columns):
            raise ValueError("this is a binary file, not a table; export it as CSV or TSV.")
        body.values[i, columns], kinds = to_numbers(cells, decimal)
        body.kinds[i, columns] = kinds
        body.strays.update({(i, columns[k]): cells[k] for k in np.flatnonzero(kinds != NUMBER)})


def _as_index(columns: list[int]) -> slice | list[int]:
    is_run = columns[-1] - columns[0] == len(columns) - 1
    return slice(columns[0], columns[-1] + 1) if is_run else columns


def _plain_numbers(runs: list[str], decimal: str) -> Array | None:
    """Convert runs that hold only finite numbers and common gaps; otherwise return None."""
    if decimal == "," and any("." in run for run in runs):
        return None
    lines = runs if decimal == "." else [run.replace(decimal, ".") for run in runs]
    # The quickest way comes first. Each gives up at the first cell that it cannot take.
    ways = [("int64", lines), ("float64", lines), ("float64", map(_with_plain_gaps, lines))]
    for dtype, written in ways:
        with contextlib.suppress(ValueError, Warning), warnings.catch_warnings(action="error"):
            numbers = np.loadtxt(written, dtype, comments=None, delimiter=_JOINT, ndmin=2)
            if len(numbers) == len(runs) and not np.isinf(numbers).any():
                return numbers
    return None


def _with_plain_gaps(run: str) -> str:
    if "N" in run or "n" in run:
        for word in _COMMON_GAPS:
            run = run.replace(word, "nan")
    run = f"{_JOINT}{run}{_JOINT}"
    for _ in range(2):  # one pass fills only every second cell of a row of empty ones
        run = f"{_JOINT}nan{_JOINT}".join(run.split(2 * _JOINT))
    return run[1:-1]
