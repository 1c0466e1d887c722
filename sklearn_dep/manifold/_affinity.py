"""Affinities of samples to the distinct training rows, dense or by neighbours."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.metrics import euclidean_distances
from sklearn.neighbors import NearestNeighbors
from sklearn.utils import gen_batches

from .._engine import Engine, Scheduler, to_distances
from .._typing import Array, Data
from .._validation import as_dense, read_samples
from .._warnings import warn
from ..measures import Measure

GEOMETRIC = ("local_scaling", "rbf", "nearest_neighbors")
MAX_DENSE_ROWS = 2000  # beyond this, a full eigendecomposition takes many seconds
_SCALE_NEIGHBOUR = 7  # the usual choice for local scaling: near, but not one lucky neighbour
_BATCH_SCORES = 2**22
# Of the rows' spread: distances by dot products are no finer than the first, and a sample is
# on a row if it is nearer than the second.
_LEAST_SCALE = 1e-8
_ON_A_ROW = 1e-6
_ASYMMETRY = 1e-6  # of the greatest affinity; what float32 can leave
_TINY = 1e-300  # so that nothing is divided by 0
_ROWS_OF_A_LOOK = 500
_CLEAR_DEVIATIONS = 2
_TINY_SUM = 1e-20  # of products that are only rounding


class Affinity(NamedTuple):
    """A kind of affinity to given distinct rows."""

    kind: str | Measure
    rows: Array
    gamma: float
    n_neighbors: int | None  # how many each sample keeps; None for all
    scheduler: Scheduler

    def graph(self) -> tuple[Any, Array]:
        """Return the rows' symmetric affinities, with no loops, and their local scales."""
        weights, scales = self._to(None, None)
        if not sparse.issparse(weights):
            return (weights + weights.T) / 2, scales
        return weights.maximum(weights.T), scales

    def of_new(self, samples: Array, scales: Array) -> Any:
        """Return new samples' affinities to the rows, up to a factor for each sample."""
        return self._to(samples, scales)[0]

    def _to(self, samples: Array | None, row_scales: Array | None) -> tuple[Any, Array]:
        """Compare samples with the rows; None stands for the rows, each left out in turn."""
        if isinstance(self.kind, Measure):
            return self._by_measure(self.kind, samples), np.ones(len(self.rows))
        distances, neighbours = self._distances(samples)
        rank = min(_SCALE_NEIGHBOUR, len(self.rows) - 1) - 1
        scales = np.partition(distances, rank, axis=1)[:, rank]
        scales = np.maximum(scales, _LEAST_SCALE * spread(self.rows))
        if neighbours is not None:
            distances, neighbours = (a[:, : self.n_neighbors] for a in (distances, neighbours))
        if self.kind == "local_scaling":
            others = scales if row_scales is None else row_scales
            exponents = distances**2 / scales[:, None]
            exponents /= others if neighbours is None else others[neighbours]
        elif self.kind == "rbf":
            exponents = distances**2 * self.gamma
        else:  # every neighbour weighs the same
            exponents = np.zeros_like(distances)
        if samples is not None:  # or a distant sample's affinities would all vanish
            exponents -= exponents.min(axis=1, keepdims=True)
        weights = np.exp(-exponents)
        return (weights if neighbours is None else self._as_sparse(weights, neighbours)), scales

    def _distances(self, samples: Array | None) -> tuple[Array, Array | None]:
        centre = self.rows.mean(axis=0)  # distances by dot products lose digits far from 0
        rows = self.rows - centre
        queries = None if samples is None else samples - centre
        if self.n_neighbors is not None:
            count = min(max(self.n_neighbors, _SCALE_NEIGHBOUR), len(rows) - 1)
            search = NearestNeighbors(n_neighbors=count, n_jobs=self.scheduler.n_jobs)
            return search.fit(rows).kneighbors(queries)
        if queries is not None:
            return euclidean_distances(queries, rows), None
        distances = euclidean_distances(rows)
        np.fill_diagonal(distances, np.inf)
        return distances, None

    def _by_measure(self, measure: Measure, samples: Array | None) -> Any:
        engine = Engine(measure, self.scheduler)
        rows = read_samples(self.rows)
        if samples is None and self.n_neighbors is None:
            weights = 1 - to_distances(engine.matrix(rows, bar=True))
            np.fill_diagonal(weights, 0)
            return weights
        queries = rows if samples is None else read_samples(samples)
        blocks = engine.split(rows, len(queries))
        parts = []
        for batch in gen_batches(len(queries), max(_BATCH_SCORES // len(rows), 1)):
            weights = 1 - to_distances(engine.matrix(queries.take(batch), blocks))
            if samples is None:
                np.fill_diagonal(weights[:, batch], 0)
            parts.append(weights if self.n_neighbors is None else self._strongest(weights))
        return np.vstack(parts) if self.n_neighbors is None else sparse.vstack(parts, "csr")

    def _strongest(self, weights: Array) -> Any:
        neighbours = np.argsort(-weights, axis=1, kind="stable")[:, : self.n_neighbors]
        return self._as_sparse(np.take_along_axis(weights, neighbours, axis=1), neighbours)

    def _as_sparse(self, weights: Array, neighbours: Array) -> Any:
        starts = np.arange(0, weights.size + 1, weights.shape[1])
        shape = len(weights), len(self.rows)
        return sparse.csr_array((weights.ravel(), neighbours.ravel(), starts), shape)


def spread(rows: Array) -> float:
    """Return the root mean square distance of the rows from their mean."""
    return float(np.sqrt(rows.var(axis=0).sum()))


def nearest_rows(samples: Array, rows: Array) -> tuple[Array, Array]:
    """Return each sample's nearest row, and its closeness.

    That is 1 up to rounding on the row, and 0 from where the next is only twice as far.
    """
    centre = rows.mean(axis=0)
    search = NearestNeighbors(n_neighbors=2).fit(rows - centre)
    two = search.kneighbors(samples - centre, return_distance=False)
    first, second = (np.linalg.norm(samples - rows[which], axis=1) for which in two.T)
    closeness = (1 - 2 * first / second.clip(_TINY)).clip(0)
    return two[:, 0], np.where(first <= _ON_A_ROW * spread(rows), 1, closeness)


def read_precomputed(X: Data, square: bool) -> Any:
    """Validate a matrix of affinities; return it as floats, sparse if it was."""
    weights = read_samples(X, nan_policy=None, finite=True).keys.T.astype(float)
    if square and weights.shape[0] != weights.shape[1]:
        raise ValueError(f"A precomputed affinity must be square; got {weights.shape}.")
    if weights.min() < 0:
        raise ValueError(
            f"Negative values in data: no affinity may be negative, but one is {weights.min():g}."
        )
    if not square:
        return weights
    if abs(weights - weights.T).max() > _ASYMMETRY * weights.max():
        raise ValueError(
            "A precomputed affinity must be symmetric, and this one is asymmetric. "
            "Use (A + A.T) / 2."
        )
    if _look_like_distances(weights):
        warn(
            "X looks like a matrix of distances: its diagonal is 0, and rows that are alike have "
            "small entries. affinity='precomputed' takes similarities, such as "
            "1 - distances / distances.max()."
        )
    return (weights + weights.T) / 2


def _look_like_distances(weights: Any) -> bool:
    """Tell them from affinities with no loops, by the triangles of the centred matrix.

    Two rows that are both like a third are like each other. So the product around a triangle
    tends to be positive for affinities, and negative for distances.
    """
    some = np.arange(0, weights.shape[0], weights.shape[0] // _ROWS_OF_A_LOOK + 1)
    matrix = as_dense(weights[np.ix_(some, some)])
    n = len(matrix)
    if matrix.diagonal().any() or 2 * np.count_nonzero(matrix) < n * (n - 1) or n < 3:
        return False
    matrix /= matrix.max()
    np.fill_diagonal(matrix, matrix.sum() / (n * (n - 1)))
    matrix -= matrix.mean(axis=0)
    matrix -= matrix.mean(axis=1, keepdims=True)
    np.fill_diagonal(matrix, 0)
    by_chance = np.sqrt(6 * n**3) * matrix.std() ** 3  # the deviation if entries are independent
    return bool(np.vdot(matrix @ matrix, matrix) < -_CLEAR_DEVIATIONS * by_chance - _TINY_SUM)
