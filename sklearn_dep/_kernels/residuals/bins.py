"""Binning ranked columns at several resolutions at once."""

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, signed, step, unsigned

# Numbers have at most these bins. Finer or coarser ones select no better.
RESOLUTIONS = (2, 4, 8, 16, 32)
GAP = 0  # the bin of the gaps, in every column and at every resolution


@kernel
def bin_finely(codes: Array, n_levels: Array, are_labels: Array, bins: Array) -> Array:
    """Fill `bins` with each row's finest bin, from 1, and return each column's number of them.

    `codes` is (column, row), with `MISSING` in the gaps. A label has a bin for each level.
    """
    n_bins = np.empty(len(codes), np.int64)
    sizes = np.empty(codes.shape[1] + 1, np.int64)
    bin_of_level = np.empty(codes.shape[1] + 1, np.int32)
    for j in range(len(codes)):
        _count(codes[j], 1, sizes[: n_levels[j] + 1])
        most_bins = n_levels[j] if are_labels[j] else RESOLUTIONS[-1]
        n_bins[j] = _merge(sizes[: n_levels[j] + 1], most_bins, bin_of_level)
        for row in range(codes.shape[1]):
            bins[j, row] = bin_of_level[unsigned(codes[j, row] + 1)]
    return n_bins


@kernel
def merge_bins(bins: Array, starts: Array, are_labels: Array) -> tuple[Array, Array]:
    """Return the finest bins' sizes, and as (resolution, finest bin) the bin that each joins.

    Column j's finest bins, the gaps' among them, lie from ``starts[j]`` to ``starts[j + 1]``.
    """
    sizes = np.empty(starts[-1], np.int64)
    merges = np.empty((len(RESOLUTIONS), starts[-1]), np.int32)
    for j in range(len(bins)):
        own = sizes[starts[j] : starts[j + 1]]
        _count(bins[j], 0, own)
        for resolution in range(len(RESOLUTIONS)):
            most_bins = len(own) if are_labels[j] else RESOLUTIONS[resolution]
            _merge(own, most_bins, merges[resolution, starts[j] : starts[j + 1]])
    return sizes, merges


@step
def _count(values: Array, offset: int, sizes: Array) -> None:
    for level in range(len(sizes)):
        sizes[level] = 0
    for row in range(len(values)):
        sizes[unsigned(signed(values[row]) + offset)] += 1


@step
def _merge(sizes: Array, most_bins: int, bin_of_level: Array) -> int:
    """Put each level after the gaps into a bin by its middle rank, and count the bins used."""
    n_present = 0
    for level in range(1, len(sizes)):
        n_present += sizes[level]
    bin_of_level[GAP] = GAP
    n_below = 0
    n_bins = 0
    previous = -1
    for level in range(1, len(sizes)):
        place = level  # few levels each keep a bin, however rare
        if len(sizes) - 1 > most_bins:
            place = (2 * n_below + sizes[level]) * most_bins // (2 * n_present)
        if place != previous:
            n_bins += 1
        bin_of_level[level] = n_bins
        previous = place
        n_below += sizes[level]
    return n_bins
