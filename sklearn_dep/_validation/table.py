"""A validated table, ranked a block of columns at a time."""

import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import joblib
import numpy as np
from scipy import sparse

from .._columns import Columns
from .._constants import MAX_SQUARABLE
from .._grouping import column_batches
from .._kernels import CoarseRanks, coarse_ranks, dense_ranks
from .._typing import Array
from .cells import fits_in_float


@dataclass(frozen=True)
class Table:
    """Users' data as sort keys, with no copy of a plain numeric array."""

    keys: Any  # (sample, column), dense or sparse: numbers that order the values
    nominal: Array  # (column,)
    n_missing: Array  # (column,): NaN among the keys
    names: Sequence[Any] | None = None
    # Columns whose keys are not their values: labels, dates, very large integers.
    originals: dict[int, Array] = field(default_factory=dict)
    # Covariates have been taken out: the keys are finite, and may be computed as they are taken.
    is_adjusted: bool = False
    # Under nan_policy="level", the key that stands for each column's gaps; NaN if it had none.
    gap_keys: Array | None = None

    @classmethod
    def of_numbers(cls, values: Array, nominal: bool = False) -> "Table":
        """Wrap (sample, column) numbers that the package itself has made."""
        return cls(values, np.full(values.shape[1], nominal), count_missing(values))

    def __len__(self) -> int:
        return self.keys.shape[1]

    @property
    def n_rows(self) -> int:
        """The number of rows."""
        return self.keys.shape[0]

    @property
    def has_gaps(self) -> bool:
        """Whether any value is missing."""
        return bool(self.n_missing.any())

    @functools.cached_property
    def coverage(self) -> Array:
        """The share of rows in which each column is present."""
        return 1 - self.n_missing / self.n_rows

    @functools.cached_property
    def checksum(self) -> str:
        """A hash of all that scores depend on."""
        of_keys = hashlib.sha256()
        for batch in column_batches(len(self), self.n_rows):
            keys = self.take(batch).dense().T
            of_keys.update(keys.dtype.str.encode())
            of_keys.update(np.ascontiguousarray(keys).data)
        return joblib.hash([of_keys.digest(), self.nominal, self.originals])

    def coverage_as_given(self) -> Array:
        """Return the coverage that the user's table has, before any gaps became a level."""
        if self.gap_keys is None:
            return self.coverage
        coverage = np.ones(len(self))
        filled = np.flatnonzero(~np.isnan(self.gap_keys))
        for batch in column_batches(len(filled), self.n_rows):
            columns = filled[batch]
            coverage[columns] = self.take(columns).with_gaps().coverage
        return coverage

    def with_gaps(self) -> "Table":
        """Return the table with NaN again where gaps became a level. It is then dense."""
        if self.gap_keys is None:
            return self
        values = self.dense().T
        keys = np.where(values == self.gap_keys, np.nan, values)
        return replace(self, keys=keys, n_missing=count_missing(keys), gap_keys=None)

    def group_by_gaps(self) -> list[Array]:
        """Return the groups of columns that lack the same rows."""
        groups: dict[bytes, list[int]] = {b"": np.flatnonzero(self.n_missing == 0).tolist()}
        gappy = np.flatnonzero(self.n_missing)
        for batch in column_batches(len(gappy), self.n_rows):
            columns = gappy[batch]
            patterns = np.packbits(np.isnan(self.take(columns).dense()), axis=1)
            for j, pattern in zip(columns.tolist(), patterns, strict=True):
                groups.setdefault(pattern.tobytes(), []).append(j)
        return [np.array(columns) for columns in groups.values() if columns]

    def first_holding(self, value: float) -> int | None:
        """Return the first column that holds the given infinity."""
        if self.is_adjusted or self.keys.dtype.kind != "f":
            return None
        if sparse.issparse(self.keys):
            entries = np.flatnonzero(self.keys.data == value)
            columns = np.searchsorted(self.keys.indptr, entries, side="right") - 1
        else:
            extreme = np.fmax if value > 0 else np.fmin
            if extreme.reduce(self.keys, axis=None) != value:
                return None
            columns = np.flatnonzero(extreme.reduce(self.keys, axis=0) == value)
        return int(columns[0]) if len(columns) else None

    def first_infinite(self) -> int | None:
        """Return the first column of numbers that holds either infinity."""
        found = [j for j in map(self.first_holding, (-np.inf, np.inf)) if j is not None]
        for j, values in self.originals.items():  # whose keys are only ranks
            may_be_infinite = not self.nominal[j] and values.dtype.kind in "fO"
            if may_be_infinite and any(value in (-np.inf, np.inf) for value in values.tolist()):
                found.append(j)
        return min(found, default=None)

    def describe(self, j: int) -> str:
        """Name a column for an error message."""
        return describe_column(self.names, j)

    def take(self, which: slice | Sequence[int] | Array) -> "Table":
        """Return some of the columns."""
        positions: Any = range(len(self))[which] if isinstance(which, slice) else which
        originals = {}
        if self.originals:
            originals = {
                new: self.originals[old]
                for new, old in enumerate(positions)
                if old in self.originals
            }
        return Table(
            keys=self.keys[:, which],
            nominal=self.nominal[which],
            n_missing=self.n_missing[which],
            originals=originals,
            is_adjusted=self.is_adjusted,
            gap_keys=None if self.gap_keys is None else self.gap_keys[which],
        )

    def on_rows(self, rows: Array | slice) -> "Table":
        """Return some of the rows."""
        keys = self.keys[rows]
        originals = {j: values[rows] for j, values in self.originals.items()}
        return replace(self, keys=keys, n_missing=count_missing(keys), originals=originals)

    def reordered(self, orders: Array) -> "Table":
        """Return each column on the rows that its own line of `orders` lists."""
        originals = {j: values[orders[j]] for j, values in self.originals.items()}
        keys = np.take_along_axis(self.dense(), orders, axis=1).T
        return replace(self, keys=keys, n_missing=count_missing(keys), originals=originals)

    def dense(self) -> Array:
        """Return the keys as an array of shape (column, sample)."""
        return self.keys.T.toarray() if sparse.issparse(self.keys) else self.keys[:, :].T

    def centred(self) -> Array:
        """Return the keys less their means, as (column, row), with 0 for gaps and infinities."""
        values = self.dense().astype(float)
        finite = np.abs(values) < MAX_SQUARABLE
        if finite.all():
            return values - values.mean(axis=1, keepdims=True)
        values[~finite] = 0
        n_finite = finite.sum(axis=1, keepdims=True)
        means = values.sum(axis=1, keepdims=True) / np.maximum(n_finite, 1)
        return np.where(finite, values - means, 0)

    def rank(self, with_values: bool = False) -> Columns:
        """Rank all the columns."""
        keys = self.dense()
        values: Any = None
        if with_values and not self.originals and fits_in_float(keys):
            values = keys.astype(float, order="C")
        elif with_values:
            # A user's function gets float64 whatever the container, unless that is inexact.
            numbers = (row.astype(float) if fits_in_float(row) else row for row in keys)
            values = [self.originals.get(j, row) for j, row in enumerate(numbers)]
        return Columns(*dense_ranks(_sortable(keys)), np.array(self.nominal), values)

    def rank_coarsely(self, bin_of_rank: Array) -> CoarseRanks | None:
        """Rank complete columns only as far as their bins need, if bytes can hold that."""
        return coarse_ranks(_sortable(self.dense()), bin_of_rank, self.nominal)


