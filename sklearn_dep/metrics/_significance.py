"""A permutation test of independence for one pair."""

from typing import NamedTuple

import numpy as np

from .._engine import Engine, PermutationTest, Scheduler, warn_if_too_few_permutations
from .._typing import Data, Seed
from .._validation import read_scorable, read_strata
from ..measures import MeasureLike


class DependenceTestResult(NamedTuple):
    """The result of `dependence_test`.

    Attributes
    ----------
    statistic : float
        The measure of the data as given.
    pvalue : float
        The chance of a score at least as high under independence.

    Examples
    --------
    >>> from sklearn_dep import dependence_test
    >>> statistic, pvalue = dependence_test(range(30), range(30), n_permutations=99)
    >>> statistic, pvalue
    (1.0, 0.01)
    """

    statistic: float
    pvalue: float


def dependence_test(
    x: Data,
    y: Data,
    *,
    measure: MeasureLike = "ccc",
    n_permutations: int = 9999,
    strata: Data = None,
    random_state: Seed = None,
    nan_policy: str = "raise",
    n_jobs: int | None = None,
) -> DependenceTestResult:
    """Test two variables for independence by permutation.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    measure : str, Measure or callable, default="ccc"
        The statistic. Larger values must mean more dependence.
    n_permutations : int, default=9999
        With m permutations, of which b score at least as high, the p-value is
        ``(b + 1) / (m + 1)``.
    strata : array-like of shape (n_samples,), default=None
        Labels, such as batch or donor, within which y is shuffled. The test is then
        of dependence beyond what they explain.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the permutations.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.
    n_jobs : int, default=None
        Workers. The result does not depend on it.

    Returns
    -------
    DependenceTestResult
        The fields ``statistic`` and ``pvalue``.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import dependence_test
    >>> x = np.linspace(-1, 1, 100)
    >>> dependence_test(x, x**2, n_permutations=999, random_state=0).pvalue
    0.001
    """
    engine = Engine(measure, Scheduler(n_jobs))
    test = PermutationTest(engine, n_permutations, random_state)
    table = read_scorable(engine.measure, nan_policy, n_pairs=n_permutations + 1, x=x, y=y)
    statistic = engine.measure.score_pair(table.rank(with_values=not engine.measure.rank_based))
    observed, blocks = np.array([statistic]), read_strata(strata, x=x, y=y)
    if blocks is None:
        counts = test.count(table, np.array([0]), table, np.array([1]), observed)
    else:
        counts = test.count_within(blocks, table.take([0]), table.take([1]), observed)
    warn_if_too_few_permutations(n_permutations, test.to_pvalues(counts))
    return DependenceTestResult(statistic, test.to_pvalues(counts).item())
