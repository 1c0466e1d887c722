"""How wide blocks are, and how many of them stay in memory."""

import gc
import math
import sys
import types
from typing import Any

import numpy as np

from .._kernels import MISSING, WIDE
from .._validation import Table
from ..measures import Measure, has_shortcut
from .blocks import Source, prepare_block
from .gaps import extra_seconds_per_pair
from .scheduling import Scheduler

# A tile is long enough to hide Python's overhead, and short enough for Ctrl-C.
_MIN_TILE_SECONDS = 0.035
_MAX_TILE_SECONDS = 0.15
_MAX_REMOTE_TILE_SECONDS = 3  # Ctrl-C need not wait for a worker, and each task costs more
_MAX_TILE_PAIRS = 2**18
_MAX_BLOCK_VALUES = 2**21
_MAX_BLOCK_BYTES = 2**24
# Blocks beyond this, or beyond twice a dense input, are prepared again when needed.
_KEPT_BYTES = 220 * 2**20
_BLOCKS_IN_USE = 4  # by one worker: a block, and the temporaries of preparing it
SECONDS_PER_PREPARED_VALUE = 3e-8
_TILES_PER_WORKER = 64  # so that all workers finish at about the same time


def pair_seconds(measure: Measure, n_samples: int, gaps: bool) -> float:
    """Guess the cost of one pair."""
    seconds = measure.seconds_per_pair(n_samples)
    if gaps:
        seconds += extra_seconds_per_pair(measure, n_samples)
    return seconds


def block_width(
    measure: Measure, source: Source, n_partners: int, gaps: bool, scheduler: Scheduler
) -> int:
    """Return the columns in a block that is to meet `n_partners` others."""
    seconds = pair_seconds(measure, source.n_rows, gaps)
    share = len(source) * n_partners * seconds / (_TILES_PER_WORKER * scheduler.n_workers)
    longest = _MAX_REMOTE_TILE_SECONDS if scheduler.is_remote else _MAX_TILE_SECONDS
    pairs = min(min(max(share, _MIN_TILE_SECONDS), longest) / seconds, _MAX_TILE_PAIRS)
    width = min(pairs / min(n_partners, math.sqrt(pairs)), _MAX_BLOCK_VALUES / source.n_rows)
    if min(width, len(source)) >= 2:
        width = min(width, _MAX_BLOCK_BYTES / _column_bytes(measure, source))
    return max(int(width), 1) if width < WIDE else int(width) // WIDE * WIDE


def blocks_to_keep(source: Source, block_bytes: int, taken_bytes: int, n_workers: int) -> int:
    """Return how many blocks fit beside those in use and those kept already; at least 1."""
    input_bytes = getattr(source.keys, "nbytes", 0) if isinstance(source, Table) else 0
    cap = max(_KEPT_BYTES, 2 * input_bytes)
    in_use = min(_BLOCKS_IN_USE * block_bytes * n_workers, cap * 3 // 4)
    return max((cap - in_use - taken_bytes) // max(block_bytes, 1), 1)


def _column_bytes(measure: Measure, source: Source) -> float:
    """Ask the measure for the size of a prepared column, or else prepare one and see."""
    n = source.n_rows
    if has_shortcut(measure, "prepared_bytes") and (stated := measure.prepared_bytes(n)):
        return stated
    table = source if isinstance(source, Table) else source.column
    for j in np.argsort(table.n_missing, kind="stable"):
        column = table.take(slice(j, j + 1)).rank(with_values=not measure.rank_based)
        rows = np.flatnonzero(column.codes[0] != MISSING)
        if len(rows) >= measure.min_samples and column.n_levels[0] > 1:
            block = prepare_block(measure.for_rows(rows[None]), column.on_rows(rows))
            return size_of(block) * (n / len(rows)) ** 2  # it may grow with the square
    return 1


def size_of(item: Any) -> int:
    """Add up the bytes of an object and of all that it holds, counting each thing once."""
    total = 0
    seen = set()
    waiting = [item]
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | types.ModuleType):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            total += item.nbytes
            waiting += item.flat if item.dtype == object else ()
        elif isinstance(item, types.FunctionType):  # its globals are not its own
            waiting += item.__closure__ or ()
        else:
            total += sys.getsizeof(item)
            waiting += gc.get_referents(item)
    return total
