"""A permutation test of independence for one pair."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._engine import Engine, Scheduler
from .._inference import PermutationTest, warn_if_too_few_permutations
from .._typing import Data, Seed
from .._validation import check_scorable, read_labels, read_variables, warn_if_misaligned
from ..measures import MeasureLike, get_measures, score_columns


class DependenceTestResult(NamedTuple):
    """The result of `dependence_test`.

    Attributes
    ----------
    statistic : float
        The measure of the data as given; for several measures, their least p-value.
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
    measure: MeasureLike | Sequence[MeasureLike] = "ccc",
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
    measure : str, Measure, callable or list of them, default="ccc"
        The statistic. Larger values must mean more dependence. For a list, it is the
        least of their p-values, calibrated on the same shuffles.
        ``["tic_e", "xi", "spearman"]`` has no blind spot among common shapes.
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
    engines = [Engine(each, Scheduler(n_jobs)) for each in get_measures(measure)]
    test = PermutationTest(engines, n_permutations, random_state)
    pair, is_kept = read_variables({"x": x, "y": y}, nan_policy)
    stratum_codes = read_labels("strata", strata, is_kept)
    warn_if_misaligned(x=x, strata=strata)
    scores = np.empty((len(engines), 1))
    for m, engine in enumerate(engines):
        check_scorable(engine.measure, pair, n_pairs=n_permutations + 1)
        columns = pair.rank(with_values=not engine.measure.rank_based)
        scores[m] = score_columns(engine.measure, columns)
    least, pvalue = test.against_target(pair.take([0]), pair.take([1]), scores, stratum_codes)
    warn_if_too_few_permutations(n_permutations, pvalue)
    statistic = scores if len(engines) == 1 else least
    return DependenceTestResult(statistic.item(), pvalue.item())
