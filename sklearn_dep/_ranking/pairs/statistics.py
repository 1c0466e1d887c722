"""The finer statistics by which a large tie of pairs is ordered."""

import functools

import numpy as np

from ..._columns import Columns
from ..._engine import ListedPairs
from ..._grouping import column_batches
from ..._null import typical_square
from ..._typing import Array
from ..._validation import Table
from ...measures import centred_ranks


class PairStatistics:
    """The covariance of pairs' ranks, and their correlation with a floor on the variance."""

    def __init__(self, X: Table, Y: Table) -> None:
        self._X = X
        self._Y = Y

    def __call__(self, i: Array, j: Array) -> Array:
        """Return both statistics of the pairs (X[i], Y[j]); 0 for labels."""
        left_floor, right_floor = self._floors
        of_values = np.empty(len(i))
        for batch in column_batches(len(i), self._X.n_rows):
            left = _scaled(self._X, i[batch], left_floor)
            right = _scaled(self._Y, j[batch], right_floor)
            of_values[batch] = np.abs(np.einsum("ij,ij->i", left, right))
        of_ranks = ListedPairs(self._X, i, self._Y, j).apply(_rank_covariance)
        has_labels = self._X.nominal[i] | self._Y.nominal[j]
        return np.where(has_labels, 0, [of_ranks, of_values])

    @functools.cached_property
    def _floors(self) -> tuple[float, float]:
        return _typical_of(self._X), _typical_of(self._Y)


def _typical_of(table: Table) -> float:
    squares = np.empty(len(table))
    for batch in column_batches(len(table), table.n_rows):
        squares[batch] = (table.take(batch).centred() ** 2).sum(axis=1)
    return typical_square(squares)


def _scaled(table: Table, columns: Array, floor: float) -> Array:
    distinct, which = np.unique(columns, return_inverse=True)
    values = table.take(distinct).centred()
    squares = np.einsum("ij,ij->i", values, values) + floor
    return (values / np.sqrt(squares)[:, None])[which]


def _rank_covariance(left: Columns, right: Columns) -> Array:
    """Return the size of Spearman's rho, with no credit for the variance that ties remove."""
    products = np.einsum("ij,ij->i", centred_ranks(left), centred_ranks(right))
    return np.abs(products) / left.n_samples**3
