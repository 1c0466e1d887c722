"""What the selectors share: reading X and y, and keeping columns as they are."""

from typing import Any, ClassVar, get_args

import numpy as np
from scipy import sparse
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._engine import Scheduler
from .._null import Problem, make_basis, make_problem
from .._ranking import MAX_SMALL_TIE, GreedySearch, warn_of_tie
from .._typing import Array, Data, FeatureNanPolicy, Ranking, TargetOption
from .._validation import (
    GAP_ADVICE,
    SEVERAL,
    SURVIVAL,
    Table,
    TargetKind,
    as_array,
    check_choice,
    check_integer,
    has_names,
    is_frame,
    is_plainly_complete,
    note_features,
    output_container,
    read_covariates,
    read_features,
    read_gaps,
    read_target,
    refuse_gaps,
    take_columns,
    warn_if_misaligned,
)
from .._warnings import warn
from ..measures import MeasureHolder


class ColumnSelector(SelectorMixin, MeasureHolder):
    """A selector that takes mixed tables, gaps and sparse matrices."""

    categorical_features: Any
    nan_policy: FeatureNanPolicy
    support_: Array
    _gap_advice: ClassVar[str] = GAP_ADVICE

    def transform(self, X: Data) -> Data:
        """Keep the selected columns, in their original order.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            A table with the columns seen in `fit`.

        Returns
        -------
        table of shape (n_samples, n_selected)
            An array or sparse matrix, or what ``set_output`` asks for. A frame
            that holds more than plain numbers stays a frame, with its dtypes.
        """
        check_is_fitted(self)
        if is_named := has_names(X):
            note_features(self, X, reset=False)
        may_have_gaps = self.nan_policy != "raise"
        if is_frame(X) and 0 not in X.shape and (may_have_gaps or is_plainly_complete(X)):
            keys = np.broadcast_to(0.0, X.shape)  # only its shape is looked at
        else:
            table = read_gaps(X)
            self._check_values(table)
            keys = table.keys
        if not is_named:
            note_features(self, keys, reset=False)
        return take_columns(X, np.flatnonzero(self.support_), output_container(self))

    def inverse_transform(self, X: Data) -> Data:
        """Put the selected columns back in their places, with zeros in the others.

        Parameters
        ----------
        X : table of shape (n_samples, n_selected)
            What `transform` returned, gaps, infinities and labels included.

        Returns
        -------
        ndarray or sparse matrix of shape (n_samples, n_features)
            The wider table.
        """
        if sparse.issparse(X):
            return super().inverse_transform(X)
        support = self.get_support()
        values = as_array(X, "X")
        if values.ndim != 2 or values.shape[1] != support.sum():
            raise ValueError(
                f"X has a different shape than during fitting: {support.sum()} columns were "
                f"selected, but its shape is {values.shape}."
            )
        restored = np.zeros((len(values), len(support)), values.dtype)
        restored[:, support] = values
        return restored

    def _note_features(self, X: Data, table: Table) -> None:
        note_features(self, X if has_names(X) else table.keys, reset=True)

    def _read_columns(self, X: Data) -> Table:
        table = read_features(X, self.categorical_features, self.nan_policy)
        self._check_values(table)
        return table

    def _check_values(self, table: Table) -> None:
        if self.nan_policy != "raise":
            return
        refuse_gaps(table, "X", self._gap_advice)
        # scikit-learn requires this of an estimator that refuses NaN.
        if (j := table.first_holding(np.inf)) is not None:
            raise ValueError(
                f"X {table.describe(j)} contains +infinity. Clip it, or pass "
                "nan_policy='omit', which ranks it as the greatest value."
            )

    def _keep(self, positions: Array) -> None:
        self.support_ = np.zeros(self.n_features_in_, dtype=bool)
        self.support_[positions] = True

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return self.support_.copy()

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "support_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


class DependenceSelector(ColumnSelector):
    """A selector of k columns for a target."""

    k: int | str
    target: TargetOption

    _further_kinds: ClassVar[tuple[TargetKind, ...]] = (SURVIVAL, SEVERAL)
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"covariates": True}

    def _read(self, X: Data, y: Data, covariates: Data) -> Problem:
        """Validate the data, set the attributes that describe it, and take out covariates."""
        table = self._read_columns(X)
        table, target = read_target(table, y, self.target, self.nan_policy, self._further_kinds)
        self._note_features(X, table)
        basis = None
        if covariates is not None:
            basis = make_basis(read_covariates(covariates, target.is_known))
        warn_if_misaligned(X=X, y=y, covariates=covariates)
        self.target_type_ = target.kind
        self.coverage_ = table.coverage_as_given()
        return make_problem(table, target, basis)

    def _how_many(self, n_features: int, words: tuple[str, ...] = ("all",)) -> int:
        """Return k as a number; any of `words` means no limit."""
        check_integer("k", self.k, 1, also=words)
        if isinstance(self.k, str):
            return n_features
        if self.k > n_features:
            warn(
                f"k={self.k} is greater than n_features={n_features}. All the features "
                "will be returned; lower k, or pass k='all'."
            )
        return min(self.k, n_features)

    def _warn_of_constants(self, count: int) -> None:
        if count and self.k != "all":
            warn(
                f"{count} of the selected columns are constant or almost all gaps: too few "
                "others were left. Lower k, or drop such columns."
            )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.target_tags.multi_output = SEVERAL in self._further_kinds
        return tags


class RankingSelector(DependenceSelector):
    """A selector that ranks by a measure's scores, or by their evidence."""

    _former_behaviour: ClassVar[dict[str, Any]] = {"ranking": "score", "memory": None}
    ranking: Ranking
    memory: Any
    n_jobs: int | None
    verbose: int

    def _scheduler(self) -> Scheduler:
        return Scheduler(self.n_jobs, self.verbose, self.memory)

    def _read(self, X: Data, y: Data, covariates: Data) -> Problem:
        check_choice("ranking", self.ranking, get_args(Ranking))
        return super()._read(X, y, covariates)

    def _keep_picks(self, search: GreedySearch) -> None:
        self.selected_ = np.array(search.picks)
        self.merit_ = np.array(search.merits)
        self._warn_of_constants(search.count_constant_picks())
        if search.largest_tie > MAX_SMALL_TIE and len(search.picks) < self.n_features_in_:
            warn_of_tie(search.largest_tie, "columns", self.ranking)
        self._keep(self.selected_)
