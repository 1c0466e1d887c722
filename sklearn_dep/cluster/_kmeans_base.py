"""Fitting and applying k-means, whatever the measure."""

import math
import warnings
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal, Self, get_args

import numpy as np
from scipy.stats import rankdata
from sklearn.base import (
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._callbacks import ReportsSteps, Steps, with_callbacks
from .._constants import MIN_GENES
from .._engine import (
    Engine,
    Scheduler,
    check_enough_features,
    check_fits,
    check_samples_fit,
    get_bounded_measure,
    is_signed,
    to_distances,
)
from .._typing import Array, Data, NanPolicy, Seed
from .._validation import (
    NAN_POLICIES,
    Table,
    check_choice,
    check_integer,
    make_generator,
    read_estimator_samples,
    read_samples,
    read_weights,
    warn_if_slow,
)
from .._warnings import warn
from ..measures import CCC, Measure, MeasureHolder, MeasureLike, get_measure, with_sign
from ._lloyd import State, run_lloyd
from ._samples import Center, Samples
from ._starts import STARTS, Start

_MOSTLY = 0.7  # from this share of one value, a row's quantiles nearly all coincide
_RANDOM_STARTS = 10  # as in scikit-learn; the other kinds of start choose among their own runs
_KMEANS_STARTS = ("rank-k-means", "correlation")
# The least that a fit holds at one time, for each value of the table.
_BYTES_PER_VALUE = 20
_BYTES_WITH_A_KMEANS_START = 40
_USUAL_GENES = 1000
# A warning says so if that many would make a slow pair this much quicker.
_SLOW_PAIR_SECONDS = 2e-3
_GAIN_WORTH_TELLING = 10


class BaseDependenceKMeans(
    ReportsSteps,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
    ClusterMixin,
    MeasureHolder,
    ABC,
):
    """All of k-means but the choice of measure."""

    _former_behaviour: ClassVar[dict[str, Any]] = {"signed": False}

    def __init__(
        self,
        n_clusters: int,
        *,
        signed: bool | Literal["auto"],
        center: Center,
        init: Start | Data,
        n_init: int | Literal["auto"],
        max_iter: int,
        nan_policy: NanPolicy,
        random_state: Seed,
        n_jobs: int | None,
        verbose: int,
    ) -> None:
        self.n_clusters = n_clusters
        self.signed = signed
        self.center = center
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.nan_policy = nan_policy
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    @with_callbacks
    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Cluster the rows.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers.
        y : ignored
            Present for scikit-learn's API.
        sample_weight : array-like of shape (n_samples,), default=None
            Non-negative weights; a weight of 2 equals a repeated row.

        Returns
        -------
        self
            The fitted clusterer.
        """
        self._check_parameters()
        table = read_estimator_samples(self, X, self.nan_policy, reset=True)
        self._check_memory(table)
        weights = read_weights(sample_weight, len(table))
        measure = self._checked_measure(table, int(np.count_nonzero(weights)))
        scheduler = Scheduler(self.n_jobs, self.verbose)
        given = None if isinstance(self.init, str) else self._given_centers(table)
        by_correlation = given is None and (self.init, self.signed) == ("correlation", "auto")
        self.signed_ = by_correlation or is_signed(self.signed, table, weights)
        samples = Samples(table, weights, measure, self.signed_, scheduler, self.n_clusters)
        _warn_if_mostly_zeros(samples, measure)
        most_updates = self._n_starts() * self.max_iter
        with self._reporting("update", most_updates, X, y) as steps:
            best = self._best_of_starts(samples, given, scheduler, steps)
            self.cluster_centers_ = best.centers
            self.labels_ = best.labels
            self.inertia_ = best.inertia
        if best.n_empty:
            warnings.warn(
                f"Only {self.n_clusters - best.n_empty} of n_clusters={self.n_clusters} "
                "clusters have members: X has too few rows that the measure finds "
                "distinct (duplicate, constant or perfectly dependent rows are not).",
                ConvergenceWarning,
                stacklevel=3,
            )
        return self

    def transform(self, X: Data) -> Array:
        """Return each row's distance to each centre.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers.

        Returns
        -------
        ndarray of shape (n_samples, n_clusters)
            1 - dependence.
        """
        return self._distances(X)

    def predict(self, X: Data) -> Array:
        """Return each row's nearest centre.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers.

        Returns
        -------
        ndarray of shape (n_samples,)
            Cluster labels.
        """
        return self._distances(X).argmin(axis=1)

    def score(self, X: Data, y: Data = None, sample_weight: Data = None) -> float:
        """Return minus the inertia of the rows, so that greater is better.

        More clusters nearly always score better, so this cannot compare their numbers. Search
        with `make_silhouette_scorer` for that.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers.
        y : ignored
            Present for scikit-learn's API.
        sample_weight : array-like of shape (n_samples,), default=None
            Non-negative weights.

        Returns
        -------
        float
            Minus the weighted sum of the distances to the nearest centres.
        """
        nearest = self._distances(X).min(axis=1)
        return -math.fsum(nearest * read_weights(sample_weight, len(nearest)))

    @abstractmethod
    def _measure(self) -> MeasureLike:
        """Return the measure that the parameters describe."""

    def _check_parameters(self) -> None:
        check_integer("n_clusters", self.n_clusters, 1)
        check_choice("center", self.center, get_args(Center))
        check_integer("n_init", self.n_init, 1, also=["auto"])
        check_integer("max_iter", self.max_iter, 1)
        check_choice("nan_policy", self.nan_policy, NAN_POLICIES)
        if isinstance(self.init, str) or self.init is None:
            check_choice("init", self.init, STARTS)

    def _check_memory(self, table: Table) -> None:
        starts_by_kmeans = isinstance(self.init, str) and self.init in _KMEANS_STARTS
        bytes_per_value = _BYTES_WITH_A_KMEANS_START if starts_by_kmeans else _BYTES_PER_VALUE
        check_samples_fit(type(self).__name__, table, bytes_per_value)
        if self.center == "medoid":
            n = len(table)
            check_fits(8 * n * n, f"center='medoid' on {n:,} samples", "Use 'rank' or 'mean'.")

    def _checked_measure(self, table: Table, n_weighted: int) -> Measure:
        measure = get_bounded_measure(self._measure())
        if n_weighted < self.n_clusters:
            raise ValueError(
                f"Too few rows: n_samples={n_weighted} must be at least "
                f"n_clusters={self.n_clusters}."
            )
        if table.n_rows == 2:  # which scikit-learn requires every clusterer to take
            warn(
                "Too few features: dependence between rows of 2 features cannot be "
                "measured, so every distance is 1 and there is one cluster. Use KMeans."
            )
        else:
            check_enough_features(table, measure.min_samples)
        warn_if_slow(measure, table.n_rows, len(table) * self.n_clusters * self._n_starts())
        _warn_if_fewer_genes_pay(measure, table.n_rows)
        return measure

    def _n_starts(self) -> int:
        if not isinstance(self.init, str):
            return 1
        if self.n_init == "auto":
            return 1 if self.init in _KMEANS_STARTS else _RANDOM_STARTS
        return int(self.n_init)

    def _given_centers(self, table: Table) -> Array:
        centers = read_samples(self.init, name="init", nan_policy=None, finite=True).dense()
        if centers.shape != (self.n_clusters, table.n_rows):
            raise ValueError(
                f"init must have the shape (n_clusters, n_features) = "
                f"{(self.n_clusters, table.n_rows)}; got {centers.shape}."
            )
        return rankdata(centers, axis=1) if self.center == "rank" else centers

    def _best_of_starts(
        self, samples: Samples, given: Array | None, scheduler: Scheduler, steps: Steps
    ) -> State:
        generator = make_generator(self.random_state)
        # Given centres need not be members, as medoids are.
        keep_start = given is None or self.center != "medoid"
        best = None
        with scheduler.progress(self._n_starts(), "starts") as progress:
            for _ in range(self._n_starts()):
                start = given
                if start is None:
                    start = STARTS[self.init](samples, self.center, self.n_clusters, generator)
                state, n_iter = run_lloyd(
                    samples, start, self.center, self.max_iter, keep_start, steps
                )
                if state.beats(best):
                    best = state
                    self.n_iter_ = n_iter
                progress.update()
                if steps.is_stopped:
                    break
        assert best is not None
        return best

    def _distances(self, X: Data) -> Array:
        check_is_fitted(self, "cluster_centers_")
        table = read_estimator_samples(self, X, self.nan_policy, reset=False)
        centers = read_samples(self.cluster_centers_, nan_policy="omit")
        gaps = table.has_gaps or centers.has_gaps
        signed = getattr(self, "signed_", False)  # which 0.1.0's pickles lack
        engine = Engine(
            with_sign(get_measure(self._measure()), signed), Scheduler(self.n_jobs), gaps
        )
        return to_distances(engine.matrix(table, centers), signed)

    @property
    def _n_features_out(self) -> int:
        return len(self.cluster_centers_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.nan_policy == "omit"
        return tags


def _warn_if_fewer_genes_pay(measure: Measure, n_features: int) -> None:
    seconds = measure.seconds_per_pair(n_features)
    gain = seconds / measure.seconds_per_pair(_USUAL_GENES)
    if seconds > _SLOW_PAIR_SECONDS and gain > _GAIN_WORTH_TELLING:
        warn(
            f"{measure!r} is slow on all {n_features:,} features. To make it quick, put "
            f"MostVariableSelector(k={_USUAL_GENES}) before this step in a pipeline. That seldom "
            "makes the clusters worse."
        )


def _warn_if_mostly_zeros(samples: Samples, measure: Measure) -> None:
    """Such a sample has one partition, zero or not, which matches no centre's quantiles."""
    values = samples.values
    if isinstance(measure, CCC) and values.shape[1] >= MIN_GENES and samples.varies.any():
        share = np.median(np.mean(values == np.fmin.reduce(values, axis=1)[:, None], axis=1))
        if share > _MOSTLY:
            warn(
                f"{share:.0%} of a typical row is one value, such as zero, which leaves CCC "
                "little to compare. Use ConsensusClustering on logged counts, or "
                "DependenceKMeans(measure='spearman')."
            )
