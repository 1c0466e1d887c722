"""The command's pictures, drawn without a screen."""

import importlib.util
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .._validation import as_dense
from ..plotting import (
    BLUE,
    ConsensusDisplay,
    SelectorCVDisplay,
    VolcanoDisplay,
    bands_of,
    name_points,
    shortened,
)
from .analysis import Analysis
from .clusters import Clusters
from .design import Comparison
from .log import Skipped
from .values import has_depths

_DOTS_PER_INCH = 130
_GENES_SHOWN = 6
_MOST_COLOURINGS = 4
_MOST_NAMED_POINTS = 20
_MOST_NAMED_BARS = 60
_MOST_POINTS = 3000  # of a gene; more would only hide each other


def draw_all(found: Analysis, folder: Path) -> dict[str, Path]:
    """Save each picture that the study allows, and return their files by name."""
    if importlib.util.find_spec("matplotlib") is None:
        raise Skipped("pictures need matplotlib: pip install matplotlib")
    files = {}
    for name, figure in _figures(found):
        files[name] = folder / f"{name}.png"
        figure.savefig(files[name], dpi=_DOTS_PER_INCH)
    return files


def top_genes(found: Analysis) -> dict[str, pd.Index]:
    """Return the positions of the best genes, and of the best that only their shape found."""
    if found.genes is None:
        return {}
    table = found.genes.table
    chosen = {"top_genes": table.index[:_GENES_SHOWN]}
    if "found_by" in table and (table["found_by"] == "shape").any():
        chosen["shape_genes"] = table.index[table["found_by"] == "shape"][:_GENES_SHOWN]
    return chosen


def _figures(found: Analysis) -> Iterator[tuple[str, Any]]:
    study = found.study
    known = None
    if study.design is not None:
        known = study.design.named.reindex(range(len(study.about))).iloc[:, :_MOST_COLOURINGS]
    if has_depths(found.normalizer):
        yield "depth", _depths(found.normalizer.depths_, study.samples, known)
    if found.clusters is not None:
        yield "clusters", _consensus(found.clusters, study.samples, known)
        if found.clusters.components.shape[1] == 2:
            yield "components", _components(found.clusters, study.samples, known)
    if found.genes is not None and found.design is not None:
        yield from _of_the_best_genes(found, found.design)
        if not found.design.is_of_clusters:
            figure = _new_figure(9, 5)
            VolcanoDisplay.from_result(
                found.genes.result, names=study.gene_labels.tolist(), ax=figure.subplots()
            )
            yield "volcano", figure
    if found.panel is not None and len(found.panel.selector.cv_results_["k"]) > 1:
        figure = _new_figure(9, 4.8)
        SelectorCVDisplay.from_estimator(
            found.panel.selector, names=study.gene_labels.tolist(), ax=figure.subplots(1, 2)
        )
        yield "panel", figure


def _new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def _point_size(n_points: int) -> float:
    return float(np.clip(1500 / n_points, 3, 36))


def _add_legend(ax: Any, band: Any) -> None:
    from matplotlib.patches import Patch

    labels, colours = zip(*band.legend, strict=True)
    legend = ax.legend(
        [Patch(color=colour) for colour in colours],
        labels,
        title=shortened(band.name),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=8,
        alignment="left",
    )
    for text in (legend.get_title(), *legend.get_texts()):
        text.set_parse_math(False)


def _depths(depths: Array, names: list[str], known: pd.DataFrame | None) -> Any:
    figure = _new_figure(9, 3.4)
    order = np.argsort(depths)
    ax = figure.subplots()
    colours = np.full(len(order), BLUE)
    if known is not None:
        band = bands_of(known.iloc[:, :1])[0]
        colours = band.colours[order]
        _add_legend(ax, band)
    ax.axhline(1, color="grey", linewidth=0.6, zorder=0)
    ax.scatter(range(len(order)), depths[order], s=_point_size(len(order)), c=colours, linewidths=0)
    ax.set(ylabel="depth, over the median", ylim=(0, 1.08 * depths.max()))
    if len(names) <= _MOST_NAMED_BARS:
        labels = [shortened(names[i]) for i in order]
        ax.set_xticks(range(len(order)), labels, rotation=90, fontsize=7, parse_math=False)
    else:
        ax.set_xlabel("samples, from the shallowest")
    return figure


