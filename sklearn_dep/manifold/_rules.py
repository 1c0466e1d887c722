"""Which eigenvectors to keep."""

from typing import Literal, TypeAlias

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._typing import Array
from ._relevance import standardise

_CLEAR_DROP = 0.2  # between eigenvalues; a single cloud's fall by smaller steps
# A cluster keeps 95% of a walk's steps, and its vector jumps by a tenth of its range.
_HARDLY_LEAVES = 0.95
_JUMP = 0.1
_VALLEY_DEPTH = 0.1  # of the lower peak; sampling noise makes only shallower dips
# In deviations: wide enough to smooth noise, and on a grid much finer than that.
_BANDWIDTH = 0.15
_GRID_STEP = 0.01
_IGNORED_TAIL = 0.03  # so that a few outliers are no second peak
# Leaks under this are noise in a graph of 300 samples, and less so in a larger one.
_LEAST_LEAK = 1e-4
_ROWS_OF_LEAST_LEAK = 300
_RELEVANT = 0.5  # Xiang and Gong's threshold: two modes describe most of the entries
Selection: TypeAlias = Literal["guarded", "relevance"]


def select_vectors(
    rule: Selection, values: Array, vectors: Array, relevance: Array
) -> tuple[Array, str]:
    """Return a mask that keeps at least one vector, and the rule that decided.

    `values` has one more entry than there are vectors: the next eigenvalue.
    """
    positions = np.arange(len(relevance))
    if rule == "relevance" and (relevance > _RELEVANT).any():
        return relevance > _RELEVANT, rule
    drops = -np.diff(np.maximum(values, 0))  # negative eigenvalues mark no clusters
    if rule == "guarded":
        # The walk leaves any region more slowly the more samples there are.
        leaks = 1 - values + _LEAST_LEAK * min(_ROWS_OF_LEAST_LEAK / len(vectors), 1)
        stands_out = (relevance > _RELEVANT) & (leaks[1:] > 2 * leaks[:-1])
        for j in positions[::-1]:
            if drops[j] > _CLEAR_DROP or (stands_out[j] and has_valley(vectors[:, j])):
                return positions <= j, rule
    if values[-1] == 1:  # more components than vectors, so no gap is in sight
        return positions >= 0, "components"
    return positions <= np.argmax(drops), "eigengap"


def has_valley(vector: Array) -> bool:
    """Tell whether the values' density dips far below a peak on both sides."""
    low, high = np.quantile(vector, [_IGNORED_TAIL, 1 - _IGNORED_TAIL])
    inside = (vector >= low) & (vector <= high)
    values = standardise(vector)[inside]
    counts = np.bincount(((values - values.min()) / _GRID_STEP).astype(int))
    density = gaussian_filter1d(counts.astype(float), _BANDWIDTH / _GRID_STEP, mode="constant")
    left = np.maximum.accumulate(density)
    right = np.maximum.accumulate(density[::-1])[::-1]
    return bool((density < _VALLEY_DEPTH * np.minimum(left, right)).any())


def marks_a_cluster(value: float, vector: Array) -> bool:
    """Tell whether the walk hardly leaves a vector's groups, between which its values jump."""
    steps = np.diff(np.sort(vector))
    return bool(value > _HARDLY_LEAVES and steps.max() > _JUMP * steps.sum())
