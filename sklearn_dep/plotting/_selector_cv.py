"""A panel's score against its size, and how often each pick recurs."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._typing import Array
from ..feature_selection import SelectorCV
from ._style import BLUE, GREY, VERMILION, shortened, two_axes

_MAX_BARS = 30


class SelectorCVDisplay:
    """The cross-validated score of each size, and beside it the frequencies of the picks.

    Parameters
    ----------
    sizes : ndarray of shape (n_sizes,)
        The sizes that were tried.
    scores : ndarray of shape (n_sizes, n_folds)
        Their scores. The band is one standard error of the mean.
    names : sequence of str
        The chosen panel's columns, in the order picked. The first 30 are drawn.
    frequency : ndarray of shape (n_picks,), default=None
        The share of halves that picked each of them. None draws only the scores.
    chance : float, default=None
        The frequency of a column that is picked at random.
    stability : float, default=None
        As ``SelectorCV.stability_``.

    Attributes
    ----------
    axes_ : ndarray of Axes
        The scores' and the frequencies'.
    ax_, figure_ : matplotlib objects
        The scores' axes, and where they were drawn.
    line_ : Line2D
        The mean scores.
    bars_ : BarContainer or None
        The frequencies.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import SelectorCV, SelectorCVDisplay
    >>> X = np.random.default_rng(0).normal(size=(100, 20))
    >>> selector = SelectorCV(sizes=[1, 2, 5], n_halves=2).fit(X, X[:, 0] + X[:, 1])
    >>> SelectorCVDisplay.from_estimator(selector).ax_.get_title()
    'dashed: the 2 chosen'
    """

    def __init__(
        self,
        sizes: Array,
        scores: Array,
        names: Sequence[Any],
        *,
        frequency: Array | None = None,
        chance: float | None = None,
        stability: float | None = None,
    ) -> None:
        self.sizes = sizes
        self.scores = scores
        self.names = names
        self.frequency = frequency
        self.chance = chance
        self.stability = stability

    @classmethod
    def from_estimator(
        cls, selector: Any, *, names: Sequence[Any] | None = None, ax: Any = None
    ) -> Self:
        """Draw a fitted `SelectorCV`.

        Parameters
        ----------
        selector : SelectorCV
            The fitted selector.
        names : sequence of str, default=None
            A name for each column of X. None takes those seen in ``fit``.
        ax : Axes or two Axes, default=None
            One area to divide, or one for each panel. None makes a new figure.

        Returns
        -------
        SelectorCVDisplay
            The drawn display.
        """
        if not isinstance(selector, SelectorCV):
            raise ValueError(f"selector must be a SelectorCV; got {type(selector).__name__}.")
        check_is_fitted(selector)
        results = selector.cv_results_
        picks = selector.selected_
        scores = np.transpose([results[key] for key in results if key.startswith("split")])
        if names is None:
            names = getattr(selector, "feature_names_in_", None)
        labels = [f"x{j}" for j in picks] if names is None else np.array(list(names), object)[picks]
        return cls(
            results["k"],
            scores,
            list(labels),
            frequency=None if selector.frequency_ is None else selector.frequency_[picks],
            chance=selector.k_ / selector.n_features_in_,
            stability=selector.stability_,
        ).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self.axes_ = two_axes(ax, size=(9, 4.8), widths=(1, 1))
        self.ax_ = self.axes_[0]
        self.figure_ = self.ax_.figure
        self._draw_scores(self.ax_)
        self.bars_ = None
        if self.frequency is None:
            self.axes_[1].set_axis_off()
        else:
            self._draw_frequencies(self.axes_[1], self.frequency[:_MAX_BARS])
        return self

    def _draw_scores(self, ax: Any) -> None:
        means = np.mean(self.scores, axis=1)
        n_folds = np.shape(self.scores)[1]
        errors = np.std(self.scores, axis=1) / np.sqrt(max(n_folds - 1, 1))
        ax.fill_between(self.sizes, means - errors, means + errors, color=BLUE, alpha=0.2, lw=0)
        (self.line_,) = ax.plot(self.sizes, means, "o-", color=BLUE, markersize=4)
        ax.axvline(len(self.names), color=VERMILION, linestyle="--")
        ax.set(xscale="log", xlabel="number of features", ylabel="cross-validated score")
        ax.set_xticks(self.sizes, [str(size) for size in self.sizes], fontsize=8)
        ax.set_xticks([], minor=True)
        ax.set_title(f"dashed: the {len(self.names)} chosen")

    def _draw_frequencies(self, ax: Any, frequency: Array) -> None:
        places = np.arange(len(frequency))
        self.bars_ = ax.barh(places, frequency, color=BLUE)
        labels = [shortened(name) for name in self.names[: len(places)]]
        ax.set_yticks(places, labels, parse_math=False, fontsize=min(10, 240 / len(places)))
        # A short panel keeps bars of an ordinary thickness.
        ax.set(xlim=(0, 1), ylim=(max(len(places), 8) - 0.4, -0.6))
        ax.set_xlabel("share of half-studies that pick it")
        if len(places) < len(self.names):
            ax.set_ylabel(f"the first {len(places)} picks")
        if self.chance is not None:
            ax.axvline(self.chance, color=GREY, linestyle=":")
        if self.stability is not None:
            ax.set_title(f"stability {self.stability:.2f}; dotted: chance")
