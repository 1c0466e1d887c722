"""A study's values as the model takes them: a block of genes at a time, logged, one a unit."""

import copy
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._typing import Array, Scale
from ..._validation import as_dense
from ..depth import DepthReference
from ..normalisation import logged
from .design import Design
from .thinning import Thinning

# A gene is tested if it has this many reads for each sample of the smallest class. Larger
# classes need no more, as the gene may be expressed in only a part of one.
_READS_A_SAMPLE = 10
_MOST_SAMPLES = 15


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
            X = design.members @ X
        self._X = X.tocsc() if sparse.issparse(X) else X
        self.scale = scale
        self.design = design
        has_depth = normalize_depth and scale != "log"
        reference = DepthReference.of(self._X) if has_depth else DepthReference.none()
        self.depths = reference.depths(self._X)
        self.thinning = None
        if scale == "counts" and np.ptp(self.depths) > 0:
            self.thinning = Thinning(self.depths, design)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of stored rows and of genes."""
        return self._X.shape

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
        for_shape = plain[has_reads]
        if self.thinning is not None:
            is_biased = self.thinning.would_be_biased(totals[has_reads] / len(self.depths))
            # The test of shape sees any difference in noise, so it needs every gene thinned.
            to_thin = is_biased | with_shape
            kept = self.thinning.apply(counts[has_reads][to_thin], generator)
            for_shape[to_thin] = _logged(kept, self.thinning.depths)
            for_shift[is_biased] = for_shape[is_biased]
        return GeneValues(plain, has_reads, for_shift, for_shape)


def _logged(values: Array, depths: Array) -> Array:
    return logged(values.T, depths).T
