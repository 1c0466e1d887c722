"""The two sides of a run: columns cut into blocks, and prepared when first needed."""

import threading
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from .._typing import Array
from .._validation import Table
from ..measures import Measure
from .blocks import Block, prepare_shuffles, prepare_table


@dataclass(frozen=True)
class Shuffles:
    """One column, once for each line of sample positions in `orders`."""

    column: Table
    orders: Array

    def __len__(self) -> int:
        return len(self.orders)

    @property
    def n_samples(self) -> int:
        """The number of rows."""
        return self.column.n_samples

    def take(self, which: slice) -> "Shuffles":
        """Return some of the shuffles."""
        return Shuffles(self.column, self.orders[which])


Source: TypeAlias = Table | Shuffles


class Blocks(NamedTuple):
    """Columns cut into blocks, the first of which may be prepared."""

    table: Source
    slices: list[slice]
    prepared: list[Block]


class Pending:
    """A block that the first of its tiles prepares, and the others share."""

    def __init__(self, measure: Measure, source: Source, gaps: bool) -> None:
        self._measure, self._source, self._gaps = measure, source, gaps
        self._block: Block | None = None
        self._lock = threading.Lock()

    def prepared(self) -> Block:
        """Return the block."""
        with self._lock:
            if self._block is None:
                self._block = self._prepare()
            return self._block

    def _prepare(self) -> Block:
        source = self._source
        if isinstance(source, Table):
            return prepare_table(self._measure, source, self._gaps)
        column = source.column.rank(with_values=not self._measure.rank_based)
        return prepare_shuffles(self._measure, column, source.orders, self._gaps)

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._source
        if isinstance(source, Table):  # a view could take the whole table along
            source = replace(source, keys=source.keys.copy())
        return Pending, (self._measure, source, self._gaps)


def prepared(side: Block | Pending) -> Block:
    """Return a side of a tile, ready to score."""
    return side.prepared() if isinstance(side, Pending) else side
