"""A permutation test of independence for one pair."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._engine import Engine, Scheduler
from .._null import find_pvalues, make_basis, make_problem, warn_if_too_few_permutations
from .._typing import Data, NanPolicy, Seed
from .._validation import (
    SURVIVAL,
    Table,
    Target,
    check_integer,
    check_scorable,
    is_structured,
    read_covariates,
    read_labels,
    read_target,
    read_variables,
    warn_if_misaligned,
)
from ..measures import MeasureLike, get_measures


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
    covariates: Data = None,
    random_state: Seed = None,
    nan_policy: NanPolicy = "raise",
    n_jobs: int | None = None,
) -> DependenceTestResult:
    """Test two variables for independence by permutation.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position. y may be a censored (event, time) array.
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
    covariates : array, series or frame with a row for each sample, default=None
        Numbers or labels. The statistic and the p-value are then of the dependence that
        remains given them, whether their effects are linear or not.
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
    check_integer("n_permutations", n_permutations, 1)
    column, target = (
        _read_censored(x, y, nan_policy) if is_structured(y) else _read(x, y, nan_policy)
    )
    stratum_codes = read_labels("strata", strata, target.is_known)
    basis = make_basis(read_covariates(covariates, target.is_known))
    warn_if_misaligned(x=x, strata=strata, covariates=covariates)
    if basis is not None:
        column, target = _with_classes_as_target(column, target)
    problem = make_problem(column, target, basis)
    scores = np.empty((len(engines), 1))
    for m, engine in enumerate(engines):
        check_scorable(engine.measure, problem.X, problem.y, n_pairs=n_permutations + 1)
        scores[m] = engine.matrix(problem.X, problem.y)
    least, pvalue = find_pvalues(
        engines, problem, scores, n_permutations, random_state, stratum_codes
    )
    warn_if_too_few_permutations(n_permutations, pvalue)
    statistic = scores if len(engines) == 1 else least
    return DependenceTestResult(statistic.item(), pvalue.item())


def _read(x: Data, y: Data, nan_policy: NanPolicy) -> tuple[Table, Target]:
    pair, is_kept = read_variables({"x": x, "y": y}, nan_policy)
    left, right = (replace(pair.take([j]), names=[name]) for j, name in enumerate("xy"))
    return left, Target.of_column(right, is_kept)


def _read_censored(x: Data, y: Data, nan_policy: NanPolicy) -> tuple[Table, Target]:
    """Find the hazard among the rows that have x, as if the others had not been given."""
    column, has_x = read_variables({"x": x}, nan_policy)
    if len(y) != len(has_x):
        raise ValueError(f"x and y must have the same length, but have {len(has_x)} and {len(y)}.")
    column, target = read_target(column, y[has_x], "auto", nan_policy, [SURVIVAL])
    is_kept = has_x.copy()
    is_kept[has_x] = target.is_known
    return column, replace(target, is_known=is_kept)


def _with_classes_as_target(column: Table, target: Target) -> tuple[Table, Target]:
    """Only a target can keep its classes under covariates, so let it be the one that has them."""
    if target.survival is None and not _has_classes(target.table) and _has_classes(column):
        column, target = target.table, replace(target, table=column)
    if target.survival is None and _has_classes(target.table):
        target = Target.of_column(replace(target.table, nominal=np.array([True])), target.is_known)
    return column, target


def _has_classes(column: Table) -> bool:
    return bool(column.nominal[0] or column.rank().n_levels[0] == 2)
