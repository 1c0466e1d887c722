"""Minimum-redundancy, maximum-relevance selection."""

from typing import Any, Literal, Self, get_args

import numpy as np

from ..._callbacks import ReportsSteps, with_callbacks
from ..._engine import Engine
from ..._ranking import GreedySearch
from ..._typing import Data, FeatureNanPolicy, Ranking, TargetOption
from ..._validation import check_choice, check_scorable
from ...measures import MeasureLike
from .._base import RankingSelector
from .criterion import MRMRCriterion, MRMRScheme


class MRMRSelector(ReportsSteps, RankingSelector):
    """Pick columns that depend on the target but not on each other (mRMR).

    The most relevant column comes first. Each later pick has the best relevance
    minus, or over, its mean dependence on the columns picked so far. Constants, and
    copies of a pick (equal or reversed ranks), are picked only if nothing is left.

    With the measure D and the picks S, the next pick is the column x with the greatest ::

        D(x, y) - mean(D(x, s) for s in S)

    Parameters
    ----------
    measure : str, Measure or callable, default="copula_entropy"
        Measures both relevance and redundancy.
    k : int or "all", default=10
        How many columns to pick.
    scheme : {"difference", "quotient"}, default="difference"
        Whether redundancy is subtracted from relevance or divides it.
    include : list of int or str, or mask, default=None
        Columns that are picked first, in this order. They count towards k.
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
    memory : str, path or joblib.Memory, default=None
        Where to keep scores, so that fits on the same data with another k, in any process, reuse
        them. That pays for a slow measure. Clear it after you edit a measure of your own.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    selected_ : ndarray of shape (k,)
        Column positions, in the order picked.
    relevance_ : ndarray of shape (n_features,)
        Each column's dependence on the target; for several outputs, the mean.
    redundancy_ : ndarray of shape (k,)
        Each pick's mean dependence on the earlier picks; 0 for the first.
    criterion_ : ndarray of shape (k,)
        Each pick's relevance, times coverage, minus or over its redundancy.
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
    SelectKDependent : Judges each column alone.
    HJMISelector : Picks by what a column adds to each earlier pick.
    SelectorCV : Chooses k by cross-validation.
    SelectionPathDisplay : Draws the picks in order.

    References
    ----------
    Peng, Long and Ding (2005). Feature selection based on mutual information: criteria of
    max-dependency, max-relevance, and min-redundancy. IEEE TPAMI 27(8).

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import MRMRSelector
    >>> a, b, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> MRMRSelector(k=2).fit(np.c_[a, np.exp(a), noise, b], 2 * a + b > 0).selected_
    array([0, 3])
    """

    def __init__(
        self,
        measure: MeasureLike = "copula_entropy",
        *,
        k: int | Literal["all"] = 10,
        scheme: MRMRScheme = "difference",
        include: Any = None,
        ranking: Ranking = "evidence",
        target: TargetOption = "auto",
        categorical_features: Any = None,
        nan_policy: FeatureNanPolicy = "raise",
        memory: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.measure = measure
        self.k = k
        self.scheme = scheme
        self.include = include
        self.ranking = ranking
        self.target = target
        self.categorical_features = categorical_features
        self.nan_policy = nan_policy
        self.memory = memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    @with_callbacks
    def fit(self, X: Data, y: Data, covariates: Data = None) -> Self:
        """Pick the columns.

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
        check_choice("scheme", self.scheme, get_args(MRMRScheme))
        problem = self._read(X, y, covariates)
        k = self._how_many(len(problem.X))
        search = GreedySearch(problem, self.include, k, self.ranking)
        engine = Engine(self.measure, self._scheduler(), problem.X.has_gaps)
        check_scorable(engine.measure, problem.X, problem.y, n_pairs=k * len(problem.X))
        with (
            self._reporting("pick", k, X, y) as steps,
            engine.scheduler.progress(k, "picks") as progress,
        ):
            criterion = MRMRCriterion(engine, problem, self.scheme, self.ranking)
            search.run(criterion, steps, progress)
            self.relevance_ = criterion.relevance_scores
            self.redundancy_ = np.array(criterion.redundancies)
            self.criterion_ = np.array(criterion.plain_values)
            self._keep_picks(search)
        return self
