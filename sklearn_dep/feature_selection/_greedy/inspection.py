"""Finding out whether a column is constant or copies a pick, at the least cost."""

import numpy as np

from ..._constants import MIN_ROWS
from ..._typing import Array
from ..._validation import Table
from .._copies import fingerprints

_CONSTANT = b""  # in the place of a fingerprint
_VALUES_AT_ONCE = 2**13
_ROWS_OF_A_HEAD = 2**10


class Inspection:
    """A tall table's first rows settle nearly every case, and only the others need all rows."""

    def __init__(self, table: Table, by_values: bool) -> None:
        self._whole = _Fingerprints(table, by_values)
        self._head = self._whole
        if table.n_rows > _VALUES_AT_ONCE:
            self._head = _Fingerprints(table.on_rows(slice(_ROWS_OF_A_HEAD)), by_values)
        self._picks_by_head: dict[bytes, list[int]] = {}

    def add_pick(self, j: int) -> None:
        """Note a column that later ones may copy."""
        self._picks_by_head.setdefault(self._head.of(j), []).append(j)

    def is_constant(self, j: int) -> bool:
        """Tell whether a column has too few rows or values to be scored."""
        return self._head.of(j) == _CONSTANT and self._whole.of(j) == _CONSTANT

    def copies_a_pick(self, j: int) -> bool:
        """Tell whether a column is a copy of any pick."""
        suspects = self._picks_by_head.get(self._head.of(j), [])
        return any(self._whole.of(pick) == self._whole.of(j) for pick in suspects)

    def has_seen(self, j: int) -> bool:
        """Tell whether a column has been looked at."""
        return j in self._head.known

    def look_at_best(self, merits: Array) -> None:
        """Look ahead, as ranking a few dozen short columns costs hardly more than ranking one."""
        count = min(_VALUES_AT_ONCE // self._head.table.n_rows, len(merits))
        if count > 1:
            self._head.find(np.argpartition(merits, -count)[-count:].tolist())


class _Fingerprints:
    """A table's fingerprints, found as they are asked for."""

    def __init__(self, table: Table, by_values: bool) -> None:
        self.table = table
        self._by_values = by_values
        self.known: dict[int, bytes] = {}

    def of(self, j: int) -> bytes:
        if j not in self.known:
            self.find([j])
        return self.known[j]

    def find(self, columns: list[int]) -> None:
        new = [j for j in columns if j not in self.known]
        if not new:
            return
        table = self.table.take(new)
        ranked = table.rank()
        are_constant = (ranked.n_levels < 2) | (table.n_rows - table.n_missing < MIN_ROWS)
        for place, fingerprint in enumerate(fingerprints(ranked)):
            if are_constant[place]:
                fingerprint = _CONSTANT
            elif self._by_values and not table.nominal[place]:
                fingerprint = table.take([place]).dense().tobytes()
            self.known[new[place]] = fingerprint
