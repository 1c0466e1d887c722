"""Sorting and binning ranked variables. Arrays hold one variable a row."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.jit import allocator, kernel, signed, step, unsigned
from ..compiling.twins import edges_of, label_counts, per_value, twin_of


class Sorted(NamedTuple):
    """Variables that can be divided into rows and, unless nominal, cut into columns."""

    codes: Array  # (variable, sample)
    n_levels: Array  # (variable,)
    orders: Array  # (variable, position): samples in increasing order
    edges: Array  # (variable, level + 1): the positions between which each level lies
    nominal: bool
    matched: bool = False  # variable i meets only the other side's variable i

    def take(self, which: Array) -> "Sorted":
        """Return some of the variables."""
        arrays = (each[which] for each in (self.codes, self.n_levels, self.orders, self.edges))
        return Sorted._make([*arrays, self.nominal, self.matched])

    def shape_against(self, other: "Sorted") -> tuple[int, ...]:
        """Return the shape of the scores: a matrix, or one line if matched."""
        return (len(self.codes),) if self.matched else (len(self.codes), len(other.codes))


@step
def level_edges(codes: Array, n_levels: int, edges: Array) -> None:
    """Set ``edges[v]`` to the number of samples below level v, v = 0..n_levels."""
    for level in range(n_levels + 1):
        edges[level] = 0
    for i in range(len(codes)):
        edges[unsigned(codes[i] + 1)] += 1
    for level in range(n_levels):
        edges[level + 1] += edges[level]


@step
def sort_by_level(codes: Array, n_levels: int, edges: Array, order: Array) -> None:
    """Counting sort: level v's samples become ``order[edges[v]:edges[v + 1]]``."""
    level_edges(codes, n_levels, edges)
    for i in range(len(codes)):
        level = unsigned(codes[i])
        order[edges[level]] = i
        edges[level] += 1
    for level in range(n_levels, 0, -1):
        edges[level] = edges[level - 1]
    edges[0] = 0


@allocator
def order_samples(codes: Array, n_levels: Array) -> tuple[Array, Array]:
    """Return the `orders` and the `edges` of `Sorted`."""
    n_variables, n = codes.shape
    orders = np.empty((n_variables, n), np.uint32)
    edges = np.empty((n_variables, n + 1), np.uint32)
    for j in range(n_variables):
        if n_levels[j] < n:
            sort_by_level(codes[j], n_levels[j], edges[j], orders[j])
            continue
        for i in range(n):
            orders[j, unsigned(codes[j, i])] = i
        for level in range(n + 1):
            edges[j, level] = level
    return orders, edges


sample_orders = kernel(order_samples)


@twin_of(sample_orders, 0.8, per_value(7e-8))
def _orders_in_numpy(codes: Array, n_levels: Array) -> tuple[Array, Array]:
    edges = edges_of(label_counts(codes, codes.shape[1]))
    return np.argsort(codes, axis=1, kind="stable").astype(np.uint32), edges.astype(np.uint32)


@kernel
def look_up_ranks(codes: Array, n_levels: Array, table: Array) -> Array:
    """Replace each sample by ``table[2 * its average rank]``, ranks from 1."""
    n = codes.shape[1]
    result = np.empty(codes.shape, table.dtype)
    edges = np.empty(n + 1, np.uint32)
    of_level = np.empty(n, table.dtype)
    for j in range(len(codes)):
        if n_levels[j] == n:
            for i in range(n):
                result[j, i] = table[unsigned(2 * codes[j, i] + 2)]
            continue
        level_edges(codes[j], n_levels[j], edges)
        for level in range(n_levels[j]):
            of_level[level] = table[unsigned(signed(edges[level]) + signed(edges[level + 1]) + 1)]
        for i in range(n):
            result[j, i] = of_level[unsigned(codes[j, i])]
    return result


@twin_of(look_up_ranks, 0.6, per_value(3e-8))
def _look_up_in_numpy(codes: Array, n_levels: Array, table: Array) -> Array:
    edges = edges_of(label_counts(codes, n_levels.max(initial=1)))
    twice_ranks = edges[:, :-1] + edges[:, 1:] + 1
    return table[np.take_along_axis(twice_ranks, codes, axis=1)]
