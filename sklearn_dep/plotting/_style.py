"""matplotlib on demand, and colours that colour-blind readers can tell apart."""

from collections.abc import Iterable
from typing import Any

import numpy as np

# From the palette of Okabe and Ito.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
GREY = "#999999"
LIGHT_GREY = "#DDDDDD"
_MAX_LETTERS = 24


def pyplot() -> Any:
    """Import pyplot, or say how to get it."""
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Plotting needs matplotlib: pip install matplotlib, or install "
            "sklearn-dep with its 'plot' extra."
        ) from error
    return plt


def axes_or_new(ax: Any, size: tuple[float, float] | None = None) -> Any:
    """Return the given axes, or those of a new figure."""
    return pyplot().subplots(figsize=size, layout="constrained")[1] if ax is None else ax


def two_axes(ax: Any, size: tuple[float, float], widths: tuple[int, int]) -> Any:
    """Return the two given axes, or one divided in two, or those of a new figure."""
    if ax is None:
        return pyplot().subplots(1, 2, figsize=size, width_ratios=widths, layout="constrained")[1]
    if np.ndim(ax) == 0:
        ax.set_axis_off()
        cells = ax.get_subplotspec().subgridspec(1, 2, width_ratios=widths)
        ax = [ax.figure.add_subplot(cell) for cell in cells]
    return np.ravel(ax)


def legend_beside(ax: Any) -> None:
    """Put the legend to the right of the axes, where it hides no data."""
    legend = ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)
    for text in legend.get_texts():
        text.set_parse_math(False)


def name_points(ax: Any, points: Iterable[Any], names: Iterable[Any], size: float) -> list[Any]:
    """Write each name above its point, unless it would overprint an earlier one."""
    ax.figure.draw_without_rendering()
    texts: list[Any] = []
    style = {"textcoords": "offset points", "ha": "center", "fontsize": size, "parse_math": False}
    for point, name in zip(points, names, strict=True):
        text = ax.annotate(shortened(name), point, (0, 4), in_layout=False, **style)
        if text.get_window_extent().count_overlaps([each.get_window_extent() for each in texts]):
            text.remove()
        else:
            texts.append(text)
    return texts


def shortened(name: Any) -> str:
    """Cut the middle out of a long name, as its two ends usually tell it from others."""
    text = str(name)
    half = (_MAX_LETTERS - 1) // 2
    return text if len(text) <= _MAX_LETTERS else f"{text[:half]}\u2026{text[-half:]}"
