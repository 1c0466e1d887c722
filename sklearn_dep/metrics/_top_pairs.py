"""The strongest pairs of columns, without the matrix."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from .._engine import Engine, ListedPairs, Scheduler, directions
from .._null import Adjustment, make_basis
from .._ranking import PairSearch, QValueKind, check_pairs_fit, warn_if_it_sees_only_trends
from .._typing import Array, Data, NanPolicy, Ranking, Seed
from .._validation import (
    as_table,
    check_choice,
    check_flag,
    check_integer,
    check_real,
    check_same_length,
    check_scorable,
    read_covariates,
    read_table,
    warn_if_misaligned,
)
from ..measures import MeasureLike, either_way, get_measure
from ._results import as_frame, names_at


@dataclass(frozen=True, eq=False)
class TopPairs:
    """The result of `top_pairs`: arrays with one entry a pair, strongest first.

    Attributes
    ----------
    i, j : ndarray of int
        Column positions: i < j in X or, with Y, i in X and j in Y.
    score : ndarray of float
        The measure of each pair.
    coverage : ndarray of float
        The share of rows in which both columns are present.
    pvalue, qvalue : ndarray of float, or None
        Permutation p-values, and false discovery rates over all pairs of columns.
        None without permutations.
    feature_i, feature_j : ndarray
        The columns' names or, if they have none, their positions.
    direction : ndarray of float
        Spearman's rho of each pair; NaN for labels.
    merit : ndarray of float
        What decided the order: the score, lowered for gaps, for ties that chance favours
        and, with ``beyond_trend``, by rho squared.
    qvalue_kind : {"exact", "decoy", "upper bound"} or None
        How the q-values were found: by Benjamini and Hochberg's correction of every pair's
        p-value; from searches of shuffled columns; or by that correction with the pairs not
        returned counted as p = 1.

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
    feature_i: Array | None = None
    feature_j: Array | None = None
    direction: Array | None = None
    merit: Array | None = None
    qvalue_kind: QValueKind | None = None

    def __len__(self) -> int:
        return len(self.score)

    def __bool__(self) -> bool:
        return True  # a result, even with no pairs

    def to_frame(self) -> Any:
        """Return the pairs as a pandas frame."""
        names = ["feature_i", "feature_j", "score", "direction", "coverage", "merit"]
        return as_frame(self, [*names, "pvalue", "qvalue", "i", "j"])


def top_pairs(
    X: Data,
    Y: Data = None,
    *,
    measure: MeasureLike = "ccc",
    k: int | None = None,
    threshold: float | None = None,
    covariates: Data = None,
    beyond_trend: bool = False,
    ranking: Ranking = "evidence",
    n_permutations: int = 0,
    random_state: Seed = None,
    categorical_features: Any = None,
    nan_policy: NanPolicy = "raise",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> TopPairs:
    """Find the most dependent pairs of columns, holding only those in memory.

    Parameters
    ----------
    X : table of shape (n_samples, n_columns)
        An array, list, data frame or sparse matrix of numbers or labels.
    Y : table of shape (n_samples, n_columns_Y), default=None
        If given, pair each column of X with each of Y, and not with those of X.
    measure : str, Measure or callable, default="ccc"
        The dependence measure. If the order of a pair can matter to it, as with any
        callable, a pair within X gets the larger of its two scores.
    k : int, default=None
        Keep at most this many pairs.
    threshold : float, default=None
        Keep pairs that score at least this. Give `k`, `threshold` or both.
    covariates : array, series or frame with a row for each sample, default=None
        Numbers or labels, such as batch and depth. Scores, directions, order and p-values
        are then of the dependence that remains given them.
    beyond_trend : bool, default=False
        Order by merit less Spearman's rho squared, to find what correlation misses.
        Scores stay as they are, and p-values still test for any dependence.
    ranking : {"evidence", "score"}, default="evidence"
        "evidence" discounts pairs whose ties let them score high by chance, such as
        genes seen in one cell, and orders large ties by correlation. With "score",
        equal scores go to the lower positions.
    n_permutations : int, default=0
        If positive, add p-values and q-values.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the permutations.
    categorical_features : list of int or str, or mask, default=None
        Columns of X to treat as nominal although they hold numbers.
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
        Its ``to_frame()`` gives a pandas frame.

    Notes
    -----
    Where columns have few patterns of ties, the q-values are Benjamini and Hochberg's.
    Otherwise they come from repeating the search with each column shuffled on its own.
    The result's ``qvalue_kind`` says which.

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
    check_choice("ranking", ranking, get_args(Ranking))
    check_flag("beyond_trend", beyond_trend)
    left = read_table(X, categorical_features=categorical_features, nan_policy=nan_policy)
    right = left if Y is None else read_table(as_table(Y), name="Y", nan_policy=nan_policy)
    check_same_length(left, right, "rows")
    warn_if_misaligned(X=X, Y=Y, covariates=covariates)
    if Y is None and len(left) < 2:
        raise ValueError("X has 1 column, but a pair needs at least 2.")
    measure = get_measure(measure)
    gaps = left.has_gaps or right.has_gaps
    engine = Engine(either_way(measure) if Y is None else measure, Scheduler(n_jobs, verbose), gaps)
    if beyond_trend:
        warn_if_it_sees_only_trends(measure)
    has_labels = (left.nominal, right.nominal)
    adjustment = None
    basis = make_basis(read_covariates(covariates, np.ones(left.n_rows, dtype=bool)))
    if basis is not None:
        adjustment = Adjustment(basis, left)
        left = adjustment.of_table(left)
        right = left if Y is None else adjustment.of_table(right, first_position=len(left))
    search = PairSearch(engine, left, right, k, threshold, ranking, beyond_trend, adjustment)
    if threshold is None and k is not None:
        check_pairs_fit(min(k, search.n_pairs))
    check_scorable(measure, left, right, n_pairs=search.n_pairs)
    found = search.run(n_permutations, random_state)
    i = found.records["i"].copy()
    j = found.records["j"].copy()
    direction = directions(ListedPairs(left, i, right, j))
    direction[has_labels[0][i] | has_labels[1][j]] = np.nan
    return TopPairs(
        i=i,
        j=j,
        score=found.records["score"].copy(),
        coverage=found.records["coverage"].copy(),
        pvalue=found.pvalues,
        qvalue=found.qvalues,
        feature_i=names_at(left, i),
        feature_j=names_at(right, j),
        direction=direction,
        merit=found.records["merit"].copy(),
        qvalue_kind=found.qvalue_kind,
    )
