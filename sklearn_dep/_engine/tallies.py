"""A sparse table against classes, by its entries that are not 0, and all classes in one pass."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._constants import MAX_SQUARABLE
from .._kernels import counting, dense_ranks, log_factorials, runs
from .._typing import Array
from .._validation import Table, fits_in_float
from ..measures import Measure, TableScore, is_spearman, table_score
from .grouping import column_batches, group_positions

_BATCH_ENTRIES = 2**17


class Binned(NamedTuple):
    """A table under one measure. The last target is all the classes, the others one each."""

    score: TableScore
    distinct_edges: list[Array]  # for each binning: (kind of column, bin + 1)
    kinds: Array  # (column,): those whose bins are equally large have the same null
    members: list[Array]  # the columns of each kind
    scores: Array  # (column, target)


class Tallies:
    """What is known of every column against each class, and against all of them."""

    def __init__(self, X: Table, codes: Array) -> None:
        self.X = X
        self.codes = codes
        self.sizes = np.bincount(codes)
        self.kept_orders: dict[Any, Any] = {}  # in which nulls keep what all the classes share
        self._binned: dict[str, Binned] = {}

    @staticmethod
    def suit(X: Table) -> bool:
        """Tell whether a table is sparse, and holds only ordinary numbers."""
        if not sparse.issparse(X.keys) or X.has_gaps or X.originals or X.nominal.any():
            return False
        values = X.keys.data
        extremes = float(values.min(initial=0)), float(values.max(initial=0))
        return fits_in_float(values) and max(map(abs, extremes)) < MAX_SQUARABLE

    @functools.cached_property
    def sorted(self) -> tuple[runs.Runs, runs.Labels]:
        """The columns' runs, and the classes along them."""
        matrix = self.X.keys
        n_columns = len(self.X)
        lengths = np.diff(matrix.indptr)
        firsts = matrix.indptr[:-1].astype(np.int64)
        starts = firsts + 2 * np.arange(n_columns)  # with room for the zeros' run and the end
        found = runs.Runs(starts, starts.copy(), np.empty(matrix.nnz + 2 * n_columns, np.int32))
        codes: Array = self.codes.astype(counting.label_dtype(len(self.sizes)))
        zeros = np.zeros((n_columns, 2), np.int64)
        labels = runs.Labels(firsts, np.empty(matrix.nnz, codes.dtype), zeros, self.sizes)
        dtype = np.float32 if matrix.dtype == np.float32 else np.float64
        for columns in _alike_in_length(lengths):
            values = np.zeros((len(columns), lengths[columns[0]] + 1), dtype)
            entries = matrix.indptr, matrix.data, matrix.indices
            classes = runs.gather_entries(columns, *entries, codes, values)
            ranks = dense_ranks(values)[0]
            runs.sort_entries(columns, ranks, classes, len(codes), found, labels)
        return found, labels

    @functools.cached_property
    def sums(self) -> runs.RunSums:
        """The sums over the runs, with log factorials as their terms."""
        n_columns = len(self.X)
        n_classes = len(self.sizes)
        sums = runs.RunSums(
            ranks=np.zeros((n_columns, n_classes), np.int64),
            squares=np.zeros(n_columns),
            tied_pairs=np.zeros(n_columns, np.int64),
            terms=np.zeros((n_columns, n_classes + 1), np.int64),
        )
        runs.sum_runs(*self.sorted, log_factorials(len(self.codes))[0], sums)
        return sums

    @functools.cached_property
    def values(self) -> tuple[Array, Array]:
        """The centred values summed by class, and their squares' sum."""
        X = self.X
        n = len(self.codes)
        members = sparse.csc_array((np.ones(n), (self.codes, np.arange(n))))
        sums = np.empty((len(X), len(self.sizes)))
        squares = np.empty(len(X))
        for batch in column_batches(len(X), X.keys.nnz // len(X) + len(self.sizes)):
            part = sparse.csc_array(X.keys[:, batch], dtype=float, copy=True)
            lengths = np.diff(part.indptr)
            by_class = (members @ part).toarray().T
            means = by_class.sum(axis=1) / n
            sums[batch] = by_class - np.outer(means, self.sizes)
            part.data = np.square(part.data - np.repeat(means, lengths))
            squares[batch] = part.sum(axis=0) + (n - lengths) * means**2
        return sums, squares

    @functools.cached_property
    def surprises(self) -> Array:
        """The -log of the chance of each table of values by classes, as (column, target)."""
        terms, scale = log_factorials(len(self.codes))
        return (self.sums.terms + (terms[-1] - _by_target(self.sizes, terms))) / scale

    def binned(self, measure: Measure) -> Binned | None:
        """Return the columns' bins and scores, if the measure has that form."""
        key = f"{type(measure)} {measure.get_params()}"
        if key not in self._binned:
            if (score := table_score(measure, len(self.codes))) is None:
                return None
            self._binned[key] = self._bin(score)
        return self._binned[key]

    def _bin(self, score: TableScore) -> Binned:
        (found, labels) = self.sorted
        terms = score.terms
        all_edges = [runs.bin_edges(found, *binning) for binning in score.binnings]
        scores = np.zeros((len(self.X), len(self.sizes) + 1))
        for edges in all_edges:
            for batch in column_batches(len(edges), edges.shape[1] * len(self.sizes)):
                counts = runs.class_counts(edges[batch], labels, batch.start)
                of_cells = _by_target(counts, terms).sum(axis=1)
                of_bins = terms[np.diff(edges[batch])].sum(axis=1, keepdims=True)
                of_binning = score.of_sums(of_cells, of_bins, _by_target(self.sizes, terms))
                scores[batch] = np.maximum(scores[batch], of_binning)
        _, firsts, kinds = np.unique(
            np.hstack(all_edges), axis=0, return_index=True, return_inverse=True
        )
        distinct_edges = [edges[firsts] for edges in all_edges]
        kinds = kinds.ravel()
        return Binned(score, distinct_edges, kinds, group_positions(kinds), scores)


class Tally(NamedTuple):
    """The tallies for one target: a class against the rest, or with -1 all the classes."""

    of_all: Tallies
    target: int

    @property
    def sizes(self) -> Array:
        """The sizes of the target's classes."""
        return self._by_class(self.of_all.sizes)

    def can_score(self, measure: Measure) -> bool:
        """Tell whether the measure's scores, and their nulls, follow from the tallies."""
        if is_spearman(measure):
            return len(self.sizes) == 2
        return self.of_all.binned(measure) is not None

    def scores(self, measure: Measure) -> Array:
        """Return every column's score."""
        binned = self.of_all.binned(measure)
        return np.abs(self.directions()) if binned is None else binned.scores[:, self.target].copy()

    def directions(self) -> Array:
        """Return Spearman's rho with the second of two classes."""
        sums = self.of_all.sums
        return self.correlations(self._by_class(sums.ranks)[:, 1], sums.squares)

    def correlations(self, rank_sums: Array, squares: Array) -> Array:
        """Turn the sums of twice the centred ranks in one of two classes into Spearman's rho."""
        n = float(self.sizes.sum())
        of_target = n * float(self.sizes[0]) * float(self.sizes[1])
        return np.clip(n * rank_sums / np.sqrt(squares * of_target).clip(1), -1, 1)

    def sums_of_squares(self, columns: Array) -> Array:
        """Return what the classes explain of scaled ranks and of values, and the rest of those."""
        rank_sums = self.of_all.sums.ranks[columns] / (2 * (self.sizes.sum() + 1))
        sums, squares = (each[columns] for each in self.of_all.values)
        of_ranks, explained = (self._by_class(s) ** 2 @ (1 / self.sizes) for s in (rank_sums, sums))
        return np.array([of_ranks, explained, np.maximum(squares - explained, 0)])

    def _by_class(self, sums: Array) -> Array:
        if self.target < 0:
            return sums
        own = sums[..., self.target]
        return np.stack([sums.sum(axis=-1) - own, own], axis=-1)


@dataclass(frozen=True)
class TalliedClasses(Table):
    """A column of classes that carries its tally against one table."""

    tally: Any = None

    def on_rows(self, rows: Array | slice) -> Table:
        """Return some of the rows, for which the tally no longer holds."""
        return self.take([0]).on_rows(rows)

    def reordered(self, orders: Array) -> Table:
        """Return the rows in another order, for which the tally no longer holds."""
        return self.take([0]).reordered(orders)


def tally_of(X: Table, y: Table, measure: Measure | None = None) -> Tally | None:
    """Return the tally of these two tables, if there is one, and it can score any measure given."""
    if not isinstance(y, TalliedClasses) or y.tally.of_all.X is not X:
        return None
    return y.tally if measure is None or y.tally.can_score(measure) else None


def _by_target(counts: Array, terms: Array) -> Array:
    """Sum the terms of the last axis's classes: each with the rest, and last all of them."""
    each = terms[counts]
    rest = terms[counts.sum(axis=-1, keepdims=True) - counts]
    return np.concatenate([each + rest, each.sum(axis=-1, keepdims=True)], axis=-1)


def _alike_in_length(lengths: Array) -> list[Array]:
    """Batch the columns, the longest first, so that padding them to one length wastes little."""
    waiting = np.argsort(-lengths, kind="stable")
    found = []
    while len(waiting):
        count = max(_BATCH_ENTRIES // (lengths[waiting[0]] + 1), 1)
        found.append(waiting[:count])
        waiting = waiting[count:]
    return found