def _consensus(clusters: Clusters, names: list[str], known: pd.DataFrame | None) -> Any:
    figure = _new_figure(11, 6.8)
    axes = figure.subplots(1, 2, width_ratios=(3, 1))
    ConsensusDisplay.from_estimator(
        clusters.model, annotations=known, names=names, first_label=1, ax=axes
    )
    return figure


def _components(clusters: Clusters, names: list[str], known: pd.DataFrame | None) -> Any:
    if known is None:
        known = clusters.table[["cluster"]].astype("category")
    rows = clusters.model.sample_indices_
    points = clusters.components
    bands = bands_of(known)
    n_across = min(len(bands), 2)
    n_down = (len(bands) + 1) // 2
    figure = _new_figure(2 + 4.6 * n_across, 4.2 * n_down)
    for place, band in enumerate(bands, 1):
        ax = figure.add_subplot(n_down, n_across, place)
        ax.scatter(*points.T, s=1.5 * _point_size(len(rows)), c=band.colours[rows], linewidths=0)
        first, second = clusters.shares_of_variance
        ax.set(xlabel=f"component 1 ({first:.0%})", ylabel=f"component 2 ({second:.0%})")
        ax.margins(0.12)
        _add_legend(ax, band)
        if len(rows) <= _MOST_NAMED_POINTS:
            name_points(ax, points, names, size=7)
    return figure


def _of_the_best_genes(found: Analysis, design: Comparison) -> Iterator[tuple[str, Any]]:
    shown = np.zeros(len(design.rows), dtype=bool)
    shown[np.random.default_rng(0).permutation(len(shown))[:_MOST_POINTS]] = True
    design = design.where(shown)
    X = found.normalizer.transform(found.study.X[design.rows])
    unit = "value" if found.normalizer.scale_ == "log" else "log2(1 + normalised value)"
    for name, genes in top_genes(found).items():
        values = as_dense(X[:, genes.to_numpy()])
        yield name, _against_the_target(values, found.study.gene_labels[genes], design, unit)


def _against_the_target(values: Array, names: Array, design: Comparison, unit: str) -> Any:
    n_down = (len(names) + 2) // 3
    figure = _new_figure(9, 1.2 + 2.3 * n_down)
    x = design.values
    if design.has_classes:
        x = pd.Index(design.classes).get_indexer(x)
        x = x + np.random.default_rng(0).uniform(-0.2, 0.2, len(x))
    for place, (gene, name) in enumerate(zip(values.T, names, strict=True), 1):
        ax = figure.add_subplot(n_down, 3, place)
        ax.scatter(x, gene, s=_point_size(len(x)), color=BLUE, alpha=0.7, linewidths=0)
        ax.set_title(shortened(name), parse_math=False)
        if design.has_classes:
            _name_classes(ax, [shortened(label) for label in design.classes])
            ax.tick_params(labelbottom=place + 3 > len(names))
    figure.supxlabel(design.name, parse_math=False)
    figure.supylabel(unit)
    return figure


def _name_classes(ax: Any, labels: list[str]) -> None:
    style: dict[str, Any] = {"parse_math": False}
    if len(labels) * max(map(len, labels)) > 26:  # the letters that fit side by side
        style |= {"rotation": 50, "ha": "right", "rotation_mode": "anchor", "fontsize": 8}
    ax.set_xticks(range(len(labels)), labels, **style)
    ax.set_xlim(-0.6, len(labels) - 0.4)
