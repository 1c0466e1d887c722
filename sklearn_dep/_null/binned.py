"""The binned form of columns, and their nulls, which need nothing but the sizes of the bins.

It serves sparse, tall and dense tables alike. The shuffles and the scores are those that the
engine would give for the sorted columns, without a pass over the rows for each column.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from .._grouping import batches
from .._kernels import running
from .._typing import Array
from ..measures import Binning
from .shuffles import BATCH_SCORES, Nulls
from .ties import Ties

# With fewer rows for each cell of its tables, the engine is quicker. The values are the same.
_ROWS_OF_A_CELL = 4


class Shuffler(Protocol):
    """A null, of which only the shuffles are needed here."""

    n_shuffles: int

    def running_counts(self, edges: Array, positions: Array) -> Iterator[tuple[slice, Array]]:
        """Yield parts of the shuffles of a binned column, with its bins' counts up to positions."""


class Binned(NamedTuple):
    """Complete columns, each sorted and then cut into its bins."""

    edges: Array  # (column, bin + 1): the positions between which each bin lies
    partitions: list[Array]  # as in `Binning`

    @classmethod
    def of(cls, ties: Ties, binning: Binning, columns: Array) -> "Binned":
        """Bin some columns, which are all numbers or all labels."""
        if ties.table.nominal[columns[0]]:
            return cls.of_labels(ties, columns)
        return cls(ties.bin_edges(binning, columns), binning.partitions)

    @classmethod
    def of_labels(cls, ties: Ties, columns: Array) -> "Binned":
        """Give some columns of labels a bin for each level, as every measure does."""
        edges = ties.level_edges(columns)
        return cls(edges, [np.arange(edges.shape[1])])


def is_worth_binning(binning: Binning, partner: Binned) -> bool:
    """Tell whether the tables of numbers against this partner are small beside the rows."""
    n_cells = _count_groups(binning.partitions) * _count_groups(partner.partitions)
    return _ROWS_OF_A_CELL * n_cells <= partner.edges[0, -1]


def binned_nulls(
    binning: Binning, columns: Binned, partner: Binned, null: Shuffler
) -> Iterator[Nulls]:
    """Yield the columns' nulls against one partner. Columns with equal edges share theirs."""
    edges, lines = _distinct_lines(columns.edges)
    for batch in batches(len(edges), BATCH_SCORES // null.n_shuffles):
        scores = _score_shuffles(binning, columns._replace(edges=edges[batch]), partner, null)
        members = np.flatnonzero((lines >= batch.start) & (lines < batch.stop))
        yield Nulls(members, lines[members] - batch.start, scores[:, None])


def _score_shuffles(binning: Binning, columns: Binned, partner: Binned, null: Shuffler) -> Array:
    """Return (column, shuffle): the best score over both sides' partitions."""
    is_edge = np.zeros(columns.edges[0, -1] + 1, dtype=bool)
    is_edge[columns.edges] = True
    positions = np.flatnonzero(is_edge)
    places = np.cumsum(is_edge)[columns.edges] - 1
    terms = binning.terms
    own_places = [np.ascontiguousarray(places[:, kept]) for kept in columns.partitions]
    own_sums = [_sum_terms(columns.edges[:, kept], terms) for kept in columns.partitions]

    scores = np.zeros((len(places), null.n_shuffles))
    for part, below in null.running_counts(partner.edges[0], positions):
        best = scores[:, part]
        for kept in partner.partitions:
            of_partner = _sum_terms(partner.edges[:, kept], terms)
            merged = below.take(kept[1:-1] - 1, axis=1)
            for own, of_column in zip(own_places, own_sums, strict=True):
                of_cells = running.shuffled_term_sums(own, positions, merged, terms)
                np.maximum(best, binning.score(of_cells, of_column, of_partner), out=best)
    return scores


def _sum_terms(edges: Array, terms: Array) -> Array:
    return terms[np.diff(edges)].sum(axis=1, keepdims=True)


def _count_groups(partitions: list[Array]) -> int:
    return sum(len(kept) - 1 for kept in partitions)


def _distinct_lines(edges: Array) -> tuple[Array, Array]:
    """Return the distinct lines, and which each line is. As bytes, they sort far faster."""
    as_bytes = edges.view(f"V{edges.shape[1] * edges.itemsize}").ravel()
    _, firsts, lines = np.unique(as_bytes, return_index=True, return_inverse=True)
    return edges[firsts], lines
