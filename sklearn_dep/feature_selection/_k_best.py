"""Univariate selection."""

from collections import deque
from typing import Any, ClassVar, Literal, Self

import numpy as np

from .._engine import Engine
from .._expression import warn_if_depth_misleads
from .._null import score_against_target, warn_if_too_few_permutations
from .._ranking import Ranked, included_columns, null_for_merit, rank_columns, warn_if_tie_is_cut
from .._typing import Array, Data, FeatureNanPolicy, Ranking, Seed, TargetOption
from ..measures import MeasureLike
from ._base import RankingSelector


class SelectKDependent(RankingSelector):
    """Keep the k columns that depend most on the target.

    Unlike ``SelectKBest``, it takes labels and gaps. Each column is judged alone,
    so copies are kept together; `MRMRSelector` avoids that. Several outputs take their
    best columns in turn.

    Column j scores ``measure(X[:, j], y)``.

    Parameters
    ----------
    measure : str, Measure or callable, default="ccc"
        The dependence measure.
    k : int or "all", default=10
        How many columns to keep.
    n_permutations : int, default=0
        If positive, also compute p-values.
    include : list of int or str, or mask, default=None
        Columns that are kept first, in this order. They count towards k.
    ranking : {"evidence", "score"}, default="evidence"
        "evidence" discounts columns whose ties let them score high by chance, such as
        near-empty genes and labels of many levels, and orders a tie of more than 10
        columns by finer statistics. With "score", ties go to the lower position.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    categorical_features : list of int or str, or mask, default=None
        Columns to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit", "level"}, default="raise"
        With "level", a gap is a value of its own: one more level of a label, and lower than
        any number. With "omit", each pair of columns uses its complete rows, and a column
        competes with its score times its coverage. Both drop the rows that have no target.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the permutations.
    memory : str, path or joblib.Memory, default=None
        Where to keep scores, so that fits on the same data with another k, in any process, reuse
        them. That pays for a slow measure. Clear it after you edit a measure of your own.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    scores_, relevance_ : ndarray of shape (n_features,)
        Each column's dependence on the target; of several outputs, the greatest.
    pvalues_ : ndarray of shape (n_features,) or None
        Permutation p-values, not corrected for the number of columns; None without
        permutations. With several outputs, the least times their number.
    selected_ : ndarray of shape (k,)
        The positions of the kept columns, best first.
    criterion_ : ndarray of shape (k,)
        Each kept column's score times its coverage.
    merit_ : ndarray of shape (n_selected,)
        What each of `selected_` won with, after the discounts for gaps and chance.
    support_ : ndarray of shape (n_features,)
        Which columns are kept.
    coverage_ : ndarray of shape (n_features,)
        The share of rows in which each column is present.
    target_type_ : {"classes", "continuous", "survival", "multioutput"}
        How y was read.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    MRMRSelector : Avoids columns that repeat a pick.
    make_score_func : The same scores, for scikit-learn's own selectors.
    SelectorCV : Chooses k by cross-validation.

    References
    ----------
    Pividori et al. (2022), on CCC. doi:10.1101/2022.06.15.496326

    Reshef et al. (2011). Detecting novel associations in large data sets.
    doi:10.1126/science.1205438

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import SelectKDependent
    >>> X = np.random.default_rng(0).normal(size=(200, 30))
    >>> SelectKDependent("mic", k=1).fit(X, np.abs(X[:, 4]) > 1).get_feature_names_out()
    array(['x4'], dtype=object)
    """

    _former_behaviour: ClassVar[dict[str, Any]] = RankingSelector._former_behaviour | {
        "include": None
    }

    def __init__(
        self,
        measure: MeasureLike = "ccc",
        *,
        k: int | Literal["all"] = 10,
        n_permutations: int = 0,
        include: Any = None,
        ranking: Ranking = "evidence",
        target: TargetOption = "auto",
        categorical_features: Any = None,
        nan_policy: FeatureNanPolicy = "raise",
        random_state: Seed = None,
        memory: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.measure = measure
        self.k = k
        self.n_permutations = n_permutations
        self.include = include
        self.ranking = ranking
        self.target = target
        self.categorical_features = categorical_features
        self.nan_policy = nan_policy
        self.random_state = random_state
        self.memory = memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data, covariates: Data = None) -> Self:
        """Score the columns.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            An array, list, data frame or sparse matrix of numbers or labels.
        y : array-like of shape (n_samples,) or (n_samples, n_outputs)
            Classes, a continuous target, a censored (event, time) array or several outputs.
        covariates : array, series or frame with a row for each sample, default=None
            Numbers or labels. Columns are then judged by what remains given them.

        Returns
        -------
        self
            The fitted selector.
        """
        problem = self._read(X, y, covariates)
        k = self._how_many(len(problem.X))
        included = included_columns(self.include, problem.X, k)
        engine = Engine(self.measure, self._scheduler(), problem.X.has_gaps)
        scores = []
        pvalues = []
        rankings = []
        null = null_for_merit(engine, problem.X.n_rows, self.ranking)
        for output in problem.outputs():
            of_output = score_against_target(
                [engine], output, self.n_permutations, self.random_state
            )
            scores.append(of_output[0])
            pvalues.append(of_output[1])
            rankings.append(rank_columns(output, null, scores[-1], k, included))
        self.scores_ = np.max(scores, axis=0)
        self.pvalues_ = None
        if self.n_permutations:
            self.pvalues_ = np.minimum(len(pvalues) * np.array(pvalues).min(axis=0), 1)
            warn_if_too_few_permutations(self.n_permutations, self.pvalues_)
            if covariates is None:
                warn_if_depth_misleads(problem.X, problem.target)
        ranked = rankings[0] if len(rankings) == 1 else _in_turns(rankings, k, len(included))
        self.selected_ = ranked.columns[:k]
        self.merit_ = ranked.merits[:k]
        self._warn_of_constants(ranked.are_constant[len(included) : k].sum())
        if not ranked.are_constant[k - 1]:
            warn_if_tie_is_cut(ranked.tie_groups, k, "columns", self.ranking)
        self._keep(self.selected_)
        return self

    @property
    def relevance_(self) -> Array:
        """`scores_`, under the name that the other selectors give it."""
        return self.scores_

    @property
    def criterion_(self) -> Array:
        """Each kept column's score times its coverage."""
        return (self.scores_ * self.coverage_)[self.selected_]


def _in_turns(rankings: list[Ranked], k: int, n_included: int) -> Ranked:
    """Let each output take its best free column in turn; in a round, the strongest goes first."""
    queues = [
        deque(zip(r.columns.tolist(), r.merits, r.are_constant, strict=True)) for r in rankings
    ]
    taken: dict[int, tuple[float, bool]] = {}
    for place, column in enumerate(rankings[0].columns[:n_included].tolist()):
        taken[column] = max(r.merits[place] for r in rankings), rankings[0].are_constant[place]
    waiting: list[int] = []
    while len(taken) < k:
        waiting = waiting or list(range(len(queues)))
        for output in waiting:
            while queues[output][0][0] in taken:
                queues[output].popleft()
        output = max(waiting, key=lambda output: queues[output][0][1])
        waiting.remove(output)
        column, merit, is_constant = queues[output][0]
        taken[column] = merit, is_constant
    merits, are_constant = zip(*taken.values(), strict=True)
    return Ranked(np.array(list(taken)), np.array(merits), np.arange(k), np.array(are_constant))
