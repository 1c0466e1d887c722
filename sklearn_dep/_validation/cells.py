"""Reading one column: numbers, dates, labels, and text that may be any of them."""

import datetime
import re
from collections import Counter
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

import numpy as np

from .._constants import EXACT_IN_FLOAT, MIN_ROWS
from .._typing import Array

_NUMERIC_KINDS = "biufmM"
_MAX_GRADES = 5  # labels may hold a few numbers beside their words, as in 1, 2, 3, "unknown"
# Numbers in a spelling that cannot be read without guessing: 1,5 or 1 200 or 12%.
_NUMBER_LIKE = re.compile(r"\s*[<>\u2212+-]?\s*[\d.,'\s]*\d[\d.,'\s]*([eE][+-]?\d+)?%?\s*")
_ROWS_THAT_REPEAT = 1000  # the first rows nearly always show a repeat, which spares a long sort


class RawColumn(NamedTuple):
    """A column as its container gave it."""

    values: Array
    missing: Array | None = None  # gaps that `values` cannot show
    kind: Literal["unknown", "nominal", "ordinal"] = "unknown"  # as far as the dtype says
    levels: Array | None = None  # what the values stand for, if they are codes
    # Where the container can tell quickly: the distinct values, and each row's, or -1 for a gap.
    factorised: tuple[Array, Array] | None = None

    @property
    def holds_numbers(self) -> bool:
        """Whether `values` can be ordered as they are."""
        return self.factorised is None and self.values.dtype.kind in _NUMERIC_KINDS


class ParsedColumn(NamedTuple):
    """A column as float64 sort keys, with NaN for its gaps."""

    keys: Array
    nominal: bool = False
    original: Array | None = None  # where the keys are not the values


class _Distinct(NamedTuple):
    """The different cells of a column of text or objects. Only these need to be parsed."""

    cells: list[Any]
    counts: Array
    codes: Array  # each row's cell, or -1 for a gap
    is_all_text: bool  # every row holds a plain string

    def spread(self, values: Array, for_gaps: Any) -> Array:
        """Give each row the value of its cell."""
        return np.append(values, np.array([for_gaps], values.dtype)).take(self.codes)


def parse_column(raw: RawColumn, where: str, hint: str) -> ParsedColumn:
    """Read a column. Errors call it `where`, and `hint` says how to declare labels."""
    if raw.kind == "nominal":
        return _unless_identifier(parse_labels(raw, where), where)
    if raw.holds_numbers:
        return _from_numbers(raw.values, raw.missing)
    distinct = _find_distinct(raw, where)
    numbers = _read_numbers(distinct, where, hint)
    if numbers is not None:
        return _from_python_numbers(numbers, distinct)
    return _unless_identifier(_from_labels(raw, distinct), where)


def parse_labels(raw: RawColumn, where: str) -> ParsedColumn:
    """Read a column as nominal, whatever it holds."""
    if raw.holds_numbers:
        return _from_numbers(raw.values, raw.missing)._replace(nominal=True)
    return _from_labels(raw, _find_distinct(raw, where))


def _find_distinct(raw: RawColumn, where: str) -> _Distinct:
    values, codes = raw.factorised or _factorise(raw.values)
    if raw.missing is not None:
        codes = np.where(raw.missing, -1, codes)
    counts = np.bincount(codes + 1, minlength=len(values) + 1)[1:]
    used = np.flatnonzero((counts > 0) & ~_find_missing(values))
    if len(used) < len(values):
        new_codes = np.full(len(values) + 1, -1)  # the last entry serves the code -1
        new_codes[used] = np.arange(len(used))
        codes = new_codes.take(codes)
    cells = [_as_text_or_value(cell, where) for cell in values[used].tolist()]
    is_all_text = counts.sum() == len(codes) and all(type(value) is str for value in values)
    return _Distinct(cells, counts[used], codes, is_all_text)


def _factorise(values: Array) -> tuple[Array, Array]:
    cells = values.tolist()
    try:
        code_of = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    except TypeError:  # some cell has no hash, and will be named if it is no gap
        return values, np.arange(len(values))
    codes = np.fromiter(map(code_of.__getitem__, cells), np.intp, len(cells))
    return np.fromiter(code_of, object, len(code_of)), codes


def _find_missing(values: Array) -> Array:
    if values.dtype.kind in "fmM":
        return np.isnan(values)
    if values.dtype.kind in "OT":
        return np.array([_is_missing(cell) for cell in values], dtype=bool)
    return np.zeros(len(values), dtype=bool)


def _is_missing(cell: Any) -> bool:
    if cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    return isinstance(cell, float | Decimal | np.generic) and bool(cell != cell)


