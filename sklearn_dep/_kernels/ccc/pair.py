"""CCC of a single pair, for which setting up lanes costs more than it saves."""

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import keep_scalar
from ..compiling.jit import kernel, signed, step
from .blocks import LEAST_ROOM, count_pairs


@kernel
def best_ari_of_pair(cells: Array, bounds: Array, starts: Array) -> float:
    """Return max(0, best ARI) of two variables with the same partitions."""
    n = cells.shape[1]
    size = signed(bounds[-1]) + 1
    prefix = np.zeros((size, size), np.int64)
    strip = np.empty(size, np.int64)
    for sample in range(n):
        prefix[cells[0, sample] + 1, cells[1, sample] + 1] += 1
    for a in range(1, size):
        running = 0
        for b in range(1, size):
            running += prefix[a, b]
            prefix[a, b] = prefix[a - 1, b] + running
    pairs = count_pairs(cells, bounds, starts)
    squares = np.empty(len(starts) - 1)
    best = 0.0
    total = n * (n - 1) / 2
    for p in range(len(squares)):
        squares[:] = 0
        for cluster in range(starts[p], starts[p + 1] - 1):
            for b in range(size):
                strip[b] = prefix[bounds[cluster + 1], b] - prefix[bounds[cluster], b]
            for q in range(len(squares)):
                squares[q] += _sum_squared_steps(strip, bounds[starts[q] : starts[q + 1]])
        for q in range(len(squares)):
            chance = pairs[q, 1] * pairs[p, 0]
            room = max((pairs[q, 1] + pairs[p, 0]) * (total / 2) - chance, LEAST_ROOM)
            best = max(best, ((squares[q] - n) * 0.5 * total - chance) / room)
    return best


@step
def _sum_squared_steps(strip: Array, bounds: Array) -> int:
    total = 0
    for i in range(len(bounds) - 1):
        total += keep_scalar(strip[bounds[i + 1]] - strip[bounds[i]]) ** 2
    return total
