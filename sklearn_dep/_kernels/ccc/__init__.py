"""The adjusted Rand indices of CCC: for blocks of variables, and for one pair."""

from . import plain
from .blocks import (
    MAX_CELLS,
    Partitioned,
    adjusted_rand,
    best_ari,
    fits_lanes,
    joined,
    matched_best_ari,
    partition_ari,
    partition_labels,
    partitioned,
    permuted,
)
from .pair import best_ari_of_pair

__all__ = [
    "MAX_CELLS",
    "Partitioned",
    "adjusted_rand",
    "best_ari",
    "best_ari_of_pair",
    "fits_lanes",
    "joined",
    "matched_best_ari",
    "partition_ari",
    "partition_labels",
    "partitioned",
    "permuted",
    "plain",
]
