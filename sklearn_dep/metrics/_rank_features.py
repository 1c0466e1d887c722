"""A named table of features, by their dependence on a target."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

import numpy as np
from scipy.stats import false_discovery_control

from .._engine import Engine, Scheduler
from .._expression import warn_if_depth_misleads
from .._null import (
    FixedNull,
    Problem,
    make_basis,
    make_problem,
    problems_by_class,
    score_against_target,
    warn_if_too_few_permutations,
)
from .._ranking import null_for_merit, rank_columns, squared_trends, warn_if_it_sees_only_trends
from .._typing import Array, Data, FeatureNanPolicy, Ranking, Seed, TargetOption
from .._validation import (
    SURVIVAL,
    check_choice,
    check_flag,
    make_generator,
    read_covariates,
    read_features,
    read_labels,
    read_target,
    warn_if_misaligned,
)
from ..measures import Measure, MeasureLike, get_measures
from ._results import as_frame, names_at


@dataclass(frozen=True, eq=False)
class FeatureRanking:
    """The result of `rank_features`: arrays with one entry a feature, strongest first.

    With ``per_class``, there is one such list for each class, one after the other.

    Attributes
    ----------
    feature : ndarray
        The column's name or, if X has no names, its position.
    position : ndarray of int
        The column's position.
    score : ndarray of float
        Its dependence on the target.
    direction : ndarray of float
        Spearman's rho. Positive means higher in `group` or, for two classes, in the
        last of `classes`; for a censored target, more risk. NaN for labels, and against
        more than two classes at once.
    coverage : ndarray of float
        The share of rows in which the column is present.
    merit : ndarray of float
        What decided the order: the score, lowered for gaps, for ties that chance favours
        and, with ``beyond_trend``, by rho squared.
    pvalue, qvalue : ndarray of float, or None
        Permutation p-values, and their Benjamini-Hochberg correction over all entries.
    group : ndarray or None
        With ``per_class``, the class that was set against the rest.
    classes : ndarray of shape (n_classes,), or None
        The target's classes, in order; None if it is continuous.

    Examples
    --------
    >>> from sklearn_dep import rank_features
    >>> ranking = rank_features([[1, 9], [3, 8], [2, 2], [4, 1]], ["a", "a", "b", "b"])
    >>> len(ranking), ranking.feature.tolist(), bool(ranking.direction[0] < 0)
    (2, [1, 0], True)
    """

    feature: Array
    position: Array
    score: Array
    direction: Array
    coverage: Array
    merit: Array
    pvalue: Array | None = None
    qvalue: Array | None = None
    group: Array | None = None
    classes: Array | None = None

    def __len__(self) -> int:
        return len(self.score)

    def to_frame(self) -> Any:
        """Return the entries as a pandas frame."""
        fields = ["feature", "group", "score", "direction", "coverage", "merit", "pvalue", "qvalue"]
        return as_frame(self, fields)


def rank_features(
    X: Data,
    y: Data,
    *,
    measure: MeasureLike | Sequence[MeasureLike] = "copula_entropy",
    per_class: bool = False,
    n_permutations: int = 0,
    strata: Data = None,
    covariates: Data = None,
    beyond_trend: bool = False,
    ranking: Ranking = "evidence",
    target: TargetOption = "auto",
    categorical_features: Any = None,
    nan_policy: FeatureNanPolicy = "raise",
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> FeatureRanking:
    """Rank all columns by their dependence on a target, with names, direction, p and q.

    Parameters
    ----------
    X : table of shape (n_samples, n_features)
        An array, list, data frame or sparse matrix of numbers or labels.
    y : array-like of shape (n_samples,)
        Classes, a continuous target or a censored (event, time) array, matched by position.
    measure : str, Measure, callable or list of them, default="copula_entropy"
        The dependence measure. A list, which needs permutations, gives one combined
        p-value as in `dependence_test`. That then orders the columns, and the first
        measure gives their scores and breaks ties.
    per_class : bool, default=False
        Rank the columns for each class against the rest, to find its markers.
    n_permutations : int, default=0
        If positive, add p-values and q-values.
    strata : array-like of shape (n_samples,), default=None
        Labels, such as batch or donor, within which y is shuffled. They change the
        p-values, not the scores or the order.
    covariates : array, series or frame with a row for each sample, default=None
        Numbers or labels. Scores, directions, order and p-values are then of the
        dependence that remains given them.
    beyond_trend : bool, default=False
        Order by merit less Spearman's rho squared, to find what correlation misses.
        Scores stay as they are, and p-values still test for any dependence.
    ranking : {"evidence", "score"}, default="evidence"
        As in `SelectKDependent`.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    categorical_features : list of int or str, or mask, default=None
        Columns to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit", "level"}, default="raise"
        Whether to refuse gaps, to use each column's complete rows, or to count a gap as a
        value of its own, lower than any number.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the permutations.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Returns
    -------
    FeatureRanking
        Its ``to_frame()`` gives a pandas frame.

    Examples
    --------
    >>> from sklearn_dep import load_leukemia, rank_features
    >>> X, lineage = load_leukemia(return_X_y=True, as_frame=True)
    >>> table = rank_features(X, lineage, n_permutations=999, random_state=0).to_frame()
    >>> table.set_index("feature").loc["38319_at", ["direction", "qvalue"]].round(2).tolist()
    [0.76, 0.0]
    """
    check_flag("per_class", per_class)
    check_flag("beyond_trend", beyond_trend)
    check_choice("ranking", ranking, get_args(Ranking))
    measures = get_measures(measure)
    _check_options(measures, n_permutations, strata, beyond_trend)
    table = read_features(X, categorical_features, nan_policy)
    kind = "classes" if per_class and target == "auto" else target
    table, known = read_target(table, y, kind, nan_policy, [SURVIVAL])
    stratum_codes = read_labels("strata", strata, known.is_known)
    basis = make_basis(read_covariates(covariates, known.is_known))
    warn_if_misaligned(X=X, y=y, strata=strata, covariates=covariates)
    warn_if_depth_misleads(table, known, stratum_codes, basis)
    scheduler = Scheduler(n_jobs, verbose)
    engines = [Engine(each, scheduler, table.has_gaps) for each in measures]

    group = None
    if per_class:
        if known.classes is None:
            raise ValueError("per_class=True needs classes, but target='continuous'.")
        group = np.repeat(known.classes, len(table))
        random_state = make_generator(random_state)  # so that each class has its own shuffles
        problems: Iterable[Problem] = problems_by_class(table, known, basis)
    elif beyond_trend and not known.table.rank().has_order:
        raise ValueError(
            "beyond_trend=True needs a target with an order, and more than two classes have "
            "none. Pass per_class=True, or target='continuous' if they are grades."
        )
    else:
        problems = [make_problem(table, known, basis)]
    parts = []
    null = null_for_merit(engines[0], table.n_rows, ranking)
    for problem in problems:
        scores, pvalues = score_against_target(
            engines, problem, n_permutations, random_state, stratum_codes
        )
        parts.append(_in_order(problem, null, scores, pvalues, beyond_trend, len(engines) > 1))
    entries = _Entries(*map(np.concatenate, zip(*parts, strict=True)))

    pvalue = None
    qvalue = None
    if n_permutations:
        pvalue = entries.pvalue
        qvalue = false_discovery_control(entries.pvalue)
        warn_if_too_few_permutations(n_permutations, pvalue, qvalue)
    return FeatureRanking(
        feature=names_at(table, entries.position),
        position=entries.position,
        score=entries.score,
        direction=entries.direction,
        coverage=table.coverage_as_given()[entries.position],
        merit=entries.merit,
        pvalue=pvalue,
        qvalue=qvalue,
        group=group,
        classes=known.classes,
    )


class _Entries(NamedTuple):
    """The columns against one target, strongest first."""

    position: Array
    score: Array
    direction: Array
    merit: Array
    pvalue: Array  # NaN without permutations


def _check_options(
    measures: list[Measure], n_permutations: int, strata: Data, beyond_trend: bool
) -> None:
    if strata is not None and not n_permutations:
        raise ValueError("strata only affect p-values; pass n_permutations too.")
    if len(measures) > 1 and not n_permutations:
        raise ValueError("A list of measures is combined by p-values; pass n_permutations too.")
    if len(measures) > 1 and beyond_trend:
        raise ValueError("A list of measures orders by p-values, so beyond_trend needs just one.")
    if beyond_trend:
        warn_if_it_sees_only_trends(measures[0])


def _in_order(
    problem: Problem,
    null: FixedNull | None,
    scores: Array,
    pvalues: Array | None,
    beyond_trend: bool,
    by_pvalues: bool,
) -> _Entries:
    X = problem.X
    y = problem.y
    if pvalues is None:
        pvalues = np.full(len(X), np.nan)
    ranked = rank_columns(problem, null, scores, len(X))
    order = ranked.columns
    merits = ranked.merits
    if beyond_trend:
        merits = merits - squared_trends(X, y)[order, 0]
        anew = np.lexsort([-merits, ranked.are_constant])
        order = order[anew]
        merits = merits[anew]
    if by_pvalues:
        anew = np.argsort(pvalues[order], kind="stable")
        order = order[anew]
        merits = merits[anew]
    direction = problem.directions(order)
    direction[problem.as_given.nominal[order]] = np.nan
    return _Entries(order, scores[order], direction, merits, pvalues[order])
