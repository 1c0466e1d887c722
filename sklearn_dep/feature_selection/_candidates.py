"""The bookkeeping of greedy selection: which column may be picked next."""

import hashlib
from typing import Any

import numpy as np

from .._kernels import MISSING
from .._typing import Array
from .._validation import Table, column_positions

# A column is picked only when none of a lower grade is left.
_FRESH, _DUPLICATE, _UNINFORMATIVE, _PICKED = range(4)


class Candidates:
    """Columns to pick from: forced ones first, copies and constants last."""

    def __init__(self, table: Table, include: Any, k: int) -> None:
        self.picked: list[int] = []
        self._table = table
        self._forced = column_positions("include", include, table.names, len(table))
        if len(self._forced) > k:
            raise ValueError(f"include names {len(self._forced)} columns, but k is {k}.")
        self._grades = np.full(len(table), _FRESH)
        self._fingerprints: set[bytes] = set()
        self._inspected: dict[int, bytes] = {}

    @property
    def next_is_forced(self) -> bool:
        """Whether the next pick is settled by `include`."""
        return len(self.picked) < len(self._forced)

    @property
    def fresh(self) -> Array:
        """Mask the columns not known to be picked, copies or constants."""
        return self._grades == _FRESH

    def best(self, merit: Array) -> int:
        """Return the next column, without picking it. Ties go to the lower position."""
        if self.next_is_forced:
            return self._forced[len(self.picked)]
        while True:
            grade = self._grades.min()
            j = int(np.argmax(np.where(self._grades == grade, merit, -np.inf)))
            # Only a column about to win is inspected, so most never are.
            self._grades[j] = self._grade(j)
            if self._grades[j] == grade:
                return j

    def pick(self, j: int) -> None:
        """Record a pick."""
        self._fingerprints.add(self._fingerprint(j))
        self._grades[j] = _PICKED
        self.picked.append(j)

    def is_constant(self, j: int) -> bool:
        """Tell whether a column has too few rows or values to be scored."""
        return not self._fingerprint(j)

    def _grade(self, j: int) -> int:
        if self.is_constant(j):
            return _UNINFORMATIVE
        return _DUPLICATE if self._fingerprint(j) in self._fingerprints else _FRESH

    def _fingerprint(self, j: int) -> bytes:
        """Return bytes that equal and reversed ranks, and renamed levels, share."""
        if j not in self._inspected:
            self._inspected[j] = _fingerprint_of(self._table.take(slice(j, j + 1)))
        return self._inspected[j]


def _fingerprint_of(table: Table) -> bytes:
    column = table.rank()
    codes, n_levels = column.codes[0], int(column.n_levels[0])
    present = codes != MISSING
    if n_levels < 2 or present.sum() < 3:
        return b""
    if column.has_order:
        reverse = np.where(present, n_levels - 1 - codes, codes)
        return hashlib.sha256(min(codes.tobytes(), reverse.tobytes())).digest()
    first_rows = np.unique(codes[present], return_index=True)[1]
    return hashlib.sha256(np.where(present, first_rows[codes], MISSING).tobytes()).digest()
