"""Each feature's effect against its significance."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from .._constants import LEVEL
from .._typing import Array, Data
from .._validation import check_integer
from ..metrics import DifferentialResult, differential_test
from ._style import BLUE, GREEN, GREY, VERMILION, axes_or_new, legend_beside, name_points, shortened

_LEAST_PVALUE = 1e-300  # smaller ones have underflowed to 0, which has no logarithm
_NAME_POINTS = 8


class VolcanoDisplay:
    """The effects and p-values of `differential_test`, with the strongest features named.

    Parameters
    ----------
    result : DifferentialResult
        The test. Features that it did not test are not drawn.
    names : sequence of str, default=None
        A name for each column of X, such as its gene symbol. None takes the result's.
    n_named : int, default=10
        How many of the best features are named, where there is room.

    Attributes
    ----------
    ax_, figure_ : matplotlib objects
        Where it was drawn.
    scatters_ : dict of PathCollection
        The points, by their label in the legend.
    texts_ : list of Text
        The names.

    Examples
    --------
    >>> from sklearn_dep import VolcanoDisplay, load_leukemia
    >>> display = VolcanoDisplay.from_data(*load_leukemia(return_X_y=True, as_frame=True))
    >>> display.texts_[0].get_text(), display.ax_.get_xlabel()
    ('38319_at', 'difference, T less B')
    """

    def __init__(
        self, result: DifferentialResult, *, names: Sequence[Any] | None = None, n_named: int = 10
    ) -> None:
        self.result = result
        self.names = names
        self.n_named = n_named

    @classmethod
    def from_result(
        cls,
        result: DifferentialResult,
        *,
        names: Sequence[Any] | None = None,
        n_named: int = 10,
        ax: Any = None,
    ) -> Self:
        """Draw a finished test.

        Parameters
        ----------
        result : DifferentialResult
            The test.
        names : sequence of str, default=None
            A name for each column of X. None takes the result's.
        n_named : int, default=10
            How many of the best features are named, where there is room.
        ax : Axes, default=None
            Where to draw; None makes a new figure.

        Returns
        -------
        VolcanoDisplay
            The drawn display.
        """
        return cls(result, names=names, n_named=n_named).plot(ax)

    @classmethod
    def from_data(cls, X: Data, y: Data, *, ax: Any = None, **options: Any) -> Self:
        """Test all the features and draw them.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Raw counts, intensities or logged values.
        y : array-like of shape (n_samples,)
            Classes or a continuous target.
        ax : Axes, default=None
            Where to draw; None makes a new figure.
        **options
            Passed to `differential_test`.

        Returns
        -------
        VolcanoDisplay
            The drawn display.
        """
        return cls(differential_test(X, y, **options)).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self._check()
        self.ax_ = axes_or_new(ax, (7.5, 4.8))
        self.figure_ = self.ax_.figure
        effects = self.result.effect
        heights = -np.log10(np.maximum(self.result.pvalue, _LEAST_PVALUE))
        self.scatters_ = {}
        for label, colour, marker, chosen in self._groups():
            if chosen.any():
                label = f"{label} ({chosen.sum():,})"
                style = {"color": colour, "marker": marker, "alpha": 0.6, "linewidths": 0}
                self.scatters_[label] = self.ax_.scatter(
                    effects[chosen], heights[chosen], s=12, label=label, rasterized=True, **style
                )
        self.ax_.margins(x=0.12, y=0.06)
        self.ax_.set_xlabel(self._effect_in_words(), parse_math=False)
        self.ax_.set_ylabel("-log10 p")
        if self.scatters_:
            legend_beside(self.ax_)
        self._name_the_best(effects, heights)
        return self

    def _check(self) -> None:
        if not isinstance(self.result, DifferentialResult):
            raise ValueError(
                f"result must come from differential_test; got {type(self.result).__name__}."
            )
        check_integer("n_named", self.n_named, 0)
        if self.names is not None and len(self.names) != len(self.result):
            raise ValueError(
                f"names must have one entry for each of the {len(self.result)} columns of X; "
                f"got {len(self.names)}."
            )

    def _groups(self) -> list[tuple[str, str, str, Array]]:
        result = self.result
        by_shift = result.found_by == "shift"
        is_up = result.effect > 0
        up = "rises"
        down = "falls"
        if result.compared is not None and len(result.compared) == 2:
            down, up = (f"higher in {shortened(name)}" for name in result.compared)
        elif result.compared is not None:
            up = "differs"
        return [
            (f"q of {LEVEL} or more", GREY, "o", result.qvalue >= LEVEL),
            (up, VERMILION, "o", by_shift & is_up),
            (down, BLUE, "o", by_shift & ~is_up),
            ("found by shape only", GREEN, "^", result.found_by == "shape"),
        ]

    def _effect_in_words(self) -> str:
        compared = self.result.compared
        if self.result.scale == "log":  # whose unit may be any, such as z-scores
            if compared is None:
                return "slope: change for each unit of the target"
            if len(compared) > 2:
                return "difference, highest class less lowest"
            return f"difference, {shortened(compared[1])} less {shortened(compared[0])}"
        if compared is None:
            return "slope: log2 change for each unit of the target"
        if len(compared) > 2:
            return "log2 fold change, highest class over lowest"
        return f"log2 fold change, {shortened(compared[1])} over {shortened(compared[0])}"

    def _name_the_best(self, effects: Array, heights: Array) -> None:
        result = self.result
        names = result.feature
        if self.names is not None:
            names = np.array(list(self.names), dtype=object)[result.position]
        best = np.flatnonzero(np.isfinite(effects + heights))[: self.n_named]
        points = np.column_stack([effects[best], heights[best]])
        self.texts_ = name_points(self.ax_, points, names[best], _NAME_POINTS)
