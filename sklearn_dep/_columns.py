"""The form in which measures receive data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ._kernels import (
    MISSING,
    Sorted,
    dense_ranks,
    from_least,
    gaps,
    look_up_ranks,
    sample_orders,
    scaling,
)
from ._typing import Array


@dataclass(frozen=True)
class Columns:
    """Ranked variables, as `Measure.prepare` receives them.

    A measure is never given a missing value or a constant, and the variables of
    one `Columns` are either all nominal or all ordered.

    Attributes
    ----------
    codes : ndarray of shape (n_columns, n_samples), int32
        One variable a row, its distinct values numbered 0, 1, ... in increasing
        order. The order of a nominal variable's codes means nothing.
    n_levels : ndarray of shape (n_columns,)
        The number of distinct values of each variable.
    nominal : ndarray of shape (n_columns,), bool
        Which variables are nominal.
    values : sequence of ndarray, or None
        The original values, for a measure whose ``rank_based`` is False.
    level_sizes : ndarray of shape (n_columns, 256), or None
        The samples in each level, where the package bins a tall table for its own
        measures. The codes are then bytes. For any other measure it is None.

    Examples
    --------
    >>> from sklearn_dep import Columns
    >>> columns = Columns.from_numbers([[0.5, 9.0, 0.5, 2.0]])
    >>> columns.codes.tolist(), columns.average_ranks().tolist()
    ([[0, 2, 0, 1]], [[1.5, 4.0, 1.5, 3.0]])
    """

    codes: Array
    n_levels: Array
    nominal: Array
    values: Sequence[Array] | Array | None = None
    level_sizes: Array | None = None

    @classmethod
    def from_numbers(cls, variables: Array) -> "Columns":
        """Rank an array that holds one ordered variable a row."""
        codes, n_levels = dense_ranks(variables)
        return cls(codes, n_levels, np.zeros(len(codes), dtype=bool))

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def n_samples(self) -> int:
        """The length of each variable."""
        return self.codes.shape[1]

    @property
    def are_ordered(self) -> Array:
        """Which variables' codes can be read as ranks: numbers, or at most two levels."""
        return ~self.nominal | (self.n_levels <= 2)

    @property
    def has_order(self) -> bool:
        """Whether that holds for all the variables."""
        return bool(self.are_ordered.all())

    def average_ranks(self) -> Array:
        """Return ranks from 1, tied values sharing the mean of theirs."""
        return self.look_up(np.arange(2 * self.n_samples + 1) / 2)

    def present_ranks(self) -> Array:
        """Return the average ranks among the samples that are present, with NaN for gaps."""
        present = self.codes != MISSING
        if present.all():
            return self.average_ranks()
        gaps_last = np.where(present, self.codes, self.n_levels[:, None].astype(np.int32))
        ranks = Columns(gaps_last, self.n_levels + ~present.all(axis=1), self.nominal)
        return np.where(present, ranks.average_ranks(), np.nan)

    def scaled_ranks(self) -> Array:
        """Return those ranks scaled into (-1/2, 1/2), with 0 for gaps."""
        present = self.codes != MISSING
        scaled = self.present_ranks() / (present.sum(axis=1, keepdims=True) + 1) - 0.5
        return scaled if present.all() else np.where(present, scaled, 0)

    def sorted(self, matched: bool = False) -> Sorted:
        """Return the codes with ``orders``, each variable's samples in increasing order."""
        orders, edges = sample_orders(self.codes, self.n_levels)
        return Sorted(self.codes, self.n_levels, orders, edges, not self.has_order, matched)

    def standardised(self) -> Array:
        """Return the values as floats of mean 0 and variance 1; labels give their codes.

        A value is subtracted before any rounding, so a large offset costs no digits.
        """
        values = (
            self.codes.astype(float) if self.nominal.any() or self.values is None else self.values
        )
        if not (isinstance(values, np.ndarray) and values.dtype == float):
            values = np.array([from_least(line) for line in values])
        return scaling.standardised_lines(np.ascontiguousarray(values))

    def look_up(self, table: Array) -> Array:
        """Return ``table[2 * average rank]`` for every sample."""
        return look_up_ranks(self.codes, self.n_levels, table)

    def take(self, which: Array | Sequence[int] | slice) -> "Columns":
        """Return the variables at the given positions."""
        which = which if isinstance(which, slice) else np.asarray(which)
        values = self.values
        if isinstance(which, slice):
            values = None if values is None else values[which]
        elif values is not None:
            values = values[which] if isinstance(values, np.ndarray) else [values[j] for j in which]
        sizes = None if self.level_sizes is None else self.level_sizes[which]
        return Columns(self.codes[which], self.n_levels[which], self.nominal[which], values, sizes)

    def on_rows(self, rows: Array) -> "Columns":
        """Return the variables ranked anew on a subset of the samples."""
        subset = self.codes[:, rows]
        codes, n_levels = dense_ranks(np.where(subset == MISSING, np.nan, subset))
        values = None if self.values is None else [v[rows] for v in self.values]
        return replace(self, codes=codes, n_levels=n_levels, values=values)

    def take_on_rows(self, which: Array, rows: Array) -> "Columns":
        """Return variable ``which[p]`` ranked anew on ``rows[p]``, where it has no gap."""
        codes, n_levels = gaps.rank_on_rows(self.codes, self.n_levels, which, rows)
        values = self.values
        if isinstance(values, np.ndarray):
            values = values[which[:, None], rows]
        elif self.values is not None:
            values = [self.values[j][line] for j, line in zip(which, rows, strict=True)]
        return Columns(codes, n_levels, self.nominal[which], values)

    def permuted(self, orders: Array) -> "Columns":
        """Return the first variable once for each line of sample positions in `orders`."""
        first = np.zeros(len(orders), dtype=np.intp)
        values = None if self.values is None else self.values[0][orders]
        return Columns(self.codes[0][orders], self.n_levels[first], self.nominal[first], values)
