"""Copies: columns with equal or reversed ranks, or with the same levels under other names."""

import hashlib

import numpy as np

from .._columns import Columns
from .._constants import MIN_ROWS
from .._kernels import MISSING
from .._typing import Array
from .._validation import Table

_CONSTANT = b""  # in the place of a fingerprint
# Ranking so many values costs hardly more than ranking a few. Neither changes a result.
_VALUES_AT_ONCE = 2**13
_FIRST_ROWS = 2**10


class Copies:
    """Finds out whether a column is constant or copies a pick, as it is asked.

    A tall table's first rows decide nearly every case, and only the others need all its rows.
    """

    def __init__(self, table: Table, by_values: bool) -> None:
        """With `by_values`, equal ranks do not make numbers copies."""
        self._table = table
        self._by_values = by_values
        self._of_all_rows: dict[int, bytes] = {}
        self._first_rows = table
        self._of_first_rows = self._of_all_rows
        if table.n_rows > _VALUES_AT_ONCE:
            self._first_rows = table.on_rows(slice(_FIRST_ROWS))
            self._of_first_rows = {}
        self._picks_by_first_rows: dict[bytes, list[int]] = {}

    def add_pick(self, column: int) -> None:
        """Note a column that later ones may copy."""
        self._picks_by_first_rows.setdefault(self._rough(column), []).append(column)

    def is_constant(self, column: int) -> bool:
        """Tell whether a column has too few rows or values to be scored."""
        return self._rough(column) == _CONSTANT and self._full(column) == _CONSTANT

    def copies_a_pick(self, column: int) -> bool:
        """Tell whether a column is a copy of any pick."""
        suspects = self._picks_by_first_rows.get(self._rough(column), [])
        return any(self._full(pick) == self._full(column) for pick in suspects)

    def has_seen(self, column: int) -> bool:
        """Tell whether a column has been looked at."""
        return column in self._of_first_rows

    def look_at_best(self, merits: Array) -> None:
        """Look ahead at the columns that are likely to be asked about."""
        count = min(_VALUES_AT_ONCE // self._first_rows.n_rows, len(merits))
        best = np.argpartition(merits, -count)[-count:].tolist()
        self._find(self._first_rows, best, self._of_first_rows)

    def _rough(self, column: int) -> bytes:
        self._find(self._first_rows, [column], self._of_first_rows)
        return self._of_first_rows[column]

    def _full(self, column: int) -> bytes:
        self._find(self._table, [column], self._of_all_rows)
        return self._of_all_rows[column]

    def _find(self, table: Table, columns: list[int], known: dict[int, bytes]) -> None:
        new = [column for column in columns if column not in known]
        if not new:
            return
        part = table.take(new)
        ranked = part.rank()
        are_constant = (ranked.n_levels < 2) | (part.n_rows - part.n_missing < MIN_ROWS)
        for place, fingerprint in enumerate(fingerprints(ranked)):
            if are_constant[place]:
                fingerprint = _CONSTANT
            elif self._by_values and not part.nominal[place]:
                fingerprint = part.take([place]).dense().tobytes()
            known[new[place]] = fingerprint


def fingerprints(columns: Columns) -> list[bytes]:
    """Return bytes for each column that only its copies share."""
    codes = columns.codes
    present = columns.codes != MISSING
    highest = columns.n_levels.astype(codes.dtype)[:, None] - 1
    reverse = np.where(present, highest - codes, codes)
    found = []
    for j, has_order in enumerate(columns.are_ordered.tolist()):
        if has_order:
            text = min(codes[j].tobytes(), reverse[j].tobytes())
        else:  # name each level by the first row that has it
            first_rows = np.unique(codes[j][present[j]], return_index=True)[1]
            text = np.where(present[j], first_rows[codes[j]], MISSING).tobytes()
        found.append(hashlib.sha256(text).digest())
    return found
