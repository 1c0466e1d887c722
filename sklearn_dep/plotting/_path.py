"""A selector's picks, in order, and where it stopped."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._typing import Array
from ..feature_selection import HJMISelector, MRMRSelector, SelectKDependent
from ._style import BLUE, GREY, VERMILION, axes_or_new

_MAX_LABELS = 50


class SelectionPathDisplay:
    """The criterion after each pick.

    Parameters
    ----------
    criterion : ndarray of shape (n_picks,)
        The value at each pick.
    names : sequence of str
        The picked columns.
    rejected : float, default=None
        The value that the next pick would have had.
    ylabel : str, default="criterion"
        What the values are.

    Attributes
    ----------
    ax_, figure_ : matplotlib objects
        Where it was drawn.
    line_, stop_ : Line2D
        The path, and the mark where it stopped.

    Examples
    --------
    >>> from sklearn_dep import MRMRSelector, SelectionPathDisplay, load_leukemia
    >>> selector = MRMRSelector(k=5).fit(*load_leukemia(return_X_y=True))
    >>> len(SelectionPathDisplay.from_estimator(selector).line_.get_xdata())
    5
    """

    def __init__(
        self,
        criterion: Array,
        names: Sequence[Any],
        *,
        rejected: float | None = None,
        ylabel: str = "criterion",
    ) -> None:
        self.criterion = criterion
        self.names = names
        self.rejected = rejected
        self.ylabel = ylabel

    @classmethod
    def from_estimator(cls, selector: Any, *, ax: Any = None) -> Self:
        """Draw a fitted selector's path.

        Parameters
        ----------
        selector : MRMRSelector, HJMISelector or SelectKDependent
            The fitted selector.
        ax : Axes, default=None
            Where to draw; None makes a new figure.

        Returns
        -------
        SelectionPathDisplay
            The drawn display.
        """
        if not isinstance(selector, MRMRSelector | HJMISelector | SelectKDependent):
            raise ValueError(
                "selector must be an MRMRSelector, HJMISelector or SelectKDependent; "
                f"got {type(selector).__name__}."
            )
        check_is_fitted(selector)
        known = getattr(selector, "feature_names_in_", None)
        names = [f"x{j}" if known is None else known[j] for j in selector.selected_]
        if isinstance(selector, SelectKDependent):
            return cls(selector.scores_[selector.selected_], names, ylabel="score").plot(ax)
        if isinstance(selector, MRMRSelector):
            return cls(selector.criterion_, names, ylabel="mRMR criterion").plot(ax)
        gain = selector.rejected_gain_
        rejected = None if gain is None else selector.criterion_[-1] + gain
        return cls(selector.criterion_, names, rejected=rejected, ylabel="running HJMI").plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self.ax_ = axes_or_new(ax)
        self.figure_ = self.ax_.figure
        n = len(self.criterion)
        steps = np.arange(1, n + 1)
        if self.rejected is not None:
            ends = [self.criterion[-1], self.rejected]
            self.ax_.plot([n, n + 1], ends, "x:", color=GREY, markevery=[1], label="rejected")
        (self.line_,) = self.ax_.plot(steps, self.criterion, "o-", color=BLUE, markersize=4)
        self.stop_ = self.ax_.axvline(n, color=VERMILION, linestyle="--", label=f"stopped at {n}")
        if n <= _MAX_LABELS:
            self.ax_.set_xticks(steps, self.names, rotation=90, fontsize=min(10, 330 / n))
        self.ax_.set(xlabel="features, in the order picked", ylabel=self.ylabel)
        self.ax_.legend()
        return self
