"""Selection by what each column adds given all the earlier picks together."""

import math
from typing import Any, ClassVar, Literal, Self, TypeAlias, get_args

import numpy as np
from scipy import sparse

from ..._callbacks import ReportsSteps, with_callbacks
from ..._engine import Scheduler
from ..._null import Problem
from ..._ranking import GreedySearch
from ..._typing import Data, FeatureNanPolicy, TargetOption
from ..._validation import (
    Table,
    Target,
    check_choice,
    check_flag,
    check_integer,
    check_real,
    first_unordered,
    refuse_labels,
)
from .._base import DependenceSelector
from .binned import BinnedMethod
from .linear import LinearMethod

# A default scan of all pairs takes under a minute, and holds 270 MB of terms.
_MAX_PAIR_VALUES = 1e11
_MAX_SCANNED_VALUES = 2**25
_ROWS_FOR_BINS = 500  # with fewer, bins are too thinly filled to beat a linear model

Method: TypeAlias = Literal["auto", "linear", "binned"]


class ConditionalSelector(ReportsSteps, DependenceSelector):
    """Pick the columns that add most given all earlier picks, interactions included.

    The binned method suits ordinary tables. It picks the column whose line, or whose table of
    bins, explains most of what the earlier picks leave, by Mallows' Cp. A table stands alone,
    or is crossed with an early pick or with the column's likeliest partner. A table's gain is ::

        sum over its cells of ((sum of r) ** 2 - 2 * (sum of r ** 2)) / (rows + 1)

    where r are the residuals.

    The linear method suits few rows. A shrunken linear discriminant (or ridge regression)
    proposes each next column. What it leaves unexplained is tested for curves and for products
    of every two columns, and a significant column is picked instead if its evidence is stronger.

    Unlike the other selectors, both use the values, and so see the size of an effect. Log
    expression first.

    Parameters
    ----------
    k : int or "all", default=10
        How many columns to pick.
    method : {"auto", "linear", "binned"}, default="auto"
        "auto" is "binned" if a label has more than two levels, which "linear" refuses. It is
        also "binned" from 500 rows, for a dense table against classes or numbers, with no
        covariates.
    interactions : bool, default=True
        Look for interactions, and test them and the curves. False is purely additive, and
        faster; the binned method then still fits curves.
    alpha : float, default=0.05
        The chance of reporting any curve or interaction where there is none.
    max_scanned : int or "auto", default="auto"
        With more varying columns, pairs are scanned only among this many of the most
        promising. "auto" is the most for which rows times pairs is within 1e11, and
        rows times columns within 33 million: 44,000 columns of 100 rows, 14,000 of 1,000.
    include : list of int or str, or mask, default=None
        Columns that are picked first, in this order. They count towards k.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    categorical_features : list of int or str, or mask, default=None
        Columns to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit", "level"}, default="raise"
        With "level", a gap is a value of its own: one more level of a label, and lower than
        any number. With "omit", it is no evidence. Both drop the rows that have no target.
    n_jobs : int, default=None
        Workers for the scan of pairs. The result does not depend on it.
    verbose : int, default=0
        Show progress bars if positive.

    Attributes
    ----------
    selected_ : ndarray of shape (k,)
        Column positions, in the order picked.
    method_ : {"linear", "binned"}
        The method that ran.
    relevance_ : ndarray of shape (n_features,)
        The share of variance that each column and the target have in common, with no other column.
    merit_ : ndarray of shape (k,)
        What each pick won with: its gain as a share of the target's variance or, in the linear
        method, ``criterion_``.
    reasons_ : ndarray of shape (k,)
        Why each was picked: "additive" (as are those included), "curve" or "interaction".
    criterion_ : ndarray of shape (k,)
        Each pick's statistic over its threshold of significance, given the earlier picks.
        Under 1, the pick may be noise.
    interactions_ : ndarray of shape (n_pairs, 2)
        Significant pairs, strongest first: those among the picks, and the best of each
        column that was picked for an interaction.
    rejected_, rejected_criterion_ : int and float, or None
        The column that would have been next, and its criterion.
    scanned_ : ndarray
        The columns among which all pairs were tested.
    shortlisted_ : bool
        Whether `max_scanned` left varying columns out of that scan.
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
    HJMISelector : Picks by what a column adds to each earlier pick.
    MRMRSelector : Avoids columns that repeat a pick.
    SelectorCV : Chooses k by cross-validation.

    References
    ----------
    Mallows (1973). Some comments on Cp. Technometrics 15(4).

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import ConditionalSelector
    >>> X = np.random.default_rng(0).normal(size=(400, 100))
    >>> selector = ConditionalSelector(k=3).fit(X, X[:, 5] + 2 * X[:, 20] * X[:, 70])
    >>> sorted(selector.selected_.tolist()), selector.interactions_.tolist()
    ([5, 20, 70], [[20, 70]])
    """

    _former_behaviour: ClassVar[dict[str, Any]] = {"method": "linear"}

    def __init__(
        self,
        k: int | Literal["all"] = 10,
        *,
        method: Method = "auto",
        interactions: bool = True,
        alpha: float = 0.05,
        max_scanned: int | Literal["auto"] = "auto",
        include: Any = None,
        target: TargetOption = "auto",
        categorical_features: Any = None,
        nan_policy: FeatureNanPolicy = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.k = k
        self.method = method
        self.interactions = interactions
        self.alpha = alpha
        self.max_scanned = max_scanned
        self.include = include
        self.target = target
        self.categorical_features = categorical_features
        self.nan_policy = nan_policy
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
        check_flag("interactions", self.interactions)
        check_real("alpha", self.alpha, 0, 1, strict=True)
        check_integer("max_scanned", self.max_scanned, 2, also=["auto"])
        check_choice("method", self.method, get_args(Method))
        problem = self._read(X, y, covariates)
        k = self._how_many(len(problem.X))
        search = GreedySearch(problem, self.include, k, "evidence")
        scheduler = Scheduler(self.n_jobs, self.verbose)
        self.method_ = self.method
        if self.method == "auto":
            self.method_ = choose_method(problem.as_given, problem.target, covariates is not None)

        with (
            self._reporting("pick", k, X, y) as steps,
            scheduler.progress(k, "picks") as progress,
        ):
            method = self._start(problem, scheduler)
            criteria = []
            while len(search.picks) < k and not steps.is_stopped:
                steps.begin()
                column, criterion = method.propose(search)
                search.pick(column)
                method.add_pick(column)
                criteria.append(criterion)
                progress.update()
                steps.end(**search.fitted_attributes())
            self.criterion_ = np.array(criteria)
            self._describe(method, search)
        return self

    def _start(self, problem: Problem, scheduler: Scheduler) -> LinearMethod | BinnedMethod:
        most_scanned = self._most_scanned(problem.X.n_rows)
        if self.method_ == "binned":
            return BinnedMethod(problem, self.alpha, most_scanned, scheduler)
        advice = "Use method='binned', or one-hot encode it."
        refuse_labels(problem.X, "ConditionalSelector(method='linear')", advice)
        return LinearMethod(problem, self.include, self.alpha, most_scanned, scheduler)

    def _most_scanned(self, n_rows: int) -> int:
        if not self.interactions:
            return 0
        if self.max_scanned != "auto":
            return int(self.max_scanned)
        affordable = min(math.sqrt(2 * _MAX_PAIR_VALUES / n_rows), _MAX_SCANNED_VALUES / n_rows)
        return max(int(affordable), 2)

    def _describe(self, method: LinearMethod | BinnedMethod, search: GreedySearch) -> None:
        self.selected_ = np.array(search.picks)
        self.relevance_ = method.relevance
        self.merit_ = np.array([method.merits[pick] for pick in search.picks])
        reasons, self.interactions_ = method.explain()
        self.reasons_ = np.array(reasons)
        self.scanned_ = method.scanned
        self.shortlisted_ = method.is_shortlist
        self.rejected_: int | None = None
        self.rejected_criterion_: float | None = None
        if len(search.picks) < self.n_features_in_:
            self.rejected_, self.rejected_criterion_ = method.propose(search)
        self._keep(self.selected_)
        self._warn_of_constants(search.count_constant_picks())

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "support_" in state and "method_" not in state:  # stored by a release up to 0.3.0
            unknown = np.full(len(state["support_"]), np.nan)
            state = state | {
                "method_": "linear",
                "merit_": state["criterion_"],
                "relevance_": unknown,
            }
        super().__setstate__(state)


def choose_method(X: Table, target: Target, has_covariates: bool) -> Literal["linear", "binned"]:
    """Return the method that "auto" stands for."""
    if first_unordered(X) is not None:
        return "binned"
    is_plain = target.kind in ("classes", "continuous") and not has_covariates
    if is_plain and not sparse.issparse(X.keys) and X.n_rows >= _ROWS_FOR_BINS:
        return "binned"
    return "linear"
