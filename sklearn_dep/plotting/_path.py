"""A selector's picks, in order, and where it stopped."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._typing import Array
from ..feature_selection import ConditionalSelector, HJMISelector, MRMRSelector, SelectKDependent
from ._style import BLUE, GREY, VERMILION, axes_or_new, legend_beside

_INCHES_PER_NAME = 0.15
_MARKERS = {"additive": "o", "curve": "s", "interaction": "D"}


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
    rejected_name : str, default="next"
        The column that the next pick would have been.
    reasons : sequence of str, default=None
        Why each was picked, as ``ConditionalSelector.reasons_``. The criterion is then
        a ratio to a threshold, which is drawn at 1.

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
        rejected_name: Any = "next",
        reasons: Sequence[str] | Array | None = None,
    ) -> None:
        self.criterion = criterion
        self.names = names
        self.rejected = rejected
        self.ylabel = ylabel
        self.rejected_name = rejected_name
        self.reasons = reasons

    @classmethod
    def from_estimator(cls, selector: Any, *, ax: Any = None) -> Self:
        """Draw a fitted selector's path.

        Parameters
        ----------
        selector : ConditionalSelector, MRMRSelector, HJMISelector or SelectKDependent
            The fitted selector.
        ax : Axes, default=None
            Where to draw; None makes a new figure.

        Returns
        -------
        SelectionPathDisplay
            The drawn display.
        """
        if not isinstance(
            selector, ConditionalSelector | MRMRSelector | HJMISelector | SelectKDependent
        ):
            raise ValueError(
                "selector must be a ConditionalSelector, MRMRSelector, HJMISelector or "
                f"SelectKDependent; got {type(selector).__name__}."
            )
        check_is_fitted(selector)
        known = getattr(selector, "feature_names_in_", None)
        names = [f"x{j}" if known is None else known[j] for j in selector.selected_]
        if isinstance(selector, SelectKDependent):
            return cls(selector.scores_[selector.selected_], names, ylabel="score").plot(ax)
        options: dict[str, Any] = {"ylabel": "mRMR criterion"}
        if isinstance(selector, ConditionalSelector):
            options = {"ylabel": "statistic / threshold", "reasons": selector.reasons_}
            options["rejected"] = selector.rejected_criterion_
        elif isinstance(selector, HJMISelector):
            options = {"ylabel": "running HJMI"}
            if selector.rejected_gain_ is not None:
                options["rejected"] = selector.criterion_[-1] + selector.rejected_gain_
        if (j := getattr(selector, "rejected_", None)) is not None:
            options["rejected_name"] = f"x{j}" if known is None else known[j]
        return cls(selector.criterion_, names, **options).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        n = len(self.criterion)
        names = list(self.names)
        self.ax_ = axes_or_new(ax, (min(max(_INCHES_PER_NAME * n, 6.4), 100), 4.2))
        self.figure_ = self.ax_.figure
        steps = np.arange(1, n + 1)
        style = "o-" if self.reasons is None else "-"
        (self.line_,) = self.ax_.plot(steps, self.criterion, style, color=BLUE, markersize=4)
        if self.reasons is not None:
            self._mark_reasons(steps)
        if self.rejected is not None:
            ends = [self.criterion[-1], self.rejected]
            names = [*names, self.rejected_name]
            self.ax_.plot([n, n + 1], ends, "x:", color=GREY, markevery=[1], label="rejected")
        self.stop_ = self.ax_.axvline(n, color=VERMILION, linestyle="--", label=f"stopped at {n}")
        width = self.ax_.get_position().width * self.figure_.get_figwidth()
        size = min(10, 65 * width / len(names))
        ticks = np.arange(1, len(names) + 1)
        self.ax_.set_xticks(ticks, names, rotation=90, fontsize=size, parse_math=False)
        self.ax_.set(xlabel="features, in the order picked", ylabel=self.ylabel)
        legend_beside(self.ax_)
        return self

    def _mark_reasons(self, steps: Array) -> None:
        for reason, marker in _MARKERS.items():
            if (chosen := np.asarray(self.reasons) == reason).any():
                values = np.asarray(self.criterion)[chosen]
                self.ax_.plot(steps[chosen], values, marker, color=BLUE, label=reason)
        self.ax_.axhline(1, color="black", linewidth=0.6, label="threshold")
