"""Score functions for scikit-learn's univariate selectors."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from scipy.stats import false_discovery_control

from .._engine import Engine, Scheduler
from .._expression import warn_if_depth_misleads
from .._null import make_problem, score_against_target, warn_if_too_few_permutations
from .._ranking import null_for_merit, rank_columns
from .._typing import Array, Data, FeatureNanPolicy, Ranking, Seed, TargetOption
from .._validation import (
    SURVIVAL,
    TARGETS,
    check_choice,
    check_integer,
    read_features,
    read_target,
    warn_if_misaligned,
)
from ..measures import MeasureHolder, MeasureLike, get_measure


@dataclass(unsafe_hash=True)
class ScoreFunction(MeasureHolder):
    """What `make_score_func` returns. It can be pickled, and a search can tune its parameters."""

    measure: MeasureLike
    target: TargetOption = "auto"
    n_permutations: int = 0
    random_state: Seed = None
    n_jobs: int | None = None
    nan_policy: FeatureNanPolicy = "raise"
    ranking: Ranking = "score"

    def __call__(self, X: Data, y: Data) -> Array | tuple[Array, Array]:
        check_choice("ranking", self.ranking, get_args(Ranking))
        table = read_features(X, None, self.nan_policy)
        table, target = read_target(table, y, self.target, self.nan_policy, [SURVIVAL])
        warn_if_misaligned(X=X, y=y)
        if self.n_permutations:
            warn_if_depth_misleads(table, target)
        engine = Engine(self.measure, Scheduler(self.n_jobs), table.has_gaps)
        problem = make_problem(table, target)
        scores, pvalues = score_against_target(
            [engine], problem, self.n_permutations, self.random_state
        )
        if self.ranking == "evidence":
            null = null_for_merit(engine, table.n_rows, self.ranking)
            ranked = rank_columns(problem, null, scores, len(table))
            scores[ranked.columns] = _decreasing(ranked.merits, ranked.tie_groups)
        if pvalues is None:
            return scores
        warn_if_too_few_permutations(self.n_permutations, pvalues, false_discovery_control(pvalues))
        return scores, pvalues


def _decreasing(merits: Array, tie_groups: Array) -> Array:
    """Part broken ties by a hair, since scikit-learn's selectors see only these numbers."""
    parted = merits[np.unique(tie_groups, return_index=True)[1]]
    for group in range(1, len(parted)):
        parted[group] = min(parted[group], np.nextafter(parted[group - 1], -np.inf))
    return parted[tie_groups]


def make_score_func(
    measure: MeasureLike,
    *,
    target: TargetOption = "auto",
    n_permutations: int = 0,
    random_state: Seed = None,
    n_jobs: int | None = None,
    nan_policy: FeatureNanPolicy = "raise",
    ranking: Ranking = "score",
) -> ScoreFunction:
    """Make a ``score_func`` for scikit-learn's univariate selectors.

    Those selectors refuse NaN and strings before calling it; `SelectKDependent`
    takes both.

    Parameters
    ----------
    measure : str, Measure or callable
        The dependence measure.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    n_permutations : int, default=0
        If positive, also return p-values, for ``SelectFdr``, ``SelectFpr`` and
        ``SelectFwe``.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the permutations.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    nan_policy : {"raise", "omit", "level"}, default="raise"
        What to do with gaps when the function is called directly, as in `rank_features`.
    ranking : {"score", "evidence"}, default="score"
        "evidence" returns the merits by which `SelectKDependent` ranks in place of
        the scores. Use it for counts, rare classes and small studies.

    Returns
    -------
    callable
        A picklable ``f(X, y)`` that returns scores, or scores and p-values. y may
        be a censored (event, time) array. It has ``get_params`` and ``set_params``, so
        a search can tune ``score_func__measure__alpha``.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.feature_selection import SelectFdr
    >>> from sklearn_dep import make_score_func
    >>> X = np.random.default_rng(0).normal(size=(200, 20))
    >>> score_func = make_score_func("ccc", n_permutations=9999, random_state=0)
    >>> SelectFdr(score_func, alpha=0.01).fit(X, X[:, 3] ** 2).get_support(indices=True)
    array([3])
    """
    get_measure(measure)
    check_choice("ranking", ranking, get_args(Ranking))
    check_choice("target", target, TARGETS)
    check_choice("nan_policy", nan_policy, get_args(FeatureNanPolicy))
    check_integer("n_permutations", n_permutations, 0)
    return ScoreFunction(measure, target, n_permutations, random_state, n_jobs, nan_policy, ranking)
