"""The strongest pairs of columns, without the matrix."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._engine import Engine, PermutationTest, PValueCensus, Scheduler, Tile, check_fits, qvalues
from .._typing import Array, Data, Seed
from .._validation import Table, check_integer, check_real, check_scorable, read_table
from ..measures import MeasureLike, either_way, get_measure

_PAIR = np.dtype([("i", np.intp), ("j", np.intp), ("score", float), ("coverage", float)])


@dataclass(frozen=True, eq=False)
class TopPairs:
    """The result of `top_pairs`: arrays with one entry a pair, strongest first.

    Attributes
    ----------
    i, j : ndarray of int
        Column positions, i < j.
    score : ndarray of float
        The measure of each pair.
    coverage : ndarray of float
        The share of rows in which both columns are present.
    pvalue, qvalue : ndarray of float, or None
        Permutation p-values, and their Benjamini-Hochberg correction over all
        pairs of columns. None without permutations.

    Examples
    --------
    >>> from sklearn_dep import top_pairs
    >>> pairs = top_pairs([[1, 1, 5], [2, 3, 6], [3, 2, 7], [4, 4, 8]], k=1)
    >>> pairs.i.tolist(), pairs.j.tolist(), pairs.score.tolist()
    ([0], [2], [1.0])
    """

    i: Array
    j: Array
    score: Array
    coverage: Array
    pvalue: Array | None = None
    qvalue: Array | None = None


def top_pairs(
    X: Data,
    *,
    measure: MeasureLike = "ccc",
    k: int | None = None,
    threshold: float | None = None,
    n_permutations: int = 0,
    random_state: Seed = None,
    categorical_features: Any = None,
    nan_policy: str = "raise",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> TopPairs:
    """Find the most dependent pairs of columns, holding only those in memory.

    Parameters
    ----------
    X : table of shape (n_samples, n_columns)
        An array, list, data frame or sparse matrix of numbers or labels.
    measure : str, Measure or callable, default="ccc"
        The dependence measure. If the order of a pair can matter to it, as with any
        callable, a pair gets the larger of its two scores.
    k : int, default=None
        Keep at most this many pairs. Equal scores go to the lower positions.
    threshold : float, default=None
        Keep pairs that score at least this. Give `k`, `threshold` or both.
    n_permutations : int, default=0
        If positive, add p-values and q-values.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the permutations.
    categorical_features : list of int or str, or mask, default=None
        Columns to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", pairs use their complete rows, and rank by score times
        coverage, because few rows give high scores by chance.
    n_jobs : int, default=None
        Workers: threads, unless ``joblib.parallel_config`` says otherwise.
    verbose : int, default=0
        Show a progress bar if positive.

    Returns
    -------
    TopPairs
        The fields ``i``, ``j``, ``score``, ``coverage``, ``pvalue`` and ``qvalue``.

    Notes
    -----
    The q-values are exact where columns have few patterns of ties. With many
    patterns, gaps or a callable, pairs that are not returned count as p = 1, which
    gives an upper bound.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import top_pairs
    >>> X = np.random.default_rng(0).normal(size=(100, 10))
    >>> X[:, 7] = X[:, 2] ** 2
    >>> best = top_pairs(X, k=1, n_permutations=9999, random_state=0)
    >>> best.i.item(), best.j.item(), best.qvalue.round(4).item()
    (2, 7, 0.0045)
    """
    if k is None and threshold is None:
        raise ValueError("Give k or threshold; for all pairs, use pairwise_dependence.")
    check_integer("k", k, 1, also=[None])
    check_integer("n_permutations", n_permutations, 0)
    if threshold is not None:
        check_real("threshold", threshold)
    table = read_table(X, categorical_features=categorical_features, nan_policy=nan_policy)
    if len(table) < 2:
        raise ValueError("X has 1 column, but a pair needs at least 2.")
    n_pairs = len(table) * (len(table) - 1) // 2
    if threshold is None and k is not None:
        _check_pairs_fit(min(k, n_pairs))
    measure = get_measure(measure)
    check_scorable(measure, table, n_pairs=n_pairs)
    engine = Engine(either_way(measure), Scheduler(n_jobs, verbose), table.has_gaps)
    test = PermutationTest(engine, n_permutations, random_state) if n_permutations else None
    census = PValueCensus.if_affordable(test, table) if test else None

    leaders = _Leaders(table, k, threshold)
    for tile in engine.tiles(table, bar=True):
        leaders.add(tile)
        if census:
            census.add(tile)
    i, j, score, coverage = leaders.result()
    if test is None:
        return TopPairs(i, j, score, coverage)
    if census:
        counts, histogram = census.count(i, j, score), census.histogram
    else:
        counts = test.count(table, i, table, j, score)
        histogram = np.bincount(counts, minlength=n_permutations + 1)
    qvalue = qvalues(histogram, n_pairs)[counts]
    return TopPairs(i, j, score, coverage, test.to_pvalues(counts), qvalue)


class _Leaders:
    """The best pairs of the tiles seen so far."""

    def __init__(self, table: Table, k: int | None, threshold: float | None) -> None:
        self._table = table
        self._k = k
        self._threshold = -np.inf if threshold is None else threshold
        self._to_enter = -np.inf
        self._parts = [np.empty(0, _PAIR)]
        self._n_held = 0

    def add(self, tile: Tile) -> None:
        coverage = self._coverage(tile)
        enters = (tile.scores >= self._threshold) & (tile.scores * coverage >= self._to_enter)
        i, j = np.nonzero(np.triu(enters, 1) if tile.rows == tile.columns else enters)
        pairs = np.empty(len(i), _PAIR)
        pairs["i"], pairs["j"] = i + tile.rows.start, j + tile.columns.start
        pairs["score"], pairs["coverage"] = tile.scores[i, j], coverage[i, j]
        self._parts.append(pairs)
        self._n_held += len(pairs)
        _check_pairs_fit(self._n_held)
        if self._k is not None and self._n_held > 2 * self._k:
            best = self._best()
            self._parts, self._n_held = [best], len(best)
            self._to_enter = best["score"][-1] * best["coverage"][-1]

    def result(self) -> list[Array]:
        best = self._best()
        return [best[name].copy() for name in ("i", "j", "score", "coverage")]

    def _best(self) -> Array:
        pairs = np.concatenate(self._parts)
        order = np.lexsort((pairs["j"], pairs["i"], -pairs["score"] * pairs["coverage"]))
        return pairs[order[: self._k]]

    def _coverage(self, tile: Tile) -> Array:
        if not self._table.has_gaps:
            return np.broadcast_to(1.0, tile.scores.shape)
        left, right = (~np.isnan(self._table.take(part).dense()) for part in tile[:2])
        return left.astype(float) @ right.T / self._table.n_samples


def _check_pairs_fit(n_pairs: int) -> None:
    n_bytes = 3 * n_pairs * _PAIR.itemsize  # sorting copies them twice
    check_fits(n_bytes, f"Keeping {n_pairs:,} pairs", "Lower k or raise threshold.")
