"""A clustered heat map of dependence."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from .._typing import Array, Data
from .._validation import names_of
from ..measures import MeasureLike, get_measure
from ..metrics import pairwise_dependence
from ._style import LIGHT_GREY, axes_or_new, pyplot

_CORNERS = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]]) / 2
_MAX_LABELS = 60
_MAX_OPTIMALLY_ORDERED = 500


class DependenceMatrixDisplay:
    """All pairs of columns, with dependent ones side by side and the diagonal grey.

    Parameters
    ----------
    matrix : array-like of shape (n_columns, n_columns)
        The result of `pairwise_dependence`.
    labels : sequence of str, default=None
        The columns' names; None numbers them. At most 60 are drawn.
    name : str, default="dependence"
        The label of the colour bar.

    Attributes
    ----------
    ax_, figure_ : matplotlib objects
        Where it was drawn.
    im_ : AxesImage
        The heat map.
    order_ : ndarray of shape (n_columns,)
        The columns in the order drawn.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import DependenceMatrixDisplay
    >>> a, b = np.random.default_rng(0).normal(size=(2, 200))
    >>> display = DependenceMatrixDisplay.from_data(np.c_[a, b, a**2, b**3])
    >>> set(display.order_[:2].tolist()) in [{0, 2}, {1, 3}]
    True
    """

    def __init__(
        self, matrix: Data, *, labels: Sequence[Any] | None = None, name: str = "dependence"
    ) -> None:
        self.matrix = matrix
        self.labels = labels
        self.name = name

    @classmethod
    def from_data(
        cls,
        X: Data,
        *,
        measure: MeasureLike = "ccc",
        labels: Sequence[Any] | None = None,
        cluster: bool = True,
        cmap: Any = "viridis",
        ax: Any = None,
        **options: Any,
    ) -> Self:
        """Score all pairs of columns and draw them.

        Parameters
        ----------
        X : table of shape (n_samples, n_columns)
            Numbers or labels.
        measure : str, Measure or callable, default="ccc"
            The dependence measure.
        labels : sequence of str, default=None
            The columns' names; None takes those of a frame.
        cluster : bool, default=True
            Order the columns by average linkage.
        cmap : str or Colormap, default="viridis"
            The colour map.
        ax : Axes, default=None
            Where to draw; None makes a new figure.
        **options
            Passed to `pairwise_dependence`.

        Returns
        -------
        DependenceMatrixDisplay
            The drawn display.
        """
        matrix = pairwise_dependence(X, measure=measure, **options)
        labels = names_of(X) if labels is None else labels
        name = measure if isinstance(measure, str) else type(get_measure(measure)).__name__
        return cls(matrix, labels=labels, name=name).plot(ax=ax, cluster=cluster, cmap=cmap)

    def plot(self, ax: Any = None, *, cluster: bool = True, cmap: Any = "viridis") -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        matrix = np.asarray(self.matrix, dtype=float)
        labels = list(range(len(matrix)) if self.labels is None else self.labels)
        if matrix.shape != (len(labels), len(labels)):
            raise ValueError(
                f"The matrix must be square with a label a row, but its shape is "
                f"{matrix.shape} and there are {len(labels)} labels."
            )
        self.order_ = _clustered_order(matrix) if cluster else np.arange(len(matrix))
        self.ax_ = axes_or_new(ax, (7, 6))
        self.figure_ = self.ax_.figure
        ordered = matrix[np.ix_(self.order_, self.order_)]
        # A column's score with itself would use up the colours, so it is drawn grey.
        between = matrix[~np.eye(len(matrix), dtype=bool)] if len(matrix) > 1 else matrix
        least = min(between.min(), 0)
        colours = pyplot().get_cmap(cmap).with_extremes(over=LIGHT_GREY)
        most = between.max() if between.max() > least else least + 1
        self.im_ = self.ax_.imshow(ordered, cmap=colours, vmin=least, vmax=most)
        for i in np.flatnonzero(ordered.diagonal() <= most):
            self.ax_.fill(i + _CORNERS[0], i + _CORNERS[1], color=LIGHT_GREY, linewidth=0)
        self.figure_.colorbar(self.im_, ax=self.ax_, label=self.name, shrink=0.8)
        ticks = range(0, len(matrix), -(-len(matrix) // _MAX_LABELS))
        names = [str(labels[self.order_[tick]]) for tick in ticks]
        size = min(10, 330 / len(names))
        self.ax_.set_xticks(ticks, names, rotation=90, fontsize=size, parse_math=False)
        self.ax_.set_yticks(ticks, names, fontsize=size, parse_math=False)
        return self


def _clustered_order(matrix: Array) -> Array:
    if len(matrix) < 3:
        return np.arange(len(matrix))
    distances = squareform(matrix.max() - (matrix + matrix.T) / 2, checks=False)
    optimal = len(matrix) <= _MAX_OPTIMALLY_ORDERED
    return leaves_list(linkage(distances, "average", optimal_ordering=optimal))
