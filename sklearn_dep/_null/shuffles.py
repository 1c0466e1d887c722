"""Shuffles: new orders of the rows. Seeded results depend on how each is drawn.

A null is what a pair of columns scores when one of the two is shuffled. Both are sorted first.
That keeps the order of the rows out of the result, and lets all pairs with the same two
patterns of ties share one null.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._grouping import column_batches
from .._kernels import NO_WORD, new_stream, per_value, shuffle_lines, twin_of
from .._typing import Array
from .._validation import Table
from .ties import in_order

# Null scores in memory at one time: 64 MB. It changes no result.
BATCH_SCORES = 2**23
FIXED_SEED = 0  # of the shuffles that decide ranks, which must be the same in every call


class Nulls(NamedTuple):
    """What some columns, or pairs, score in each shuffle. Several may share one null."""

    positions: Array  # of the columns or pairs, among those that were asked for
    lines: Array  # for each of them, its line in `scores`
    scores: Array  # (line, measure, shuffle)

    @classmethod
    def of_groups(cls, groups: list[Array], scores: Array) -> "Nulls":
        """Give each group of positions its own line."""
        sizes = [len(group) for group in groups]
        return cls(np.concatenate(groups), np.repeat(np.arange(len(groups)), sizes), scores)

    @classmethod
    def one_each(cls, positions: Array, scores: Array) -> "Nulls":
        """Give each position its own line."""
        return cls(positions, np.arange(len(positions)), scores)


def free_shuffles(count: int, n_samples: int, generator: np.random.Generator) -> Array:
    """Return `count` orders of all the rows."""
    orders = np.tile(np.arange(n_samples), (count, 1))
    return generator.permuted(orders, axis=1, out=orders)


class ShuffleStream:
    """The shuffles that `free_shuffles` draws from a new generator, made faster for long lines."""

    def __init__(self, seed: int) -> None:
        seeded = np.random.PCG64(seed).state["state"]
        self._stream = new_stream(seeded["state"], seeded["inc"])

    def shuffled(self, values: Array, count: int) -> Array:
        """Return the values in each of the next `count` orders."""
        lines = np.tile(values, (count, 1))
        shuffle_lines(lines, self._stream)
        return lines


def fixed_orders(count: int, n_samples: int) -> Array:
    """Return the same shuffles every time."""
    return free_shuffles(count, n_samples, np.random.default_rng(FIXED_SEED))


def shuffles_within(
    strata: Array, rows: Array, count: int, generator: np.random.Generator
) -> Array:
    """Return orders that keep each row in its stratum; `rows` lists them stratum by stratum."""
    orders = np.empty((count, len(rows)), dtype=np.intp)
    orders[:, rows] = rows[np.argsort(strata[rows] + generator.random(orders.shape), axis=1)]
    return orders


def inverses(orders: Array) -> Array:
    """Return the orders that undo these."""
    undone = np.empty_like(orders)
    np.put_along_axis(undone, orders, np.arange(orders.shape[1]), axis=1)
    return undone


def shuffled_apart(table: Table, generator: np.random.Generator) -> Table:
    """Shuffle each column on its own. A sparse table stays sparse."""
    parts = []
    is_sparse = sparse.issparse(table.keys)
    originals: dict[int, Array] = {}
    for batch in column_batches(len(table), table.n_rows):
        orders = free_shuffles(batch.stop - batch.start, table.n_rows, generator)
        part = in_order(table.take(batch)).reordered(orders)
        parts.append(sparse.csc_array(part.keys) if is_sparse else part.keys)
        originals |= {batch.start + j: values for j, values in part.originals.items()}
    keys = sparse.hstack(parts, format="csc") if is_sparse else np.hstack(parts)
    return replace(table, keys=keys, originals=originals)


@twin_of(shuffle_lines, 0.8, per_value(2e-8))
def _shuffle_in_numpy(lines: Array, stream: Array) -> None:
    """The kernel's twin stands here, since no layer below may touch NumPy's generators."""
    state_high, state_low, increment_high, increment_low, unused = stream.tolist()
    increment = (increment_high << 64) + increment_low
    words = np.random.PCG64(0)
    words.state = {
        "bit_generator": "PCG64",
        "state": {"state": (state_high << 64) + state_low, "inc": increment},
        "has_uint32": int(unused != NO_WORD),
        "uinteger": unused % 2**32,
    }
    np.random.Generator(words).permuted(lines, axis=1, out=lines)
    stream[:] = new_stream(words.state["state"]["state"], increment)
    if words.state["has_uint32"]:
        stream[4] = words.state["uinteger"]
