"""The measures that see only each row's bin: CCC, and copula entropy by histograms."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._kernels import ccc, counting, entropy_table
from .._typing import Array
from ._base import Measure
from ._ccc import CCC, _quantile_cells
from ._conditional import ConditionalGain
from ._copula import CopulaEntropy, Histogram, _bin_of_rank


class Binning(NamedTuple):
    """How a measure bins numbers, and how it scores a table of counts.

    A partition merges neighbouring bins, and lists the edges that it keeps. A pair's score is
    the best over the two columns' partitions. A label has one bin a level, and one partition.
    """

    bin_of_rank: Array  # indexed by twice the average rank
    n_bins: int
    partitions: list[Array]
    terms: Array  # indexed by a count
    # The score, from the terms summed over a table's cells, over its rows and over its columns.
    score: Callable[[Array, Array, Array], Array]


def binning_of(measure: Measure, n_rows: int) -> Binning | None:
    """Return the measure in that form, if it has one. A subclass may score otherwise."""
    if type(measure) is CCC and n_rows >= measure.min_samples:
        return _of_ccc(measure, n_rows)
    if type(measure) is CopulaEntropy and measure.estimator == "histogram":
        return _of_histogram(measure, n_rows)
    return None


def bins_by_rank(measure: Measure, n_rows: int) -> Array | None:
    """Return `Binning.bin_of_rank`, if those bins are all that the measure sees of numbers."""
    binning = binning_of(measure.copula if type(measure) is ConditionalGain else measure, n_rows)
    return None if binning is None else binning.bin_of_rank


def _of_ccc(measure: CCC, n_rows: int) -> Binning:
    bin_of_rank, bounds, starts = _quantile_cells(n_rows, measure._cluster_counts(n_rows))
    partitions = np.split(bounds.astype(np.intp), starts[1:-1])

    def score(of_cells: Array, of_rows: Array, of_columns: Array) -> Array:
        # As floats, since the product of the two sums can overflow.
        index = ccc.adjusted_rand(of_cells, 1.0 * of_rows, 1.0 * of_columns, n_rows)
        return np.maximum(index, 0)

    return Binning(bin_of_rank, int(bounds[-1]), partitions, counting.pair_counts(n_rows), score)


def _of_histogram(measure: CopulaEntropy, n_rows: int) -> Binning:
    estimator = Histogram(n_rows, measure.n_bins(n_rows, 2))
    table = entropy_table(n_rows)
    bin_of_rank, n_bins = _bin_of_rank(*estimator)

    def score(of_cells: Array, of_rows: Array, of_columns: Array) -> Array:
        information = of_cells + (table.terms[-1] - of_rows - of_columns)
        return measure._normalised(table.to_nats(information), estimator, 2)

    return Binning(bin_of_rank, n_bins, [np.arange(n_bins + 1)], table.terms, score)
