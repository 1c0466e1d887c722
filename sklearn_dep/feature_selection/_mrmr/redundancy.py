"""mRMR's redundancy, corrected for what each column shares with any other by chance."""

import functools

import numpy as np

from ..._engine import Engine
from ..._null import SHUFFLES_FOR_A_MEAN, Chance, Ties
from ..._typing import Array


class ChanceRedundancy:
    """Near-empty columns seem to repeat no pick, and labels of many levels every pick.

    A column's factor is its mean score against an untied column under shuffling, over
    that of another untied one. A pair's chance score is taken to grow with both factors,
    as degrees of freedom do.
    """

    def __init__(self, engine: Engine, ties: Ties) -> None:
        self._ties = ties
        self._chance = Chance(engine, ties.table.n_rows, SHUFFLES_FOR_A_MEAN)
        self._factors = np.ones(len(ties.table))
        self._any_differs = False

    def settle(self, columns: Array) -> None:
        """Find these columns' factors. Only a label's can exceed 1, which is the others' bound."""
        columns = columns[self._ties.are_many(columns)]
        if len(columns) and self._untied_mean > 0:
            means = self._chance.means_against_untied(self._ties, columns)
            limits = np.where(self._ties.table.nominal[columns], np.inf, 1)
            self._factors[columns] = np.clip(means / self._untied_mean, 0, limits)
            self._any_differs = True

    def corrected(self, redundancy: Array, picked: list[int]) -> Array:
        """Correct the columns' mean redundancy with the picks."""
        if not self._any_differs:
            return redundancy
        excess = self._untied_mean * (self._factors * self._factors[picked].mean() - 1)
        return np.maximum(redundancy - excess, np.minimum(redundancy, self._untied_mean))

    @functools.cached_property
    def _untied_mean(self) -> float:
        return float(self._chance.of_untied(self._chance.untied).mean())
