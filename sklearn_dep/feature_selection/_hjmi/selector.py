"""Selection by historical joint mutual information."""

import functools
from typing import Any, ClassVar, Literal, Self, TypeAlias, get_args

import numpy as np

from ..._callbacks import ReportsSteps, with_callbacks
from ..._ranking import GreedySearch, Stop
from ..._typing import (
    CopulaEstimator,
    CopulaNormalization,
    Data,
    FeatureNanPolicy,
    Ranking,
    Seed,
    TargetOption,
)
from ..._validation import SURVIVAL, check_choice, check_integer, check_real, make_generator
from ...measures import CopulaEntropy
from .._base import RankingSelector
from .criterion import GainCriterion, LeastGain, MeanGain
from .stop import PermutationStop, relative_stop

StopRule: TypeAlias = Literal["permutation", "relative"]
HJMIScheme: TypeAlias = Literal["mean", "min"]


class HJMISelector(ReportsSteps, RankingSelector):
    """Pick columns by what they add about the target (HJMI, Gocht et al. 2018).

    The most relevant column comes first. Each later pick has the most information
    about the target given an earlier pick, averaged over those picks, so columns
    that matter only in pairs are found. Constants, and copies of a pick, are
    picked only if nothing else is left.

    HJMI is short for historical joint mutual information. With the picks S and the copula's
    information I, the next pick is the column x with the greatest ::

        mean(I(x, s, y) - I(x, s) - I(s, y) for s in S)

    where each term is the information of x about y given s.

    Parameters
    ----------
    k : int, "all" or "auto", default="auto"
        How many columns to pick. "auto" follows `stop`, and keeps at least one.
    scheme : {"mean", "min"}, default="mean"
        "min" takes a column's least gain over the picks, which is CMIM (Fleuret 2004) and suits
        ordinary tables better. With ``ranking="evidence"``, each gain first loses what it would
        be by chance.
    estimator : {"histogram", "empirical"}, default="histogram"
        The estimator of `CopulaEntropy`.
    normalize : {None, "max", "gauss"}, default=None
        How each term is normalised. Only None gives a conditional information.
    stop : {"permutation", "relative"}, default="permutation"
        "permutation" stops when the best gain is matched after shuffling the target
        among rows that agree on the picks; with ``ranking="evidence"``, it also
        passes over noisy copies of a pick. "relative" stops when the total grows
        by less than `tol`, which gives about 1 / tol columns on any data.
    tol : float, default=0.03
        The least relative growth, for ``stop="relative"``.
    n_permutations : int, default=19
        Shuffles for ``stop="permutation"``; more are made if `alpha` needs them.
    alpha : float or None, default=None
        The chance that a pick which adds nothing passes the permutation stop. None
        is ``1 / (n_permutations + 1)``: the best gain must beat every shuffle.
    bins : int or None, default=None
        Histogram bins an axis, in every term. None is the fifth root of the rows, or their
        cube root for the least gain by evidence.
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
    random_state : int, RandomState, Generator or None, default=0
        Seeds the shuffles.
    memory : str, path or joblib.Memory, default=None
        Where to keep scores, so that fits on the same data with another k, in any process, reuse
        them. That pays for a slow measure. Clear it after you edit a measure of your own.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    selected_ : ndarray of shape (n_selected,)
        Column positions, in the order picked.
    relevance_ : ndarray of shape (n_features,)
        Each column's information about the target.
    criterion_ : ndarray of shape (n_selected,)
        The running HJMI after each pick.
    rejected_, rejected_gain_ : int and float, or None
        The next column and what it would have added, if `stop` ended the search.
    merit_ : ndarray of shape (n_selected,)
        What each of `selected_` won with, after the discounts for gaps and chance.
    support_ : ndarray of shape (n_features,)
        Which columns are kept.
    coverage_ : ndarray of shape (n_features,)
        The share of rows in which each column is present.
    target_type_ : {"classes", "continuous", "survival"}
        How y was read.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    MRMRSelector : Avoids columns that repeat a pick.
    ConditionalSelector : Picks by what a column adds to all the picks together.
    SelectionPathDisplay : Draws the picks in order.

    References
    ----------
    Gocht, Lehmann and Schöne (2018). A new approach for automated feature selection.
    doi:10.1109/BigData.2018.8622548

    Fleuret (2004). Fast binary feature selection with conditional mutual information. Journal of
    Machine Learning Research 5.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import HJMISelector
    >>> X = np.random.default_rng(0).integers(2, size=(400, 20))
    >>> HJMISelector(include=[3]).fit(X, X[:, 3] ^ X[:, 11]).selected_
    array([ 3, 11])
    """

    _former_behaviour: ClassVar[dict[str, Any]] = RankingSelector._former_behaviour | {
        "alpha": None,
        "scheme": "mean",
    }
    _further_kinds = (SURVIVAL,)

    def __init__(
        self,
        k: int | Literal["auto", "all"] = "auto",
        *,
        scheme: HJMIScheme = "mean",
        estimator: CopulaEstimator = "histogram",
        normalize: CopulaNormalization = None,
        stop: StopRule = "permutation",
        tol: float = 0.03,
        n_permutations: int = 19,
        alpha: float | None = None,
        bins: int | None = None,
        include: Any = None,
        ranking: Ranking = "evidence",
        target: TargetOption = "auto",
        categorical_features: Any = None,
        nan_policy: FeatureNanPolicy = "raise",
        random_state: Seed = 0,
        memory: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.k = k
        self.scheme = scheme
        self.estimator = estimator
        self.normalize = normalize
        self.stop = stop
        self.tol = tol
        self.n_permutations = n_permutations
        self.alpha = alpha
        self.bins = bins
        self.include = include
        self.ranking = ranking
        self.target = target
        self.categorical_features = categorical_features
        self.nan_policy = nan_policy
        self.random_state = random_state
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
        y : array-like of shape (n_samples,)
            Classes, a continuous target or a censored (event, time) array.
        covariates : array, series or frame with a row for each sample, default=None
            Numbers or labels. Columns are then judged by what remains given them.

        Returns
        -------
        self
            The fitted selector.
        """
        check_choice("scheme", self.scheme, get_args(HJMIScheme))
        check_choice("stop", self.stop, get_args(StopRule))
        check_real("tol", self.tol, 0)
        check_integer("n_permutations", self.n_permutations, 1)
        if self.alpha is not None:
            check_real("alpha", self.alpha, 0, 1, strict=True)
        problem = self._read(X, y, covariates)
        k = self._how_many(len(problem.X), ("auto", "all"))
        search = GreedySearch(problem, self.include, k, self.ranking)
        generator = make_generator(self.random_state)
        scheduler = self._scheduler()
        copula = self._copula(problem.X.n_rows)
        kind = MeanGain if self.scheme == "mean" else LeastGain
        criterion = kind(copula, problem, scheduler, search.copies, self.ranking)
        stop = self._stop(criterion, search, generator)
        n_picks = k if stop is None else None
        with (
            self._reporting("pick", n_picks, X, y) as steps,
            scheduler.progress(n_picks, "picks") as progress,
        ):
            self.rejected_ = search.run(criterion, steps, progress, stop)
            self.rejected_gain_: float | None = None
            if self.rejected_ is not None:
                self.rejected_gain_ = criterion.reported_gain(self.rejected_)
            self.relevance_ = criterion.relevance_scores
            self.criterion_ = np.cumsum(criterion.gains_of_picks)
            self._keep_picks(search)
        return self

    def _stop(
        self, criterion: GainCriterion, search: GreedySearch, generator: np.random.Generator
    ) -> Stop | None:
        if self.k != "auto":
            return None
        if self.stop == "relative":
            return functools.partial(relative_stop, criterion, self.tol)
        skips_copies = self.ranking == "evidence"
        return PermutationStop(
            criterion, search, self.n_permutations, self.alpha, skips_copies, generator
        )

    def _copula(self, n_samples: int) -> CopulaEntropy:
        copula = CopulaEntropy(estimator=self.estimator, normalize=self.normalize, bins=self.bins)
        copula.check_parameters()
        if self.bins is None and self.scheme == "min" and self.ranking == "evidence":
            # With chance subtracted, the table of three variables can have a cell for each row.
            return copula.set_params(bins=copula.n_bins(n_samples, 1))
        return copula.set_params(bins=copula.n_bins(n_samples, 3))
