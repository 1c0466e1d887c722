"""The terms of which curves and interactions are made."""

import numpy as np
from scipy import stats

from ..._typing import Array
from ..._validation import Table

# Rare values or a rare class can make a term's variance small by luck. It counts as at
# least this share of what it is on average.
FLOOR = 0.5
_NO_VARIANCE = 1e-12  # what rounding leaves of a flag's square


def terms_of(table: Table) -> tuple[Array, Array]:
    """Return the columns' standardised ranks and orthogonalised squares, 0 in gaps."""
    if table.has_gaps:
        ranks = stats.rankdata(table.dense(), axis=1, nan_policy="omit")
    else:
        ranks = table.rank().average_ranks()
    present = ~np.isnan(ranks)
    counts = present.sum(axis=1, keepdims=True)
    linear = _unit_variance(np.where(present, ranks - (counts + 1) / 2, 0))
    squares = linear * linear
    squares -= present * squares.sum(axis=1, keepdims=True) / counts.clip(1)
    squares -= linear * (squares * linear).mean(axis=1, keepdims=True)
    return linear.astype(np.float32), _unit_variance(squares).astype(np.float32)


def _unit_variance(lines: Array) -> Array:
    variances = (lines * lines).mean(axis=1, keepdims=True)
    return lines / np.sqrt(np.where(variances > _NO_VARIANCE, variances, np.inf))


def presence_of(table: Table) -> Array:
    """Return (column, row): 1 where a value is present, and 0 in the gaps."""
    return (~np.isnan(table.dense())).astype(np.float32)


def shared_means(left: Array, right: Array, residuals: Array) -> Array:
    """Return (direction, left, right): the residuals' means on the rows that two columns share.

    Where gaps follow the target, those means are not 0. A product of two columns is 0 in the
    gaps, and so would seem to follow the residuals unless they are centred on its own rows.
    """
    n_shared = np.maximum(left @ right.T, 1)
    return np.array([(left * residual) @ right.T / n_shared for residual in residuals])
