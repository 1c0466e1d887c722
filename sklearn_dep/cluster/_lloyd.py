"""Lloyd's loop under a distance that the centres do not minimise."""

import math
from typing import NamedTuple

import numpy as np

from .._callbacks import Steps
from .._typing import Array
from ._samples import Center, Samples

_PATIENCE = 15  # updates with no better state; on 1 - dependence they need not converge
_LEAST_GAIN = 0.02  # of the dependence; a smaller gain over a given start is noise
_ROUNDING = 1e-10  # of an inertia


class State(NamedTuple):
    """Centres, and the samples assigned to the nearest of them."""

    centers: Array
    labels: Array
    inertia: float
    n_empty: int
    nearest: Array  # each sample's distance to its centre

    def beats(self, other: "State | None") -> bool:
        """Prefer no empty cluster, then an inertia lower by more than rounding."""
        if other is None:
            return True
        return (self.n_empty, self.inertia) < (other.n_empty, other.inertia * (1 - _ROUNDING))


def run_lloyd(
    samples: Samples, centers: Array, center: Center, max_iter: int, keep_start: bool, steps: Steps
) -> tuple[State, int]:
    """Return the best state met and the number of updates made.

    The inertia can rise and the labels can cycle or wander, so the loop ends at an
    assignment that it has seen before, or when it has long found nothing better.
    `keep_start` lets the start itself win.
    """
    state = _assign(samples, centers, center)
    best = state
    seen = {state.labels[samples.order].tobytes()}
    found_at = 0
    for n_iter in range(1, max_iter + 1):
        steps.begin()
        state = _assign(samples, samples.centers(center, state.labels, len(centers)), center, state)
        if not _with_head_start(best, samples).beats(state) or (n_iter == 1 and not keep_start):
            best = state
            found_at = n_iter
        steps.end(cluster_centers_=best.centers, labels_=best.labels, inertia_=best.inertia)
        assignment = state.labels[samples.order].tobytes()
        if assignment in seen or n_iter - found_at >= _PATIENCE or steps.is_stopped:
            break
        seen.add(assignment)
    return best, n_iter


def _with_head_start(best: State, samples: Samples) -> State:
    """Signed centres are near opposites, whose border drifts for next to no gain in inertia."""
    if not samples.signed:
        return best
    dependence = math.fsum(samples.weights) - best.inertia
    return best._replace(inertia=best.inertia - _LEAST_GAIN * min(abs(dependence), best.inertia))


def _assign(
    samples: Samples, centers: Array, center: Center, previous: State | None = None
) -> State:
    """Assign the samples, moving each empty cluster's centre to a distant sample."""
    profiles = samples.profiles(center)
    rows = samples.distinct[0]
    centers = centers.astype(np.result_type(centers, profiles))
    if previous is not None and samples.can_prune and not samples.knows(centers):
        distances = samples.nearest_distances(centers, previous.nearest)
    else:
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
    nearest = distances.min(axis=1)
    n_empty = len(_empty_clusters(distances[rows]))
    return State(
        centers, distances.argmin(axis=1), math.fsum(nearest * samples.weights), n_empty, nearest
    )


def _empty_clusters(distances: Array) -> Array:
    sizes = np.bincount(distances.argmin(axis=1), minlength=distances.shape[1])
    return np.flatnonzero(sizes == 0)
