"""Breaking ties at random, yet alike in every call, block and order of the rows.

Left tied, a gene's zeros would become a function of depth once depth is taken out. Each
row's random number is a hash of the column's position, its ranks and the row's place.
"""

import numpy as np

from ..._columns import Columns
from ..._grouping import column_batches
from ..._kernels import MISSING
from ..._typing import Array
from ..._validation import Table
from ..digests import mixed, without_names


def places_of_rows(description: Array, table: Table, digests: Array) -> Array:
    """Number the rows in an order that only their contents decide.

    `description` is (line, row). The table is consulted only if that leaves rows equal.
    """
    keys = list(description)
    if np.unique(description, axis=1).shape[1] < table.n_rows:
        sums = np.zeros(table.n_rows, dtype=np.uint64)
        for batch in column_batches(len(table), table.n_rows):
            weights = mixed(np.arange(batch.start, batch.stop))
            columns = without_names(table.take(batch).rank(), digests)
            sums += weights @ columns.codes.astype(np.uint64)
        keys.insert(0, sums)
    return np.argsort(np.lexsort(keys))


def untied_codes(columns: Columns, positions: Array, places: Array) -> Array:
    """Return the columns' ranks from 0 with their ties broken; gaps stay `MISSING`."""
    n_present = np.count_nonzero(columns.codes != MISSING, axis=1)
    tied = np.flatnonzero(columns.n_levels < n_present)
    if not len(tied):
        return columns.codes
    codes = columns.codes[tied]
    of_rows = mixed(places)
    of_columns = mixed(positions[tied]) + codes.astype(np.uint64) @ of_rows
    jitter = (mixed(of_columns[:, None] + of_rows) >> np.uint64(32)) / 2**32
    untied = columns.codes.copy()
    untied[tied] = Columns.from_numbers(np.where(codes == MISSING, np.nan, codes + jitter)).codes
    return untied
