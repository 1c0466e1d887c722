"""m log m in fixed point, the unit of every entropy in the package.

With T[m] = m log m, n times an entropy is T[n] minus the sum of T[count]. Integers
add exactly, so no result depends on the order of rows, levels or arguments. Each
log is the sum of its primes' rounded logs, so results that are equal on paper are
equal here: an independent table gives exactly 0, and ties are real ties.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.jit import cache_by_size, kernel
from ..compiling.twins import twin_of


class EntropyTable(NamedTuple):
    """``terms[m]`` is m log m, and ``terms[m] // m`` log m, in units of 1 / scale."""

    terms: Array
    scale: float

    def to_nats(self, information: Array) -> Array:
        """Convert n times an information, in fixed point, to nats."""
        return information / (self.scale * (len(self.terms) - 1))


@cache_by_size
def entropy_table(n: int) -> EntropyTable:
    """Tabulate m log m for m = 0..n, leaving two spare bits for sums."""
    scale = 2.0 ** math.floor(60 - math.log2(n * math.log(n + 1)))
    return EntropyTable(_tabulate(n, scale), scale)


@cache_by_size
def log_factorials(n: int) -> tuple[Array, float]:
    """Return log m! for m = 0..n in the same fixed point, and its scale."""
    terms, scale = entropy_table(n)
    return np.cumsum(terms // np.arange(n + 1).clip(1)), scale


@kernel
def _tabulate(n: int, scale: float) -> Array:
    logs = np.zeros(n + 1, np.int64)
    for m in range(2, n + 1):
        if logs[m] == 0:  # a prime
            prime_log = np.int64(math.log(m) * scale + 0.5)
            power = m
            while power <= n:
                for multiple in range(power, n + 1, power):
                    logs[multiple] += prime_log
                power *= m
    for m in range(n + 1):
        logs[m] *= m
    return logs


@twin_of(_tabulate, 0.5, lambda n, _: 4e-7 * n)
def _tabulate_in_numpy(n: int, scale: float) -> Array:
    logs = np.zeros(n + 1, np.int64)
    for m in range(2, n + 1):
        if logs[m] == 0:
            power = m
            while power <= n:
                logs[power::power] += int(math.log(m) * scale + 0.5)
                power *= m
    return logs * np.arange(n + 1)
