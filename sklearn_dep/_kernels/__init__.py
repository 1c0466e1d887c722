"""Compiled loops. This layer imports only numba and NumPy."""

from . import (
    ccc,
    chimic,
    clumps,
    counting,
    distance,
    empirical,
    gaps,
    hartigan,
    kendall,
    kraskov,
    matched,
    mic,
    mic_screen,
    mixture,
    scaling,
    schweizer_wolff,
    xi,
)
from .caching import cache_by_size
from .ccc_pair import best_ari_of_pair
from .clumps import Sorted
from .entropy import entropy_table
from .lanes import WIDE
from .levels import look_up_ranks, sample_orders
from .offsets import from_least
from .ranks import MISSING, dense_ranks

__all__ = [
    "MISSING",
    "WIDE",
    "Sorted",
    "best_ari_of_pair",
    "cache_by_size",
    "ccc",
    "chimic",
    "clumps",
    "counting",
    "dense_ranks",
    "distance",
    "empirical",
    "entropy_table",
    "from_least",
    "gaps",
    "hartigan",
    "kendall",
    "kraskov",
    "look_up_ranks",
    "matched",
    "mic",
    "mic_screen",
    "mixture",
    "sample_orders",
    "scaling",
    "schweizer_wolff",
    "xi",
]
