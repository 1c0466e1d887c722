"""The searches for grids of MIC, TIC, ChiMIC and BackMIC."""

from . import chimic, floor, plain, screen
from .clumps import equipartition
from .grids import best_labels, best_of_pair, raise_best, score_grids

__all__ = [
    "best_labels",
    "best_of_pair",
    "chimic",
    "equipartition",
    "floor",
    "plain",
    "raise_best",
    "score_grids",
    "screen",
]
