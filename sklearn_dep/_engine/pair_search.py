"""The search for the best pairs, and their significance."""

import numpy as np

from .._typing import Array, Seed
from .._validation import Table
from .._warnings import warn
from .decoys import count_searches, decoy_qvalues
from .evidence import Evidence
from .fdr import PValueCensus, qvalues
from .leaders import Leaders
from .nulls import PermutationTest, warn_if_too_few_permutations
from .tie_breaks import warn_if_tie_is_cut
from .tiles import Engine

# The more real pairs stand above the decoys, the smaller a q-value can be.
_PAIRS_AGAINST_DECOYS = 500


class PairSearch:
    """The pairs of X with Y, or within X if Y is X."""

    def __init__(
        self,
        engine: Engine,
        X: Table,
        Y: Table,
        k: int | None,
        threshold: float | None,
        ranking: str,
    ) -> None:
        self._engine, self._X, self._Y = engine, X, Y
        self._k, self._threshold, self._ranking = k, threshold, ranking
        self._evidence = Evidence(engine, X, Y, is_target=False) if ranking == "evidence" else None
        self.n_pairs = len(X) * (len(X) - 1) // 2 if Y is X else len(X) * len(Y)

    def run(self, n_permutations: int, seed: Seed) -> tuple[Array, Array | None, Array | None]:
        """Return the best pairs as records, with p-values and q-values if asked for."""
        if not n_permutations:
            return self._search(self._k), None, None
        test = PermutationTest(self._engine, n_permutations, seed)
        if census := PValueCensus.if_affordable(test, self._X, self._Y):
            pairs = self._search(self._k, census)
            counts = census.count(pairs["i"], pairs["j"], pairs["score"])
            rates = qvalues(census.histogram, self.n_pairs)[counts]
        elif n_searches := self._count_decoy_searches(n_permutations):
            return self._run_with_decoys(test, n_searches)
        else:  # the pairs left out count as p = 1, which gives upper bounds
            pairs = self._search(self._k)
            counts = self._count(test, pairs)
            rates = qvalues(np.bincount(counts, minlength=n_permutations + 1), self.n_pairs)[counts]
        warn_if_too_few_permutations(n_permutations, test.to_pvalues(counts), rates)
        return pairs, test.to_pvalues(counts), rates

    def _search(self, n_held: int | None, census: PValueCensus | None = None) -> Array:
        X, Y = self._X, self._Y
        leaders = Leaders(X, Y, self._evidence, n_held, self._threshold)
        to_beat = None if census else leaders.to_beat
        for tile in self._engine.tiles(X, None if Y is X else Y, bar=True, to_beat=to_beat):
            leaders.add(tile)
            if census:
                census.add(tile)
        pairs, tie_groups = leaders.result()
        warn_if_tie_is_cut(tie_groups, self._k or len(pairs), "pairs", self._ranking)
        return pairs[:n_held]

    def _count(self, test: PermutationTest, pairs: Array) -> Array:
        return test.count(self._X, pairs["i"], self._Y, pairs["j"], pairs["score"])

    def _count_decoy_searches(self, n_permutations: int) -> int:
        """Return how many to make, or 0 where the returned pairs' p-values say more."""
        returns_all = self._threshold is None and (self._k or 0) >= self.n_pairs
        count = count_searches(self._engine, self._X.n_samples, self.n_pairs, n_permutations)
        resolves_more = count * self.n_pairs > n_permutations
        return count if self._evidence and resolves_more and not returns_all else 0

    def _run_with_decoys(
        self, test: PermutationTest, n_searches: int
    ) -> tuple[Array, Array, Array]:
        assert self._evidence is not None
        pairs = self._search(self._k and max(self._k, _PAIRS_AGAINST_DECOYS))
        if not len(pairs):
            return pairs, np.empty(0), np.empty(0)
        rates, beat_all = decoy_qvalues(
            self._engine,
            self._evidence,
            pairs["merit"],
            self._threshold,
            n_searches,
            test.generator(),
        )
        if beat_all and rates[0] > 0.05:
            warn(
                f"The best pair beat all of {n_searches} search(es) of shuffled columns, but that "
                f"is too few permutations for a q-value under {rates[0]:.2g}. Search fewer "
                "columns, such as the most variable ones, with n_permutations of 20 or more."
            )
        pairs = pairs[: self._k]
        return pairs, test.to_pvalues(self._count(test, pairs)), rates[: self._k]
