"""Sparse columns in sorted order, as runs of equal values, and the classes along them.

All of a column's zeros are one run, so the work goes with the other entries alone. A bin of
a sorted column is a range of positions, and its counts are differences of running counts.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import keep_scalar
from ..compiling.jit import kernel, signed, step, unsigned


class Runs(NamedTuple):
    """Column j's runs lie between the positions ``edges[starts[j]:ends[j]]``, from 0 to n."""

    starts: Array
    ends: Array
    edges: Array

    def take(self, columns: Array) -> "Runs":
        """Return some of the columns."""
        return Runs(self.starts[columns], self.ends[columns], self.edges)


class Labels(NamedTuple):
    """The classes of the entries that are not 0, in the order of their values."""

    starts: Array  # (column,), into `classes`
    classes: Array
    zeros: Array  # (column, 2): the positions between which the zeros lie
    sizes: Array  # (class,)


@kernel
def sort_entries(
    columns: Array, codes: Array, classes: Array, n_samples: int, runs: Runs, labels: Labels
) -> None:
    """Fill in some columns. Each line has the ranks of one's entries, padded with a zero's."""
    sizes = np.empty(codes.shape[1], np.int64)
    for line, j in enumerate(columns):
        ranks, zero = codes[line], codes[line, -1]
        n_levels = ranks.max() + 1
        sizes[:n_levels] = 0
        for rank in ranks:
            sizes[unsigned(rank)] += 1
        n_zeros = n_samples - (len(ranks) - sizes[zero])

        # Each level's size is replaced by the place of its first label.
        position, place, edge = 0, labels.starts[j], runs.starts[j]
        runs.edges[edge] = 0
        for level in range(n_levels):
            size = sizes[level]
            if level == zero:
                size = n_zeros
                labels.zeros[j, 0], labels.zeros[j, 1] = position, position + size
            else:
                sizes[level] = place
                place += size
            position += size
            edge += size > 0
            runs.edges[edge] = position
        runs.ends[j] = edge + 1

        for entry, rank in enumerate(ranks):
            if rank != zero:
                labels.classes[sizes[unsigned(rank)]] = classes[line, entry]
                sizes[unsigned(rank)] += 1


@kernel
def bin_edges(runs: Runs, bin_of_rank: Array, n_bins: int) -> Array:
    """Return the positions between which each bin lies, as (column, bin + 1)."""
    found = np.zeros((len(runs.starts), n_bins + 1), np.int32)
    for j in range(len(found)):
        edges = runs.edges[runs.starts[j] : runs.ends[j]]
        for end in range(1, n_bins + 1):
            low, high = 0, len(edges) - 1  # bisect for the first run in a later bin
            while low < high:
                run = (low + high) // 2
                if bin_of_rank[edges[run] + edges[run + 1] + 1] < end:
                    low = run + 1
                else:
                    high = run
            found[j, end] = edges[low]
    return found


@kernel
def class_counts(edges: Array, labels: Labels, first_column: int) -> Array:
    """Count each class in each bin, as (column, bin, class)."""
    counts = np.zeros((len(edges), edges.shape[1] - 1, len(labels.sizes)), np.int32)
    for line in range(len(edges)):
        j = first_column + line
        place, bin_of_zeros = labels.starts[j], -1
        n_zeros = labels.zeros[j, 1] - labels.zeros[j, 0]
        for b in range(counts.shape[1]):
            size = edges[line, b + 1] - edges[line, b]
            if n_zeros and edges[line, b] <= labels.zeros[j, 0] < edges[line, b + 1]:
                size, bin_of_zeros = size - n_zeros, b
            for label in labels.classes[place : place + size]:
                counts[line, b, label] += 1
            place += size
        if bin_of_zeros >= 0:
            for c in range(len(labels.sizes)):
                counts[line, bin_of_zeros, c] += labels.sizes[c] - counts[line, :, c].sum()
    return counts


@kernel
def rank_sums(runs: Runs, labels: Labels) -> tuple[Array, Array, Array]:
    """Sum twice the centred ranks by class; and for each column their squares and tied pairs."""
    n, n_columns = labels.sizes.sum(), len(runs.starts)
    sums = np.zeros((n_columns, len(labels.sizes)), np.int64)
    squares, tied_pairs = np.zeros(n_columns), np.zeros(n_columns, np.int64)
    for j in range(n_columns):
        place, of_zeros = labels.starts[j], labels.zeros[j, 0] + labels.zeros[j, 1] - n
        for c in range(len(labels.sizes)):
            sums[j, c] = of_zeros * labels.sizes[c]
        for run in range(runs.starts[j], runs.ends[j] - 1):
            low, high = signed(runs.edges[run]), signed(runs.edges[run + 1])
            rank, size = low + high - n, high - low
            squares[j] += float(rank) * rank * size
            tied_pairs[j] += size * (size - 1) // 2
            if not _are_the_zeros(labels, j, low, high):
                for entry in range(unsigned(place), unsigned(place + size)):
                    sums[j, labels.classes[entry]] += rank - of_zeros
                place += size
    return sums, squares, tied_pairs


