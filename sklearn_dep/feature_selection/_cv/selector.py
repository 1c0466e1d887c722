"""A selector whose number of columns is chosen by cross-validation."""

import warnings
from collections.abc import Sequence
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias, get_args

import numpy as np
from scipy.stats import rankdata
from sklearn.base import clone
from sklearn.utils import Tags, get_tags

from ..._engine import Scheduler
from ..._typing import Array, Data, FeatureNanPolicy, Seed
from ..._validation import (
    SEVERAL,
    SURVIVAL,
    Target,
    check_choice,
    check_integer,
    check_one_for_each_row,
    column_positions,
    count_rows,
    is_integer,
    make_generator,
    read_labels,
    read_target,
    row_names_of,
    take_rows,
    warn_if_misaligned,
)
from ..._warnings import DependenceWarning, warn
from .._base import ColumnSelector, DependenceSelector
from .._conditional import ConditionalSelector, choose_method
from .judge import Judge
from .splits import draw_halves, make_folds

_SECONDS_OF_A_FIT = 0.1
SizeRule: TypeAlias = Literal["best", "one_se"]


class SelectorCV(ColumnSelector):
    """Choose how many columns a selector keeps by cross-validation, and say how stable they are.

    The selector is fitted once a fold, at the largest size, and every prefix of its picks is
    scored. That gives what ``GridSearchCV`` over ``k`` gives, in a fraction of the time.

    Parameters
    ----------
    selector : estimator, default=None
        `ConditionalSelector`, `MRMRSelector`, `HJMISelector` or `SelectKDependent`, whose
        own ``k`` is ignored. None is ``ConditionalSelector()``.
    estimator : estimator, default=None
        The model that scores each panel. None is a scaled logistic regression for classes,
        and a scaled ridge regression for numbers or several outputs. A censored target
        needs one.
    sizes : sequence of int, default=(1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)
        The numbers of columns to try. Any beyond those of X count as all of them.
    cv : int, splitter or iterable of splits, default=5
        A number gives stratified folds in which `groups` stay whole; fewer, with a
        warning, if a class is too small. A splitter gets all the rows, or those that have a
        target if it refuses the others.
    scoring : str or callable, default=None
        As in scikit-learn. None is balanced accuracy or R squared for the default
        estimator, and the ``score`` method of any other.
    rule : {"best", "one_se"}, default="best"
        Take the size with the best mean score, or the smallest within one standard error
        of it.
    n_halves : int, default=10
        How often the rows are split into two disjoint halves, to select in each. 0 skips it.
    random_state : int, RandomState, Generator or None, default=0
        Seeds the halves.
    n_jobs : int, default=None
        Workers, for the folds and the halves. The result does not depend on it.
    verbose : int, default=0
        Show progress bars if positive.

    Attributes
    ----------
    k_ : int
        The chosen size.
    selected_ : ndarray of shape (``k_``,)
        The columns that the selector picks from all the rows, in order.
    selector_ : estimator
        That fitted selector.
    cv_results_ : dict of ndarray
        With an entry for each size: "k", "mean_test_score", "std_test_score",
        "rank_test_score", and "split0_test_score" and so on. The best of these scores is
        optimistic, since it chose the size; cross-validate this estimator for an honest one.
    frequency_ : ndarray of shape (n_features,), or None
        The share of the halves in which each column is among the first ``k_`` picks. It is
        no error rate: by chance alone it is ``k_ / n_features``.
    stability_ : float or None
        Nogueira's index between two disjoint halves, averaged: 1 if they pick the same
        columns, and 0 if they agree only by chance. NaN if there was nothing to choose.
    support_ : ndarray of shape (n_features,)
        Which columns are kept.
    target_type_ : {"classes", "continuous", "survival", "multioutput"}
        How y was read.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    ConditionalSelector : Picks by what a column adds to all the picks together.
    MRMRSelector : Avoids columns that repeat a pick.
    SelectorCVDisplay : Draws the score by size, and the frequencies.

    References
    ----------
    Nogueira, Sechidis and Brown (2018). On the stability of feature selection algorithms. Journal
    of Machine Learning Research 18.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import SelectorCV
    >>> X = np.random.default_rng(0).normal(size=(200, 50))
    >>> selector = SelectorCV(sizes=[1, 2, 3, 10]).fit(X, X[:, :3] @ [3, 2, 1])
    >>> selector.selected_.tolist(), selector.stability_
    ([0, 1, 2], 1.0)
    """

    __metadata_request__fit: ClassVar[dict[str, bool]] = {"groups": True, "covariates": True}

    def __init__(
        self,
        selector: Any = None,
        *,
        estimator: Any = None,
        sizes: Sequence[int] = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100),
        cv: Any = 5,
        scoring: Any = None,
        rule: SizeRule = "best",
        n_halves: int = 10,
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.selector = selector
        self.estimator = estimator
        self.sizes = sizes
        self.cv = cv
        self.scoring = scoring
        self.rule = rule
        self.n_halves = n_halves
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    @property
    def nan_policy(self) -> FeatureNanPolicy:  # type: ignore[override]
        """The selector's policy on gaps."""
        return getattr(self.selector, "nan_policy", "raise")

    @property
    def categorical_features(self) -> Any:  # type: ignore[override]
        """The columns that the selector takes as nominal."""
        return getattr(self.selector, "categorical_features", None)

    def fit(
        self, X: Data, y: Data, groups: Data = None, covariates: Data = None, **fit_params: Any
    ) -> Self:
        """Choose the size, and then the columns.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Whatever the selector takes.
        y : array-like of shape (n_samples,) or (n_samples, n_outputs)
            Any target that the selector takes.
        groups : array-like of shape (n_samples,), default=None
            Labels, such as subjects, whose rows stay together in every fold and half.
        covariates : array, series or frame with a row for each sample, default=None
            Passed to the selector. The estimator sees the unadjusted columns.
        **fit_params
            Also passed to the selector; those with an entry for each row are sliced.

        Returns
        -------
        self
            The fitted selector.
        """
        check_choice("rule", self.rule, get_args(SizeRule))
        check_integer("n_halves", self.n_halves, 0)
        selector = self._new_selector()
        scheduler = Scheduler(self.n_jobs, self.verbose)
        table = self._read_columns(X)
        self._note_features(X, table)
        with warnings.catch_warnings(action="ignore", category=DependenceWarning):
            table, target = read_target(
                table, y, selector.target, self.nan_policy, [SURVIVAL, SEVERAL]
            )
        n_forced = len(
            column_positions("include", getattr(selector, "include", None), table.names, len(table))
        )
        sizes = self._sizes_to_try(len(table), n_forced)
        group_codes = read_labels("groups", groups, target.is_known)
        # The selector's own fit compares X with y.
        named = {"y": y} if row_names_of(X) is None else {"X": X}
        warn_if_misaligned(**named, groups=groups)
        if covariates is not None:
            check_one_for_each_row("covariates", count_rows(covariates) or 0, len(target.is_known))
            fit_params["covariates"] = covariates

        known = _Fitting(selector, X, y, fit_params).on_known_rows(target)
        if isinstance(selector, ConditionalSelector) and selector.method == "auto":
            # The fewer rows of a fold must not change the method whose size is being chosen.
            known.selector.set_params(method=choose_method(table, target, covariates is not None))
        folds = make_folds(self.cv, X, y, groups, target, group_codes)
        judge = Judge(self.estimator, self.scoring, known.X, known.y, table, target)
        tasks = [(known, judge, sizes, fold) for fold in folds]
        scores = np.array(_run_quietly(scheduler, _score_prefixes, tasks, "folds")).T
        self.cv_results_ = _as_results(sizes, scores)
        self.k_ = int(sizes[self._best_size(scores)])
        self.selector_ = selector.set_params(k=self.k_).fit(X, y, **fit_params)
        self.selected_ = self.selector_.selected_
        self.target_type_ = target.kind

        self.frequency_: Array | None = None
        self.stability_: float | None = None
        if panels := self._panels_of_halves(known, target, group_codes, scheduler):
            self.frequency_ = np.bincount(np.ravel(panels), minlength=len(table)) / len(panels)
            self.stability_ = _stability(panels, len(table), n_forced)
        self._keep(self.selected_)
        return self

    def _new_selector(self) -> Any:
        if self.selector is None:
            return ConditionalSelector()
        if not isinstance(self.selector, DependenceSelector):
            raise ValueError(
                f"{type(self.selector).__name__} does not order its picks, so its prefixes "
                "cannot be scored. Pass a ConditionalSelector, MRMRSelector, HJMISelector or "
                "SelectKDependent, or tune it with GridSearchCV."
            )
        return clone(self.selector)

    def _sizes_to_try(self, n_features: int, n_forced: int) -> Array:
        sizes = list(self.sizes) if np.ndim(self.sizes) == 1 else []
        if not sizes or not all(is_integer(size) and size >= 1 for size in sizes):
            raise ValueError(f"sizes must be a list of positive integers; got {self.sizes!r}.")
        return np.unique(np.clip(sizes, n_forced, n_features))

    def _best_size(self, scores: Array) -> int:
        means = scores.mean(axis=1)
        if np.isnan(means).all():
            raise ValueError(
                "Every size has a fold whose score is NaN. Use fewer folds, so that each has "
                "enough rows of every class for this scoring."
            )
        best = int(np.nanargmax(means))
        if self.rule == "best" or scores.shape[1] == 1:
            return best
        standard_error = scores[best].std(ddof=1) / np.sqrt(scores.shape[1])
        return int(np.argmax(means >= means[best] - standard_error))

    def _panels_of_halves(
        self, known: "_Fitting", target: Target, groups: Array | None, scheduler: Scheduler
    ) -> list[Array]:
        """Return the picks of each half, two by two. Folds would overlap, and agree by that."""
        generator = make_generator(self.random_state)
        halves = [
            rows for _ in range(self.n_halves) for rows in draw_halves(target, groups, generator)
        ]
        try:
            return _run_quietly(
                scheduler, _pick, [(known, self.k_, rows) for rows in halves], "halves"
            )
        except ValueError as error:
            warn(
                "Half of the rows are too few for the selector, so frequency_ and stability_ are "
                f"None. Pass n_halves=0 to skip them. The selector said: {error}"
            )
            return []

    def __setstate__(self, state: dict[str, Any]) -> None:
        fitted = state.get("selector_")
        if state["selector"] is None and getattr(fitted, "method", None) == "linear":
            # Stored by release 0.3.0, whose default selector had only that method.
            state = state | {"selector": ConditionalSelector(method="linear")}
        super().__setstate__(state)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags = get_tags(self.selector or ConditionalSelector()).target_tags
        return tags


