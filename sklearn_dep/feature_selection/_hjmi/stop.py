"""HJMI's permutation stop: is the best gain more than chance, or an echo, would give?"""

import math

import numpy as np
from scipy.special import stdtrit

from ..._null import SHUFFLES_FOR_A_DEVIATION
from ..._typing import Array
from ...measures import lowest_tie
from .._greedy import Candidates
from .gains import Gains


class PermutationStop:
    """The test of the candidates for one pick, which all share its shuffles."""

    def __init__(
        self,
        gains: Gains,
        candidates: Candidates,
        n_permutations: int,
        alpha: float | None,
        generator: np.random.Generator,
    ) -> None:
        self._gains = gains
        self._candidates = candidates
        self._generator = generator
        self._alpha = alpha or 1 / (n_permutations + 1)
        self._count = max(n_permutations, math.ceil(round(1 / self._alpha, 9)) - 1)
        self._nulls: list[Array] = []

    def passes(self, j: int, merit: float) -> bool:
        """Tell whether a merit beats the best of all columns in enough of the shuffles."""
        picked = self._candidates.picked
        fresh = self._candidates.fresh
        more = self._gains.shuffled_targets(picked, j, self._count, self._generator)
        allowed = math.floor(round(self._alpha * (self._count + 1), 9)) - 1
        for shuffle in range(self._count):
            if shuffle == len(self._nulls):
                self._nulls.append(self._gains.given(picked, next(more)))
            by_chance = self._gains.discount(self._nulls[shuffle])
            allowed -= by_chance[fresh].max() >= lowest_tie(merit)
            if allowed < 0:
                return False
        return True

    def is_echo(self, j: int, gain: float) -> bool:
        """Tell whether a column that passed gains no more than a noisy copy of a pick would.

        Bins are coarse, so such a copy does add what varies within them. Shuffling it
        among the pick's nearest rows keeps that, and removes anything of its own.
        """
        picked = self._candidates.picked
        within_bins = np.array([null[j] for null in self._nulls])
        level = self._alpha / np.count_nonzero(self._candidates.fresh)
        for pick in self._gains.related_picks(j, picked):
            as_copy = self._gains.as_copy_of(pick, j, picked, SHUFFLES_FOR_A_DEVIATION)
            mean = as_copy.mean()
            deviation = as_copy.std(ddof=1)
            bins_hide_something = mean > within_bins.mean() + deviation / 2
            if bins_hide_something and gain <= mean - stdtrit(len(as_copy) - 1, level) * deviation:
                return True
        return False
