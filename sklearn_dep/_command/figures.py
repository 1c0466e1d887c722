"""The command's pictures, drawn without a screen."""

from typing import Any

import numpy as np

from .._typing import Array
from ..plotting import BLUE, ConsensusDisplay
from .report import Skipped
from .study import Target


def _new_figure(size: tuple[float, float]) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise Skipped("figures need matplotlib: pip install matplotlib") from error
    return Figure(size, layout="constrained")


def consensus(model: Any) -> Any:
    """Draw the consensus, with the clusters numbered as in clusters.csv."""
    figure = _new_figure((9, 4.4))
    ConsensusDisplay.from_estimator(
        model, first_label=1, ax=figure.subplots(1, 2, width_ratios=(3, 2))
    )
    return figure


def top_genes(values: Array, names: list[str], target: Target, unit: str) -> Any:
    """Draw each of up to six genes against the target."""
    figure, x = _new_figure((9, 5.4)), target.values
    if target.has_classes:
        classes, codes = np.unique(x, return_inverse=True)
        x = codes + np.random.default_rng(0).uniform(-0.2, 0.2, len(codes))
    for place, (gene, name) in enumerate(zip(values.T, names, strict=True), 1):
        ax = figure.add_subplot(2, 3, place)
        ax.scatter(x, gene, s=np.clip(1500 / len(x), 3, 25), color=BLUE, alpha=0.7, linewidths=0)
        ax.set_title(name, parse_math=False)
        if target.has_classes:
            labels = [str(label)[:20] for label in classes]
            slant: Any = {"rotation": 40, "ha": "right"} if sum(map(len, labels)) > 24 else {}
            ax.set_xticks(range(len(labels)), labels, parse_math=False, **slant)
            ax.set_xlim(-0.6, len(labels) - 0.4)
    figure.supxlabel(target.name, parse_math=False)
    figure.supylabel(unit)
    return figure
