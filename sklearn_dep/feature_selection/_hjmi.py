"""Selection by historical joint mutual information."""

from typing import Any, Self

import numpy as np

from .._engine import Scheduler, lowest_tie
from .._typing import Data, Seed
from .._validation import check_choice, check_integer, check_real, make_generator
from ..measures import CopulaEntropy
from ._base import DependenceSelector
from ._candidates import Candidates
from ._gains import Gains


class HJMISelector(DependenceSelector):
    """Pick columns by what they add about the target (HJMI, Gocht et al. 2018).

    The most relevant column comes first. Each later pick has the most information
    about the target given an earlier pick, averaged over those picks, so columns
    that matter only in pairs are found. Constants, and copies of a pick, are
    picked only if nothing else is left.

    Parameters
    ----------
    k : int, "all" or "auto", default="auto"
        How many columns to pick. "auto" follows `stop`, and keeps at least one.
    estimator : {"histogram", "empirical"}, default="histogram"
        The estimator of `CopulaEntropy`.
    normalize : {None, "max", "gauss"}, default=None
        How each term is normalised. Only None gives a conditional information.
    stop : {"permutation", "relative"}, default="permutation"
        "permutation" stops when the best gain is matched after shuffling the target
        among rows that agree on the picks. "relative" stops when the total grows
        by less than `tol`, which gives about 1 / tol columns on any data.
    tol : float, default=0.03
        The least relative growth, for ``stop="relative"``.
    n_permutations : int, default=19
        Shuffles that the best gain must all beat, for ``stop="permutation"``.
    bins : int or None, default=None
        Histogram bins an axis, in every term. None is the three-variable default.
    include : list of int or str, or mask, default=None
        Columns that are picked first, in this order. They count towards k.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and up to 20 whole numbers, as classes.
    categorical_features : list of int or str, or mask, default=None
        Columns to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", each pair of columns uses its complete rows. Few rows give high
        scores by chance, so a column competes with its score times its coverage.
    random_state : int, RandomState, Generator or None, default=0
        Seeds the shuffles.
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
    rejected_gain_ : float or None
        What the next column would have added, if `stop` ended the search.
    support_ : ndarray of shape (n_features,)
        Which columns are kept.
    coverage_ : ndarray of shape (n_features,)
        The share of rows in which each column is present.
    target_type_ : {"classes", "continuous"}
        How y was read.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import HJMISelector
    >>> X = np.random.default_rng(0).integers(2, size=(400, 20))
    >>> HJMISelector(include=[3]).fit(X, X[:, 3] ^ X[:, 11]).selected_
    array([ 3, 11])
    """

    def __init__(
        self,
        k: int | str = "auto",
        *,
        estimator: str = "histogram",
        normalize: str | None = None,
        stop: str = "permutation",
        tol: float = 0.03,
        n_permutations: int = 19,
        bins: int | None = None,
        include: Any = None,
        target: str = "auto",
        categorical_features: Any = None,
        nan_policy: str = "raise",
        random_state: Seed = 0,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.k = k
        self.estimator = estimator
        self.normalize = normalize
        self.stop = stop
        self.tol = tol
        self.n_permutations = n_permutations
        self.bins = bins
        self.include = include
        self.target = target
        self.categorical_features = categorical_features
        self.nan_policy = nan_policy
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data) -> Self:
        """Pick the columns.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            An array, list, data frame or sparse matrix of numbers or labels.
        y : array-like of shape (n_samples,)
            Classes or a continuous target, matched by position.

        Returns
        -------
        self
            The fitted selector.
        """
        check_choice("stop", self.stop, ("permutation", "relative"))
        check_real("tol", self.tol, 0)
        check_integer("n_permutations", self.n_permutations, 1)
        table, target = self._read(X, y)
        k = self._how_many(len(table), ("auto", "all"))
        candidates = Candidates(table, self.include, k)
        generator = make_generator(self.random_state)
        scheduler = Scheduler(self.n_jobs, self.verbose)
        copula = self._copula(table.n_samples)
        gains = Gains(copula, table, target, scheduler, candidates.is_constant)
        self.relevance_ = gains.relevance()

        self.rejected_gain_: float | None = None
        total, merit, path = np.zeros(len(table)), self.relevance_ * self.coverage_, [0.0]
        with scheduler.progress(None if self.k == "auto" else k, "picks") as progress:
            for n_picked in range(k):
                if n_picked:
                    total += gains.given(candidates.picked[-1:])
                    merit = total / n_picked * self.coverage_
                j = candidates.best(merit)
                may_stop = self.k == "auto" and n_picked and not candidates.next_is_forced
                if may_stop and self._stops(j, merit[j], path[-1], candidates, gains, generator):
                    self.rejected_gain_ = float(merit[j])
                    break
                candidates.pick(j)
                path.append(path[-1] + merit[j])
                progress.update()
        self.selected_, self.criterion_ = np.array(candidates.picked), np.array(path[1:])
        self._keep(self.selected_)
        return self

    def _copula(self, n_samples: int) -> CopulaEntropy:
        copula = CopulaEntropy(estimator=self.estimator, normalize=self.normalize, bins=self.bins)
        copula.check_parameters()
        return copula.set_params(bins=copula.n_bins(n_samples, 3))

    def _stops(
        self,
        j: int,
        gain: float,
        total: float,
        candidates: Candidates,
        gains: Gains,
        generator: np.random.Generator,
    ) -> bool:
        if not candidates.fresh[j]:
            return True
        if self.stop == "relative":
            return gain <= 0 or gain < self.tol * abs(total)
        for shuffled in gains.shuffled_targets(
            candidates.picked, j, self.n_permutations, generator
        ):
            by_chance = gains.given(candidates.picked, shuffled) * self.coverage_
            if by_chance[candidates.fresh].max() >= lowest_tie(np.array(gain)):
                return True
        return False