def _as_text_or_value(cell: Any, where: str) -> Any:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, bytes):
        return cell.decode("latin-1")
    if isinstance(cell, complex):
        raise ValueError(f"Complex data not supported: {where} has no order.")
    if isinstance(cell, dict | list | set | np.ndarray):
        raise TypeError(
            f"{where} holds a {type(cell).__name__}, but each value of the argument "
            "must be a string or a number."
        )
    return cell


def _from_numbers(values: Array, other_gaps: Array | None) -> ParsedColumn:
    if values.dtype == np.float64 and other_gaps is None:
        return ParsedColumn(values)
    missing = _find_missing(values)
    if other_gaps is not None:
        missing |= other_gaps
    present = values[~missing]
    keys = np.full(len(values), np.nan)
    if fits_in_float(present):
        keys[~missing] = present
        return ParsedColumn(keys)
    # Rank before casting, or close values would merge.
    keys[~missing] = np.unique(present, return_inverse=True)[1]
    return ParsedColumn(keys, original=values)


def fits_in_float(values: Array) -> bool:
    """Tell whether float64 holds all the values exactly."""
    if values.dtype.kind in "iu" and len(values):
        return max(-int(values.min()), int(values.max())) <= EXACT_IN_FLOAT
    return values.dtype.kind in "biuf" and values.dtype.itemsize <= 8


def _from_python_numbers(numbers: list[Any], distinct: _Distinct) -> ParsedColumn:
    is_exact = all(
        isinstance(number, float)
        or (isinstance(number, Integral) and abs(int(number)) <= EXACT_IN_FLOAT)
        for number in numbers
    )
    values = distinct.spread(np.fromiter(numbers, float if is_exact else object), np.nan)
    return _from_numbers(values, None)


def _read_numbers(distinct: _Distinct, where: str, hint: str) -> list[Any] | None:
    """Return the cells as orderable values, or None if they are labels."""
    cells = distinct.cells
    if cells and all(map(_has_own_order, cells)):
        return cells
    numbers = [_as_number(cell) for cell in cells]
    strays: Counter[Any] = Counter()
    for cell, number, count in zip(cells, numbers, distinct.counts.tolist(), strict=True):
        if number is None:
            strays[cell] += count
    if not strays:
        return numbers
    n_words = sum(n for cell, n in strays.items() if not _NUMBER_LIKE.fullmatch(str(cell)))
    n_distinct = len({number for number in numbers if number is not None})
    # Many distinct numbers betray a measurement even where most cells say "n/a".
    if 2 * n_words < distinct.counts.sum() or n_distinct > max(_MAX_GRADES, 2 * len(strays)):
        raise ValueError(
            f"{where} holds mostly numbers, but {next(iter(strays))!r} cannot be read "
            f"as one. Correct it or make it NaN; if these are labels, {hint}."
        )
    return None


def _has_own_order(cell: Any) -> bool:
    ordered_types = datetime.date | datetime.time | datetime.timedelta
    return isinstance(cell, ordered_types) or type(cell).__name__ in ("Period", "Interval")


def _as_number(cell: Any) -> Any:
    if isinstance(cell, Real | Decimal):
        return cell
    if isinstance(cell, str) and "_" not in cell:  # Python reads "1_2" as 12
        for convert in (int, float):
            try:
                return convert(cell)
            except ValueError:
                continue
    return None


def _from_labels(raw: RawColumn, distinct: _Distinct) -> ParsedColumn:
    ordered = sorted(set(distinct.cells), key=lambda level: (type(level).__name__, str(level)))
    code_of = {level: code for code, level in enumerate(ordered)}
    keys = distinct.spread(np.array([code_of[cell] for cell in distinct.cells], float), np.nan)
    if raw.values.dtype == object and distinct.is_all_text:  # which spares a slow copy
        return ParsedColumn(keys, nominal=True, original=raw.values)
    original = distinct.spread(np.fromiter(distinct.cells, object), None)
    return ParsedColumn(keys, nominal=True, original=original)


def _unless_identifier(column: ParsedColumn, where: str) -> ParsedColumn:
    refuse_identifier(
        column.keys, column.keys if column.original is None else column.original, where
    )
    return column


def refuse_identifier(keys: Array, values: Array, where: str) -> None:
    """Refuse labels of which each row has its own: they would seem to explain anything."""
    first_keys = keys[:_ROWS_THAT_REPEAT]
    if len(np.unique(first_keys, equal_nan=False)) < len(first_keys):
        return
    present = np.flatnonzero(~np.isnan(keys))
    # A few labels that happen to differ, in a column of gaps, are no identifier.
    is_filled = len(present) >= max(MIN_ROWS, len(keys) / 2)
    if is_filled and len(np.unique(keys[present])) == len(present):
        example = values[present[:1]].tolist()[0]
        raise ValueError(
            f"{where} has a different label in every row, such as {example!r}, "
            "so it looks like an identifier: each row would be a class of its own, with no "
            "replicates. Drop it, make it the index or, if it is a measurement, pass it as numbers."
        )
