"""The bookkeeping of greedy selection: which column may be picked next."""

import hashlib
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._engine import MAX_SMALL_TIE, TargetStatistics, lowest_tie
from ..._kernels import MISSING
from ..._typing import Array
from ..._validation import Table, column_positions

# A column is picked only when none of a lower grade is left.
_FRESH, _DUPLICATE, _UNINFORMATIVE, _PICKED = range(4)
_VALUES_INSPECTED_AT_ONCE = 2**13


class Candidates:
    """Columns to pick from: forced ones first, copies and constants last."""

    def __init__(self, table: Table, target: Table, include: Any, k: int, ranking: str) -> None:
        self.picked: list[int] = []
        self.largest_tie = 0  # among those that position decided
        self._statistics = TargetStatistics(table, target) if ranking == "evidence" else None
        self._table = table
        # So few rows have so few orders that unrelated columns share them.
        is_tiny = math.lgamma(table.n_samples + 1) < math.log(20 * len(table))
        self._by_values = is_tiny and ranking == "evidence"
        self._forced = column_positions("include", include, table.names, len(table))
        if len(self._forced) > k:
            raise ValueError(f"include names {len(self._forced)} columns, but k is {k}.")
        self._grades = np.full(len(table), _FRESH, np.int8)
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

    def best(self, merit: Array, is_settled: Callable[[Array], Array] | None = None) -> Array:
        """Return the next column, without picking it; or any rivals whose merit is not settled."""
        if self.next_is_forced:
            return np.array(self._forced[len(self.picked) :][:1])
        while True:
            grade = self._grades.min()
            eligible = merit.astype(float)
            eligible[(self._grades != grade).nonzero()] = -np.inf
            top = int(eligible.argmax())
            tied = np.flatnonzero(eligible >= lowest_tie(eligible[top]))
            if is_settled is not None and not (settled := is_settled(tied)).all():
                return tied[~settled]
            for j, n_equal in self._in_order(tied, top):
                # Only a column about to win is inspected, so most never are.
                if j not in self._inspected:
                    self._inspect_leaders(eligible)
                self._grades[j] = max(self._grade(j), grade)
                if self._grades[j] == grade:
                    self.largest_tie = max(self.largest_tie, n_equal * (grade == _FRESH))
                    return np.array([j])

    def is_new(self, j: int) -> bool:
        """Tell whether a column is neither picked, a copy of a pick nor constant."""
        return self._grades[j] == _FRESH and self._grade(j) == _FRESH

    def set_aside(self, j: int) -> None:
        """Treat a column as a copy of a pick."""
        self._grades[j] = _DUPLICATE

    def count_constant_picks(self) -> int:
        """Count the constants that were picked without being asked for."""
        return sum(map(self.is_constant, self.picked[len(self._forced) :]))

    def _in_order(self, tied: Array, top: int) -> Iterator[tuple[int, int]]:
        """Yield the columns to try, each with the size of the tie that only position breaks."""
        if self._statistics is None or len(tied) <= MAX_SMALL_TIE:
            yield top, len(tied)
            return
        statistics = self._statistics(tied).astype(np.float32)
        for place in np.lexsort(-statistics[::-1]):
            yield int(tied[place]), int((statistics[:, place] == statistics.T).all(axis=1).sum())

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
            self._inspect([j])
        return self._inspected[j]

    def _inspect_leaders(self, merit: Array) -> None:
        """Ranking a few dozen short columns costs hardly more than ranking one."""
        count = min(_VALUES_INSPECTED_AT_ONCE // self._table.n_samples, len(merit))
        if count > 1:
            leaders = np.argpartition(merit, -count)[-count:].tolist()
            self._inspect([j for j in leaders if j not in self._inspected])

    def _inspect(self, columns: list[int]) -> None:
        if columns:
            found = _fingerprints_of(self._table.take(columns), self._by_values)
            self._inspected.update(zip(columns, found, strict=True))


def _fingerprints_of(table: Table, by_values: bool) -> Iterator[bytes]:
    columns = table.rank()
    codes, present = columns.codes, columns.codes != MISSING
    reverse = np.where(present, columns.n_levels.astype(codes.dtype)[:, None] - 1 - codes, codes)
    for j, is_scored in enumerate((columns.n_levels > 1) & (present.sum(axis=1) >= 3)):
        if not is_scored:
            yield b""
        elif by_values and not columns.nominal[j]:
            yield table.take([j]).dense().tobytes()
        elif not columns.nominal[j] or columns.n_levels[j] == 2:
            yield hashlib.sha256(min(codes[j].tobytes(), reverse[j].tobytes())).digest()
        else:
            first_rows = np.unique(codes[j][present[j]], return_index=True)[1]
            renamed = np.where(present[j], first_rows[codes[j]], MISSING)
            yield hashlib.sha256(renamed.tobytes()).digest()
