"""The best adjusted Rand index over two variables' partitions (CCC).

All of a variable's partitions coarsen one partition into cells. One joint
histogram of cells, as 2-D prefix sums, therefore holds every contingency table.
Counting and table arithmetic run in lanes, one partner variable a lane, in floats:
pair counts overflow 32-bit integers, and their products 64-bit ones.
"""

from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from .counting import joint_sums, label_dtype
from .jit import kernel, signed, step, unsigned
from .lanes import WIDE, add_square, aligned_zeros, load_wide, maximum, store
from .levels import level_edges, sort_by_level

_MAX_CELLS_IN_LANES = 255  # cells are held in bytes
_MAX_SAMPLES_IN_FLOAT32 = 2**12  # up to here, sums of squared counts are exact
_RUN = 255  # samples that a byte can count


class Partitioned(NamedTuple):
    """Variables as cells, and the partitions that merge neighbouring cells."""

    cells: Array  # (variable, sample)
    bounds: Array  # partition p's clusters lie between its consecutive bounds,
    starts: Array  # which are bounds[starts[p]:starts[p + 1]]
    pairs: Array  # (partition, variable + padding): sample pairs sharing a cluster


class Tables(NamedTuple):
    """Working space for one variable against `WIDE` partners."""

    partners: Array  # (sample, lane): the partners' cells
    prefix: Array  # (a, b, lane): samples below cell a here and cell b in a partner
    strip: Array  # (b, lane): the same for the samples of one cluster
    squares: Array  # (partner's partition, lane): sums of squared table entries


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
    if fits_lanes(left, right):
        best = _best_ari_in_lanes(left, right, _new_tables(left, right), left is right)
        return np.maximum(best, best.T) if left is right else best
    best = np.zeros((len(left.cells), len(right.cells)))
    for p, q in np.ndindex(len(left.pairs), len(right.pairs)):
        np.maximum(best, partition_ari(left, p, right, q), out=best)
    return best


def matched_best_ari(left: Partitioned, right: Partitioned) -> Array:
    """Return max(0, best ARI) of each variable with its match, if they fit lanes."""
    return _matched_ari_in_lanes(left, right, _new_tables(left, right))


def fits_lanes(left: Partitioned, right: Partitioned) -> bool:
    """Tell whether both sides have few enough cells for the fast kernels."""
    return max(left.bounds[-1], right.bounds[-1]) <= _MAX_CELLS_IN_LANES


def permuted(variable: Partitioned, orders: Array) -> Partitioned:
    """Return one variable once for each line of sample positions in `orders`."""
    pairs = np.repeat(variable.pairs[:, :1], len(orders) + WIDE, axis=1)
    return variable._replace(cells=variable.cells[0][orders], pairs=pairs)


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
    pairs = np.zeros((len(starts) - 1, len(cells) + WIDE))
    edges = np.empty(bounds[-1] + 1, np.int64)
    for j in range(len(cells)):
        level_edges(cells[j], signed(bounds[-1]), edges)
        for p in range(len(pairs)):
            total = 0
            for cluster in range(starts[p], starts[p + 1] - 1):
                size = edges[bounds[cluster + 1]] - edges[bounds[cluster]]
                total += size * (size - 1) // 2
            pairs[p, j] = total
    return pairs


def _new_tables(left: Partitioned, right: Partitioned) -> Tables:
    n = left.cells.shape[1]
    dtype = np.float32 if n <= _MAX_SAMPLES_IN_FLOAT32 else np.float64
    n_left, n_right = int(left.bounds[-1]) + 1, int(right.bounds[-1]) + 4
    return Tables(
        aligned_zeros((n, WIDE), np.uint8),
        aligned_zeros((n_left, n_right, WIDE), dtype),
        aligned_zeros((n_right, WIDE), dtype),
        aligned_zeros((len(right.pairs), WIDE), dtype),
    )


@kernel
def _best_ari_in_lanes(
    left: Partitioned, right: Partitioned, tables: Tables, upper_only: bool
) -> Array:
    n, n_cells = left.cells.shape[1], signed(left.bounds[-1])
    edges = np.empty((len(left.cells), n_cells + 1), np.uint32)
    orders = np.empty(left.cells.shape, np.uint32)
    for i in range(len(left.cells)):
        sort_by_level(left.cells[i], n_cells, edges[i], orders[i])
    best = np.zeros((len(left.cells), len(right.cells) + WIDE))
    for j in range(0, len(right.cells), WIDE):
        for lane in range(min(WIDE, len(right.cells) - j)):
            for sample in range(n):
                tables.partners[sample, lane] = right.cells[j + lane, sample]
        for i in range(min(j + WIDE, len(left.cells)) if upper_only else len(left.cells)):
            for a in range(n_cells):
                samples = orders[i, edges[i, a] : edges[i, a + 1]]
                _extend_prefix_sums(tables, a, samples, signed(right.bounds[-1]))
            for p in range(len(left.pairs)):
                _sum_squares(tables, left.bounds[left.starts[p] : left.starts[p + 1]], right)
                _raise_best(tables, left.pairs[p, i], right.pairs, best[i], j)
    return best[:, : len(right.cells)]


