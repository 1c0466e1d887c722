"""The tally of a sparse table: sums by class over its stored entries, which are sorted once.

Where an array has an axis of targets, target c is class c against the rest, and the last one
is all the classes.
"""

import functools

import numpy as np
from scipy import sparse

from .._grouping import column_batches
from .._kernels import counting, dense_ranks, log_factorials, runs
from .._typing import Array
from .._validation import Table
from ..measures import Binning, Measure
from .ties import Ties

_BATCH_ENTRIES = 2**17  # so that a batch is ranked in the cache


class Tally:
    """What is known of every column against each class, and against all of them."""

    def __init__(self, X: Table, codes: Array) -> None:
        self.X = X
        self.codes = codes
        self.sizes = np.bincount(codes)
        self._scores: dict[str, Array] = {}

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
    def ties(self) -> Ties:
        """The columns' ties."""
        ties = Ties(self.X)
        ties.learn_from_runs(self.sorted[0], self.sums.tied_pairs)
        return ties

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

    def scores(self, measure: Measure, binning: Binning) -> Array:
        """Return the scores by a measure that bins, as (column, target)."""
        key = f"{type(measure)} {measure.get_params()}"
        if key not in self._scores:
            self._scores[key] = self._score(binning)
        return self._scores[key]

    def _score(self, binning: Binning) -> Array:
        terms = binning.terms
        of_classes = _by_target(self.sizes, terms)
        all_edges = self.ties.bin_edges(binning, np.arange(len(self.X)))
        scores = np.zeros((len(self.X), len(self.sizes) + 1))
        for batch in column_batches(len(self.X), all_edges.shape[1] * len(self.sizes)):
            edges = all_edges[batch]
            counts = runs.class_counts(edges, self.sorted[1], batch.start)
            below = np.pad(counts.cumsum(axis=1, dtype=np.int32), [(0, 0), (1, 0), (0, 0)])
            for kept in binning.partitions:
                of_cells = _by_target(np.diff(below[:, kept], axis=1), terms).sum(axis=1)
                of_bins = terms[np.diff(edges[:, kept])].sum(axis=1, keepdims=True)
                found = binning.score(of_cells, of_bins, of_classes)
                scores[batch] = np.maximum(scores[batch], found)
        return scores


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
