"""Statistics of listed pairs (X[i], Y[j]), each on its complete rows."""

from collections.abc import Callable

import numpy as np

from .._columns import Columns
from .._kernels import gaps, matched
from .._typing import Array
from .._validation import Table
from ..measures import centred_ranks, matched_spearman
from .gaps import on_complete_rows
from .grouping import batches

_BATCH_VALUES = 2**22


def over_pairs(
    statistic: Callable[[Columns, Columns], Array], X: Table, i: Array, Y: Table, j: Array
) -> Array:
    """Apply a statistic of matched variables; a pair with fewer than 3 rows gets 0."""
    results = np.zeros(len(i))
    for batch in batches(len(i), _BATCH_VALUES // X.n_samples):
        (xs, a), (ys, b) = (np.unique(side[batch], return_inverse=True) for side in (i, j))
        left, right = X.take(xs).rank(), Y.take(ys).rank()
        if not X.n_missing[xs].any() and not Y.n_missing[ys].any():
            results[batch] = statistic(left.take(a), right.take(b))
            continue
        bits = gaps.presence_bits(left.codes)[a] & gaps.presence_bits(right.codes)[b]
        sizes = np.unpackbits(bits.view(np.uint8), axis=1).sum(axis=1, dtype=np.int64)
        usable = np.flatnonzero(sizes >= 3)
        for pairs, one, other, _ in on_complete_rows(
            left, a[usable], right, b[usable], sizes[usable]
        ):
            results[batch.start + usable[pairs]] = statistic(one, other)
    return results


def surprise(left: Columns, right: Columns) -> Array:
    """Return -log of the chance that a shuffle gives exactly each pair's table of values."""
    return matched.surprise(*((c.codes, int(c.n_levels.max())) for c in (left, right)))


def rank_covariance(left: Columns, right: Columns) -> Array:
    """Return the size of Spearman's rho, with no credit for the variance that ties remove."""
    products = np.einsum("ij,ij->i", centred_ranks(left), centred_ranks(right))
    return np.abs(products) / left.n_samples**3


def directions(X: Table, i: Array, Y: Table, j: Array) -> Array:
    """Return Spearman's rho, or NaN for labels, which have no direction."""
    return np.where(X.nominal[i] | Y.nominal[j], np.nan, over_pairs(matched_spearman, X, i, Y, j))
