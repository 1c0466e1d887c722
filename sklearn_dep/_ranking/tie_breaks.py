"""Ordering large ties by finer statistics: on the ranks first, then on the values.

With a dozen samples, or a rare class, hundreds of columns reach a measure's ceiling.
"""

import functools
from typing import NamedTuple

import numpy as np

from .._constants import MAX_SQUARABLE
from .._engine import ListedPairs, column_batches, group_positions, rank_covariance, tally_of
from .._typing import Array
from .._validation import Table
from .._warnings import warn
from ..measures import lowest_tie

# Ordinary data have ties of a few scores, which are left to the columns' positions.
MAX_SMALL_TIE = 10
# A sum of squares this far under the greatest is only rounding.
_NEGLIGIBLE_SQUARES = 1e-24


class Order(NamedTuple):
    """The positions of merits, best first, and a number for each that only equals share."""

    positions: Array
    tie_groups: Array

    def are_in_large_ties(self) -> Array:
        """Mask the entries that tie with many others."""
        return np.bincount(self.tie_groups)[self.tie_groups] > MAX_SMALL_TIE

    def break_ties(self, in_doubt: Array, statistics: Array, places: Array) -> "Order":
        """Reorder the masked entries within their ties.

        `statistics` has lines for those entries, the deciding one first. Where all agree,
        the lower of their `places` wins, and they stay tied.
        """
        # Rounding hides the order of summation, which would otherwise decide between equals.
        statistics = statistics.astype(np.float32)
        entries = np.flatnonzero(in_doubt)
        # lexsort's last key decides first, and it sorts upwards.
        within = np.lexsort([places, *-statistics[::-1], self.tie_groups[entries]])
        positions = self.positions.copy()
        positions[entries] = positions[entries[within]]
        starts_a_group = np.diff(self.tie_groups, prepend=0) > 0
        starts_a_group[entries[1:]] |= np.diff(statistics[:, within]).any(axis=0)
        return Order(positions, np.cumsum(starts_a_group))


def best_first(merits: Array, places: Array) -> Order:
    """Order merits; of equal ones, that with the lower place comes first."""
    positions = np.lexsort([places, -merits])
    descending = merits[positions]
    starts_a_group = np.zeros(len(merits), dtype=bool)
    starts_a_group[1:] = descending[1:] < lowest_tie(descending[:-1])
    return Order(positions, np.cumsum(starts_a_group))


def warn_if_tie_is_cut(groups: Array, k: int, what: str, ranking: str) -> None:
    """Warn if keeping the first k divides a large tie."""
    if k < len(groups) and groups[k] == groups[k - 1]:
        warn_of_tie(int(np.count_nonzero(groups == groups[k])), what, ranking)


def warn_of_tie(size: int, what: str, ranking: str) -> None:
    """Warn that position decided a tie, if it is a large one."""
    if size > MAX_SMALL_TIE:
        remedy = "Raise k, or drop copies" if ranking == "evidence" else "Pass ranking='evidence'"
        warn(
            f"k cuts through a tie of at least {size:,} {what}, so their order in X decided "
            f"which were kept. {remedy}."
        )


