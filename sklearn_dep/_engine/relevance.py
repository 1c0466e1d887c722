"""Scoring every column against a target."""

import numpy as np

from .._typing import Array, Seed
from .._validation import Table, check_integer, check_scorable
from .nulls import PermutationTest
from .tiles import Engine


def score_against_target(
    engine: Engine, X: Table, y: Table, n_permutations: int, random_state: Seed
) -> tuple[Array, Array | None]:
    """Return each column's score, and its p-value if there are permutations."""
    check_integer("n_permutations", n_permutations, 0)
    check_scorable(engine.measure, X, y, n_pairs=len(X) + n_permutations)
    scores = engine.matrix(X, y, bar=True)[:, 0]
    if not n_permutations:
        return scores, None
    test = PermutationTest(engine, n_permutations, random_state)
    columns = np.arange(len(X))
    return scores, test.to_pvalues(test.count(X, columns, y, 0 * columns, scores))
