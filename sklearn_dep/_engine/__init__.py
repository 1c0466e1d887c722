"""What every caller shares: blocks, gaps, tiles, scheduling, memory and nulls."""

from .distances import check_enough_features, get_bounded_measure, to_distances
from .fdr import PValueCensus, qvalues
from .memory import check_fits
from .nulls import PermutationTest, lowest_tie
from .relevance import score_against_target
from .scheduling import Scheduler
from .tiles import Engine, Tile

__all__ = [
    "Engine",
    "PValueCensus",
    "PermutationTest",
    "Scheduler",
    "Tile",
    "check_enough_features",
    "check_fits",
    "get_bounded_measure",
    "lowest_tie",
    "qvalues",
    "score_against_target",
    "to_distances",
]
