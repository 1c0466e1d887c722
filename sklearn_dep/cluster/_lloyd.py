"""Lloyd's loop under a distance that the centres do not minimise."""

import math
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ._samples import Samples


class State(NamedTuple):
    """Centres, and the samples assigned to the nearest of them."""

    centers: Array
    labels: Array
    inertia: float
    n_empty: int

    def beats(self, other: "State | None") -> bool:
        """Prefer no empty cluster, then an inertia lower by more than rounding."""
        if other is None:
            return True
        return (self.n_empty, self.inertia) < (other.n_empty, other.inertia * (1 - 1e-10))


def run_lloyd(
    samples: Samples, centers: Array, center: str, max_iter: int, keep_start: bool
) -> tuple[State, int]:
    """Return the best state met and the number of updates made.

    The inertia can rise and the labels can cycle, so the loop ends at any
    assignment that it has seen before. `keep_start` lets the start itself win.
    """
    state = _assign(samples, centers, center)
    best, seen = state if keep_start else None, {state.labels[samples.order].tobytes()}
    for _ in range(max_iter):
        state = _assign(samples, samples.centers(center, state.labels, len(centers)), center)
        if best is None or not best.beats(state):
            best = state
        assignment = state.labels[samples.order].tobytes()
        if assignment in seen:
            return best, len(seen)
        seen.add(assignment)
    return best or state, max_iter


def _assign(samples: Samples, centers: Array, center: str) -> State:
    """Assign the samples, moving each empty cluster's centre to a distant sample."""
    profiles, rows = samples.profiles(center), samples.distinct[0]
    centers = centers.astype(np.result_type(centers, profiles))
    distances = samples.distances(centers)
    untried = np.ones(len(rows), dtype=bool)
    for _ in range(min(2 * len(centers), len(rows))):
        empty = _empty_clusters(distances[rows])
        if not len(empty):
            break
        # A constant sample is the farthest from everything, itself included.
        remoteness = distances[rows].min(axis=1) * samples.varies[rows]
        farthest = np.argmax(np.where(untried, remoteness, -1))
        untried[farthest] = False
        centers[empty[0]] = profiles[rows[farthest]]
        distances[:, empty[0]] = samples.distances(centers[empty[:1]])[:, 0]
    inertia = math.fsum(distances.min(axis=1) * samples.weights)
    return State(centers, distances.argmin(axis=1), inertia, len(_empty_clusters(distances[rows])))


def _empty_clusters(distances: Array) -> Array:
    sizes = np.bincount(distances.argmin(axis=1), minlength=distances.shape[1])
    return np.flatnonzero(sizes == 0)
