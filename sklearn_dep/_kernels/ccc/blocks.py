"""The best adjusted Rand index over two variables' partitions (CCC).

All of a variable's partitions coarsen one partition into cells. One joint
histogram of cells, as 2-D prefix sums, therefore holds every contingency table.
Counting and table arithmetic run in lanes, one partner variable a lane.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.levels import level_edges, sort_by_level
from ..compiling.intrinsics import keep_scalar
from ..compiling.jit import allocator, kernel, signed, step, unsigned
from ..compiling.lanes import WIDE, add_square, aligned_zeros, greatest, load_wide, maximum, store
from ..information.counting import joint_sums, label_dtype, pair_counts

MAX_CELLS = 255  # cells are held in bytes
# The most samples that two dtypes can count, and sum the squared counts of.
_DTYPES: list[tuple[float, type, type]] = [
    (2**8 - 1, np.uint8, np.uint16),
    (2**16 - 1, np.uint16, np.uint32),
    (np.inf, np.float64, np.float64),
]
_RUN = 255  # samples that a byte can count
_ROOM = 0.24  # the share of samples by which row maxima commonly exceed an even spread
_LEAST_FLOOR_TO_SCREEN = 0.42  # too many tables pass under it
# The denominator of the index is 0, like its numerator, only for two trivial partitions. Any
# other is at least this.
LEAST_ROOM = 0.25


class Partitioned(NamedTuple):
    """Variables as cells, and the partitions that merge neighbouring cells."""

    cells: Array  # (variable, sample)
    bounds: Array  # partition p's clusters lie between its consecutive bounds,
    starts: Array  # which are bounds[starts[p]:starts[p + 1]]
    pairs: Array  # (partition, variable + padding): sample pairs sharing a cluster

    def take(self, which: Array) -> "Partitioned":
        """Return some of the variables."""
        pairs = self.pairs.take(np.append(which, np.full(WIDE, -1)), axis=1)
        return self._replace(cells=self.cells[which], pairs=pairs)


class Tables(NamedTuple):
    """Working space for one variable against `WIDE` partners."""

    partners: Array  # (sample, lane): the partners' cells
    prefix: Array  # (a, b, lane): samples below cell a here and cell b in a partner
    no_squares: Array  # (lane,): zeros, in the dtype that sums of squared counts need


def joined(partitions: list[Array]) -> tuple[Array, Array]:
    """Return the bounds and starts of partitions, each listed from 0 to the cell count."""
    starts = np.cumsum([0, *map(len, partitions)])
    return np.concatenate(partitions).astype(np.uint32), starts.astype(np.uint32)


def partitioned(cells: Array, bounds: Array, starts: Array) -> Partitioned:
    """Prepare variables."""
    cells = cells.astype(label_dtype(bounds[-1]), copy=False)
    return Partitioned(cells, bounds, starts, pairs_within(cells, bounds, starts))


def best_ari(left: Partitioned, right: Partitioned, to_beat: Array | None = None) -> Array:
    """Return max(0, best ARI) for every pair of variables; under `to_beat`, possibly less."""
    if len(left.cells) > len(right.cells):  # lanes run along `right`
        return best_ari(right, left, None if to_beat is None else to_beat.T).T
    if fits_lanes(left, right):
        if to_beat is not None and (order := _order_by_ties(right)) is not None:
            return _best_ari_in_order(left, right, to_beat, order)
        firsts = np.arange(0, len(right.cells), WIDE)
        floors = np.zeros((len(left.cells), len(firsts)))
        if to_beat is not None:
            either = np.minimum(to_beat, to_beat.T) if left is right else to_beat
            np.minimum.reduceat(either, firsts, axis=1, out=floors)
        best = best_ari_in_lanes(
            left, right, _new_tables(left, right), floors.clip(0, 2), left is right
        )
        return np.maximum(best, best.T) if left is right else best
    best = np.zeros((len(left.cells), len(right.cells)))
    for p, q in np.ndindex(len(left.pairs), len(right.pairs)):
        np.maximum(best, partition_ari(left, p, right, q), out=best)
    return best


def _order_by_ties(variables: Partitioned) -> Array | None:
    """Put alike variables into the same lanes, since one with many ties weakens their screen."""
    ties = variables.pairs[-1, : len(variables.cells)]
    is_in_order = len(ties) <= WIDE or (np.diff(ties) >= 0).all()
    return None if is_in_order else np.argsort(ties, kind="stable")


def _best_ari_in_order(
    left: Partitioned, right: Partitioned, to_beat: Array, order: Array
) -> Array:
    ordered = right.take(order)
    back = np.argsort(order)
    floors = np.broadcast_to(to_beat.min(axis=1, keepdims=True), to_beat.shape)
    if left is right:
        return best_ari(ordered, ordered, floors[order])[np.ix_(back, back)]
    return best_ari(left, ordered, floors).take(back, axis=1)


def matched_best_ari(left: Partitioned, right: Partitioned) -> Array:
    """Return max(0, best ARI) of each variable with its match, if they fit lanes."""
    return _matched_ari_in_lanes(left, right, _new_tables(left, right))


def fits_lanes(left: Partitioned, right: Partitioned) -> bool:
    """Tell whether both sides have few enough cells for the fast kernels."""
    return max(left.bounds[-1], right.bounds[-1]) <= MAX_CELLS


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
    pairs = pair_counts(left.cells.shape[1])
    both = joint_sums(*partition_labels(left, p), *partition_labels(right, q), pairs)
    a = left.pairs[p, : len(left.cells), None]
    b = right.pairs[q, : len(right.cells)]
    return adjusted_rand(both, a, b, left.cells.shape[1])


def adjusted_rand(both: Array, a: Array, b: Array, n: int) -> Array:
    """Return the index from the pairs of samples that share a cluster in both, and in each."""
    total = n * (n - 1) / 2
    return (both * total - a * b) / np.maximum((a + b) * (total / 2) - a * b, LEAST_ROOM)


@allocator
def count_pairs(cells: Array, bounds: Array, starts: Array) -> Array:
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


pairs_within = kernel(count_pairs)


def _new_tables(left: Partitioned, right: Partitioned) -> Tables:
    n = left.cells.shape[1]
    counts, squares = next(dtypes for most, *dtypes in _DTYPES if n <= most)
    return Tables(
        aligned_zeros((n, WIDE), np.uint8),
        aligned_zeros((int(left.bounds[-1]) + 1, int(right.bounds[-1]) + 4, WIDE), counts),
        aligned_zeros((WIDE,), squares),
    )


@kernel
def best_ari_in_lanes(
    left: Partitioned, right: Partitioned, tables: Tables, floors: Array, upper_only: bool
) -> Array:
    n = left.cells.shape[1]
    n_cells = signed(left.bounds[-1])
    edges = np.empty((len(left.cells), n_cells + 1), np.uint32)
    orders = np.empty(left.cells.shape, np.uint32)
    for i in range(len(left.cells)):
        sort_by_level(left.cells[i], n_cells, edges[i], orders[i])
    best = np.zeros((len(left.cells), len(right.cells) + WIDE))
    ranges = np.empty((len(right.pairs), 2))
    for j in range(0, len(right.cells), WIDE):
        for q in range(len(ranges)):
            in_lanes = right.pairs[q, j : min(j + WIDE, len(right.cells))]
            ranges[q, 0] = in_lanes.min()
            ranges[q, 1] = in_lanes.max()
        for lane in range(min(WIDE, len(right.cells) - j)):
            for sample in range(n):
                tables.partners[sample, lane] = right.cells[j + lane, sample]
        for i in range(min(j + WIDE, len(left.cells)) if upper_only else len(left.cells)):
            for a in range(n_cells):
                samples = orders[i, edges[i, a] : edges[i, a + 1]]
                _extend_prefix_sums(tables, a, samples, signed(right.bounds[-1]))
            floor = floors[i, j // WIDE]
            for p in range(len(left.pairs)):
                rows = left.bounds[left.starts[p] : left.starts[p + 1]]
                own_pairs = left.pairs[p, i]
                largest = _largest_cluster(rows, edges[i])
                for q in range(len(ranges)):
                    needed = _squares_needed(n, own_pairs, ranges[q, 0], ranges[q, 1], floor)
                    if needed == np.inf or (
                        floor >= _LEAST_FLOOR_TO_SCREEN
                        and not _might_reach(tables.prefix, rows, right, q, needed / largest)
                    ):
                        continue
                    squares = _sum_squares(tables, rows, right, q)
                    if greatest(squares) >= needed:
                        partner_pairs = load_wide(right.pairs, (q, j))
                        _raise_best(squares, n, own_pairs, partner_pairs, best[i], j)
    return best[:, : len(right.cells)]


@kernel
def _matched_ari_in_lanes(left: Partitioned, right: Partitioned, tables: Tables) -> Array:
    best = np.zeros(len(left.cells) + WIDE)
    n = left.cells.shape[1]
    for j in range(0, len(left.cells), WIDE):
        _count_matched(tables.prefix, left.cells[j : j + WIDE], right.cells[j : j + WIDE])
        for p in range(len(left.pairs)):
            rows = left.bounds[left.starts[p] : left.starts[p + 1]]
            own_pairs = load_wide(left.pairs, (p, j))
            for q in range(len(right.pairs)):
                squares = _sum_squares(tables, rows, right, q)
                _raise_best(squares, n, own_pairs, load_wide(right.pairs, (q, j)), best, j)
    return best[: len(left.cells)]


@step
def _largest_cluster(bounds: Array, edges: Array) -> int:
    largest = 0
    for cluster in range(1, len(bounds)):
        largest = max(largest, signed(edges[bounds[cluster]]) - signed(edges[bounds[cluster - 1]]))
    return largest


@step
def _squares_needed(n: int, own_pairs: float, fewest: float, most: float, floor: float) -> float:
    """Return the sum of squares that an ARI of `floor` takes; infinity if the sizes forbid it."""
    by_chance = max(1 - floor, 0) * own_pairs * (2 / (n * (n - 1)))
    both = (floor * (own_pairs + fewest) / 2 + by_chance * fewest) * (1 - 1e-9)
    return 2 * both + n if both <= min(own_pairs, most) else np.inf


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
    partners = tables.partners
    prefix = tables.prefix
    zero = load_wide(partners, (0, 0)) * 0
    for start in range(0, max(len(samples), 1), _RUN):
        run = samples[start : start + _RUN]
        before = a if start == 0 else a + 1
        previous = zero
        for sample in run:
            previous += load_wide(partners, (sample, 0))
        for b in range(1, n_partner_cells + 1, 4):
            first = zero
            second = zero
            third = zero
            fourth = zero
            for sample in run:
                cells = load_wide(partners, (keep_scalar(sample), 0))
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
def _might_reach(prefix: Array, rows: Array, right: Partitioned, q: int, needed: float) -> bool:
    """Test the rows' maxima, which times the largest row bound the squares.

    Merging columns in twos only raises them, and is tried first where it is likely to do.
    """
    n_columns = signed(right.starts[q + 1]) - signed(right.starts[q]) - 1
    n = prefix[-1, right.bounds[-1], 0]
    is_roomy = needed > n * (2 / n_columns + _ROOM)
    if is_roomy and _sum_of_row_maxima(prefix, rows, right, q, 2) < needed:
        return False
    return _sum_of_row_maxima(prefix, rows, right, q, 1) >= needed


@step
def _sum_of_row_maxima(
    prefix: Array, rows: Array, right: Partitioned, q: int, merged: int
) -> float:
    """Return it for the lane where it is greatest."""
    first = signed(right.starts[q])
    last = signed(right.starts[q + 1]) - 1
    first += 1 + (last - first - 1) % merged
    zero = load_wide(prefix, (0, 0, 0))
    total = zero
    for row in range(0, len(rows) - 1, 2):
        lower_most = zero
        upper_most = zero
        lower_before = zero
        upper_before = zero
        for place in range(unsigned(first), unsigned(last + 1), unsigned(merged)):
            lower, upper = _two_rows_up_to(prefix, rows, unsigned(row), right.bounds[place])
            lower_most = maximum(lower_most, lower - lower_before)
            upper_most = maximum(upper_most, upper - upper_before)
            lower_before = lower
            upper_before = upper
        total += lower_most + upper_most
    return np.float64(greatest(total))


@step
def _sum_squares(tables: Tables, rows: Array, right: Partitioned, q: int) -> Any:
    """Sum the squared entries of one table."""
    upper_total = load_wide(tables.no_squares, (0,))
    lower_total = upper_total
    for row in range(0, len(rows) - 1, 2):
        upper_before = load_wide(tables.prefix, (0, 0, 0))
        lower_before = upper_before
        for place in range(unsigned(right.starts[q] + 1), unsigned(right.starts[q + 1])):
            lower, upper = _two_rows_up_to(tables.prefix, rows, unsigned(row), right.bounds[place])
            lower_total = add_square(lower_total, lower - lower_before)
            upper_total = add_square(upper_total, upper - upper_before)
            lower_before = lower
            upper_before = upper
    return lower_total + upper_total


@step
def _two_rows_up_to(prefix: Array, rows: Array, row: int, bound: int) -> tuple[Any, Any]:
    """Count two rows of a table, which share a load, up to a bound. A row past the end is 0."""
    low = rows[row]
    middle = rows[row + unsigned(1)]
    high = rows[min(row + unsigned(2), unsigned(len(rows) - 1))]
    between = load_wide(prefix, (middle, keep_scalar(bound), 0))
    return between - load_wide(prefix, (low, bound, 0)), load_wide(
        prefix, (high, bound, 0)
    ) - between


@step
def _raise_best(
    squares: Any, n: int, own_pairs: Any, partner_pairs: Any, best: Array, j: int
) -> None:
    """Turn sums of squares into adjusted Rand indices, and keep the largest."""
    total = n * (n - 1) / 2
    zero = partner_pairs * 0.0  # adding to it widens the squares to float64
    both = (zero + squares - n) * 0.5
    chance = partner_pairs * own_pairs
    room = maximum((partner_pairs + own_pairs) * (total / 2) - chance, LEAST_ROOM)
    store(best, (j,), maximum((both * total - chance) / room, load_wide(best, (j,))))
