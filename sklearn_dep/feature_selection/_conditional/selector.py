"""Selection by what each column adds given all the earlier picks together."""

import math
from typing import Any, Literal, Self

import numpy as np

from ..._engine import Scheduler
from ..._null import Problem
from ..._ranking import GreedySearch
from ..._typing import Array, Data, NanPolicy, TargetOption
from ..._validation import check_flag, check_integer, check_real, refuse_labels
from .._base import DependenceSelector
from .additive import Additive
from .nonlinear import Findings, search

# The model whose residuals are searched is as large as a default panel, with 4 rows a pick.
_PICKS_OF_LINEAR_MODEL = 10
_ROWS_PER_PICK = 4
# A default scan of all pairs takes under a minute, and holds 270 MB of terms.
_MAX_PAIR_VALUES = 1e11
_MAX_SCANNED_VALUES = 2**25


class ConditionalSelector(DependenceSelector):
    """Pick the columns that add most given all earlier picks, interactions included.

    A shrunken linear discriminant (or ridge regression) proposes each next column.
    What it leaves unexplained is tested for curves and for products of every two
    columns, and a significant column is picked instead if its evidence is stronger.
    Unlike the other selectors, it uses the values: log expression first.

    Parameters
    ----------
    k : int or "all", default=10
        How many columns to pick.
    interactions : bool, default=True
        Test for curves and interactions. False is purely additive, and much faster.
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
        Nominal columns. One of more than two levels is refused; `MRMRSelector` takes it.
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", a gap counts as its column's mean, and so as no evidence.
    n_jobs : int, default=None
        Workers for the scan of pairs. The result does not depend on it.
    verbose : int, default=0
        Show progress bars if positive.

    Attributes
    ----------
    selected_ : ndarray of shape (k,)
        Column positions, in the order picked.
    reasons_ : ndarray of shape (k,)
        Why each was picked: "additive" (as are those included), "curve" or "interaction".
    criterion_ : ndarray of shape (k,)
        Each pick's statistic over its threshold of significance, discounted for its
        correlation with earlier picks. Under 1, the pick may be noise.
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

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import ConditionalSelector
    >>> X = np.random.default_rng(0).normal(size=(400, 100))
    >>> selector = ConditionalSelector(k=3).fit(X, X[:, 5] + 2 * X[:, 20] * X[:, 70])
    >>> sorted(selector.selected_.tolist()), selector.interactions_.tolist()
    ([5, 20, 70], [[20, 70]])
    """

    def __init__(
        self,
        k: int | Literal["all"] = 10,
        *,
        interactions: bool = True,
        alpha: float = 0.05,
        max_scanned: int | Literal["auto"] = "auto",
        include: Any = None,
        target: TargetOption = "auto",
        categorical_features: Any = None,
        nan_policy: NanPolicy = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.k = k
        self.interactions = interactions
        self.alpha = alpha
        self.max_scanned = max_scanned
        self.include = include
        self.target = target
        self.categorical_features = categorical_features
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data, covariates: Data = None) -> Self:
        """Pick the columns.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            An array, list, data frame or sparse matrix of numbers or two-level labels.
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
        problem = self._read(X, y, covariates)
        table = problem.X
        advice = "One-hot encode it, or use MRMRSelector or HJMISelector."
        refuse_labels(table, "ConditionalSelector", advice)
        k = self._how_many(len(table))
        candidates = GreedySearch(problem, self.include, k, "evidence")
        scheduler = Scheduler(self.n_jobs, self.verbose)
        additive = Additive(table, problem.target, self.alpha)
        findings = self._search(problem, additive, scheduler)

        path = []
        with scheduler.progress(k, "picks") as progress:
            for _ in range(k):
                path.append(_next(candidates, additive, findings))
                candidates.pick(path[-1][0])
                additive.condition_on(path[-1][0])
                progress.update()
        self.selected_, self.reasons_, self.criterion_ = map(np.array, zip(*path, strict=True))
        self.rejected_: int | None = None
        self.rejected_criterion_: float | None = None
        if k < len(table):
            self.rejected_, _, self.rejected_criterion_ = _next(candidates, additive, findings)
        self._keep(self.selected_)
        self.interactions_ = self._reported(findings.pairs)
        self._warn_of_constants(candidates.count_constant_picks())
        return self

    def _search(self, problem: Problem, additive: Additive, scheduler: Scheduler) -> Findings:
        table = problem.X
        nothing = np.zeros(len(table))
        n = table.n_rows
        findings = Findings(
            nothing, nothing, np.empty((0, 2), np.intp), np.empty(0, np.intp), False, []
        )
        if self.interactions:
            model = additive.copy()
            candidates = GreedySearch(problem, self.include, len(table), "evidence")
            for _ in range(min(_PICKS_OF_LINEAR_MODEL, len(table), max(n // _ROWS_PER_PICK, 1))):
                candidates.pick(candidates.best(model.gains()))
                model.condition_on(candidates.picks[-1])
            affordable = int(min(math.sqrt(2 * _MAX_PAIR_VALUES / n), _MAX_SCANNED_VALUES / n))
            most = affordable if isinstance(self.max_scanned, str) else self.max_scanned
            picks = candidates.picks
            findings = search(
                table, model.residuals(picks), picks, additive.evidence, self.alpha, most, scheduler
            )
        self.scanned_ = findings.scanned
        self.shortlisted_ = findings.is_shortlist
        return findings

    def _reported(self, pairs: Array) -> Array:
        wanted = self.support_[pairs[:, 0]] & self.support_[pairs[:, 1]]
        for j in self.selected_[self.reasons_ == "interaction"]:
            wanted[np.flatnonzero((pairs == j).any(axis=1))[:1]] = True
        return pairs[wanted]


def _next(
    candidates: GreedySearch, additive: Additive, findings: Findings
) -> tuple[int, str, float]:
    """Return the next column, the reason for it and its criterion."""
    j = candidates.best(additive.gains())
    rivals = [] if candidates.next_is_included else list(filter(candidates.is_new, findings.best))
    discounts = additive.unlikeness([j, *rivals], candidates.picks)
    linear = float(additive.evidence[j] * discounts[0])
    strengths = np.maximum(findings.curve[rivals], findings.interaction[rivals]) * discounts[1:]
    if not rivals or (strengths.max() <= linear and linear > 1):
        return j, "additive", linear
    j = rivals[int(strengths.argmax())]
    reason = "curve" if findings.curve[j] >= findings.interaction[j] else "interaction"
    return j, reason, float(strengths.max())
