"""One test from several measures: their least p-value, calibrated on the same shuffles."""

import numpy as np

from .._typing import Array
from .._validation import Table
from .chance import Ties, in_order
from .grouping import batches, group_positions
from .nulls import PermutationTest, count_as_large, lowest_tie, rows_by_stratum, shuffles_within
from .sides import Shuffles
from .tiles import Engine

_BATCH_VALUES, _BATCH_SCORES = 2**21, 2**23


def combined_pvalues(
    test: PermutationTest,
    engines: list[Engine],
    X: Table,
    y: Table,
    scores: Array,
    strata: Array | None,
) -> tuple[Array, Array]:
    """Return each column's least p-value and its calibrated one; `scores` is (measure, column)."""
    if strata is None:  # sorted columns are as good, and many of them are alike
        ties = Ties(X, all(engine.measure.rank_based for engine in engines))
        groups = group_positions(
            np.unique(ties.signatures(np.arange(len(X))), return_inverse=True)[1]
        )
        y, blocks, rows = in_order(y), np.zeros(X.n_samples, dtype=int), np.arange(X.n_samples)
    else:
        groups, blocks, rows = (
            list(np.arange(len(X))[:, None]),
            strata,
            rows_by_stratum(strata, X, y),
        )
    counts = np.empty((2, len(X)), dtype=np.int64)
    width = min(_BATCH_SCORES // (len(engines) * test.n_permutations), _BATCH_VALUES // X.n_samples)
    for batch in batches(len(groups), width):
        xs = X.take([members[0] for members in groups[batch]])
        nulls = _nulls(test, engines, xs if strata is not None else in_order(xs), y, blocks, rows)
        for members, null in zip(groups[batch], nulls, strict=True):
            counts[:, members] = _calibrate(null, scores[:, members])
    return test.to_pvalues(counts[0]), test.to_pvalues(counts[1])


def _nulls(
    test: PermutationTest, engines: list[Engine], xs: Table, y: Table, strata: Array, rows: Array
) -> Array:
    """Return the scores of the shuffles, as (column, measure, shuffle)."""
    nulls, generator = np.empty((len(xs), len(engines), test.n_permutations)), test.generator()
    for batch in batches(test.n_permutations, _BATCH_VALUES // len(rows)):
        shuffles = Shuffles(y, shuffles_within(strata, rows, batch.stop - batch.start, generator))
        for m, engine in enumerate(engines):
            engine.matrix(xs, shuffles, out=nulls[:, m, batch], bar=True)
    return nulls


def _calibrate(null: Array, observed: Array) -> Array:
    """Count the shuffles that reach each column's best measure, and those with as small a p.

    The data count as one more shuffle in every p-value, which makes the test exact.
    """
    ordered = np.sort(null, axis=1)
    least = np.min(list(map(count_as_large, ordered, observed)), axis=0)
    others_as_large, floors = (
        np.array(list(map(count_as_large, ordered, null))) - 1,
        lowest_tie(null),
    )
    as_extreme = [
        np.count_nonzero((others_as_large + (scores[:, None] >= floors) <= count).any(axis=0))
        for scores, count in zip(observed.T, least, strict=True)
    ]
    return np.array([least, as_extreme])
