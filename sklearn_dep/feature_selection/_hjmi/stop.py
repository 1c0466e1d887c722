"""The two rules by which HJMI decides how many columns to pick."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri, stdtrit

from ..._columns import Columns
from ..._null import FIXED_SEED, SHUFFLES_FOR_A_DEVIATION, shuffles_within, without_names
from ..._ranking import GreedySearch, Verdict
from ..._typing import Array
from ...measures import CopulaEntropy, lowest_tie
from .criterion import GainCriterion, bins_of

_NEAREST_ROWS = 5  # enough to shuffle, and so close in a pick that a copy of it stays a copy
_BEYOND_DOUBT = 1e-6  # a p-value that no unrelated column of a transcriptome reaches
_DECIMALS = 9  # so that the rounding of alpha cannot change a number of shuffles


def relative_stop(criterion: GainCriterion, tol: float, column: int, merit: float) -> Verdict:
    """Stop once the total of the gains would grow by less than a share `tol` of itself."""
    total = np.cumsum(criterion.gains_of_picks)[-1]
    if merit <= 0 or merit < tol * abs(total):
        return "stop"
    return "pick"


class PermutationStop:
    """Stop once shuffles of the target match the best gain; skip noisy copies of a pick."""

    def __init__(
        self,
        criterion: GainCriterion,
        search: GreedySearch,
        n_permutations: int,
        alpha: float | None,
        skips_copies: bool,
        generator: np.random.Generator,
    ) -> None:
        self._criterion = criterion
        self._search = search
        self._alpha = 1 / (n_permutations + 1) if alpha is None else alpha
        self._n_shuffles = max(n_permutations, math.ceil(round(1 / self._alpha, _DECIMALS)) - 1)
        self._skips_copies = skips_copies
        self._generator = generator
        self._nulls: list[Array] = []  # all columns' gains, which the rivals for one pick share

    def __call__(self, column: int, merit: float) -> Verdict:
        """Judge the best column that is neither a copy nor a constant."""
        if not self._beats_chance(column, merit):
            return "stop"
        if self._skips_copies and self._is_noisy_copy(column):
            return "skip"
        self._nulls = []
        return "pick"

    def _beats_chance(self, column: int, merit: float) -> bool:
        """Tell whether a merit beats the best of all columns in enough of the shuffles."""
        criterion = self._criterion
        rivals = self._search.may_be_new
        targets = self._shuffled_targets(column)
        n_allowed = math.floor(round(self._alpha * (self._n_shuffles + 1), _DECIMALS)) - 1
        n_as_high = 0
        for shuffle in range(self._n_shuffles):
            if shuffle == len(self._nulls):
                self._nulls.append(criterion.gains_against(next(targets)))
            if criterion.merits_of(self._nulls[shuffle])[rivals].max() >= lowest_tie(merit):
                n_as_high += 1
            if n_as_high > n_allowed:
                return False
        return True

    def _shuffled_targets(self, column: int) -> Iterator[Columns]:
        """Shuffle y among rows that share a bin in every pick.

        That keeps all that the picks say about y, and through them what their
        correlates say, so a column that only repeats the picks gains as much here.
        """
        picks = self._criterion.picks
        y = self._criterion.y
        columns = self._ranked([*picks, column])
        n_bins = self._criterion.copula.n_bins(columns.n_samples, 3)
        bins = [bins_of(columns.take([place]), n_bins) for place in range(len(picks))]
        strata = np.unique(bins, axis=1, return_inverse=True)[1].ravel()
        rows = self._sorted_rows(columns, strata)
        for _ in range(self._n_shuffles):
            (order,) = shuffles_within(strata, rows, 1, self._generator)
            yield replace(y, codes=y.codes[:, order])

    def _is_noisy_copy(self, column: int) -> bool:
        """Tell whether a column that beat chance gains no more than a noisy copy of a pick would.

        Bins are coarse, so such a copy does add what varies within them. Shuffling it
        among the pick's nearest rows keeps that, and removes anything of its own.
        """
        gain = self._criterion.gains()[column]
        within_bins = np.mean([null[column] for null in self._nulls])
        level = self._alpha / np.count_nonzero(self._search.may_be_new)
        for pick in self._related_picks(column):
            as_copy = self._gains_as_a_copy(column, pick)
            mean = as_copy.mean()
            deviation = as_copy.std(ddof=1)
            bins_hide_something = mean > within_bins + deviation / 2
            if bins_hide_something and gain <= mean - stdtrit(len(as_copy) - 1, level) * deviation:
                return True
        return False

    def _related_picks(self, column: int) -> list[int]:
        """Return the picks on which a column depends beyond doubt, by a G test."""
        table = self._criterion.problem.X
        picks = self._criterion.picks
        n_bins = self._criterion.copula.n_bins(table.n_rows, 3)
        engine = self._criterion.engine(CopulaEntropy(bins=n_bins))
        nats = engine.matrix(table.take([column]), table.take(picks))[0]
        is_related = 2 * table.n_rows * nats > chdtri((n_bins - 1) ** 2, _BEYOND_DOUBT)
        return np.compress(is_related, picks).tolist()

    def _gains_as_a_copy(self, column: int, pick: int) -> Array:
        """Return a column's gains after shuffling it among rows that are neighbours in a pick."""
        table = self._criterion.problem.X
        picks = self._criterion.picks
        columns = self._ranked([pick, column, *picks])
        strata = bins_of(columns.take([0]), max(table.n_rows // _NEAREST_ROWS, 2))
        rows = self._sorted_rows(columns, strata)
        generator = np.random.default_rng(FIXED_SEED)
        orders = shuffles_within(strata, rows, SHUFFLES_FOR_A_DEVIATION, generator)
        return self._criterion.gains_of_shuffles(column, orders)

    def _ranked(self, columns: list[int]) -> Columns:
        problem = self._criterion.problem
        return without_names(problem.X.take(columns).rank(), problem.row_digests)

    def _sorted_rows(self, columns: Columns, strata: Array) -> Array:
        """Sorting on the data keeps the order of the rows out of the shuffles."""
        digests = self._criterion.problem.row_digests
        y = without_names(self._criterion.y, digests)
        return np.lexsort([digests, *columns.codes, y.codes[0], strata])
