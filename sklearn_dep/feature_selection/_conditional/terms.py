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
