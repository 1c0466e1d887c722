"""Orders of rows and of levels that only the data decide: neither positions nor names.

Wherever fixed random numbers are dealt to rows, the rows are first put in such an order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._columns import Columns
from .._constants import BATCH_VALUES
from .._kernels import MISSING
from .._typing import Array
from .._validation import Table

_FIRST_COLUMNS = 16  # these nearly always tell the rows apart


def digests_of_rows(*tables: Table) -> Array:
    """Return a number for each row of some tables, equal only for rows that nothing tells apart.

    Columns are read only until all the rows differ.
    """
    digests = np.zeros(tables[0].n_rows, dtype=np.uint64)
    labels = []
    for columns in _growing_batches(tables):
        labels += list(columns.codes[columns.nominal])
        for codes, is_label in zip(columns.codes, columns.nominal, strict=True):
            if is_label:  # the size of a level does not depend on its name
                codes = np.bincount(codes - MISSING)[codes - MISSING]
            digests = mixed(digests + codes.astype(np.uint64))
        if len(np.unique(digests)) == len(digests):
            return digests
    for codes in labels:  # levels of one size may still differ in what else their rows hold
        digests = mixed(digests + _sums_by_level(codes - MISSING, digests)[codes - MISSING])
    return digests


def without_names(columns: Columns, digests: Array) -> Columns:
    """Number each label's levels anew: the largest first, and equal ones by their rows' digests."""
    codes = columns.codes.copy()
    for j in np.flatnonzero(columns.nominal):
        is_present = codes[j] != MISSING
        levels = codes[j, is_present]
        order = np.lexsort([_sums_by_level(levels, digests[is_present]), -np.bincount(levels)])
        codes[j, is_present] = np.argsort(order)[levels]
    return replace(columns, codes=codes)


def mixed(numbers: Array) -> Array:
    """Return 64 random-looking bits for each whole number, by SplitMix64's steps."""
    bits = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)]:
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))


def _growing_batches(tables: Sequence[Table]) -> Iterator[Columns]:
    for table in tables:
        start = 0
        while start < len(table):
            width = min(max(start, _FIRST_COLUMNS), max(BATCH_VALUES // table.n_rows, 1))
            yield table.take(slice(start, start + width)).rank()
            start += width


def _sums_by_level(levels: Array, digests: Array) -> Array:
    sums = np.zeros(levels.max(initial=-1) + 1, dtype=np.uint64)
    np.add.at(sums, levels, digests)
    return sums
