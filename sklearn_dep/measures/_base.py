"""What every measure is."""

from abc import ABC, abstractmethod
from typing import Any

from sklearn.base import BaseEstimator

from .._columns import Columns
from .._typing import Array, Data
from .._validation import Table, read_variables
from ._blocks import prepare_block, score_blocks


class Measure(BaseEstimator, ABC):
    """Base class of dependence measures.

    A measure prepares columns once and scores one prepared block against another.
    Validation, gaps, constants, tiling and parallelism are done for it. Parameters
    follow scikit-learn's conventions, so ``GridSearchCV`` can tune them.

    Attributes
    ----------
    bounded : bool
        Scores lie in [0, 1], so that 1 - score is a distance. Default True.
    symmetric : bool
        Swapping the variables changes nothing, so half a matrix suffices.
        Default True.
    rank_based : bool
        Scores depend on ``Columns.codes`` alone. If False, ``Columns.values`` is
        filled, and tests of significance share no null distribution. Default True.
    supports_nominal : bool
        Nominal variables of more than two levels can be scored. Default False.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import Measure
    >>> class MedianAgreement(Measure):
    ...     def prepare(self, columns):
    ...         return np.sign(columns.average_ranks() - (columns.n_samples + 1) / 2)
    ...     def score_block(self, left, right):
    ...         return np.abs(left @ right.T) / left.shape[1]
    >>> MedianAgreement()([1, 2, 3, 4], [8, 7, 1, 2])
    1.0
    """

    symmetric = True
    rank_based = True
    supports_nominal = False

    @property
    def bounded(self) -> bool:
        """Whether scores lie in [0, 1]."""
        return True

    @property
    def min_samples(self) -> int:
        """The fewest rows that can be scored."""
        return 3

    @abstractmethod
    def prepare(self, columns: Columns) -> Any:
        """Do the work that each variable needs only once.

        Parameters
        ----------
        columns : Columns
            Complete, non-constant variables.

        Returns
        -------
        object
            Anything picklable that `score_block` understands.
        """

    @abstractmethod
    def score_block(self, left: Any, right: Any) -> Array:
        """Score every variable of one prepared block against every one of another.

        Parameters
        ----------
        left, right : object
            Results of `prepare` for the same samples; possibly the same object.

        Returns
        -------
        ndarray of shape (n_left, n_right)
            The scores.
        """

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""

    def seconds_per_pair(self, n_samples: int) -> float:
        """Guess the cost of one pair. It sizes tiles and changes no value."""
        return 1e-5 + 1e-7 * n_samples

    def _on_rows(self, rows: Array) -> "Measure":
        """Return the measure for a subset of the samples."""
        return self

    def _warn_if_slow(self, n_samples: int, n_pairs: int) -> None:
        """Warn of a setting that a cheaper one could replace."""

    def _check_table(self, table: Table) -> None:
        """Refuse data that this measure cannot score."""
        if table.n_samples < self.min_samples:
            raise ValueError(
                f"Too few rows: found {table.n_samples} sample(s), but {self!r} needs at least "
                f"{self.min_samples}."
            )
        if self.supports_nominal:
            return
        for j in table.nominal.nonzero()[0].tolist():
            if not table.take([j]).rank().has_order:
                raise ValueError(
                    f"{self!r} has no form for nominal data of more than two levels, "
                    f"such as {table.describe(j)}. Use 'ccc', 'mic' or 'copula_entropy'; "
                    "or, if the levels have an order, pass numbers (and, for a target, "
                    "target='continuous')."
                )

    def _read(self, nan_policy: str, n_pairs: int = 1, **variables: Data) -> Table:
        """Validate the parameters and the variables of one call."""
        self.check_parameters()
        table = read_variables(variables, nan_policy)
        self._check_table(table)
        self._warn_if_slow(table.n_samples, n_pairs)
        return table

    def _score_pair(self, table: Table) -> float:
        columns = table.rank(with_values=not self.rank_based)
        x, y = (prepare_block(self, columns.take([j])) for j in (0, 1))
        return float(score_blocks(self, x, y)[0, 0])

    def __call__(self, x: Data, y: Data, *, nan_policy: str = "raise") -> float:
        """Score one pair of variables.

        Parameters
        ----------
        x, y : array-like of shape (n_samples,)
            Numbers or labels, matched by position.
        nan_policy : {"raise", "omit"}, default="raise"
            Whether to refuse missing values or use the complete rows.

        Returns
        -------
        float
            The dependence; 0 if either variable is constant.
        """
        return self._score_pair(self._read(nan_policy, x=x, y=y))
