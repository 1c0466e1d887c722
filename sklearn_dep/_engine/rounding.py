"""When two scores count as equal."""

from typing import Any

import numpy as np

# Sums of a million terms, taken in another order, differ by less than this.
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-11, 1e-14


def lowest_tie(scores: Any) -> Any:
    """Return the least value that counts as equal to a score, or to each of an array."""
    return scores - (_RELATIVE_ERROR * np.abs(scores) + _ABSOLUTE_ERROR)