class _Fitting(NamedTuple):
    """A selector, and all that its `fit` is given."""

    selector: Any
    X: Data
    y: Data
    params: dict[str, Any]

    def on_rows(self, rows: Array) -> "_Fitting":
        """Return the same for some of the rows, with a selector of its own."""
        n_rows = count_rows(self.X)
        params = {
            name: take_rows(value, rows) if count_rows(value) == n_rows else value
            for name, value in self.params.items()
        }
        return _Fitting(
            clone(self.selector), take_rows(self.X, rows), take_rows(self.y, rows), params
        )

    def on_known_rows(self, target: Target) -> "_Fitting":
        """Drop the rows with no target, and fix its kind, which a few rows could disguise."""
        known = self._replace(selector=clone(self.selector))
        if not target.is_known.all():
            known = self.on_rows(np.flatnonzero(target.is_known))
        if target.kind not in (SURVIVAL, SEVERAL):
            known.selector.set_params(target=target.kind)
        return known


def _pick(task: tuple[_Fitting, int, Array]) -> Array:
    fitting, k, rows = task
    selector, X, y, params = fitting.on_rows(rows)
    return selector.set_params(k=k).fit(X, y, **params).selected_


def _score_prefixes(task: tuple[_Fitting, Judge, Array, tuple[Array, Array]]) -> list[float]:
    fitting, judge, sizes, (train, test) = task
    picks = _pick((fitting, int(sizes[-1]), train))
    return [judge.score(picks[:size], train, test) for size in sizes]


