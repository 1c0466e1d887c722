"""Dropping reads at random, so that depth cannot pass for an effect of the target.

Dividing by depth is not enough. A shallow sample keeps more zeros and more noise, which
lowers the mean logarithm of a rare gene, and changes the shape of any.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ..._typing import Array
from ..._validation import Target
from .design import Design

# Under the shallowest class, as one failed sample must not cost the others all their reads.
_MOST_THINNING = 10
# In standard errors. It would take the level of a test from 5% to under 5.5%.
_HARMLESS_BIAS = 0.2
_FAR_OUT = 4  # median residuals, which normal ones exceed once in 150
_ROUNDS_OF_A_ROBUST_FIT = 6


def shares_by_target(depths: Array, target: Target) -> Array:
    """Return the shares of reads that take out only the part of depth that follows the target."""
    logs = np.log(depths)
    codes = target.codes
    if target.has_classes:
        expected = (np.bincount(codes, logs) / np.bincount(codes))[codes]
    else:
        expected = np.polyval(np.polyfit(codes, logs, 1), codes).astype(float)
    least = max(expected.min(), np.median(expected) - np.log(_MOST_THINNING))
    return np.exp(np.minimum(least - expected, 0))


def thinned(counts: Any, shares: Array, generator: np.random.Generator) -> Any:
    """Keep each read of dense or sparse (sample, gene) counts with its sample's share."""
    if sparse.issparse(counts):
        # By rows, as below. A count of 0 draws nothing, so the two ways give the same reads.
        kept = sparse.csr_array(counts, dtype=float, copy=True)
        kept.sort_indices()
        kept.data = _kept_reads(kept.data, np.repeat(shares, np.diff(kept.indptr)), generator)
        return kept
    kept = np.empty(counts.shape)
    for sample, share in enumerate(shares):
        kept[sample] = _kept_reads(counts[sample], share, generator)
    return kept


def _kept_reads(counts: Array, shares: Array, generator: np.random.Generator) -> Array:
    reads = np.nan_to_num(counts).round().astype(np.int64)
    return np.where(np.isnan(counts), np.nan, generator.binomial(reads, shares))


def would_be_biased(means: Array, depths: Array, design: Design) -> Array:
    """Tell for which mean counts the unequal depths would shift the test of shift.

    At depth d, counting adds about m / d to the variance of a gene of mean m. That gives
    log(1 + x) a variance of v = m / d / (1 + m)**2, and lowers its mean by v / 2. The
    part of this that follows the target is compared with the least standard error.
    """
    imbalance = np.linalg.norm(design.effects_on(1 / depths)) / np.mean(1 / depths) ** 0.5
    return imbalance * np.sqrt(means) / (2 * (1 + means)) > _HARMLESS_BIAS


class Thinning:
    """The share of each unit's reads that is kept."""

    def __init__(self, depths: Array, shares: Array) -> None:
        self.shares = shares
        self.depths = depths * shares
        # Reads are drawn in this order, so that the order of the rows does not matter.
        self._order = np.argsort(depths, kind="stable")

    @classmethod
    def to_equal_depth(cls, depths: Array, design: Design) -> "Thinning":
        """Leave all the units as deep as the shallowest."""
        logs = np.log(depths)
        shallowest_class = np.median(logs) + design.effects_on(logs).min()
        least = max(logs.min(), shallowest_class - np.log(_MOST_THINNING))
        return cls(depths, np.exp(np.minimum(least - logs, 0)))

    @classmethod
    def by_target(cls, depths: Array, design: Design) -> "Thinning":
        """Take out only the part of depth that follows the target, by Huber's robust fit.

        One failed library must not make its whole class count as shallow.
        """
        logs = np.log(depths)
        tamed = logs
        for _ in range(_ROUNDS_OF_A_ROBUST_FIT):
            fitted = tamed - design.residuals_of(tamed)
            limit = _FAR_OUT * np.median(np.abs(logs - fitted)[~design.is_used_up])
            tamed = np.clip(logs, fitted - limit, fitted + limit)
        effects = design.effects_on(tamed)
        return cls(depths, np.exp(effects.min() - effects))

    def apply(self, counts: Array, generator: np.random.Generator) -> Array:
        """Keep each read of (gene, unit) counts with its unit's share; gaps stay gaps."""
        kept = counts.copy()
        genes, places = np.nonzero((counts > 0)[:, self._order])
        units = self._order[places]
        kept[genes, units] = _kept_reads(counts[genes, units], self.shares[units], generator)
        return kept
