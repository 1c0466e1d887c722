"""Information between matched variables: the p-th of each side, for every p."""

from typing import TypeAlias

import numpy as np

from ..._typing import Array
from ..columns.ranks import dense_ranks
from ..compiling.jit import kernel, signed, step, unsigned
from ..compiling.twins import label_counts, twin_of
from .counting import marginal_sums
from .entropy import entropy_table, log_factorials
from .tables import table_sums

Labelled: TypeAlias = tuple[Array, int]  # (variable, sample), and the number of bins


def information(a: Labelled, b: Labelled) -> Array:
    """Return n I(a, b), in fixed point."""
    return informations(a, b, _constant(a))[1]


def surprise(a: Labelled, b: Labelled) -> Array:
    """Return -log of the chance of each table, given its margins.

    That is the formula of n I(a, b), with log m! in the place of m log m. One b may serve all.
    """
    terms, scale = log_factorials(a[0].shape[1])
    if len(b[0]) == 1 and a[1] * b[1] <= len(terms):
        of_both, of_a = table_sums(b[0][0], 1, b[1], *a, terms)
        return (terms[-1] + of_both - of_a - marginal_sums(*b, terms)) / scale
    if len(b[0]) == 1:
        b = b[0].repeat(len(a[0]), axis=0), b[1]
    return _combine(a, b, _constant(a), terms)[1] / scale


def informations(a: Labelled, b: Labelled, c: Labelled) -> tuple[Array, Array, Array]:
    """Return n times the total correlation of all three, I(a, b) and I(b, c), in fixed point."""
    return _combine(a, b, c, entropy_table(a[0].shape[1]).terms)


def _constant(like: Labelled) -> Labelled:
    return np.zeros(like[0].shape, np.uint8), 1


def _combine(a: Labelled, b: Labelled, c: Labelled, terms: Array) -> tuple[Array, Array, Array]:
    if a[1] * b[1] * c[1] <= 4 * len(terms):
        table = np.zeros((a[1], b[1], c[1]), np.uint32)
        sums = list(_table_sums(a[0], b[0], c[0], table, terms).T)
    else:  # most cells are empty
        ab = _cross(a, b)
        sums = [marginal_sums(*v, terms) for v in (a, b, c, ab, _cross(b, c), _cross(ab, c))]
    of_a, of_b, of_c, of_ab, of_bc, of_abc = (terms[-1] - each for each in sums)
    return of_a + of_b + of_c - of_abc, of_a + of_b - of_ab, of_b + of_c - of_bc


def _cross(one: Labelled, other: Labelled) -> Labelled:
    """Number the pairs of labels that occur."""
    cells, n_cells = dense_ranks(one[0].astype(np.int64) * other[1] + other[0])
    return cells, int(n_cells.max())


@kernel
def _table_sums(a: Array, b: Array, c: Array, table: Array, terms: Array) -> Array:
    """Sum ``terms[count]`` over the bins of a, b, c, ab, bc and abc."""
    sums = np.zeros((len(a), 6), np.int64)
    by_bc = np.zeros(table.shape[1:], np.uint32)
    for p in range(len(a)):
        for i in range(a.shape[1]):
            table[unsigned(a[p, i]), unsigned(b[p, i]), unsigned(c[p, i])] += 1
        _sum_out_a(table, by_bc, terms, sums[p])
        _sum_b_and_c(by_bc, terms, sums[p])
    return sums


@twin_of(_table_sums, 1.2, lambda a, b, c, table, _: 1e-8 * (a.size + 4 * len(a) * table.size))
def _table_sums_in_numpy(a: Array, b: Array, c: Array, table: Array, terms: Array) -> Array:
    cells = np.ravel_multi_index((a, b, c), table.shape)
    counts = label_counts(cells, table.size).reshape(-1, *table.shape)
    summed_out: list[tuple[int, ...]] = [(2, 3), (1, 3), (1, 2), (3,), (1,), ()]
    margins = [counts.sum(axis=axes) for axes in summed_out]
    return np.column_stack([terms[each].reshape(len(a), -1).sum(axis=1) for each in margins])


@step
def _sum_out_a(table: Array, by_bc: Array, terms: Array, sums: Array) -> None:
    """Add the terms of a, ab and abc, and move the table's counts to `by_bc`."""
    for a in range(table.shape[0]):
        in_a = 0
        for b in range(table.shape[1]):
            in_ab = 0
            for c in range(table.shape[2]):
                count = table[a, b, c]
                table[a, b, c] = 0
                by_bc[b, c] += count
                sums[5] += terms[count]
                in_ab += signed(count)
            sums[3] += terms[unsigned(in_ab)]
            in_a += in_ab
        sums[0] += terms[unsigned(in_a)]


@step
def _sum_b_and_c(by_bc: Array, terms: Array, sums: Array) -> None:
    """Add the terms of b, c and bc, and leave `by_bc` zeroed."""
    for b in range(by_bc.shape[0]):
        in_b = 0
        for c in range(by_bc.shape[1]):
            sums[4] += terms[by_bc[b, c]]
            in_b += signed(by_bc[b, c])
        sums[1] += terms[unsigned(in_b)]
    for c in range(by_bc.shape[1]):
        in_c = 0
        for b in range(by_bc.shape[0]):
            in_c += signed(by_bc[b, c])
            by_bc[b, c] = 0
        sums[2] += terms[unsigned(in_c)]
