"""A study's values as the model takes them: a block of genes at a time, logged, one a unit."""

import copy
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._grouping import column_batches
from ..._typing import Array, Scale
from ..._validation import as_dense, count_missing
from ..depth import DepthReference
from ..normalisation import logged
from .design import Design
from .thinning import Thinning, would_be_biased

# A gene is tested if it has this many reads for each sample of the smallest class. Larger
# classes need no more, as the gene may be expressed in only a part of one.
_READS_A_SAMPLE = 10
_MOST_SAMPLES = 15
_GENES_FOR_A_SHARE = 4000


class GeneValues(NamedTuple):
    """Some genes' logged values, as (gene, unit)."""

    plain: Array
    has_reads: Array  # (gene,): whether it has enough to be tested
    for_shift: Array  # these two hold only the genes that have enough
    for_shape: Array


class Study:
    """A table of one scale, with its depths.

    A unit's reads add up, so counts are summed first. Other values are averaged once logged.
    """

    def __init__(self, X: Any, scale: Scale, design: Design, normalize_depth: bool) -> None:
        if scale == "counts" and design.members is not None:
            X = _summed(X, design.members)
        self._X = X.tocsc() if sparse.issparse(X) else X
        self.scale = scale
        self.design = design
        has_depth = normalize_depth and scale != "log"
        reference = DepthReference.of(self._X) if has_depth else DepthReference.none()
        self.depths = reference.depths(self._X)
        self.shift_thinning = None
        self.shape_thinning = None
        if scale == "counts" and np.ptp(self.depths) > 0:
            # The test of shape allows for the rest of depth, so it can keep more of the reads.
            self.shape_thinning = Thinning.by_target(self.depths, design)
            if would_be_biased(np.array(1.0), self.depths, design):  # where the bias is greatest
                self.shift_thinning = Thinning.to_equal_depth(self.depths, design)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of stored rows and of genes."""
        return self._X.shape

    def shares_at_floor(self) -> Array:
        """Return each unit's share of genes at its least value, which are those not detected."""
        X = self._X[:, :: self.shape[1] // _GENES_FOR_A_SHARE + 1]
        X = X.tocsr() if sparse.issparse(X) else X
        shares = np.empty(X.shape[0])
        for rows in column_batches(*X.shape):
            values = as_dense(X[rows])
            n_present = np.count_nonzero(~np.isnan(values), axis=1).clip(1)
            shares[rows] = count_at_floor(values) / (1 + n_present)
        return self.design.average(shares[None])[0]

    def of_genes(self, genes: slice) -> "Study":
        """Return the study of some genes, with the depths that all of them gave."""
        part = copy.copy(self)
        part._X = self._X[:, genes]
        return part

    def values(self, generator: np.random.Generator, with_shape: bool) -> GeneValues:
        """Return all the genes, made dense; the generator thins counts."""
        values = as_dense(self._X.T)
        if self.scale == "counts":
            return self._of_counts(values, generator, with_shape)
        if self.scale == "intensity":
            values = _logged(values, self.depths)
        values = self.design.average(values)
        return GeneValues(values, np.ones(len(values), dtype=bool), values, values)

    def _of_counts(
        self, counts: Array, generator: np.random.Generator, with_shape: bool
    ) -> GeneValues:
        plain = _logged(counts, self.depths)
        totals = np.fmax(counts, 0) @ (1 / self.depths)  # fmax makes gaps 0
        has_reads = totals >= _READS_A_SAMPLE * min(self.design.smallest_class, _MOST_SAMPLES)
        for_shift = plain[has_reads]
        if self.shift_thinning is not None:
            means = totals[has_reads] / len(self.depths)
            is_biased = would_be_biased(means, self.depths, self.design)
            kept = self.shift_thinning.apply(counts[has_reads][is_biased], generator)
            for_shift[is_biased] = _logged(kept, self.shift_thinning.depths)
        if self.shape_thinning is not None and with_shape:
            kept = self.shape_thinning.apply(counts[has_reads], generator)
            for_shape = _logged(kept, self.shape_thinning.depths)
        else:
            for_shape = plain[has_reads]
        return GeneValues(plain, has_reads, for_shift, for_shape)


def count_at_floor(values: Array) -> Array:
    """Count the values of each line that equal its least one."""
    return (values == np.fmin.reduce(values, axis=-1, keepdims=True)).sum(axis=-1)


def _summed(counts: Any, members: Any) -> Any:
    """Add up each unit's counts. A sample with a gap is taken to be like the unit's others."""
    if not count_missing(counts).any():
        return members @ counts
    if sparse.issparse(counts):
        gaps = counts.copy()
        gaps.data = np.isnan(counts.data).astype(float)
        filled = counts.copy()
        filled.data = np.nan_to_num(counts.data)
    else:
        gaps = np.isnan(counts)
        filled = np.nan_to_num(counts)
    sizes = filled.sum(axis=1) / np.maximum(counts.shape[1] - gaps.sum(axis=1), 1)
    whole = (members @ sizes)[:, None]
    present = whole - as_dense(members @ sparse.diags_array(sizes) @ gaps)
    has_any = as_dense(members @ gaps) < members.sum(axis=1)[:, None]
    sums = as_dense(members @ filled) * whole
    return np.divide(sums, present, out=np.full(sums.shape, np.nan), where=has_any & (present > 0))


def _logged(values: Array, depths: Array) -> Array:
    return logged(values.T, depths).T
