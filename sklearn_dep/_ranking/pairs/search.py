"""The search for the best pairs, and the three ways to their q-values."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ..._constants import LEVEL
from ..._engine import Engine, ListedPairs
from ..._null import (
    SHUFFLES_FOR_A_DEVIATION,
    Adjustment,
    PermutationNull,
    PermutationTest,
    Ties,
    affordable_searches,
    count_pairs,
    warn_if_too_few_permutations,
)
from ..._typing import Array, Ranking, Seed
from ..._validation import Table
from ..._warnings import warn
from ...measures import lowest_tie
from ..merit import null_for_merit
from ..order import warn_if_tie_is_cut
from .census import PValueCensus, least_from_here_on, qvalues
from .leaders import Contest, Leaders

# The more real pairs stand above the decoys, the smaller a q-value can be: this many
# let a single search reach 0.002.
_PAIRS_AGAINST_DECOYS = 500
QValueKind: TypeAlias = Literal["exact", "decoy", "upper bound"]


class FoundPairs(NamedTuple):
    """The best pairs as records, with their significance if that was asked for."""

    records: Array
    pvalues: Array | None = None
    qvalues: Array | None = None
    qvalue_kind: QValueKind | None = None


class PairSearch:
    """The pairs of X with Y, or within X if Y is X."""

    def __init__(
        self,
        engine: Engine,
        X: Table,
        Y: Table,
        k: int | None,
        threshold: float | None,
        ranking: Ranking,
        beyond_trend: bool,
        adjustment: Adjustment | None,
    ) -> None:
        self._engine = engine
        self._X = X
        self._Y = Y
        self._k = k
        self._ranking = ranking
        self._adjustment = adjustment
        left = Ties(X)
        right = left if Y is X else Ties(Y)
        null = null_for_merit(engine, X.n_rows, ranking, SHUFFLES_FOR_A_DEVIATION)
        self._contest = Contest(engine, left, right, null, threshold, beyond_trend)
        self.n_pairs = count_pairs(X, Y)

    def run(self, n_permutations: int, seed: Seed) -> FoundPairs:
        """Find the best pairs, with the sharpest q-values that can be afforded."""
        if not n_permutations:
            return FoundPairs(self._search(self._k))
        test = PermutationTest([self._engine], n_permutations, seed, self._adjustment)
        census = PValueCensus.if_affordable(test.null, self._engine.measure, self._X, self._Y)
        if census is not None:
            return self._with_every_pvalue(test, census)
        n_searches = self._count_decoy_searches(n_permutations)
        if self._ranking == "evidence" and n_searches > 0:
            return self._against_decoys(test, n_searches)
        return self._with_own_pvalues(test)

    def _with_every_pvalue(self, test: PermutationTest, census: PValueCensus) -> FoundPairs:
        pairs = self._search(self._k, census)
        counts = census.count(pairs["i"], pairs["j"], pairs["score"])
        return self._corrected(test, pairs, counts, census.histogram)

    def _with_own_pvalues(self, test: PermutationTest) -> FoundPairs:
        pairs = self._search(self._k)
        counts = self._count(test, pairs)
        histogram = np.bincount(counts, minlength=test.n_permutations + 1)
        return self._corrected(test, pairs, counts, histogram)

    def _against_decoys(self, test: PermutationTest, n_searches: int) -> FoundPairs:
        pairs = self._search(None if self._k is None else max(self._k, _PAIRS_AGAINST_DECOYS))
        rates = np.empty(0)
        if len(pairs):
            rates = decoy_qvalues(test.null, self._contest, pairs["merit"], n_searches)
        pairs = pairs[: self._k]
        rates = rates[: self._k]
        return FoundPairs(pairs, test.to_pvalues(self._count(test, pairs)), rates, "decoy")

    def _corrected(
        self, test: PermutationTest, pairs: Array, counts: Array, histogram: Array
    ) -> FoundPairs:
        """Correct over all pairs. Those not in the histogram count as p = 1."""
        pvalues = test.to_pvalues(counts)
        rates = qvalues(histogram, self.n_pairs)[counts]
        warn_if_too_few_permutations(test.n_permutations, pvalues, rates)
        kind: QValueKind = "exact" if histogram.sum() == self.n_pairs else "upper bound"
        return FoundPairs(pairs, pvalues, rates, kind)

    def _count_decoy_searches(self, n_permutations: int) -> int:
        """Return how many to make, or 0 where the returned pairs' own p-values say more."""
        if self._contest.threshold is None and self._k is not None and self._k >= self.n_pairs:
            return 0
        affordable = affordable_searches(
            self._engine.measure, self._X.n_rows, self.n_pairs, self._engine.gaps
        )
        count = min(affordable, n_permutations)
        return count if count * self.n_pairs > n_permutations else 0

    def _search(self, n_held: int | None, census: PValueCensus | None = None) -> Array:
        see_all = None if census is None else census.add
        pairs, tie_groups = Leaders(self._contest, n_held).search(see_all)
        warn_if_tie_is_cut(tie_groups, self._k or len(pairs), "pairs", self._ranking)
        return pairs[:n_held]

    def _count(self, test: PermutationTest, pairs: Array) -> Array:
        return test.count(ListedPairs(self._X, pairs["i"], self._Y, pairs["j"]), pairs["score"])


def decoy_qvalues(null: PermutationNull, contest: Contest, merits: Array, n_searches: int) -> Array:
    """Return the q-values of the real pairs' merits, which are given best first.

    They come from searching a table whose columns are shuffled apart. One such search resolves
    p to one over the number of pairs, whatever the ties and gaps.
    """
    generator = null.generator()
    floors = lowest_tie(merits)
    # So many decoys in one search make a q-value 1, so no more are looked for.
    most = 2 * len(merits)
    n_decoys = np.zeros(len(merits), dtype=np.int64)
    for _ in range(n_searches):
        shuffled = contest.with_left_table(null.decoys(contest.left.table, generator))
        decoys = Leaders(shuffled, most, least_merit=floors[-1]).search()[0]["merit"]
        found = _count_reaching(decoys, floors)
        n_decoys += np.where(found > most, n_searches * len(merits), found)
    rates = (n_decoys + 1) / (n_searches * _count_reaching(merits, floors))
    rates = least_from_here_on(np.minimum(rates, 1))
    if n_decoys[0] == 0 and rates[0] > LEVEL:
        warn(
            f"The best pair beat all of {n_searches} search(es) of shuffled columns, but that "
            f"is too few permutations for a q-value under {rates[0]:.2g}. Search fewer "
            "columns, such as the most variable ones, with n_permutations of 20 or more."
        )
    return rates


def _count_reaching(merits: Array, floors: Array) -> Array:
    return len(merits) - np.searchsorted(np.sort(merits), floors)
