"""Telling numbers from labels in what is written about the samples."""

import re

import numpy as np
import pandas as pd

from ..._typing import Array
from .lines import clean
from .numbers import DecimalEvidence, to_numbers, whole_if_possible

_SURE_GAPS = ("", "na", "n/a", "#n/a", "nan", "<na>")  # "None" and "null" may name a control
_MAX_DOSES = 5  # numbers that seldom repeat, and are more than these, are measurements


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Make columns of text numbers where that merges no labels, and give gaps as NaN."""
    parts = [_typed(column).rename(name) for name, column in frame.items()]
    return pd.concat(parts, axis=1) if parts else frame


def _typed(column: pd.Series) -> pd.Series:
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return column
    cells = [clean(str(cell)) for cell in column.astype(object).where(column.notna(), "")]
    is_gap = np.array([cell.lower() in _SURE_GAPS for cell in cells], dtype=bool)
    as_text = pd.Series(cells, column.index, dtype=object).mask(is_gap).infer_objects()
    numbers = _as_numbers(cells)
    if numbers is None:
        return as_text
    if _would_merge_labels(np.array(cells, dtype=object)[~is_gap], numbers[~is_gap]):
        return as_text.astype("category")  # or later steps would read the text as numbers
    if any(re.match(r"0\d", cell) for cell in cells):
        return as_text
    return pd.Series(whole_if_possible(numbers), column.index)


def _as_numbers(cells: list[str]) -> Array | None:
    evidence = DecimalEvidence(separator=",")
    evidence.see(cells)
    try:
        numbers, kinds = to_numbers(cells, evidence.mark())
    except ValueError:  # 1,234 could be either, so it stays as it was written
        return None
    return None if kinds.any() else numbers


def _would_merge_labels(cells: Array, numbers: Array) -> bool:
    """Doses "None" and "10" would lose the controls, and clones 1.1 and 1.10 become one."""
    is_number = ~np.isnan(numbers)
    n_distinct = len(np.unique(numbers[is_number]))
    if not is_number.all() and n_distinct <= max(_MAX_DOSES, is_number.sum() / 2):
        return True
    is_fraction = is_number & (numbers % 1 != 0)
    return len(set(cells[is_fraction])) > len(np.unique(numbers[is_fraction]))
