"""A named table of features, by their dependence on a target."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import false_discovery_control

from .._engine import (
    RANKINGS,
    Engine,
    PermutationTest,
    Scheduler,
    combined_pvalues,
    directions,
    rank_columns,
    score_against_target,
    warn_if_too_few_permutations,
)
from .._typing import Array, Data, Seed
from .._validation import (
    Table,
    check_choice,
    check_flag,
    class_names,
    make_generator,
    read_strata,
    read_table,
    read_target,
)
from ..measures import MeasureLike, get_measures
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
        last of `classes`. NaN for labels, and against more than two classes at once.
    coverage : ndarray of float
        The share of rows in which the column is present.
    merit : ndarray of float
        What decided the order: the score, lowered for gaps and for ties that chance favours.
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
    ranking: str = "evidence",
    target: str = "auto",
    categorical_features: Any = None,
    nan_policy: str = "raise",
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
        Classes or a continuous target, matched by position.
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
    ranking : {"evidence", "score"}, default="evidence"
        As in `SelectKDependent`.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    categorical_features : list of int or str, or mask, default=None
        Columns to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use each column's complete rows.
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
    check_choice("ranking", ranking, RANKINGS)
    if strata is not None and not n_permutations:
        raise ValueError("strata only affect p-values; pass n_permutations too.")
    table = read_table(X, categorical_features=categorical_features, nan_policy=nan_policy)
    blocks = read_strata(strata, y=y)
    table, known = read_target(
        table, y, "classes" if per_class and target == "auto" else target, nan_policy
    )
    if per_class and not known.nominal[0]:
        raise ValueError("per_class=True needs classes, but target='continuous'.")
    classes = class_names(y) if known.nominal[0] else None
    engines = [Engine(m, Scheduler(n_jobs, verbose), table.has_gaps) for m in get_measures(measure)]
    if len(engines) > 1 and not n_permutations:
        raise ValueError("A list of measures is combined by p-values; pass n_permutations too.")
    seed = make_generator(random_state) if per_class else random_state
    parts = [
        _rank_against(engines, table, each, ranking, n_permutations, seed, blocks)
        for each in (_one_against_the_rest(known) if per_class else [known])
    ]
    position, score, direction, merit, *tested = map(np.concatenate, zip(*parts, strict=True))
    pvalue = tested[0] if tested else None
    qvalue = None if pvalue is None else false_discovery_control(pvalue)
    if pvalue is not None and qvalue is not None:
        warn_if_too_few_permutations(n_permutations, pvalue, qvalue)
    coverage = 1 - table.n_missing[position] / table.n_samples
    group = np.repeat(classes, len(table)) if per_class and classes is not None else None
    names = names_at(table, position)
    return FeatureRanking(
        names, position, score, direction, coverage, merit, pvalue, qvalue, group, classes
    )


def _one_against_the_rest(y: Table) -> list[Table]:
    codes = y.rank().codes.T
    return [Table(1.0 * (codes == c), y.nominal, y.n_missing) for c in range(codes.max() + 1)]


def _rank_against(
    engines: list[Engine],
    X: Table,
    y: Table,
    ranking: str,
    n_permutations: int,
    random_state: Seed,
    strata: Array | None,
) -> list[Array]:
    """Return the positions, scores, directions, merits and any p-values, strongest first."""
    if len(engines) == 1:
        scores, pvalues = score_against_target(
            engines[0], X, y, n_permutations, random_state, strata
        )
    else:
        each = np.array([score_against_target(engine, X, y, 0, None)[0] for engine in engines])
        test = PermutationTest(engines[0], n_permutations, random_state)
        scores, pvalues = each[0], combined_pvalues(test, engines, X, y, each, strata)[1]
    order, merits, *_ = rank_columns(engines[0], X, y, scores, len(X), ranking)
    if len(engines) > 1 and pvalues is not None:
        by_pvalue = np.argsort(pvalues[order], kind="stable")
        order, merits = order[by_pvalue], merits[by_pvalue]
    graded = Table(y.keys, np.array([not y.rank().has_order]), y.n_missing)
    columns = [order, scores[order], directions(X, order, graded, 0 * order), merits]
    return columns if pvalues is None else [*columns, pvalues[order]]
