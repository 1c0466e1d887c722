"""Scoring and ranking every column against a target."""

from typing import NamedTuple

import numpy as np

from .._typing import Array, Seed
from .._validation import Table, check_integer, check_scorable
from .ceiling import find_ceiling
from .evidence import Evidence, settle_best
from .nulls import PermutationTest
from .tie_breaks import TargetStatistics, best_first
from .tiles import Engine


def score_against_target(
    engine: Engine,
    X: Table,
    y: Table,
    n_permutations: int,
    random_state: Seed,
    strata: Array | None = None,
) -> tuple[Array, Array | None]:
    """Return each column's score, and its p-value if there are permutations."""
    check_integer("n_permutations", n_permutations, 0)
    check_scorable(engine.measure, X, y, n_pairs=len(X) + n_permutations)
    scores = engine.matrix(X, y, bar=True)[:, 0]
    if not n_permutations:
        return scores, None
    test = PermutationTest(engine, n_permutations, random_state)
    if strata is not None:
        return scores, test.to_pvalues(test.count_within(strata, X, y, scores))
    columns = np.arange(len(X))
    return scores, test.to_pvalues(test.count(X, columns, y, 0 * columns, scores))


class Ranked(NamedTuple):
    """The best columns in order, with all that tie with the last one wanted."""

    columns: Array
    merits: Array
    tie_groups: Array  # equal for columns that nothing but their position divides
    are_constant: Array


def rank_columns(engine: Engine, X: Table, y: Table, scores: Array, k: int, ranking: str) -> Ranked:
    """Find the k columns of most merit."""
    evidence = Evidence(engine, X, y, is_target=True)
    coverage = 1 - X.n_missing / X.n_samples
    plain, by_evidence = scores * coverage, ranking == "evidence"
    ceiling = find_ceiling(evidence, plain) if by_evidence else None

    def settle(columns: Array, floor: float) -> Array:
        if not by_evidence:
            return plain[columns]
        merits = evidence.merits(columns, 0 * columns, scores[columns], coverage[columns], floor)
        merits[evidence.left.are_constant(columns)] = -np.inf
        return ceiling.level(merits) if ceiling else merits

    def finer(which: Array, ties: Array) -> Array:
        return TargetStatistics(X, y)(columns[which], ties)

    columns, merits = settle_best(plain, settle, k)
    level = ceiling.low if ceiling else np.nan
    order, groups = best_first(merits, columns, finer if by_evidence else None, level)
    columns = columns[order]
    are_constant = scores[columns] == 0
    are_constant[are_constant] = evidence.left.are_constant(columns[are_constant])
    return Ranked(columns, np.where(are_constant, 0, merits[order]), groups, are_constant)