def describe_column(names: Sequence[Any] | None, j: int) -> str:
    """Name a column by its label if it has one, and by its position."""
    if names is None or names[j] == j:
        return f"column {j}"
    return f"column {names[j]!r} (position {j})"


def count_missing(keys: Any) -> Array:
    """Count each column's NaN without a mask of the whole table."""
    counts = np.zeros(keys.shape[1], dtype=np.int64)
    if keys.dtype.kind != "f" or 0 in keys.shape:
        return counts
    if sparse.issparse(keys):
        entries = np.flatnonzero(np.isnan(keys.data))
        np.add.at(counts, np.searchsorted(keys.indptr, entries, side="right") - 1, 1)
        return counts
    if np.isnan(keys.min()):  # much faster than counting
        for rows in column_batches(*keys.shape):
            counts += np.isnan(keys[rows]).sum(axis=0)
    return counts


def _sortable(keys: Array) -> Array:
    """Convert, merging no values, to one of the few dtypes that the kernel takes."""
    if keys.dtype.kind != "f":
        is_wide_unsigned = keys.dtype.kind == "u" and keys.dtype.itemsize == 8
        dtype: type = np.uint64 if is_wide_unsigned else np.int64
    elif keys.dtype.itemsize <= 8:
        dtype = np.float32 if keys.dtype.itemsize <= 4 else np.float64
    else:
        ranks = np.unique(keys, return_inverse=True)[1].reshape(keys.shape)
        return np.where(np.isnan(keys), np.nan, ranks)
    return np.require(keys, dtype, ["A", "E"])
