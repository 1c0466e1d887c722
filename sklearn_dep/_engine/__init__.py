"""Exact scores for any measure: blocks, gaps, tiles, scheduling and memory. Nothing is random."""

from .blocks import Blocks, Shuffles
from .distances import (
    check_enough_features,
    check_samples_fit,
    get_bounded_measure,
    is_signed,
    to_distances,
)
from .listed import ListedPairs, directions
from .memory import check_fits
from .scheduling import Scheduler
from .tiles import Engine, Tile

__all__ = [
    "Blocks",
    "Engine",
    "ListedPairs",
    "Scheduler",
    "Shuffles",
    "Tile",
    "check_enough_features",
    "check_fits",
    "check_samples_fit",
    "directions",
    "get_bounded_measure",
    "is_signed",
    "to_distances",
]
