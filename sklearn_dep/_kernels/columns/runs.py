"""Sparse columns in sorted order, as runs of equal values, and the classes along them.

All of a column's zeros are one run, so the work goes with the other entries alone.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import keep_scalar
from ..compiling.jit import kernel, signed, step, unsigned
from ..compiling.twins import edges_of, twin_of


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


class RunSums(NamedTuple):
    """What each column's runs add up to."""

    ranks: Array  # (column, class): twice the centred ranks
    squares: Array  # (column,): of those ranks
    tied_pairs: Array  # (column,)
    # (column, target): ``terms[count]`` over the table of runs by classes, less that over the
    # runs' sizes. Target c is class c against the rest, and the last is all the classes.
    terms: Array


def of_sizes(sizes: Array) -> Runs:
    """Return columns' runs from their sizes, which are lines padded with 0."""
    edges = edges_of(sizes).astype(np.int32)
    starts = edges.shape[1] * np.arange(len(edges))
    return Runs(starts, starts + np.count_nonzero(sizes, axis=1) + 1, edges.ravel())


def find_runs(values: Array) -> Runs:
    """Return the runs of dense, complete columns, which are the lines of `values`."""
    ordered = np.array(values, order="C")
    ordered.sort(axis=1)
    is_edge = np.ones((len(ordered), ordered.shape[1] + 1), dtype=bool)
    is_edge[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]
    n_edges = np.count_nonzero(is_edge, axis=1)
    ends = np.cumsum(n_edges)
    positions = np.broadcast_to(np.arange(is_edge.shape[1], dtype=np.int32), is_edge.shape)
    return Runs(ends - n_edges, ends, positions[is_edge])


@kernel
def gather_entries(
    columns: Array, starts: Array, data: Array, rows: Array, codes: Array, values: Array
) -> Array:
    """Copy some CSC columns' entries into the lines of `values`, and return their classes."""
    classes = np.empty(values.shape, codes.dtype)
    for line, j in enumerate(columns):
        of_column = data[starts[j] : starts[j + 1]]
        its_rows = rows[starts[j] : starts[j + 1]]
        for entry in range(len(of_column)):
            values[line, entry] = of_column[entry]
            classes[line, entry] = keep_scalar(codes[unsigned(its_rows[entry])])
    return classes


@kernel
def sort_entries(
    columns: Array, codes: Array, classes: Array, n_samples: int, runs: Runs, labels: Labels
) -> None:
    """Fill in some columns. Each line has the ranks of one's entries, padded with a zero's."""
    sizes = np.empty(codes.shape[1], np.int64)
    for line, j in enumerate(columns):
        ranks = codes[line]
        zero = codes[line, -1]
        n_levels = ranks.max() + 1
        sizes[:n_levels] = 0
        for rank in ranks:
            sizes[unsigned(rank)] += 1
        n_zeros = n_samples - (len(ranks) - sizes[zero])

        # Each level's size is replaced by the place of its first label.
        position = 0
        place = labels.starts[j]
        edge = runs.starts[j]
        runs.edges[edge] = 0
        for level in range(n_levels):
            size = sizes[level]
            if level == zero:
                size = n_zeros
                labels.zeros[j, 0] = position
                labels.zeros[j, 1] = position + size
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
            # Bisect for the first run in a later bin.
            low = 0
            high = len(edges) - 1
            while low < high:
                run = (low + high) // 2
                if bin_of_rank[edges[run] + edges[run + 1] + 1] < end:
                    low = run + 1
                else:
                    high = run
            found[j, end] = edges[low]
    return found


@twin_of(bin_edges, 0.5, lambda runs, *_: 1e-5 * len(runs.starts) + 1e-8 * runs.edges.size)
def _bin_edges_in_numpy(runs: Runs, bin_of_rank: Array, n_bins: int) -> Array:
    found = np.zeros((len(runs.starts), n_bins + 1), np.int32)
    for j in range(len(found)):
        edges = runs.edges[runs.starts[j] : runs.ends[j]]
        bins = bin_of_rank[edges[:-1] + edges[1:] + 1]
        found[j] = edges[np.searchsorted(bins, np.arange(n_bins + 1))]
    return found


