"""The best adjusted Rand index over two variables' partitions (CCC).

All of a variable's partitions coarsen one partition into cells. One joint
histogram of cells, as 2-D prefix sums, therefore holds every contingency table.
The table arithmetic runs in lanes, one partner variable a lane, in float64: pair
counts overflow 32-bit integers, and their products 64-bit ones.
"""

from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from .counting import joint_sums, label_dtype
from .jit import kernel, step
from .lanes import WIDTH, load, maximum, store, to_float
from .ranks import level_edges, sort_by_level

# Beyond this the prefix sums outgrow the cache, and tables are counted one by one.
_MAX_JOINT_CELLS = 2**16


class Partitioned(NamedTuple):
    """Variables as cells, and the partitions that merge neighbouring cells."""

    cells: Array  # (variable, sample)
    bounds: Array  # partition p's clusters lie between its consecutive bounds,
    starts: Array  # which are bounds[starts[p]:starts[p + 1]]
    pairs: Array  # (partition, variable + padding): sample pairs sharing a cluster


def partitioned(cells: Array, partitions: list[Array]) -> Partitioned:
    """Prepare variables; each partition lists its bounds from 0 to the cell count."""
    bounds = np.concatenate(partitions).astype(np.uint32)
    starts = np.cumsum([0, *map(len, partitions)]).astype(np.uint32)
    cells = cells.astype(label_dtype(bounds[-1]), copy=False)
    return Partitioned(cells, bounds, starts, _pairs_within(cells, bounds, starts))


def best_ari(left: Partitioned, right: Partitioned) -> Array:
    """Return max(0, best ARI) for every pair of variables."""
    if len(left.cells) > len(right.cells):  # lanes run along `right`
        return best_ari(right, left).T
    if int(left.bounds[-1]) * int(right.bounds[-1]) <= _MAX_JOINT_CELLS:
        return _best_ari_in_lanes(left, right)
    best = np.zeros((len(left.cells), len(right.cells)))
    for p, q in np.ndindex(len(left.pairs), len(right.pairs)):
        np.maximum(best, partition_ari(left, p, right, q), out=best)
    return best


def partition_labels(variables: Partitioned, p: int) -> tuple[Array, int]:
    """Return the samples' clusters in partition p, and the number of clusters."""
    sizes = np.diff(variables.bounds[variables.starts[p] : variables.starts[p + 1]])
    clusters = np.arange(len(sizes), dtype=np.int32)
    return np.repeat(clusters, sizes)[variables.cells], len(sizes)


def partition_ari(left: Partitioned, p: int, right: Partitioned, q: int) -> Array:
    """Return the ARI of `left`'s partition p and `right`'s q, for every pair."""
    sizes = np.arange(left.cells.shape[1] + 1, dtype=np.int64)
    pairs = sizes * (sizes - 1) // 2
    both = joint_sums(*partition_labels(left, p), *partition_labels(right, q), pairs)
    a = left.pairs[p, : len(left.cells), None]
    b = right.pairs[q, : len(right.cells)]
    total = float(pairs[-1])
    return (both * total - a * b) / np.maximum((a + b) * (total / 2) - a * b, 0.25)


@kernel
def _pairs_within(cells: Array, bounds: Array, starts: Array) -> Array:
    pairs = np.zeros((len(starts) - 1, len(cells) + WIDTH))
    edges = np.empty(bounds[-1] + 1, np.int64)
    for j in range(len(cells)):
        level_edges(cells[j], np.intp(bounds[-1]), edges)
        for p in range(len(pairs)):
            total = 0
            for cluster in range(starts[p], starts[p + 1] - 1):
                size = edges[bounds[cluster + 1]] - edges[bounds[cluster]]
                total += size * (size - 1) // 2
            pairs[p, j] = total
    return pairs


@kernel
def _best_ari_in_lanes(left: Partitioned, right: Partitioned) -> Array:
    n_left, n_right = np.intp(left.bounds[-1]), np.intp(right.bounds[-1])
    best = np.zeros((len(left.cells), len(right.cells) + WIDTH))
    edges = np.empty(n_left + 1, np.uint32)
    order = np.empty(left.cells.shape[1], np.uint32)
    counts = np.empty((n_right, WIDTH), np.int32)
    prefix = np.zeros((n_left + 1, n_right + 1, WIDTH), np.int32)
    strip = np.empty((n_right + 1, WIDTH))
    squares = np.empty((len(right.pairs), WIDTH))
    for i in range(len(left.cells)):
        sort_by_level(left.cells[i], n_left, edges, order)
        for j in range(0, len(right.cells), WIDTH):
            _fill_prefix_sums(edges, order, right.cells[j : j + WIDTH], counts, prefix)
            for p in range(len(left.pairs)):
                bounds = left.bounds[left.starts[p] : left.starts[p + 1]]
                _sum_squared_counts(prefix, bounds, right, strip, squares)
                ari = _best_partner_partition(squares, left.pairs[p, i], right, j)
                store(best, (i, j), maximum(ari, load(best, (i, j))))
    return best[:, : len(right.cells)]


@step
def _fill_prefix_sums(
    edges: Array, order: Array, partners: Array, counts: Array, prefix: Array
) -> None:
    """Set ``prefix[a, b]`` to the samples below cell a here and cell b in a partner."""
    for b in range(len(counts)):
        store(counts, (b, 0), 0)
    for a in range(1, len(edges)):
        _count_samples(order[edges[a - 1] : edges[a]], partners, counts)
        running = load(prefix, (a, 0, 0))
        for b in range(len(counts)):
            running += load(counts, (b, 0))
            store(prefix, (a, b + 1, 0), running)


@step
def _count_samples(samples: Array, partners: Array, counts: Array) -> None:
    if len(partners) == WIDTH:  # a fixed trip count lets the compiler unroll
        for sample in samples:
            for lane in range(WIDTH):
                counts[np.uintp(partners[lane, sample]), lane] += 1
    else:
        for lane in range(len(partners)):
            for sample in samples:
                counts[np.uintp(partners[lane, sample]), lane] += 1


@step
def _sum_squared_counts(
    prefix: Array, bounds: Array, right: Partitioned, strip: Array, squares: Array
) -> None:
    """Sum the squared table entries of one partition against each of `right`'s."""
    for q in range(len(squares)):
        store(squares, (q, 0), 0.0)
    for cluster in range(len(bounds) - 1):
        low, high = bounds[cluster], bounds[cluster + 1]
        for b in range(len(strip)):
            below = load(prefix, (high, b, 0)) - load(prefix, (low, b, 0))
            store(strip, (b, 0), to_float(below))
        for q in range(len(squares)):
            total, previous = load(squares, (q, 0)), load(strip, (0, 0))
            for bound in right.bounds[right.starts[q] + 1 : right.starts[q + 1]]:
                current = load(strip, (bound, 0))
                total += (current - previous) * (current - previous)
                previous = current
            store(squares, (q, 0), total)


@step
def _best_partner_partition(
    squares: Array, own_pairs: float, right: Partitioned, j: int
) -> Any:
    n = right.cells.shape[1]
    total = n * (n - 1) / 2
    best = load(squares, (0, 0)) * 0.0
    for q in range(len(squares)):
        both = (load(squares, (q, 0)) - n) * 0.5
        pairs = load(right.pairs, (q, j))
        chance = pairs * own_pairs
        # The room is 0, like the numerator, only for two trivial partitions.
        room = maximum((pairs + own_pairs) * (total / 2) - chance, 0.25)
        best = maximum((both * total - chance) / room, best)
    return best
