"""Samples as k-means sees them: prepared once, compared with centres, averaged."""

import functools
import hashlib
from typing import Literal, TypeAlias

import numpy as np
from scipy.stats import rankdata

from .._engine import Engine, Scheduler, to_distances
from .._typing import Array
from .._validation import Table, read_samples
from ..measures import Measure, has_shortcut, with_sign

_CAUTION = 0.85  # of a sample's last score, as a floor for the next; it changes no result
_DECIMALS = 9  # of a distance that are more than rounding
Center: TypeAlias = Literal["rank", "mean", "medoid"]


class Samples:
    """Weighted rows under the distance 1 - measure."""

    def __init__(
        self,
        table: Table,
        weights: Array,
        measure: Measure,
        signed: bool,
        scheduler: Scheduler,
        n_centers: int,
    ) -> None:
        self.table = table
        self.weights = weights
        self.signed = signed
        self._engine = Engine(with_sign(measure, signed), scheduler, table.has_gaps)
        self._blocks = self._engine.split(table, n_centers)
        self._latest: dict[bytes, Array] = {}  # a cluster that keeps its members keeps its centre

    def distances(self, centers: Array) -> Array:
        """Return the distance of every sample to every centre."""
        keys = _keys_of(centers)
        if new := [c for c, key in enumerate(keys) if key not in self._latest]:
            scores = self._engine.matrix(
                self._blocks, read_samples(centers[new], nan_policy="omit")
            )
            lines = to_distances(scores, self.signed).T
            self._latest |= {keys[c]: line for c, line in zip(new, lines, strict=True)}
        self._latest = {key: self._latest[key] for key in keys}
        return np.column_stack([self._latest[key] for key in keys])

    def knows(self, centers: Array) -> bool:
        """Tell whether the distances to these centres would cost nothing."""
        return all(key in self._latest for key in _keys_of(centers))

    def nearest_distances(self, centers: Array, expected: Array) -> Array:
        """Return distances that are exact for each sample's nearest centres, and else too large.

        Centres that fall well short of a sample's `expected` distance are cut short.
        """
        table = read_samples(centers, nan_policy="omit")
        floors = _CAUTION * (1 - expected)
        scores = self._engine.matrix(
            self._blocks, table, to_beat=lambda rows, _: floors[rows, None]
        )
        if len(missed := np.flatnonzero(scores.max(axis=1) < floors + 10**-_DECIMALS)):
            scores[missed] = self._engine.matrix(self.table.take(missed), table)
        return to_distances(scores)

    @property
    def can_prune(self) -> bool:
        """Whether the measure makes use of a score to beat."""
        return has_shortcut(self._engine.measure, "score_block_above")

    def profiles(self, center: Center) -> Array:
        """Return the rows of which centres of the given kind are made."""
        return self.ranks if center == "rank" else self.values

    def centers(self, center: Center, labels: Array, n_clusters: int) -> Array:
        """Return each cluster's centre; an empty cluster's is constant."""
        profiles = self.profiles(center)
        dtype = profiles.dtype if center == "medoid" else float
        centers = np.zeros((n_clusters, profiles.shape[1]), dtype)
        for cluster in range(n_clusters):
            members = self.order[labels[self.order] == cluster]
            if len(members) and center == "medoid":
                costs = self._between[np.ix_(members, members)].T @ self.weights[members]
                centers[cluster] = profiles[members[np.argmin(costs.round(_DECIMALS))]]
            elif len(members):
                centers[cluster] = _weighted_mean(profiles[members], self.weights[members])
        return centers

    @functools.cached_property
    def values(self) -> Array:
        """The samples, dense."""
        return self.table.dense()

    @functools.cached_property
    def ranks(self) -> Array:
        """Ranks within each sample, spread over the full range where it has gaps."""
        if not self.table.has_gaps:
            return self.table.rank().average_ranks()
        n = self.table.n_rows
        stretch = (n + 1) / (n + 1 - self.table.n_missing)
        return rankdata(self.values, axis=1, nan_policy="omit") * stretch[:, None]

    @functools.cached_property
    def varies(self) -> Array:
        """Which samples are not constant."""
        return np.fmax.reduce(self.values, axis=1) > np.fmin.reduce(self.values, axis=1)

    @property
    def order(self) -> Array:
        """The samples that have weight, in an order that only their content decides."""
        return self._grouping[0]

    @property
    def distinct(self) -> tuple[Array, Array]:
        """One of each set of samples that the measure cannot tell apart, and its weight.

        Starting from these makes a fit the same for reordered rows, and for a
        repeated row as for a weighted one.
        """
        order, firsts = self._grouping
        return order[firsts], np.add.reduceat(self.weights[order], firsts)

    @property
    def groups(self) -> Array:
        """For each sample in `order`, which of the `distinct` ones stands for it."""
        order, firsts = self._grouping
        return np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(order)))

    @functools.cached_property
    def _grouping(self) -> tuple[Array, Array]:
        rows = self.ranks if self._engine.measure.rank_based else self.values.astype(float)
        weighted = np.flatnonzero(self.weights)
        digests = np.array([hashlib.sha256(rows[i].tobytes()).hexdigest() for i in weighted])
        order = np.argsort(digests, kind="stable")
        return weighted[order], np.unique(digests[order], return_index=True)[1]

    @functools.cached_property
    def _between(self) -> Array:
        return to_distances(self._engine.matrix(self.table), self.signed)


def _keys_of(centers: Array) -> list[bytes]:
    return [center.dtype.str.encode() + center.tobytes() for center in centers]


def _weighted_mean(rows: Array, weights: Array) -> Array:
    """Average the values present. Summing before dividing keeps ties among ranks exact."""
    present = ~np.isnan(rows)
    totals = (np.where(present, rows, 0) * weights[:, None]).sum(axis=0)
    masses = (present * weights[:, None]).sum(axis=0)
    return np.divide(totals, masses, out=np.full(len(totals), np.nan), where=masses > 0)