def _run_quietly(scheduler: Scheduler, function: Any, tasks: list[Any], unit: str) -> list[Any]:
    """Run fits on parts of the rows. The fit on all of them gives each warning once."""
    results = []
    with (
        warnings.catch_warnings(action="ignore", category=DependenceWarning),
        scheduler.progress(len(tasks), unit, wanted=bool(tasks)) as progress,
    ):
        for result in scheduler.map(function, tasks, _SECONDS_OF_A_FIT * len(tasks)):
            results.append(result)
            progress.update()
    return results


def _as_results(sizes: Array, scores: Array) -> dict[str, Array]:
    means = scores.mean(axis=1)
    return {
        "k": sizes,
        "mean_test_score": means,
        "std_test_score": scores.std(axis=1),
        "rank_test_score": rankdata(-np.nan_to_num(means, nan=-np.inf), "min"),
        **{f"split{fold}_test_score": of_fold for fold, of_fold in enumerate(scores.T)},
    }


def _stability(panels: list[Array], n_features: int, n_forced: int) -> float:
    """Return how far the halves' shared picks exceed chance, as a share of the most possible."""
    pairs = zip(panels[::2], panels[1::2], strict=True)
    n_shared = np.mean([len(np.intersect1d(one, other)) for one, other in pairs]) - n_forced
    n_picks = len(panels[0]) - n_forced
    n_free = n_features - n_forced
    if n_picks in (0, n_free):
        return np.nan
    by_chance = n_picks**2 / n_free
    return float((n_shared - by_chance) / (n_picks - by_chance))
