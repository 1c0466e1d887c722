"""Standardising variables."""

import math

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, step
from ..compiling.twins import per_value, twin_of

_WIDTH = 128  # columns at a time, so that all passes but the first run in the cache


@kernel
def standardised_lines(values: Array) -> Array:
    """Give each line, finite and not constant, mean 0 and variance 1, whatever its size."""
    result = np.empty(values.shape)
    n = values.shape[1]
    for j in range(len(values)):
        source = values[j]
        line = result[j]
        largest = 0.0
        for i in range(n):
            line[i] = source[i] / 2 - source[0] / 2  # halves cannot overflow
            largest = max(largest, abs(line[i]))
        unit = 2.0 ** -max(math.frexp(largest)[1], -1000)
        total = 0.0
        squares = 0.0
        for i in range(n):
            total += line[i] * unit
        for i in range(n):
            line[i] = line[i] * unit - total / n
            squares += line[i] ** 2
        factor = np.sqrt(n / squares)
        for i in range(n):
            line[i] *= factor
    return result


@twin_of(standardised_lines, 0.7, per_value(3e-8))
def _standardised_lines_in_numpy(values: Array) -> Array:
    """Running sums add in the kernel's order, and so round as it does."""
    n = values.shape[1]
    halves = values.astype(float) / 2
    lines = halves - halves[:, :1]
    exponents = np.frexp(np.abs(lines).max(axis=1, keepdims=True))[1]
    lines = lines * np.ldexp(1.0, -np.maximum(exponents, -1000))
    lines -= np.cumsum(lines, axis=1)[:, -1:] / n
    return np.ascontiguousarray(lines * np.sqrt(n / np.cumsum(lines**2, axis=1)[:, -1:]))


@kernel
def standardise(values: Array, limit: float, out: Array) -> None:
    """Give the finite columns of a table mean 0 and variance 1; clip at `limit`, and do so again.

    NaN counts as the mean, and a constant becomes 0.
    """
    n, n_columns = values.shape
    work = np.empty((n, min(_WIDTH, n_columns)))
    sums = np.empty((3, _WIDTH))
    for first in range(0, n_columns, _WIDTH):
        width = min(_WIDTH, n_columns - first)
        _subtract_first(values, first, width, work, sums[0])
        _standardise(work, width, limit, sums)
        _standardise(work, width, np.inf, sums)
        for i in range(n):
            line = work[i]
            target = out[i, first:]
            for j in range(width):
                target[j] = line[j] if line[j] == line[j] else 0


@step
def _subtract_first(values: Array, first: int, width: int, work: Array, offsets: Array) -> None:
    """Copy columns without their offset, which would cost digits."""
    for j in range(width):
        i = 0
        while i + 1 < len(values) and values[i, first + j] != values[i, first + j]:
            i += 1
        offsets[j] = values[i, first + j]
    for i in range(len(values)):
        source = values[i, first:]
        line = work[i]
        for j in range(width):
            line[j] = source[j] - offsets[j]


@step
def _standardise(work: Array, width: int, limit: float, sums: Array) -> None:
    counts = sums[0]
    means = sums[1]
    scales = sums[2]
    for j in range(width):
        counts[j] = 0
        means[j] = 0
        scales[j] = 0
    for i in range(len(work)):
        line = work[i]
        for j in range(width):
            value = line[j] if line[j] == line[j] else 0.0
            counts[j] += line[j] == line[j]
            means[j] += value
            scales[j] += value * value
    for j in range(width):
        means[j] /= max(counts[j], 1.0)
        variance = scales[j] / max(counts[j], 1.0) - means[j] ** 2
        scales[j] = 1 / np.sqrt(variance) if variance > 0 else 0
    for i in range(len(work)):
        line = work[i]
        for j in range(width):
            value = (line[j] - means[j]) * scales[j]
            line[j] = limit if value > limit else -limit if value < -limit else value
