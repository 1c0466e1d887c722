"""The two estimators of copula entropy, at one sample size, in nats."""

import functools
from typing import Any, NamedTuple

import numpy as np

from .._columns import Columns
from .._kernels import cache_by_size, counting, dense_ranks, empirical, entropy_table, matched
from .._typing import Array


class Histogram(NamedTuple):
    """Counts in equal bins of the average ranks."""

    n: int
    bins: int

    def prepare(self, columns: Columns) -> counting.Binned:
        """Bin the variables."""
        return counting.binned(*self.label(columns))

    def label(self, columns: Columns) -> tuple[Array, int]:
        """Return each sample's bin, and the number of bins; a nominal variable has one a level."""
        if columns.nominal[0]:
            n_bins = int(columns.n_levels.max())
            return columns.codes.astype(counting.label_dtype(n_bins)), n_bins
        bin_of_rank, n_bins = _bin_of_rank(*self)
        return columns.look_up(bin_of_rank), n_bins

    def matched_pairs(self, a: Columns, b: Columns) -> Array:
        """Return the mutual information of matched variables."""
        return entropy_table(self.n).to_nats(matched.information(self.label(a), self.label(b)))

    def matched_triples(self, a: Columns, b: Columns, c: Columns) -> list[Array]:
        """Return matched variables' total correlation, I(a, b) and I(b, c)."""
        found = matched.informations(self.label(a), self.label(b), self.label(c))
        return [entropy_table(self.n).to_nats(each) for each in found]

    def pairs(self, left: counting.Binned, right: counting.Binned) -> Array:
        """Return the mutual information of all pairs."""
        return entropy_table(self.n).to_nats(counting.mutual_information(left, right))

    def triples(self, many: counting.Binned, b: counting.Binned, c: counting.Binned) -> Array:
        """Return the total correlation of each of many variables with two single ones."""
        joint, n_cells = dense_ranks(b.labels.astype(np.int64) * c.n_bins + c.labels)
        both = counting.binned(joint, int(n_cells[0]))
        total = counting.mutual_information(many, both) + counting.mutual_information(b, c)
        return entropy_table(self.n).to_nats(total[:, 0])


@cache_by_size
def _bin_of_rank(n: int, bins: int) -> tuple[Array, int]:
    """Map twice each rank to the bin of rank / (n + 1)."""
    bins = min(bins, 2 * (n + 1))  # by then every rank has a bin of its own
    table = np.arange(2 * n + 1, dtype=np.int64) * bins // (2 * (n + 1))
    return table.astype(counting.label_dtype(bins)), bins


class Empirical(NamedTuple):
    """A sigmoid-smoothed density on a grid."""

    n: int
    n_grid: int
    steepness: float

    def prepare(self, columns: Columns) -> Columns:
        """Keep the codes only: a variable's bumps are 200 times as large."""
        return columns

    def matched_pairs(self, a: Columns, b: Columns) -> Array:
        """Return the mutual information of matched variables."""
        return self._matched(a, b)

    def matched_triples(self, a: Columns, b: Columns, c: Columns) -> list[Array]:
        """Return matched variables' total correlation, I(a, b) and I(b, c)."""
        return [self._matched(a, b, c), self._matched(a, b), self._matched(b, c)]

    def pairs(self, left: Columns, right: Columns) -> Array:
        """Return the mutual information of all pairs."""
        scores = [self._against(left, right.take([j])) for j in range(len(right))]
        return np.column_stack(scores)

    def triples(self, many: Columns, b: Columns, c: Columns) -> Array:
        """Return the total correlation of each of many variables with two single ones."""
        return self._against(many, b, c)

    def _matched(self, *variables: Columns) -> Array:
        each = [[columns.take([p]) for columns in variables] for p in range(len(variables[0]))]
        return np.concatenate([self._against(*singles) for singles in each])

    def _against(self, many: Columns, *singles: Columns) -> Array:
        untied = _rank_axis(*self) if self.n <= 50_000 else empirical.rank_axis(*self)
        fixed = [(single.codes[0], _axis(single, 0, untied)) for single in singles]
        scores = np.empty(len(many))
        for j in range(len(many)):
            variables = [(many.codes[j], _axis(many, j, untied)), *fixed]
            # Short (nominal) axes make the cheapest slices. Sorting on the data too
            # keeps the rounding the same whatever the order of the arguments.
            variables.sort(key=lambda v: (len(v[1].weights), v[0].tobytes()))
            scores[j] = empirical.grid_entropy(*map(list, zip(*variables, strict=True)))
        return scores


_rank_axis = functools.lru_cache(maxsize=2)(empirical.rank_axis)


def _axis(columns: Columns, j: int, untied: empirical.Axis) -> empirical.Axis:
    if columns.nominal[j]:
        return empirical.nominal_axis(np.bincount(columns.codes[j]))
    if columns.n_levels[j] == columns.n_samples:
        return untied
    return empirical.tied_axis(untied, np.bincount(columns.codes[j]))


@functools.lru_cache(maxsize=256)
def numerical_maximum(estimator: Histogram | Empirical, n_variables: int) -> float:
    """Return the value of an untied variable with itself."""
    line = Columns.from_numbers(np.arange(estimator.n)[None])
    same = [estimator.prepare(line)] * n_variables
    score: Any = estimator.pairs if n_variables == 2 else estimator.triples
    return score(*same).item()
