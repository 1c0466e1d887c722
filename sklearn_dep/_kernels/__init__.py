"""Compiled loops, in a folder for each family. This layer imports no other."""

from . import ccc, mic
from .clustering import hartigan, mixture
from .columns import gaps, running, runs, scaling
from .columns.buckets import CoarseRanks, coarse_ranks
from .columns.levels import Sorted, look_up_ranks, sample_orders
from .columns.offsets import from_least
from .columns.ranks import MISSING, dense_ranks
from .columns.shuffling import NO_WORD, new_stream, shuffle_lines
from .columns.transposing import to_columns
from .compiling.jit import cache_by_size
from .compiling.lanes import WIDE
from .compiling.twins import edges_of, one_part_of, per_value, twin_of
from .correlation import distance, kendall, schweizer_wolff, xi
from .information import counting, empirical, kraskov, matched
from .information.entropy import entropy_table, log_factorials
from .residuals import bins as residual_bins
from .residuals import terms as residual_terms

__all__ = [
    "MISSING",
    "NO_WORD",
    "WIDE",
    "CoarseRanks",
    "Sorted",
    "cache_by_size",
    "ccc",
    "coarse_ranks",
    "counting",
    "dense_ranks",
    "distance",
    "edges_of",
    "empirical",
    "entropy_table",
    "from_least",
    "gaps",
    "hartigan",
    "kendall",
    "kraskov",
    "log_factorials",
    "look_up_ranks",
    "matched",
    "mic",
    "mixture",
    "new_stream",
    "one_part_of",
    "per_value",
    "residual_bins",
    "residual_terms",
    "running",
    "runs",
    "sample_orders",
    "scaling",
    "schweizer_wolff",
    "shuffle_lines",
    "to_columns",
    "twin_of",
    "xi",
]
