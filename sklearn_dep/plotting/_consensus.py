"""The consensus matrix, and stability by k."""

from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._typing import Array
from ..cluster import ConsensusClustering
from ._style import BLUE, VERMILION, pyplot

_WIDTHS = (3, 2)


class ConsensusDisplay:
    """How often samples fell together, ordered by cluster, with stability by k beside it.

    Parameters
    ----------
    consensus : ndarray of shape (n_samples, n_samples)
        As ``ConsensusClustering.consensus_``.
    labels, confidence : ndarray of shape (n_samples,)
        Those samples' clusters, and their confidence, by which each cluster is ordered.
    cluster_counts, stability : ndarray of shape (n_tried,)
        Each k that was tried, and its stability.
    first_label : int, default=0
        The number by which cluster 0 is shown.

    Attributes
    ----------
    axes_ : ndarray of Axes
        The matrix's and the stability's.
    ax_, figure_ : matplotlib objects
        The matrix's axes, and where they were drawn.
    im_ : AxesImage
        The matrix.
    line_ : Line2D
        The stability.
    order_ : ndarray of shape (n_samples,)
        The samples in the order drawn.

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> from sklearn_dep import ConsensusClustering, ConsensusDisplay
    >>> X, _ = make_blobs(60, centers=[[0, 0], [9, 0], [0, 9]], random_state=0)
    >>> ConsensusDisplay.from_estimator(ConsensusClustering(random_state=0).fit(X)).ax_.get_title()
    '3 clusters, p = 0.01'
    """

    def __init__(
        self,
        consensus: Array,
        labels: Array,
        confidence: Array,
        cluster_counts: Array,
        stability: Array,
        *,
        first_label: int = 0,
    ) -> None:
        self.consensus = consensus
        self.labels = labels
        self.confidence = confidence
        self.cluster_counts = cluster_counts
        self.stability = stability
        self.first_label = first_label

    @classmethod
    def from_estimator(cls, estimator: Any, *, first_label: int = 0, ax: Any = None) -> Self:
        """Draw a fitted clusterer.

        Parameters
        ----------
        estimator : ConsensusClustering
            The fitted clusterer.
        first_label : int, default=0
            The number by which cluster 0 is shown.
        ax : Axes or two Axes, default=None
            One area to divide, or one for each panel. None makes a new figure.

        Returns
        -------
        ConsensusDisplay
            The drawn display.
        """
        if not isinstance(estimator, ConsensusClustering):
            raise ValueError(
                f"estimator must be a ConsensusClustering; got {type(estimator).__name__}."
            )
        check_is_fitted(estimator)
        rows, k = estimator.sample_indices_, estimator.n_clusters_
        by_sample = estimator.consensus_, estimator.labels_[rows], estimator.confidence_[rows]
        by_k = estimator.cluster_counts_, estimator.stability_
        display = cls(*by_sample, *by_k, first_label=first_label).plot(ax)
        display.ax_.set_title(f"{k} cluster{'s' * (k > 1)}, p = {estimator.pvalue_:.2g}")
        return display

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        if ax is None:
            ax = pyplot().subplots(
                1, 2, figsize=(9, 4.4), width_ratios=_WIDTHS, layout="constrained"
            )[1]
        elif np.ndim(ax) == 0:
            ax.set_axis_off()
            cells = ax.get_subplotspec().subgridspec(1, 2, width_ratios=_WIDTHS)
            ax = [ax.figure.add_subplot(cell) for cell in cells]
        self.axes_ = np.ravel(ax)
        self.ax_, self.figure_ = self.axes_[0], self.axes_[0].figure
        self._draw_matrix(self.ax_)
        self._draw_stability(self.axes_[1])
        return self

    def _draw_matrix(self, ax: Any) -> None:
        self.order_ = np.lexsort([-np.asarray(self.confidence), self.labels])
        ordered = np.asarray(self.consensus)[np.ix_(self.order_, self.order_)]
        self.im_ = ax.imshow(ordered, cmap="Blues", vmin=0, vmax=1, interpolation="nearest")
        self.figure_.colorbar(self.im_, ax=ax, label="share of runs together", shrink=0.8)
        sizes = np.bincount(self.labels)
        ends = np.cumsum(sizes) - 0.5
        for end in ends[:-1]:
            ax.axhline(end, color="black", linewidth=0.5)
            ax.axvline(end, color="black", linewidth=0.5)
        names = [str(self.first_label + cluster) for cluster in range(len(sizes))]
        ax.set_xticks(ends - sizes / 2, names)
        ax.set_yticks(
            ends - sizes / 2, [f"{n} (n = {s})" for n, s in zip(names, sizes, strict=True)]
        )
        ax.set(xlabel="samples, by cluster and confidence", ylabel="cluster")

    def _draw_stability(self, ax: Any) -> None:
        (self.line_,) = ax.plot(self.cluster_counts, self.stability, "o-", color=BLUE, markersize=4)
        chosen = np.max(self.labels) + 1
        ax.axvline(chosen, color=VERMILION, linestyle="--")
        ax.set_xticks(np.union1d(self.cluster_counts, chosen))
        ax.set(xlabel="number of clusters", ylabel="stability (expected ARI)", ylim=(0, 1.04))
        ax.set_title(f"dashed: the {chosen} chosen")