@kernel
def _matched_ari_in_lanes(left: Partitioned, right: Partitioned, tables: Tables) -> Array:
    best = np.zeros(len(left.cells) + WIDE)
    for j in range(0, len(left.cells), WIDE):
        _count_matched(tables.prefix, left.cells[j : j + WIDE], right.cells[j : j + WIDE])
        for p in range(len(left.pairs)):
            _sum_squares(tables, left.bounds[left.starts[p] : left.starts[p + 1]], right)
            _raise_best(tables, load_wide(left.pairs, (p, j)), right.pairs, best, j)
    return best[: len(left.cells)]


@step
def _count_matched(prefix: Array, left: Array, right: Array) -> None:
    """Fill the prefix sums with one pair a lane."""
    zero = load_wide(prefix, (0, 0, 0))
    for a in range(1, prefix.shape[0]):
        for b in range(1, prefix.shape[1]):
            store(prefix, (a, b, 0), zero)
    for lane in range(len(left)):
        for sample in range(left.shape[1]):
            prefix[unsigned(left[lane, sample] + 1), unsigned(right[lane, sample] + 1), lane] += 1
    for a in range(1, prefix.shape[0]):
        running = zero
        for b in range(1, prefix.shape[1]):
            running += load_wide(prefix, (a, b, 0))
            store(prefix, (a, b, 0), running + load_wide(prefix, (a - 1, b, 0)))


@step
def _extend_prefix_sums(tables: Tables, a: int, samples: Array, n_partner_cells: int) -> None:
    """Add cell a's samples, for 64 partners and 4 of their cells at a time.

    Summed over samples, max(cell, b + 1) - max(cell, b) counts the cells up to b. That
    is cheaper than comparing, and holds although the sums of bytes wrap around.
    """
    partners, prefix = tables.partners, tables.prefix
    zero = load_wide(partners, (0, 0)) * 0
    for start in range(0, max(len(samples), 1), _RUN):
        run, before, previous = samples[start : start + _RUN], a if start == 0 else a + 1, zero
        for sample in run:
            previous += load_wide(partners, (sample, 0))
        for b in range(1, n_partner_cells + 1, 4):
            first = second = third = fourth = zero
            for sample in run:
                cells = load_wide(partners, (sample, 0))
                first += maximum(cells, b)
                second += maximum(cells, b + 1)
                third += maximum(cells, b + 2)
                fourth += maximum(cells, b + 3)
            counts = first - previous, second - first, third - second, fourth - third
            for i in range(4):
                total = load_wide(prefix, (before, b + i, 0)) + counts[i]
                store(prefix, (a + 1, b + i, 0), total)
            previous = fourth


@step
def _sum_squares(tables: Tables, bounds: Array, right: Partitioned) -> None:
    """Sum the squared table entries of one partition against each of `right`'s."""
    prefix, strip, squares = tables.prefix, tables.strip, tables.squares
    zero = load_wide(prefix, (0, 0, 0))
    for q in range(len(squares)):
        store(squares, (q, 0), zero)
    for cluster in range(len(bounds) - 1):
        low, high = bounds[cluster], bounds[cluster + 1]
        for b in range(1, right.bounds[-1] + 1):
            store(strip, (b, 0), load_wide(prefix, (high, b, 0)) - load_wide(prefix, (low, b, 0)))
        for q in range(len(squares)):
            total, previous = load_wide(squares, (q, 0)), zero
            for bound in right.bounds[right.starts[q] + 1 : right.starts[q + 1]]:
                current = load_wide(strip, (bound, 0))
                total = add_square(total, current - previous)
                previous = current
            store(squares, (q, 0), total)


@step
def _raise_best(tables: Tables, own_pairs: Any, pairs: Array, best: Array, j: int) -> None:
    """Turn the sums of squares into adjusted Rand indices, and keep the largest."""
    n = len(tables.partners)
    total = n * (n - 1) / 2
    for q in range(len(pairs)):
        partner_pairs = load_wide(pairs, (q, j))
        zero = partner_pairs * 0.0  # adding to it widens the squares to float64
        both = (zero + load_wide(tables.squares, (q, 0)) - n) * 0.5
        chance = partner_pairs * own_pairs
        # The room is 0, like the numerator, only for two trivial partitions.
        room = maximum((partner_pairs + own_pairs) * (total / 2) - chance, 0.25)
        store(best, (j,), maximum((both * total - chance) / room, load_wide(best, (j,))))
