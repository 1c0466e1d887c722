"""Histograms of eigenvectors, with the mixtures fitted to them."""

from typing import Any, Self

import numpy as np
from scipy.stats import norm
from sklearn.utils.validation import check_is_fitted

from .._typing import Array
from ..manifold import BaseSpectral, standardise
from ._style import BLUE, GREY, VERMILION, pyplot

_PANELS_PER_ROW = 5
_N_BINS = 30
_WHY_DROPPED = {
    "guarded": "after the last clear cut",
    "eigengap": "after the largest gap",
    "relevance": "R is at most 0.5",
    "given": "n_clusters needs no more",
}


class EigenvectorDisplay:
    """Each eigenvector's values, its fitted mixture, its R, and whether it was kept.

    Parameters
    ----------
    eigenvalues : ndarray of shape (n_vectors,)
        The eigenvalues.
    eigenvectors : ndarray of shape (n_samples, n_vectors)
        Their vectors.
    mixtures : ndarray of shape (n_vectors, 6)
        As ``SpectralEigenvectorSelector.mixtures_``.
    support : ndarray of shape (n_vectors,)
        Which vectors were kept.
    rule : str, default=None
        As ``SpectralEigenvectorSelector.selection_rule_``, to say why others were not.

    Attributes
    ----------
    axes_ : ndarray of Axes
        One panel a vector.
    ax_ : Axes
        The first panel.
    figure_ : Figure
        Where it was drawn.

    Examples
    --------
    >>> from sklearn.datasets import make_moons
    >>> from sklearn_dep import EigenvectorDisplay, SpectralEigenvectorSelector
    >>> X, _ = make_moons(200, noise=0.04, random_state=0)
    >>> display = EigenvectorDisplay.from_estimator(SpectralEigenvectorSelector(3).fit(X))
    >>> display.axes_[0].get_title().splitlines()[0]
    '1: kept'
    """

    def __init__(
        self,
        eigenvalues: Array,
        eigenvectors: Array,
        mixtures: Array,
        support: Array,
        *,
        rule: str | None = None,
    ) -> None:
        self.eigenvalues = eigenvalues
        self.eigenvectors = eigenvectors
        self.mixtures = mixtures
        self.support = support
        self.rule = rule

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None) -> Self:
        """Draw a fitted estimator's eigenvectors.

        Parameters
        ----------
        estimator : SpectralEigenvectorSelector or SpectralEigenvectorClustering
            The fitted estimator.
        ax : Axes or array-like of Axes, default=None
            One area to divide into panels, or a panel for each of the first vectors.
            None makes a new figure.

        Returns
        -------
        EigenvectorDisplay
            The drawn display.
        """
        if not isinstance(estimator, BaseSpectral):
            raise ValueError(
                "estimator must be a SpectralEigenvectorSelector or "
                f"SpectralEigenvectorClustering; got {type(estimator).__name__}."
            )
        check_is_fitted(estimator)
        fitted = estimator.eigenvalues_, estimator.eigenvectors_, estimator.mixtures_
        return cls(*fitted, estimator.support_, rule=estimator.selection_rule_).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self.axes_ = np.array(self._panels(ax))[: len(self.support)]
        self.ax_ = self.axes_[0]
        self.figure_ = self.ax_.figure
        for j, panel in enumerate(self.axes_):
            self._draw(panel, j)
        return self

    def _panels(self, ax: Any) -> list[Any]:
        if np.ndim(ax) > 0:
            return list(np.ravel(ax))
        n = len(self.support)
        shape = -(-n // _PANELS_PER_ROW), min(n, _PANELS_PER_ROW)
        if ax is None:
            figure = pyplot().figure(figsize=(2.2 * shape[1], 2.3 * shape[0]), layout="constrained")
            cells = figure.add_gridspec(*shape)
        else:
            ax.set_axis_off()
            figure = ax.figure
            cells = ax.get_subplotspec().subgridspec(*shape)
        return [figure.add_subplot(cells[j]) for j in range(n)]

    def _draw(self, panel: Any, j: int) -> None:
        values = standardise(self.eigenvectors[:, j])
        kept = self.support[j]
        edges = np.linspace(values.min() - 0.2, values.max() + 0.2, _N_BINS + 1)
        heights, *_ = panel.hist(values, edges, density=True, color=BLUE if kept else GREY)
        relevance, weight, m2, v2, m3, v3 = self.mixtures[j]
        x = np.linspace(edges[0], edges[-1], 500)
        modes = weight * norm.pdf(x, m2, v2**0.5) + (1 - weight) * norm.pdf(x, m3, v3**0.5)
        panel.plot(x, (1 - relevance) * norm.pdf(x) + relevance * modes, color=VERMILION, lw=1.2)
        panel.set(ylim=(0, 1.3 * heights.max()), xlabel="standardised entry", ylabel="density")
        panel.tick_params(labelsize=8)
        why = "" if kept else _WHY_DROPPED.get(self.rule or "", "")
        panel.set_title(
            f"{j + 1}: {'kept' if kept else 'dropped'}\n{why}\n"
            f"$\\lambda$ = {self.eigenvalues[j]:.3f}, R = {relevance:.2f}",
            fontsize=9,
            fontweight="bold" if kept else "normal",
        )
