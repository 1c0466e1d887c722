"""Turning a sparse matrix from rows into columns."""

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, unsigned

_STRIPE = 512  # columns whose places of writing all stay in the cache


@kernel
def to_columns(
    values: Array, columns: Array, row_starts: Array, n_columns: int
) -> tuple[Array, Array, Array]:
    """Return the CSC arrays of CSR ones whose columns are sorted within each row."""
    starts = np.zeros(n_columns + 1, row_starts.dtype)
    for column in columns:
        starts[unsigned(column) + unsigned(1)] += 1
    for column in range(n_columns):
        starts[column + 1] += starts[column]
    by_column = np.empty_like(values)
    rows = np.empty_like(columns)
    next_of_row = row_starts.copy()
    next_of_column = starts.copy()
    for end in range(_STRIPE, n_columns + _STRIPE, _STRIPE):
        for row in range(len(row_starts) - 1):
            entry = unsigned(next_of_row[row])
            row_end = unsigned(row_starts[row + 1])
            while entry < row_end and columns[entry] < end:
                column = unsigned(columns[entry])
                place = unsigned(next_of_column[column])
                by_column[place] = values[entry]
                rows[place] = row
                next_of_column[column] += 1
                entry += unsigned(1)
            next_of_row[row] = entry
    return by_column, rows, starts
