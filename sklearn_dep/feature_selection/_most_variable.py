"""Keeping the columns that vary most, with no target."""

from typing import Literal, Self

from .._expression import column_variances, most_variable_first
from .._typing import Data
from .._validation import check_integer, read_numbers
from ._base import ColumnSelector


class MostVariableSelector(ColumnSelector):
    """Keep the k columns of greatest variance, as is usual before clustering samples.

    A column's variance is ``mean((x - mean(x)) ** 2)`` over the rows in which it is present.
    Of columns with equal variances, the earlier is kept. Variance depends on the unit, so the
    columns must share one. Log expression first, or the highest genes are kept.

    Parameters
    ----------
    k : int or "all", default=1000
        How many columns to keep. If there are fewer, all are kept.

    Attributes
    ----------
    selected_ : ndarray of shape (k,)
        Column positions, the most variable first.
    variances_ : ndarray of shape (n_features,)
        Each column's variance; 0 for one that is all gaps.
    support_ : ndarray of shape (n_features,)
        Which columns are kept.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    See Also
    --------
    ExpressionNormalizer : Logs counts, and corrects them for depth.
    sklearn.feature_selection.VarianceThreshold : Keeps the columns above a variance.

    Examples
    --------
    >>> from sklearn_dep import MostVariableSelector
    >>> X = [[0, 1, 5], [1, 9, 5], [0, 4, 5]]
    >>> MostVariableSelector(k=2).fit(X).selected_
    array([1, 0])
    """

    nan_policy = "omit"

    def __init__(self, k: int | Literal["all"] = 1000) -> None:
        self.k = k

    def fit(self, X: Data, y: Data = None) -> Self:
        """Find the variances.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers, dense or sparse, with or without gaps.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        self
            The fitted selector.
        """
        check_integer("k", self.k, 1, also=["all"])
        table = read_numbers(X, "omit")
        self._note_features(X, table)
        self.variances_ = column_variances(table.keys)
        k = len(table) if isinstance(self.k, str) else self.k
        self.selected_ = most_variable_first(self.variances_)[:k]
        self._keep(self.selected_)
        return self
