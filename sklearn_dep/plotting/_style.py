"""matplotlib on demand, and colours that colour-blind readers can tell apart."""

from typing import Any

# From the palette of Okabe and Ito.
BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#999999"
LIGHT_GREY = "#DDDDDD"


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


def legend_beside(ax: Any) -> None:
    """Put the legend to the right of the axes, where it hides no data."""
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)