@kernel
def run_term_sums(runs: Runs, labels: Labels, terms: Array) -> Array:
    """Sum ``terms[count]`` over tables of runs by classes, less that over the runs' sizes.

    Entry c is for class c against the rest, and the last for all the classes. A run of one
    sample adds nothing, since the terms of 0 and 1 are 0.
    """
    n_classes = len(labels.sizes)
    sums = np.zeros((len(runs.starts), n_classes + 1), np.int64)
    counts, left = np.zeros(n_classes, np.int64), np.empty(n_classes, np.int64)
    for j in range(len(sums)):
        place = labels.starts[j]
        for c in range(n_classes):
            left[c] = labels.sizes[c]
        for run in range(runs.starts[j], runs.ends[j] - 1):
            low, high = signed(runs.edges[run]), signed(runs.edges[run + 1])
            if _are_the_zeros(labels, j, low, high):
                continue
            members = labels.classes[place : place + high - low]
            place += high - low
            if len(members) == 1:
                left[members[0]] -= 1
                continue
            for c in members:
                counts[c] += 1
            for c in members:
                if counts[c]:
                    _add_cell(sums[j], signed(c), counts[c], len(members), terms)
                    left[c] -= counts[c]
                    counts[c] = 0
            sums[j, -1] -= terms[len(members)]
        n_zeros = labels.zeros[j, 1] - labels.zeros[j, 0]
        for label in range(n_classes):
            _add_cell(sums[j], label, left[label], n_zeros, terms)
        sums[j, -1] -= terms[n_zeros]
    return sums


@step
def _are_the_zeros(labels: Labels, j: int, low: int, high: int) -> bool:
    return low == labels.zeros[j, 0] and high == labels.zeros[j, 1]


@step
def _add_cell(sums: Array, label: int, count: int, size: int, terms: Array) -> None:
    sums[label] += terms[count] + terms[size - count] - terms[size]
    sums[-1] += terms[count]


@kernel
def running_counts(orders: Array, bounds: Array, below: Array) -> None:
    """Fill ``below[p, c, s]``: in shuffle s, the samples before position p up to class c.

    `orders` is (position, shuffle), and its values under ``bounds[c]`` are of the classes up
    to c. The last class needs no count.
    """
    for position in range(len(orders)):
        samples = orders[position]
        for c in range(len(bounds)):
            before, after, bound = below[position, c], below[position + 1, c], bounds[c]
            for s in range(len(samples)):
                after[s] = before[s] + (samples[s] < bound)


@kernel
def shuffled_term_sums(edges: Array, below: Array, terms: Array) -> Array:
    """Sum ``terms[count]`` over the table of bins by classes, as (column, shuffle)."""
    sums = np.zeros((len(edges), below.shape[2]), np.int64)
    for j in range(len(edges)):
        for b in range(edges.shape[1] - 1):
            low, high = edges[j, b], edges[j, b + 1]
            if low < high:
                _add_bin(sums[j], below[low], below[high], high - low, terms)
    return sums


@step
def _add_bin(sums: Array, low: Array, high: Array, size: int, terms: Array) -> None:
    if len(low) == 1:  # two classes need no inner loop
        for s in range(len(sums)):
            first = keep_scalar(signed(high[0, s] - low[0, s]))
            sums[s] += terms[unsigned(first)] + terms[unsigned(size - first)]
        return
    for s in range(len(sums)):
        total = earlier = 0
        for c in range(len(low)):
            up_to_here = keep_scalar(signed(high[c, s] - low[c, s]))
            total += terms[unsigned(up_to_here - earlier)]
            earlier = up_to_here
        sums[s] += total + terms[unsigned(size - earlier)]


@kernel
def shuffled_rank_sums(runs: Runs, below: Array) -> Array:
    """Sum twice the centred ranks of the first class, as (column, shuffle)."""
    sums, n = np.zeros((len(runs.starts), below.shape[2])), len(below) - 1
    for j in range(len(sums)):
        line = sums[j]
        for run in range(runs.starts[j], runs.ends[j] - 1):
            low, high = below[runs.edges[run], 0], below[runs.edges[run + 1], 0]
            rank = float(runs.edges[run] + runs.edges[run + 1] - n)
            for s in range(len(line)):
                line[s] += rank * (high[s] - low[s])
    return sums