@kernel
def class_counts(edges: Array, labels: Labels, first_column: int) -> Array:
    """Count each class in each bin, as (column, bin, class)."""
    counts = np.zeros((len(edges), edges.shape[1] - 1, len(labels.sizes)), np.int32)
    for line in range(len(edges)):
        j = first_column + line
        place = labels.starts[j]
        bin_of_zeros = -1
        n_zeros = labels.zeros[j, 1] - labels.zeros[j, 0]
        for b in range(counts.shape[1]):
            size = edges[line, b + 1] - edges[line, b]
            if n_zeros and edges[line, b] <= labels.zeros[j, 0] < edges[line, b + 1]:
                size = size - n_zeros
                bin_of_zeros = b
            for label in labels.classes[place : place + size]:
                counts[line, b, label] += 1
            place += size
        if bin_of_zeros >= 0:
            for c in range(len(labels.sizes)):
                counts[line, bin_of_zeros, c] += labels.sizes[c] - counts[line, :, c].sum()
    return counts


@kernel
def sum_runs(runs: Runs, labels: Labels, terms: Array, sums: RunSums) -> None:
    """Fill `sums`, which start as zeros."""
    n = len(terms) - 1
    n_classes = len(labels.sizes)
    run_of_entry = np.zeros(n + 1, np.uint32)
    seen = np.empty((3, n_classes), np.int64)
    for j in range(len(runs.starts)):
        edges = runs.edges[runs.starts[j] : runs.ends[j]]
        zeros_start = labels.zeros[j, 0]
        zeros_end = labels.zeros[j, 1]
        classes = labels.classes[labels.starts[j] :][: n - (zeros_end - zeros_start)]
        _sum_sizes(edges, j, terms, sums)
        _mark_first_entries(edges, zeros_start, zeros_end, run_of_entry)
        _sum_entries(edges, classes, run_of_entry, j, terms, seen, sums)
        for c in range(n_classes):
            n_zeros = zeros_end - zeros_start
            count = labels.sizes[c] - seen[0, c]
            sums.ranks[j, c] += (zeros_start + zeros_end - n) * count
            sums.terms[j, c] += terms[count] + terms[n_zeros - count] - terms[n_zeros]
            sums.terms[j, -1] += terms[count]


@step
def _sum_sizes(edges: Array, j: int, terms: Array, sums: RunSums) -> None:
    squares = 0.0
    tied_pairs = 0
    of_sizes = 0
    for run in range(len(edges) - 1):
        low = signed(edges[run])
        high = signed(edges[run + 1])
        rank = low + high - (len(terms) - 1)
        size = high - low
        squares += float(rank) * rank * size
        tied_pairs += size * (size - 1)
        of_sizes += terms[unsigned(size)]
    sums.squares[j] = squares
    sums.tied_pairs[j] = tied_pairs // 2
    sums.terms[j, -1] = -of_sizes


@step
def _mark_first_entries(edges: Array, zeros_start: int, zeros_end: int, marks: Array) -> None:
    """Put each run's number at its first entry. The zeros have none, so the next run wins."""
    for run in range(len(edges) - 1):
        skipped = zeros_end - zeros_start if edges[run] >= zeros_end else 0
        marks[unsigned(edges[run] - skipped)] = run


@step
def _sum_entries(
    edges: Array, classes: Array, marks: Array, j: int, terms: Array, seen: Array, sums: RunSums
) -> None:
    """Add one entry at a time, in one loop, as the processor cannot foresee where a run ends.

    `seen` has, for each class, its entries so far, its latest run, and its entries in that.
    """
    for c in range(seen.shape[1]):
        seen[0, c] = 0
        seen[1, c] = 0
        seen[2, c] = 0
    run = 0
    of_all = 0
    for entry in range(len(classes)):
        run = max(run, signed(marks[entry]))
        c = unsigned(classes[entry])
        marks[entry] = 0
        low = signed(edges[unsigned(run)])
        high = signed(edges[unsigned(run + 1)])
        own = seen[2, c] * (seen[1, c] == run)
        others = high - low - own
        seen[0, c] = seen[0, c] + 1
        seen[1, c] = run
        seen[2, c] = own + 1
        gain = terms[unsigned(own + 1)] - terms[unsigned(own)]
        of_all += gain
        sums.terms[j, c] += gain - (terms[unsigned(others)] - terms[unsigned(others - 1)])
        sums.ranks[j, c] += low + high - (len(terms) - 1)
    marks[len(classes)] = 0
    sums.terms[j, -1] += of_all
