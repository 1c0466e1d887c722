"""Colours for what is known of each sample, with the entries of their legend."""

import re
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array, Data
from .._validation import describe_annotations
from ._style import LIGHT_GREY, pyplot, shortened

# The palette of Okabe and Ito, and then further colours that stay apart from it.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000"),
    *("#332288", "#999933", "#882255", "#44AA99", "#AA4499", "#661100", "#6699CC", "#888888"),
)


class Band(NamedTuple):
    """One colour for each sample, and what the colours mean."""

    name: str
    colours: Array  # (sample, RGBA)
    legend: list[tuple[str, Any]]


def natural_order(label: Any) -> list[Any]:
    """Return a key by which "d8" comes before "d15"."""
    if isinstance(label, int | float):
        return ["", label]
    parts = re.split(r"(\d+(?:\.\d+)?)", str(label).casefold())
    return [float(part) if place % 2 else part for place, part in enumerate(parts)]


def bands_of(annotations: Data) -> list[Band]:
    """Colour one variable or each column of a table: labels apart, and numbers along a scale."""
    return [
        _of_labels(name, values, labels) if labels is not None else _of_numbers(name, values)
        for name, values, labels in describe_annotations(annotations)
    ]


def band_of_codes(name: str, codes: Array) -> Band:
    """Colour clusters, whose numbers need no legend."""
    return Band(name, _rgba(PALETTE)[codes % len(PALETTE)], [])


def _of_labels(name: str, codes: Array, labels: list[Any]) -> Band:
    in_order = sorted(range(len(labels)), key=lambda code: natural_order(labels[code]))
    places = np.argsort(in_order)[np.nan_to_num(codes).astype(np.intp)]
    colours = _with_gaps(band_of_codes(name, places).colours, codes)
    if len(labels) > len(PALETTE):
        return Band(name, colours, [(f"{len(labels)} labels, in repeating colours", "white")])
    legend = [
        (shortened(labels[code]), colour) for code, colour in zip(in_order, PALETTE, strict=False)
    ]
    return Band(name, colours, legend)


def _of_numbers(name: str, values: Array) -> Band:
    finite = values[np.isfinite(values)]
    scale = pyplot().get_cmap("viridis")
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    colours = _with_gaps(scale(np.nan_to_num(values - low) / (high - low or 1)), values)
    return Band(
        name, colours, [(f"{low + s * (high - low):.3g}", scale(s)) for s in (0.0, 0.5, 1.0)]
    )


def _with_gaps(colours: Array, values: Array) -> Array:
    return np.where(np.isnan(values)[:, None], _rgba([LIGHT_GREY]), colours)


def _rgba(colours: Any) -> Array:
    from matplotlib.colors import to_rgba_array

    return to_rgba_array(colours)
