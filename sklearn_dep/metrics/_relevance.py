"""Score functions for scikit-learn's univariate selectors."""

from dataclasses import dataclass

from .._engine import Engine, Scheduler, score_against_target
from .._typing import Array, Data, Seed
from .._validation import TARGETS, check_choice, check_integer, read_table, read_target
from ..measures import MeasureLike, get_measure


@dataclass(frozen=True)
class ScoreFunction:
    """What `make_score_func` returns. A class, so that it can be pickled."""

    measure: MeasureLike
    target: str = "auto"
    n_permutations: int = 0
    random_state: Seed = None
    n_jobs: int | None = None
    nan_policy: str = "raise"

    def __call__(self, X: Data, y: Data) -> Array | tuple[Array, Array]:
        table = read_table(X, nan_policy=self.nan_policy)
        table, target = read_target(table, y, self.target, self.nan_policy)
        engine = Engine(self.measure, Scheduler(self.n_jobs), table.has_gaps)
        scores, pvalues = score_against_target(
            engine, table, target, self.n_permutations, self.random_state
        )
        return scores if pvalues is None else (scores, pvalues)


def make_score_func(
    measure: MeasureLike,
    *,
    target: str = "auto",
    n_permutations: int = 0,
    random_state: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> ScoreFunction:
    """Make a ``score_func`` for scikit-learn's univariate selectors.

    Those selectors refuse NaN and strings before calling it; `SelectKDependent`
    takes both.

    Parameters
    ----------
    measure : str, Measure or callable
        The dependence measure.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and up to 20 whole numbers, as classes.
    n_permutations : int, default=0
        If positive, also return p-values, for ``SelectFdr``, ``SelectFpr`` and
        ``SelectFwe``.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the permutations.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    nan_policy : {"raise", "omit"}, default="raise"
        What to do with missing values when the function is called directly.

    Returns
    -------
    callable
        A picklable ``f(X, y)`` that returns scores, or scores and p-values.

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
    check_choice("target", target, TARGETS)
    check_integer("n_permutations", n_permutations, 0)
    return ScoreFunction(measure, target, n_permutations, random_state, n_jobs, nan_policy)
