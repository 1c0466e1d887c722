"""Copula entropy, its two estimators and its normalisations."""

import functools
from typing import Any, NamedTuple, get_args

import numpy as np

from .._columns import Columns
from .._kernels import cache_by_size, counting, empirical, entropy_table, matched
from .._typing import Array, CopulaEstimator, CopulaNormalization
from .._validation import check_choice, check_integer, check_real
from ._base import Measure


class CopulaEntropy(Measure):
    """Mutual information estimated from the copula, in nats.

    This is minus the copula entropy of Ma and Sun (2011). For three variables it
    is the total correlation.

    Parameters
    ----------
    estimator : {"histogram", "empirical"}, default="histogram"
        Counts in equal bins of the ranks, or the sigmoid-smoothed density of
        Gocht-Zech (2022). The latter is heavily biased upward in small samples,
        and dips below 0 in large ones.
    normalize : {None, "max", "gauss"}, default=None
        Map the value into [0, 1]: divide by that of an untied variable with itself,
        or give the correlation of the Gaussian copula with the same value.
    bins : int or None, default=None
        Histogram bins an axis. None means ``round(n_samples ** (1 / (2 + d)))`` for
        d variables, and at least 2. A nominal variable has one bin a level.
    n_grid : int, default=100
        Grid points an axis of the empirical estimator.
    steepness : float, default=100
        Steepness of the empirical estimator's sigmoid.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import CopulaEntropy
    >>> x = np.arange(240)
    >>> round(CopulaEntropy()(x, x), 3), CopulaEntropy(normalize="max")(x, -x)
    (1.386, 1.0)
    """

    supports_nominal = True

    def __init__(
        self,
        *,
        estimator: CopulaEstimator = "histogram",
        normalize: CopulaNormalization = None,
        bins: int | None = None,
        n_grid: int = 100,
        steepness: float = 100,
    ) -> None:
        self.estimator = estimator
        self.normalize = normalize
        self.bins = bins
        self.n_grid = n_grid
        self.steepness = steepness

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        check_choice("estimator", self.estimator, get_args(CopulaEstimator))
        check_choice("normalize", self.normalize, (None, "max", "gauss"))
        check_integer("bins", self.bins, 2, also=[None])
        check_integer("n_grid", self.n_grid, 2)
        check_real("steepness", self.steepness, 0, strict=True)

    @property
    def bounded(self) -> bool:
        """Whether scores lie in [0, 1]."""
        return self.normalize is not None

    def prepare(self, columns: Columns) -> tuple[Any, Any]:
        """Bin the variables, if the estimator has bins."""
        estimator = self._estimator(columns.n_samples, 2)
        return estimator, estimator.prepare(columns)

    def score_block(self, left: tuple[Any, Any], right: tuple[Any, Any]) -> Array:
        """Score all pairs of two prepared blocks."""
        estimator = left[0]
        return self._normalised(estimator.pairs(left[1], right[1]), estimator, 2)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        estimator = self._estimator(left.n_samples, 2)
        return self._normalised(estimator.matched_pairs(left, right), estimator, 2)

    def least_score(self) -> float | None:
        """Return 0, unless this is the plain empirical estimator, which can be negative."""
        return None if (self.estimator, self.normalize) == ("empirical", None) else 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return 5 * n_samples

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        if self.estimator == "empirical":
            return 1e-4 + 4e-7 * n_samples
        bins = self.n_bins(n_samples, 2)
        return 2e-8 + min(bins**2 * (5e-10 + 3e-12 * n_samples), 3e-9 * n_samples)

    def n_bins(self, n_samples: int, n_variables: int) -> int:
        """Return the histogram's bins an axis."""
        return int(self.bins or max(round(n_samples ** (1 / (2 + n_variables))), 2))

    def _estimator(self, n: int, n_variables: int) -> Any:
        if self.estimator == "histogram":
            return Histogram(n, self.n_bins(n, n_variables))
        return Empirical(n, int(self.n_grid), float(self.steepness))

    def _normalised(self, nats: Array, estimator: Any, n_variables: int) -> Array:
        if self.normalize is None:
            return nats
        if self.normalize == "gauss":
            return _gaussian_correlation(np.maximum(nats, 0), n_variables)
        maximum = numerical_maximum(estimator, n_variables)
        if maximum <= 0:
            raise ValueError(
                f"normalize='max' is undefined: with steepness={self.steepness} a "
                "variable shows no dependence on itself. Use a larger steepness."
            )
        return np.clip(nats / maximum, 0, 1)

    def score_triple(self, columns: Columns) -> float:
        """Return the total correlation of three complete variables."""
        estimator = self._estimator(columns.n_samples, 3)
        # A constant adds nothing, and the others still depend on each other.
        varying = np.flatnonzero(columns.n_levels > 1).tolist()
        if len(varying) < 2:
            return 0.0
        nats = _total_correlation(estimator, [columns.take([j]) for j in varying])
        return self._normalised(nats, estimator, 3).item()


