"""From the tests of shift and of shape to one list of genes."""

import numpy as np
from scipy.stats import false_discovery_control

from ..._constants import LEVEL, MIN_GENES
from ..._typing import Array
from ..._warnings import warn
from .genes import TESTED, GeneTests

# Most real effects are shifts, so that test gets most of the level.
_SHIFT_WEIGHT = 0.8
_SHAPE_WEIGHT = 0.2
_MOST_GENES = 0.5  # no biology changes the shape of this share of the genes that do not shift


def discoveries(tests: GeneTests) -> tuple[Array, Array, Array]:
    """Return each gene's p, its q, and which test found it.

    Many shifts make the correction lenient for every gene, so that luck alone would fill the list
    of those found by shape. These must therefore also pass a correction among the other genes.
    """
    shape = tests.shape
    is_tested = tests.status == TESTED
    of_shift = tests.shift_pvalues / np.where(np.isnan(shape.whole), 1, _SHIFT_WEIGHT)
    of_shift = np.minimum(of_shift, 1)
    pvalues = np.fmin(of_shift, shape.whole / _SHAPE_WEIGHT)
    qvalues = np.full(len(pvalues), np.nan)
    qvalues[is_tested] = false_discovery_control(pvalues[is_tested])

    is_found = qvalues < LEVEL
    shift_is_enough = of_shift <= pvalues[is_found].max(initial=-1)
    is_shift = is_found & (shift_is_enough | (shape.of_trend <= shape.beyond_trend))
    others = np.flatnonzero(~is_shift & ~np.isnan(shape.whole))
    is_shape = np.zeros(len(pvalues), dtype=bool)
    is_shape[others] = false_discovery_control(shape.beyond_trend[others]) < LEVEL
    is_shape &= is_found
    if is_shape.any() and len(others) >= MIN_GENES:
        _warn_if_most_change(shape.beyond_trend[others])

    # A gene that fails is left with its shift, and with the q of the genes beside which that lies.
    failed = np.flatnonzero(is_found & ~is_shift & ~is_shape)
    places = np.searchsorted(np.sort(pvalues[is_tested]), of_shift[failed])
    qvalues[failed] = np.append(np.sort(qvalues[is_tested]), 1)[places]
    pvalues[failed] = of_shift[failed]
    found_by = np.full(len(pvalues), "", dtype=object)
    found_by[is_shift] = "shift"
    found_by[is_shape] = "shape"
    return pvalues, qvalues, found_by


def _warn_if_most_change(pvalues: Array) -> None:
    share = 1 - 2 * np.mean(pvalues > 0.5)  # half of the unchanged genes have such a p
    if share > _MOST_GENES:
        warn(
            f"About {share:.0%} of the genes seem to change their shape. The likely cause is that "
            "some samples are noisier throughout, by their depth or quality, so do not trust the "
            "genes that were found by shape."
        )
