"""The consensus matrix with its tree and bands, and stability by k."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._typing import Array, Data
from .._validation import check_one_for_each_row, count_rows, row_names_of, take_rows
from ..cluster import ConsensusClustering, cut_tree, tree_of
from ._bands import Band, band_of_codes, bands_of
from ._style import BLUE, VERMILION, shortened, two_axes
from ._tree import branches, leaves_in_order

_CUTS = (2, 4, 8)
_MAX_NAMES = 60
# As shares of the matrix's width.
_TREE_WIDTH = 0.22
_BAND_WIDTH = 0.045
_LEAST_NAMED_SHARE = 0.025  # the numbers of smaller clusters would overprint
_LEGEND_ROWS = 16


class ConsensusDisplay:
    """How often samples fell together, with their tree, its cuts, and what is known of them.

    The bands between the tree and the matrix show the cuts into 2, 4 and 8 clusters, and any
    annotations. The stability of each k is drawn beside them.

    Parameters
    ----------
    consensus : ndarray of shape (n_samples, n_samples)
        As ``ConsensusClustering.consensus_``.
    labels, confidence : ndarray of shape (n_samples,)
        Those samples' clusters and their confidence, which order them within the tree.
    cluster_counts, stability : ndarray of shape (n_tried,)
        Each k that was tried, and its stability.
    first_label : int, default=0
        The number by which cluster 0 is shown.
    linkage : ndarray of shape (n_samples - 1, 4), default=None
        As ``ConsensusClustering.linkage_``. None finds it from the consensus.
    annotations : array, series, frame or dict with a row for each sample, default=None
        Known labels or numbers, drawn as bands.
    names : sequence of str, default=None
        The samples' names, drawn if there are at most 60.

    Attributes
    ----------
    axes_ : ndarray of Axes
        The matrix's and the stability's.
    ax_, figure_ : matplotlib objects
        The matrix's axes, and where they were drawn.
    tree_ax_, bands_ax_ : Axes
        The tree's and the bands'.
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
    >>> X, known = make_blobs(60, centers=[[0, 0], [9, 0], [0, 9]], random_state=0)
    >>> model = ConsensusClustering(random_state=0).fit(X)
    >>> ConsensusDisplay.from_estimator(model, annotations=known).ax_.get_title()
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
        linkage: Array | None = None,
        annotations: Data = None,
        names: Sequence[Any] | None = None,
    ) -> None:
        self.consensus = consensus
        self.labels = labels
        self.confidence = confidence
        self.cluster_counts = cluster_counts
        self.stability = stability
        self.first_label = first_label
        self.linkage = linkage
        self.annotations = annotations
        self.names = names

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        *,
        annotations: Data = None,
        names: Data = None,
        first_label: int = 0,
        ax: Any = None,
    ) -> Self:
        """Draw a fitted clusterer.

        Parameters
        ----------
        estimator : ConsensusClustering
            The fitted clusterer.
        annotations : array, series, frame or dict with a row for each sample, default=None
            Known labels or numbers of the training rows, matched by position.
        names : sequence of str, default=None
            The training rows' names. None takes the index of X, or of the annotations.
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
        rows = estimator.sample_indices_
        k = estimator.n_clusters_
        if names is None:
            names = estimator.sample_names_
        if names is None:
            names = row_names_of(annotations)

        def of_clustered(what: str, data: Data) -> Data:
            if isinstance(data, dict):
                return {name: of_clustered(what, values) for name, values in data.items()}
            if data is not None:
                check_one_for_each_row(what, count_rows(data) or 0, len(estimator.labels_))
            return None if data is None else take_rows(data, rows)

        display = cls(
            estimator.consensus_,
            estimator.labels_[rows],
            estimator.confidence_[rows],
            estimator.cluster_counts_,
            estimator.stability_,
            first_label=first_label,
            linkage=estimator.linkage_,
            annotations=of_clustered("annotations", annotations),
            names=of_clustered("names", names),
        ).plot(ax)
        clusters = "1 cluster" if k == 1 else f"{k} clusters"
        display.ax_.set_title(f"{clusters}, p = {estimator.pvalue_:.2g}")
        return display

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self.axes_ = two_axes(ax, size=(11, 6.8), widths=(3, 1))
        self.ax_ = self.axes_[0]
        self.figure_ = self.ax_.figure
        consensus = np.asarray(self.consensus)
        tree = tree_of(consensus) if self.linkage is None else self.linkage
        by_cluster = np.lexsort([-np.asarray(self.confidence), self.labels])
        self.order_ = leaves_in_order(tree, preference=np.argsort(by_cluster))
        cuts = [
            band_of_codes(f"{k} clusters", cut_tree(tree, k)) for k in _CUTS if k < len(consensus)
        ]
        known = [] if self.annotations is None else bands_of(self.annotations)
        self._make_room(n_bands=len(cuts + known))
        self._draw_matrix(consensus[np.ix_(self.order_, self.order_)])
        self._draw_bands(cuts + known)
        self._draw_tree(tree)
        self._draw_stability(self.axes_[1])
        self._draw_legend(self.axes_[1], known)
        return self

    def _make_room(self, n_bands: int) -> None:
        """Give the left part of the matrix's area to the tree and the bands."""
        area = self.ax_.get_subplotspec()
        if area is None:
            edges = zip(
                ("left", "bottom", "right", "top"), self.ax_.get_position().extents, strict=True
            )
            area = self.figure_.add_gridspec(1, 1, **dict(edges))[0]
        widths = _TREE_WIDTH, _BAND_WIDTH * n_bands, 1
        cells = area.subgridspec(1, 3, width_ratios=widths, wspace=0)
        self.tree_ax_, self.bands_ax_ = (self.figure_.add_subplot(cells[i]) for i in (0, 1))
        self.ax_.set_subplotspec(cells[2])

    def _draw_matrix(self, ordered: Array) -> None:
        ax = self.ax_
        n = len(ordered)
        self.im_ = ax.imshow(ordered, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        bar = ax.inset_axes((0.25, -0.13, 0.5, 0.025))
        self.figure_.colorbar(
            self.im_, bar, orientation="horizontal", label="share of runs together"
        )
        labels = np.asarray(self.labels)[self.order_]
        edges = np.concatenate([[0], np.flatnonzero(np.diff(labels)) + 1, [n]])
        for edge in edges[1:-1] - 0.5:
            ax.axhline(edge, color="black", linewidth=0.5)
            ax.axvline(edge, color="black", linewidth=0.5)
        is_named = np.diff(edges) >= _LEAST_NAMED_SHARE * n
        starts = edges[:-1][is_named]
        sizes = np.diff(edges)[is_named]
        middles = starts + (sizes - 1) / 2
        numbers = labels[starts] + self.first_label
        ax.set_xticks(middles, [str(number) for number in numbers])
        ax.set_xlabel("cluster")
        ax.yaxis.tick_right()
        if self.names is not None and n <= _MAX_NAMES:
            names = [shortened(name) for name in self.names]
            in_order = [names[i] for i in self.order_]
            ax.set_yticks(range(n), in_order, fontsize=min(9, 350 / n), parse_math=False)
        else:
            clusters = zip(numbers, sizes, strict=True)
            ax.set_yticks(middles, [f"{number} (n = {size:,})" for number, size in clusters])

    def _draw_bands(self, bands: list[Band]) -> None:
        ax = self.bands_ax_
        for band in bands:
            check_one_for_each_row("annotations", len(band.colours), len(self.order_))
        colours = np.stack([band.colours[self.order_] for band in bands], axis=1)
        ax.imshow(colours, aspect="auto", interpolation="nearest")
        for edge in np.arange(1, len(bands)) - 0.5:
            ax.axvline(edge, color="white", linewidth=2)
        names = [shortened(band.name) for band in bands]
        ax.set_xticks(range(len(bands)), names, rotation=90, fontsize=9, parse_math=False)
        ax.set(yticks=[], frame_on=False)

    def _draw_tree(self, tree: Array) -> None:
        from matplotlib.collections import LineCollection

        ax = self.tree_ax_
        lines = list(branches(tree, self.order_))
        ax.add_collection(LineCollection(lines, colors="black", linewidths=0.7))
        ax.set(xlim=(1.02, -0.02), ylim=self.ax_.get_ylim(), xticks=[], yticks=[], frame_on=False)

    def _draw_stability(self, ax: Any) -> None:
        (self.line_,) = ax.plot(self.cluster_counts, self.stability, "o-", color=BLUE, markersize=4)
        chosen = np.max(self.labels) + 1
        ax.axvline(chosen, color=VERMILION, linestyle="--")
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
        ax.set(xlabel="number of clusters", ylabel="stability", ylim=(0, 1.04))
        ax.set(box_aspect=0.7, anchor="N", title=f"dashed: the {chosen} chosen")

    def _draw_legend(self, ax: Any, bands: list[Band]) -> None:
        from matplotlib.patches import Patch

        entries = []
        for band in bands:
            entries += [(f"{shortened(band.name)}:", "none"), *band.legend]
        if entries:
            legend = ax.legend(
                [Patch(color=colour) for _, colour in entries],
                [label for label, _ in entries],
                loc="upper left",
                bbox_to_anchor=(-0.15, -0.3),
                ncols=-(-len(entries) // _LEGEND_ROWS),
                fontsize=9,
                frameon=False,
            )
            for text, (_, colour) in zip(legend.get_texts(), entries, strict=True):
                text.set(parse_math=False, weight="bold" if colour == "none" else "normal")
