"""Dividing positions into groups and batches."""

from collections.abc import Iterator

import numpy as np

from ._constants import BATCH_VALUES
from ._typing import Array


def group_positions(keys: Array) -> list[Array]:
    """Return the positions of each distinct integer key, in increasing order."""
    if not len(keys):
        return []
    least = keys.min()
    span = keys.max() - keys.min()
    if span == 0:
        return [np.arange(len(keys))]
    # NumPy sorts 16-bit integers by radix, several times faster.
    order = np.argsort((keys - least).astype(np.uint16) if span < 2**16 else keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def group_equal(*keys: Array) -> list[Array]:
    """Return the groups of positions that agree in every one of the keys."""
    order = np.lexsort(keys)
    if not len(order):
        return []
    differs = np.any([key[order[1:]] != key[order[:-1]] for key in keys], axis=0)
    return np.split(order, np.flatnonzero(differs) + 1)


def batches(count: int, size: int) -> Iterator[slice]:
    """Cut ``range(count)`` into slices of `size`, or of 1 if that is less."""
    size = max(size, 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def column_batches(n_columns: int, n_samples: int) -> Iterator[slice]:
    """Cut columns into slices that are small enough to be made dense."""
    return batches(n_columns, BATCH_VALUES // n_samples)
