"""Dropping columns that repeat others, with no target."""

from typing import Any, NamedTuple, Self

import numpy as np

from .._columns import Columns
from .._engine import Engine, Scheduler
from .._grouping import column_batches
from .._null import FIXED_SEED, shuffled_apart
from .._ranking import fingerprints
from .._typing import Array, Data, NanPolicy
from .._validation import NAN_ADVICE, Table, check_real, check_scorable, read_table
from .._warnings import warn
from ..measures import Measure, MeasureLike, either_way, get_measure, lowest_tie
from ._base import ColumnSelector

_ROUND = 512  # columns that are thinned at one time; it changes no result
_N_DECOYS = 512  # shuffled columns, which show a chance rate of half a percent
# Two columns have the same order of 10 rows by luck about once in two million.
_MIN_SHARED_ROWS = 10
_ROUNDING = 1e-9  # of the correlation between a column and a multiple of it


class RedundancyFilter(ColumnSelector):
    """Keep one column of each group whose dependence reaches a threshold.

    Columns are taken in order, those with fewer gaps first. One is dropped if it
    depends that much on a column already kept, so no two kept columns do. A copy
    of a kept column is dropped whatever it scores. A warning says when the rows are so
    few, or so tied, that unrelated columns reach the threshold.

    Parameters
    ----------
    measure : str, Measure or callable, default="ccc"
        The dependence measure. "ccc" finds monotone copies, such as a logarithm;
        "mic" also finds folded ones, such as a square.
    threshold : float, default=0.9
        The score from which a column repeats another. It is on the measure's own
        scale: for normal data, a CCC of 0.9 takes a correlation of 0.997 to 0.999.
    categorical_features : list of int or str, or mask, default=None
        Columns to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", a pair uses its complete rows. To repeat another, a column must
        share half of its rows with it, and at least 10.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Attributes
    ----------
    support_ : ndarray of shape (n_features,)
        Which columns are kept. Constants depend on nothing, and are.
    selected_ : ndarray of shape (n_kept,)
        Their positions.
    kept_for_ : ndarray of shape (n_features,)
        The first kept column that each one repeats; for a kept one, itself.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    MRMRSelector : Avoids columns that repeat a pick.
    MostVariableSelector : Keeps the genes to cluster by.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import RedundancyFilter
    >>> a, b = np.random.default_rng(0).normal(size=(2, 200))
    >>> RedundancyFilter("mic").fit(np.c_[a, b, np.exp(a), b**2]).kept_for_
    array([0, 1, 0, 1])
    """

    nan_policy: NanPolicy
    _gap_advice = NAN_ADVICE

    def __init__(
        self,
        measure: MeasureLike = "ccc",
        *,
        threshold: float = 0.9,
        categorical_features: Any = None,
        nan_policy: NanPolicy = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.measure = measure
        self.threshold = threshold
        self.categorical_features = categorical_features
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Data, y: Data = None) -> Self:
        """Find the copies.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            An array, list, data frame or sparse matrix of numbers or labels.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        self
            The fitted filter.
        """
        check_real("threshold", self.threshold, 0, strict=True)
        table = read_table(
            X, categorical_features=self.categorical_features, nan_policy=self.nan_policy
        )
        self._check_values(table)
        measure = get_measure(self.measure)
        check_scorable(measure, table, n_pairs=len(table) * (len(table) - 1) // 2)
        self._note_features(X, table)
        engine = Engine(either_way(measure), Scheduler(self.n_jobs, self.verbose), table.has_gaps)
        self.kept_for_ = np.arange(len(table))
        waiting = np.argsort(table.n_missing, kind="stable")
        with engine.scheduler.progress(len(table), "columns") as progress:
            while len(waiting):
                n_before = len(waiting)
                kept = self._thin(engine, table, waiting[:_ROUND])
                waiting = self._drop_copies(engine, table, kept, waiting[_ROUND:])
                progress.update(n_before - len(waiting))
        self._keep(np.unique(self.kept_for_))
        if not self.support_.all():
            self._warn_if_chance_repeats(engine, table)
        return self

    @property
    def selected_(self) -> Array:
        """The positions of the kept columns."""
        return np.flatnonzero(self.support_)

    def _warn_if_chance_repeats(self, engine: Engine, table: Table) -> None:
        """Shuffle some of the columns, and see whether they still repeat a kept one."""
        some = np.linspace(0, len(table) - 1, min(len(table), _N_DECOYS)).astype(np.intp)
        decoys = shuffled_apart(table.take(some), np.random.default_rng(FIXED_SEED))
        kept = np.flatnonzero(self.support_)
        is_dropped = np.zeros(len(decoys), dtype=bool)
        for batch in column_batches(len(kept), max(table.n_rows, _N_DECOYS)):
            is_dropped |= self._repeats(engine, table.take(kept[batch]), decoys).any(axis=0)
        if is_dropped.any():
            warn(
                f"Chance alone reaches threshold={self.threshold} in these {table.n_rows} "
                f"rows: {is_dropped.sum()} of {len(decoys)} shuffled columns would be dropped "
                f"too, so some of the {len(table) - len(kept):,} dropped columns may repeat "
                "nothing. Raise the threshold, drop near-empty columns first, or use a finer "
                "measure, such as 'pearson'."
            )

    def _thin(self, engine: Engine, table: Table, columns: Array) -> Array:
        """Return those of some columns that repeat no earlier kept one among them."""
        repeats = np.triu(self._repeats(engine, table.take(columns), None), 1)
        is_kept = np.ones(len(columns), dtype=bool)
        for i in np.flatnonzero(repeats.any(axis=1)):
            if is_kept[i]:
                self.kept_for_[columns[repeats[i] & is_kept]] = columns[i]
                is_kept &= ~repeats[i]
        return columns[is_kept]

    def _drop_copies(self, engine: Engine, table: Table, kept: Array, columns: Array) -> Array:
        """Return the columns that repeat none of `kept`."""
        for batch in column_batches(len(columns), max(table.n_rows, _ROUND)):
            repeats = self._repeats(engine, table.take(kept), table.take(columns[batch]))
            is_copy = repeats.any(axis=0)
            self.kept_for_[columns[batch][is_copy]] = kept[repeats.argmax(axis=0)[is_copy]]
        return columns[self.kept_for_[columns] == columns]

    def _repeats(self, engine: Engine, left: Table, right: Table | None) -> Array:
        """Tell, for each pair, whether the right column repeats the left one."""
        least = lowest_tie(float(self.threshold))
        repeats = engine.matrix(left, right, to_beat=lambda rows, columns: least) >= least
        # Ties can keep a column's score with itself under the threshold.
        copies = Engine(_AreCopies(engine.measure.rank_based), engine.scheduler, engine.gaps)
        repeats |= copies.matrix(left, right) > 0
        if engine.gaps:
            one, other = (
                1.0 - np.isnan(t.dense()) for t in (left, left if right is None else right)
            )
            needed = np.maximum(other.sum(axis=1) / 2, min(_MIN_SHARED_ROWS, left.n_rows))
            repeats &= one @ other.T >= needed
        return repeats


class _Prepared(NamedTuple):
    numbers: Array  # the fingerprints, cut short
    values: Array | None  # standardised, where equal ranks are not enough


class _AreCopies(Measure):
    """1 for two copies, and otherwise 0. Unless `rank_based`, numbers must also lie on a line."""

    supports_nominal = True

    def __init__(self, rank_based: bool) -> None:
        self.rank_based = rank_based

    def prepare(self, columns: Columns) -> _Prepared:
        numbers = np.frombuffer(b"".join(each[:8] for each in fingerprints(columns)), np.int64)
        needs_values = not self.rank_based and columns.has_order
        return _Prepared(numbers, columns.standardised() if needs_values else None)

    def score_block(self, left: _Prepared, right: _Prepared) -> Array:
        are_copies = left.numbers[:, None] == right.numbers
        if left.values is not None and right.values is not None and are_copies.any():
            correlations = left.values @ right.values.T / left.values.shape[1]
            are_copies &= np.abs(correlations) > 1 - _ROUNDING
        return are_copies

    def score_matched(self, left: Columns, right: Columns) -> Array:
        are_copies = np.zeros(len(left))
        if not (left.has_order and right.has_order):
            suspects = left.n_levels == right.n_levels
        else:
            mirrored = left.codes + right.codes == left.n_levels[:, None] - 1
            suspects = (left.codes == right.codes).all(axis=1) | mirrored.all(axis=1)
        which = np.flatnonzero(suspects)
        are_copies[which] = super().score_matched(left.take(which), right.take(which))
        return are_copies

    def prepared_bytes(self, n_samples: int) -> int:
        return 8 if self.rank_based else 8 * n_samples

    def seconds_per_pair(self, n_samples: int) -> float:
        return 1e-8
