"""Sorted columns against shuffled labels, by running counts of those labels.

A bin of a sorted column is a range of positions, so its counts are the difference of the
running counts at its two edges. One pass over a shuffle thus serves every column.
"""

import itertools

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import keep_scalar
from ..compiling.jit import kernel, signed, step, unsigned
from ..compiling.twins import edges_of, twin_of
from .runs import Runs


@kernel
def running_counts(orders: Array, edges: Array, positions: Array) -> Array:
    """Return ``below[p, c, s]``: in shuffle s, the labels up to c before ``positions[p]``.

    `orders` is (position, shuffle), and its values from ``edges[c]`` to ``edges[c + 1]`` stand
    for label c. `positions` increase. The last label needs no count.
    """
    n_shuffles = orders.shape[1]
    n_labels = len(edges) - 1
    labels = np.empty(edges[-1], np.uint32)
    for c in range(n_labels):
        for value in range(edges[c], edges[c + 1]):
            labels[value] = c
    below = np.empty((len(positions), n_labels - 1, n_shuffles), np.int32)
    counts = np.zeros((n_labels, n_shuffles), np.int32)
    done = 0
    for p, position in enumerate(positions):
        for row in range(done, position):
            _count_labels(orders[row], labels, edges[1], counts)
        done = position
        for s in range(n_shuffles):
            below[p, 0, s] = counts[0, s]
        for c in range(1, n_labels - 1):
            for s in range(n_shuffles):
                below[p, c, s] = below[p, c - 1, s] + counts[c, s]
    return below


@twin_of(running_counts, 0.9, lambda orders, edges, _: 1e-8 * orders.size * len(edges))
def _running_counts_in_numpy(orders: Array, edges: Array, positions: Array) -> Array:
    below = np.empty((len(positions), len(edges) - 2, orders.shape[1]), np.int32)
    for c, end in enumerate(edges[1:-1]):
        below[:, c] = edges_of(end > orders.T)[:, positions].T
    return below


@step
def _count_labels(values: Array, labels: Array, n_first: int, counts: Array) -> None:
    if len(counts) == 2:  # this loop runs in vectors
        of_first = counts[0]
        for s in range(len(values)):
            of_first[s] += values[s] < n_first
        return
    for s in range(len(values)):
        counts[labels[unsigned(values[s])], s] += 1


@kernel
def shuffled_term_sums(places: Array, positions: Array, below: Array, terms: Array) -> Array:
    """Sum ``terms[count]`` over the table of bins by labels, as (column, shuffle).

    Column j's bins have the edges ``positions[places[j]]``.
    """
    sums = np.zeros((len(places), below.shape[2]), np.int64)
    for j in range(len(places)):
        for b in range(places.shape[1] - 1):
            low = places[j, b]
            high = places[j, b + 1]
            if low < high:
                size = positions[high] - positions[low]
                _add_bin(sums[j], below[low], below[high], size, terms)
    return sums


@twin_of(shuffled_term_sums, 0.8, lambda places, _, below, __: 3e-8 * places.size * below[0].size)
def _term_sums_in_numpy(places: Array, positions: Array, below: Array, terms: Array) -> Array:
    sums = np.zeros((len(places), below.shape[2]), np.int64)
    for low, high in itertools.pairwise(places.T):
        sizes = positions[high] - positions[low]
        counts = np.diff(below[high] - below[low], axis=1, prepend=0)
        sums += terms[counts].sum(axis=1) + terms[sizes[:, None] - counts.sum(axis=1)]
    return sums


@step
def _add_bin(sums: Array, low: Array, high: Array, size: int, terms: Array) -> None:
    if len(low) == 1:  # two classes need no inner loop
        for s in range(len(sums)):
            first = keep_scalar(signed(high[0, s] - low[0, s]))
            sums[s] += terms[unsigned(first)] + terms[unsigned(size - first)]
        return
    for s in range(len(sums)):
        total = 0
        earlier = 0
        for c in range(len(low)):
            up_to_here = keep_scalar(signed(high[c, s] - low[c, s]))
            total += terms[unsigned(up_to_here - earlier)]
            earlier = up_to_here
        sums[s] += total + terms[unsigned(size - earlier)]


@kernel
def shuffled_rank_sums(runs: Runs, below: Array) -> Array:
    """Sum twice the centred ranks of the first label, from counts at every position."""
    sums = np.zeros((len(runs.starts), below.shape[2]))
    n = len(below) - 1
    for j in range(len(sums)):
        line = sums[j]
        for run in range(runs.starts[j], runs.ends[j] - 1):
            low = below[runs.edges[run], 0]
            high = below[runs.edges[run + 1], 0]
            rank = float(runs.edges[run] + runs.edges[run + 1] - n)
            for s in range(len(line)):
                line[s] += rank * (high[s] - low[s])
    return sums
