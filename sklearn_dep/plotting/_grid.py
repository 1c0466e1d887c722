"""A scatter plot with the winning grid."""

from typing import Any, Self

import numpy as np

from .._typing import Array, Data, NanPolicy
from .._validation import Table, read_variables
from ..measures import MeasureLike, get_measure
from ..metrics import BestGrid, best_grid
from ._style import BLUE, VERMILION, axes_or_new


class GridDisplay:
    """Two variables, and the grid that gives them their score.

    Parameters
    ----------
    x, y : ndarray of shape (n_samples,)
        The points.
    grid : BestGrid
        The result of `best_grid`.
    name : str, default="score"
        What to call the score in the title.

    Attributes
    ----------
    ax_, figure_ : matplotlib objects
        Where it was drawn.
    scatter_ : PathCollection
        The points.
    lines_ : list of Line2D
        The inner edges, those of x first.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import GridDisplay
    >>> x = np.linspace(-1, 1, 100)
    >>> GridDisplay.from_data(x, x**2, measure="mic").ax_.get_title()
    'MIC = 1.00'
    """

    def __init__(self, x: Array, y: Array, grid: BestGrid, *, name: str = "score") -> None:
        self.x = x
        self.y = y
        self.grid = grid
        self.name = name

    @classmethod
    def from_data(
        cls,
        x: Data,
        y: Data,
        *,
        measure: MeasureLike = "mic",
        nan_policy: NanPolicy = "raise",
        ax: Any = None,
    ) -> Self:
        """Find the winning grid and draw it.

        Parameters
        ----------
        x, y : array-like of shape (n_samples,)
            Numbers or labels. The names of series label the axes.
        measure, nan_policy
            As in `best_grid`.
        ax : Axes, default=None
            Where to draw; None makes a new figure.

        Returns
        -------
        GridDisplay
            The drawn display.
        """
        grid = best_grid(x, y, measure=measure, nan_policy=nan_policy)
        table = read_variables({"x": x, "y": y}, nan_policy).table
        name = type(get_measure(measure)).__name__
        display = cls(_points(table, 0), _points(table, 1), grid, name=name).plot(ax=ax)
        display.ax_.set_xlabel(_name(x, "x"), parse_math=False)
        display.ax_.set_ylabel(_name(y, "y"), parse_math=False)
        return display

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self.ax_ = axes_or_new(ax)
        self.figure_ = self.ax_.figure
        self.scatter_ = self.ax_.scatter(self.x, self.y, s=10, color=BLUE, alpha=0.7, linewidths=0)
        axes = [
            (self.ax_.axvline, self.x, self.grid.x_edges),
            (self.ax_.axhline, self.y, self.grid.y_edges),
        ]
        self.lines_ = [
            draw(edge, color=VERMILION, linewidth=1)
            for draw, values, edges in axes
            # matplotlib puts labels at 0, 1, 2, ...
            for edge in (np.arange(1, len(set(values))) - 0.5 if edges is None else edges[1:-1])
        ]
        for values, axis in ((self.x, self.ax_.xaxis), (self.y, self.ax_.yaxis)):
            if np.asarray(values).dtype.kind == "U":
                for label in axis.get_ticklabels():
                    label.set_parse_math(False)
        self.ax_.set_title(f"{self.name} = {self.grid.score:.2f}")
        return self


def _points(table: Table, j: int) -> Array:
    values = table.originals.get(j, table.keys[:, j])
    return values.astype(str) if table.nominal[j] else values


def _name(variable: Data, default: str) -> str:
    return str(getattr(variable, "name", None) or default)