def _gaussian_correlation(nats: Array, n_variables: int) -> Array:
    """Return the common correlation of Gaussians with this total correlation."""
    lost = -np.expm1(-2 * nats)  # 1 minus the determinant of their correlation matrix
    if n_variables == 2:
        return np.sqrt(lost)
    # The root in [0, 1] of 1 - (1 - r)**2 (1 + 2 r) = 3 r**2 - 2 r**3 = lost.
    angle = np.arcsin(np.sqrt(lost)) / 3
    return np.minimum(2 * np.sin(angle) * np.cos(angle - np.pi / 6), 1)


class Histogram(NamedTuple):
    """Counts in equal bins of the average ranks."""

    n: int
    bins: int

    def prepare(self, columns: Columns) -> counting.BinLabels:
        """Bin the variables."""
        if columns.level_sizes is None:
            return counting.binned(*self.label(columns))
        sizes = columns.level_sizes[:, : columns.n_levels.max()]
        if columns.nominal[0]:
            return counting.binned_by_level(columns.codes, sizes, np.indices(sizes.shape)[1])
        twice_ranks = 2 * sizes.cumsum(axis=1) - sizes + 1
        bins = _bin_of_rank(*self)[0].take(twice_ranks, mode="clip")  # the padding has no rank
        return counting.binned_by_level(columns.codes, sizes, bins)

    def one_by_one(self, prepared: counting.BinLabels) -> list[counting.BinLabels]:
        """Part prepared variables."""
        return [prepared.take([j]) for j in range(len(prepared.labels))]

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

    def pairs(self, left: counting.BinLabels, right: counting.BinLabels) -> Array:
        """Return the mutual information of all pairs."""
        return entropy_table(self.n).to_nats(counting.mutual_information(left, right))

    def triples(
        self, many: counting.BinLabels, b: counting.BinLabels, c: counting.BinLabels
    ) -> list[Array]:
        """Return each of many variables' total correlation with b and c, I(it, b) and I(b, c)."""
        with_both, with_b, between = counting.informations_given(many, b, c)
        found = [with_both + between, with_b, between]
        return [entropy_table(self.n).to_nats(each) for each in found]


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

    def one_by_one(self, prepared: Columns) -> list[Columns]:
        """Part prepared variables."""
        return [prepared.take([j]) for j in range(len(prepared))]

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

    def triples(self, many: Columns, b: Columns, c: Columns) -> list[Array]:
        """Return each of many variables' total correlation with b and c, I(it, b) and I(b, c)."""
        return [self._against(many, b, c), self._against(many, b), self._against(b, c)]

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
    return _total_correlation(estimator, [line] * n_variables).item()


def _total_correlation(estimator: Any, variables: list[Columns]) -> Array:
    """Return that of two or three single variables, in nats."""
    prepared = [estimator.prepare(variable) for variable in variables]
    if len(prepared) == 2:
        return estimator.pairs(*prepared)
    return estimator.triples(*prepared)[0]
