"""The measures whose score against classes follows from tables of bins by classes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._kernels import ccc, entropy_table
from .._typing import Array
from ._base import Measure
from ._ccc import CCC, _quantile_cells
from ._copula import CopulaEntropy, Histogram, _bin_of_rank
from ._schweizer_wolff import SchweizerWolff


class TableScore(NamedTuple):
    """The score is the best over several binnings, of a function of sums of terms."""

    binnings: list[tuple[Array, int]]  # the bin of twice each rank, and the number of bins
    terms: Array  # by count
    # Of the sums over a table's cells, over its bins and over its classes.
    of_sums: Callable[[Array, Array, Array], Array]


def table_score(measure: Measure, n: int) -> TableScore | None:
    """Return the measure in that form, if it has one. A subclass may score otherwise."""
    if type(measure) is CCC and n >= measure.min_samples:
        return _of_ccc(measure, n)
    if type(measure) is CopulaEntropy and measure.estimator == "histogram":
        return _of_histogram(measure, n)
    return None


def bins_of_ranks(measure: Measure, n: int) -> Array | None:
    """Return the bin of twice each rank, if a variable's bins are all that the measure sees."""
    if type(measure) is CCC and n >= measure.min_samples:
        return _quantile_cells(n, measure._cluster_counts(n))[0]
    if type(measure) is CopulaEntropy and measure.estimator == "histogram":
        return _bin_of_rank(n, measure.n_bins(n, 2))[0]
    return None


def is_spearman(measure: Measure) -> bool:
    """Tell whether the score is the size of Spearman's rho."""
    return type(measure) is SchweizerWolff and measure.kind == "spearman"


def _of_ccc(measure: CCC, n: int) -> TableScore:
    cell_of_rank, bounds, starts = _quantile_cells(n, measure._cluster_counts(n))
    binnings = []
    for limits in np.split(bounds, starts[1:-1]):
        binnings.append((np.searchsorted(limits[1:], cell_of_rank, "right"), len(limits) - 1))
    sizes = np.arange(n + 1, dtype=np.int64)

    def of_sums(cells: Array, bins: Array, classes: Array) -> Array:
        return np.maximum(ccc.adjusted_rand(cells, 1.0 * bins, 1.0 * classes, n), 0)

    return TableScore(binnings, sizes * (sizes - 1) // 2, of_sums)


def _of_histogram(measure: CopulaEntropy, n: int) -> TableScore:
    estimator = Histogram(n, measure.n_bins(n, 2))
    table = entropy_table(n)
    bin_of_rank, n_bins = _bin_of_rank(*estimator)

    def of_sums(cells: Array, bins: Array, classes: Array) -> Array:
        information = cells + (table.terms[-1] - bins - classes)
        return measure._normalised(table.to_nats(information), estimator, 2)

    return TableScore([(bin_of_rank.astype(np.intp), n_bins)], table.terms, of_sums)