class TargetStatistics:
    """How much of each column's ranks, and of its values, a target explains."""

    def __init__(self, X: Table, y: Table) -> None:
        self._X = X
        self._y = y
        self._known = np.zeros(len(X), dtype=bool)
        self._sums = np.empty((3, len(X)))

    def __call__(self, columns: Array, ties: Array | None = None) -> Array:
        """Return both statistics. Each of the numbered `ties` has its own floor."""
        new = columns[~self._known[columns]]
        self._known[new] = True
        if (tally := tally_of(self._X, self._y)) is not None:
            self._sums[:, new] = tally.sums_of_squares(new)
            new = new[self._are_only_rounding(new)]
        for batch in column_batches(len(new), self._X.n_rows):
            self._sums[:, new[batch]] = self._sums_of_squares(self._X.take(new[batch]))
        of_ranks, explained, residual = self._sums[:, columns]
        # An F statistic whose variance has a floor: few samples can agree by luck.
        for tie in [slice(None)] if ties is None else group_positions(ties):
            explained[tie] /= residual[tie] + _typical(residual[tie])
        return np.array([of_ranks, explained])

    def _are_only_rounding(self, columns: Array) -> Array:
        """Rounding orders sums that are 0 on paper, so those must be summed as dense ones are."""
        of_ranks, explained, residual = self._sums[:, columns]
        is_zero = (of_ranks == 0) | (explained < _NEGLIGIBLE_SQUARES * residual)
        return is_zero & (residual > 0)

    def _sums_of_squares(self, table: Table) -> Array:
        ranked = table.rank()
        values = _centred(table)
        explained = self._explained(values)
        residual = (np.einsum("ij,ij->i", values, values) - explained).clip(0)
        of_ranks = self._explained(ranked.scaled_ranks())
        return np.array([of_ranks, explained, residual]) * ranked.are_ordered

    def _explained(self, centred: Array) -> Array:
        if not self._y.nominal[0]:
            return (centred @ self._unit_ranks) ** 2
        order, starts, sizes = self._classes
        return np.add.reduceat(centred[:, order], starts, axis=1) ** 2 @ (1 / sizes)

    @functools.cached_property
    def _classes(self) -> tuple[Array, Array, Array]:
        codes = self._y.rank().codes[0]
        sizes = np.bincount(codes)
        return np.argsort(codes, kind="stable"), np.cumsum(sizes) - sizes, sizes

    @functools.cached_property
    def _unit_ranks(self) -> Array:
        ranks = self._y.rank().scaled_ranks()[0]
        return ranks / np.linalg.norm(ranks)


class PairStatistics:
    """The covariance of pairs' ranks, and their correlation with a floor on the variance."""

    def __init__(self, X: Table, Y: Table) -> None:
        self._tables = X, Y

    def __call__(self, i: Array, j: Array) -> Array:
        X, Y = self._tables
        of_values = np.empty(len(i))
        for batch in column_batches(len(i), X.n_rows):
            products = np.einsum("ij,ij->i", self._damped(0, i[batch]), self._damped(1, j[batch]))
            of_values[batch] = np.abs(products)
        is_ordered = ~(X.nominal[i] | Y.nominal[j])
        of_ranks = ListedPairs(X, i, Y, j).apply(rank_covariance)
        return np.array([of_ranks, of_values]) * is_ordered

    def _damped(self, side: int, columns: Array) -> Array:
        distinct, which = np.unique(columns, return_inverse=True)
        values = _centred(self._tables[side].take(distinct))
        squares = np.einsum("ij,ij->i", values, values) + self._floors[side]
        return (values / np.sqrt(squares)[:, None])[which]

    @functools.cached_property
    def _floors(self) -> list[float]:
        def floor(table: Table) -> float:
            parts = column_batches(len(table), table.n_rows)
            return _typical(np.concatenate([(_centred(table.take(p)) ** 2).sum(1) for p in parts]))

        return [floor(table) for table in self._tables]


def _typical(squares: Array) -> float:
    positive = np.sort(squares[squares > _NEGLIGIBLE_SQUARES * squares.max()])
    return float(positive[len(positive) // 2]) if len(positive) else 1.0


def _centred(table: Table) -> Array:
    """Return the keys minus their mean, with 0 for gaps and infinities."""
    values = table.dense().astype(float)
    finite = np.abs(values) < MAX_SQUARABLE
    if finite.all():
        return values - values.mean(axis=1, keepdims=True)
    values[~finite] = 0
    means = values.sum(axis=1, keepdims=True) / np.maximum(finite.sum(axis=1, keepdims=True), 1)
    return np.where(finite, values - means, 0)
