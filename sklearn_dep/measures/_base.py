"""What every measure is."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

from .._columns import Columns
from .._constants import MIN_ROWS
from .._typing import Array, Data, NanPolicy
from .._validation import read_pair

# Sums of a million terms, taken in another order, differ by less than this.
_RELATIVE_ERROR = 1e-11
_ABSOLUTE_ERROR = 1e-14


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
        Nominal variables of more than two levels can be scored; `prepare` should then
        check ``Columns.has_order``. Default False.
    takes_infinity : bool
        If False, infinite values are refused by name. Default True.

    Notes
    -----
    `least_score`, `prepared_bytes`, `score_block_above`, `score_matched`, `score_pair`
    and `permute_prepared` are optional shortcuts. A subclass that changes `prepare` or
    `score_block` does not inherit its parent's, which would no longer agree with them.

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
    takes_infinity = True

    @property
    def bounded(self) -> bool:
        """Whether scores lie in [0, 1]."""
        return True

    @property
    def min_samples(self) -> int:
        """The fewest rows that can be scored."""
        return MIN_ROWS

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
        """Raise a ValueError for a bad parameter; ``__init__`` only stores them."""

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair, in nominal seconds.

        It sets the numbers of shuffles that the user does not give, so changing it can
        change merits and q-values. To follow a change in speed, use `seconds_per_pair`.
        """
        return 1e-5 + 1e-7 * n_samples

    def seconds_per_pair(self, n_samples: int) -> float:
        """Guess the cost of one pair, by default its price. It sizes tiles and changes no value."""
        return self.work_per_pair(n_samples)

    def advice_if_slow(self, n_samples: int, n_pairs: int) -> str | None:
        """Return a warning's text if a cheaper setting should be considered; by default None."""
        return None

    def least_score(self) -> float | None:
        """Return a value that no score is below; by default None, for unknown.

        With 0, mRMR need not score the columns whose relevance is too low to win.
        """
        return None

    def prepared_bytes(self, n_samples: int) -> int | None:
        """Return the size of one prepared variable, which limits the width of blocks.

        The default, None, has one variable prepared and weighed.
        """
        return None

    def score_block_above(self, left: Any, right: Any, to_beat: Array) -> Array:
        """Score as `score_block`, which is the default, but spare work on pairs that lose.

        Parameters
        ----------
        left, right : object
            As in `score_block`.
        to_beat : ndarray of shape (n_left, n_right)
            A pair that scores less than this may be given any value less than this.

        Returns
        -------
        ndarray of shape (n_left, n_right)
            The scores.
        """
        return self.score_block(left, right)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position, by default one by one.

        Scattered gaps give each pair rows of its own. A measure that overrides this
        receives such pairs in bulk, already ranked on their complete rows.

        Parameters
        ----------
        left, right : Columns
            Equally many complete, non-constant variables.

        Returns
        -------
        ndarray of shape (n_pairs,)
            The scores.
        """
        scores = np.empty(len(left))
        for p in range(len(left)):
            one = slice(p, p + 1)
            found = self.score_block(self.prepare(left.take(one)), self.prepare(right.take(one)))
            scores[p] = checked_scores(self, found, (1, 1))[0, 0]
        return scores

    def permute_prepared(self, prepared: Any, orders: Array) -> Any:
        """Shuffle a prepared variable. Without this, each shuffle is prepared anew.

        Parameters
        ----------
        prepared : object
            The result of `prepare` for one variable.
        orders : ndarray of shape (n_shuffles, n_samples)
            Each line lists the samples in a new order.

        Returns
        -------
        object
            What `prepare` would return for the shuffled variables.
        """
        return NotImplemented

    def for_rows(self, rows: Array) -> "Measure":
        """Return the measure for some of the samples; itself, unless it holds data by sample.

        Parameters
        ----------
        rows : ndarray of shape (1, n_rows) or (n_pairs, n_rows)
            The positions of the samples; for `score_matched`, a line for each pair.

        Returns
        -------
        Measure
            The measure that scores variables of those samples.
        """
        return self

    def grid_labels(self, x: Columns, y: Columns) -> tuple[Array, Array] | None:
        """Return each sample's bin on both axes of one pair's winning grid, for `best_grid`.

        The default, None, says that the measure has no such grid.
        """
        return None

    def score_pair(self, pair: Columns) -> float:
        """Score the two variables of `pair`, which are complete; a constant scores 0."""
        if pair.n_levels.min() < 2:
            return 0.0
        return float(Measure.score_matched(self, pair.take(slice(1)), pair.take(slice(1, 2)))[0])

    def __call__(self, x: Data, y: Data, *, nan_policy: NanPolicy = "raise") -> float:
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
        return score_columns(self, read_pair(self, x, y, nan_policy))


def score_columns(measure: Measure, pair: Columns) -> float:
    """Score one pair, by the measure's own shortcut if that still holds."""
    if has_shortcut(measure, "score_pair"):
        return measure.score_pair(pair)
    return Measure.score_pair(measure, pair)


def has_shortcut(measure: Measure, name: str) -> bool:
    """Tell whether a measure overrides a member, and no later than what it is a shortcut for."""
    for kind in type(measure).__mro__:
        if name in vars(kind):
            return kind is not Measure
        if "prepare" in vars(kind) or "score_block" in vars(kind):
            break
    return False


def checked_scores(measure: Measure, scores: Any, shape: tuple[int, ...]) -> Array:
    """Refuse a measure's result if it has the wrong shape or is not finite."""
    scores = np.asarray(scores, dtype=float)
    if scores.shape != shape:
        raise ValueError(
            f"{measure!r}.score_block returned shape {scores.shape} for "
            f"{' by '.join(map(str, shape))} variables."
        )
    if not np.isfinite(scores).all():
        raise ValueError(
            f"The measure {measure!r} must return a finite number for each pair, but it "
            f"returned {scores[~np.isfinite(scores)][0]}."
        )
    return scores


def lowest_tie(scores: Any) -> Any:
    """Return the least value that counts as equal to a score, or to each of an array."""
    return scores - (_RELATIVE_ERROR * np.abs(scores) + _ABSOLUTE_ERROR)
