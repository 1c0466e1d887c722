"""The Clustermatch Correlation Coefficient."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._columns import Columns
from .._kernels import cache_by_size, ccc, counting
from .._typing import Array
from .._validation import is_integer
from ._base import Measure

_MOST_CLUSTERS = 10  # the published default


class CCC(Measure):
    """Clustermatch Correlation Coefficient.

    Each variable is divided at its quantiles into k clusters, for several k. The
    score is the best adjusted Rand index between the two variables' partitions,
    and at least 0. A nominal variable is its own partition.

    Parameters
    ----------
    k_max : int, list of int or None, default=None
        The numbers of clusters: 2 to `k_max`, or those listed. None means up to
        ``min(round(sqrt(n_samples)), 10)``. A k outside 1 < k < n_samples is dropped.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import CCC
    >>> x = np.linspace(-1, 1, 200)
    >>> round(CCC()(x, x**3), 2), round(CCC()(x, np.abs(x)), 2)
    (1.0, 0.6)
    """

    supports_nominal = True

    def __init__(self, *, k_max: int | Sequence[int] | None = None) -> None:
        self.k_max = k_max

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        if self.k_max is None:
            return
        listed = self._listed()
        if not all(is_integer(k) and k >= 1 for k in listed) or max(listed, default=0) < 2:
            raise ValueError(
                "k_max must be None, an integer of at least 2, or a list of such "
                f"integers; got {self.k_max!r}."
            )

    @property
    def min_samples(self) -> int:
        """The fewest rows that can be scored."""
        return min(k for k in self._listed() if k > 1) + 1 if self._is_list() else 3

    def prepare(self, columns: Columns) -> ccc.Partitioned:
        """Assign samples to the cells that all the partitions are made of."""
        if columns.nominal[0]:
            return ccc.partitioned(
                columns.codes, *ccc.joined([np.arange(columns.n_levels.max() + 1)])
            )
        n = columns.n_samples
        cell_of_rank, bounds, starts = _quantile_cells(n, self._cluster_counts(n))
        return ccc.partitioned(columns.look_up(cell_of_rank), bounds, starts)

    def score_block(self, left: ccc.Partitioned, right: ccc.Partitioned) -> Array:
        """Score all pairs of two prepared blocks."""
        return ccc.best_ari(left, right)

    def score_block_above(
        self, left: ccc.Partitioned, right: ccc.Partitioned, to_beat: Array
    ) -> Array:
        """Score all pairs, skipping the tables that cannot reach `to_beat`."""
        return ccc.best_ari(left, right, to_beat)

    def score_pair(self, pair: Columns) -> float:
        """Score the two variables of `pair`."""
        n = pair.n_samples
        cell_of_rank, bounds, starts = _quantile_cells(n, self._cluster_counts(n))
        if True in pair.nominal.tolist() or bounds[-1] > ccc.MAX_CELLS:
            return super().score_pair(pair)
        return ccc.best_ari_of_pair(pair.look_up(cell_of_rank), bounds, starts)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        one = self.prepare(left)
        other = self.prepare(right)
        if ccc.fits_lanes(one, other):
            return ccc.matched_best_ari(one, other)
        return super().score_matched(left, right)

    def permute_prepared(self, prepared: ccc.Partitioned, orders: Array) -> ccc.Partitioned:
        """Shuffle a prepared variable."""
        return ccc.permuted(prepared, orders)

    def least_score(self) -> float | None:
        """Return 0, which no score is below."""
        return 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return n_samples + 8 * len(self._cluster_counts(n_samples))

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        ks = self._cluster_counts(n_samples)
        passes = 1 if sum(ks) < 400 else 4 * len(ks) ** 2
        return 1.3e-10 * min(sum(ks), 250) ** 2 + 4e-10 * n_samples * passes

    def _is_list(self) -> bool:
        return self.k_max is not None and isinstance(self.k_max, Iterable)

    def _listed(self) -> list[Any]:
        if isinstance(self.k_max, Iterable):
            return list(self.k_max)
        return [2 if self.k_max is None else self.k_max]

    def _cluster_counts(self, n: int) -> tuple[int, ...]:
        if self.k_max is None:
            largest = min(round(math.sqrt(n)), _MOST_CLUSTERS)
        elif self._is_list():
            return tuple(sorted({int(k) for k in self._listed() if 1 < k < n}))
        else:
            largest = self._listed()[0]
        return tuple(range(2, min(largest + 1, n)))

    def grid_labels(self, x: Columns, y: Columns) -> tuple[Array, Array]:
        """Return each sample's bin on both axes of the winning grid."""
        left = self.prepare(x)
        right = self.prepare(y)
        p, q = max(
            np.ndindex(len(left.pairs), len(right.pairs)),
            key=lambda pq: ccc.partition_ari(left, pq[0], right, pq[1]).item(),
        )
        return ccc.partition_labels(left, p)[0][0], ccc.partition_labels(right, q)[0][0]


@cache_by_size
def _quantile_cells(n: int, ks: tuple[int, ...]) -> tuple[Array, Array, Array]:
    """Map twice each rank to its cell, and list each partition's bounds in cells."""
    quantiles = np.arange(2 * n + 1) / 2 / n
    # i * (1 / k) is not always i / k, and the published values carry its rounding.
    limits = [np.searchsorted(quantiles, np.arange(1, k) * (1 / k), "right") for k in ks]
    cuts = np.unique(np.concatenate(limits))
    n_cells = len(cuts) + 1
    partitions = [
        np.concatenate([[0], np.searchsorted(cuts, limit) + 1, [n_cells]]) for limit in limits
    ]
    sizes = np.diff(cuts, prepend=0, append=len(quantiles))
    return np.repeat(np.arange(n_cells, dtype=counting.label_dtype(n_cells)), sizes), *ccc.joined(
        partitions
    )
