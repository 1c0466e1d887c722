"""Small groups of rows that the covariates make alike."""

import math

import numpy as np

from ..._typing import Array

# Strata hold under this many times the root of the rows. So as the rows grow, strata get
# both narrower, which removes more confounding, and fuller, which keeps the ranks fine.
_SIZE = 1.5


def make_strata(positions: Array) -> list[Array]:
    """Halve the rows along their widest coordinate until few remain; equal rows stay together."""
    n = positions.shape[1]
    finished, waiting = [], [np.arange(n)]
    while waiting:
        rows = waiting.pop()
        widths = np.ptp(positions[:, rows], axis=1)
        if len(rows) < _SIZE * math.sqrt(n) or not widths.any():
            finished.append(rows)
        else:
            is_low = _lower_half(positions[widths.argmax(), rows])
            waiting += [rows[is_low], rows[~is_low]]
    return finished


def _lower_half(values: Array) -> Array:
    """Cut between two different values, as near the middle as their ties allow."""
    levels, counts = np.unique(values, return_counts=True)
    n_below = np.cumsum(counts)[:-1]
    return values <= levels[np.abs(n_below - len(values) / 2).argmin()]
