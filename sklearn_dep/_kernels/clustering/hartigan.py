"""Euclidean k-means by Hartigan's moves, for many small runs.

A sample moves if that lowers the sum of squares once both means have shifted. With few
samples, this leaves many of the local optima in which Lloyd's loop stays.
"""

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, signed, step
from ..compiling.lanes import WIDTH, add_square, load, store

_MAX_SWEEPS = 30  # a guard: runs end by themselves long before
_ROUNDING_OF_WEIGHTS = 1e-9
_LEAST_GAIN = 1e-12  # of a total of 1; rounding could otherwise move a point to and fro


@kernel
def best_partition(points: Array, weights: Array, draws: Array) -> tuple[Array, float]:
    """Return the labels and the sum of squares of the best run.

    Each line of `draws` holds one run's k uniform numbers, which choose its seeds.
    """
    n, n_dimensions = points.shape
    k = draws.shape[1]
    best = np.zeros(n, np.int32)
    least = np.inf
    labels = np.empty(n, np.int32)
    nearest = np.empty(n)
    means = np.zeros((n_dimensions, k + WIDTH))
    sizes = np.empty(k)
    squares = np.empty(k + WIDTH)
    for run in range(len(draws)):
        _seed(points, weights, draws[run], labels, nearest)
        _average(points, weights, labels, means, sizes)
        for _ in range(_MAX_SWEEPS):
            if not _sweep(points, weights, labels, means, sizes, squares):
                break
        total = 0.0
        for i in range(n):
            _squares_to_means(points[i], means, k, squares)
            total += weights[i] * squares[labels[i]]
        if total < least:
            least = total
            for i in range(n):
                best[i] = labels[i]
    return best, least


@step
def _seed(points: Array, weights: Array, draws: Array, labels: Array, nearest: Array) -> None:
    """Draw seeds as k-means++ does, and label each sample with its nearest."""
    for i in range(len(points)):
        nearest[i] = weights[i]
    for cluster in range(len(draws)):
        seed = _draw(nearest, draws[cluster])
        for i in range(len(points)):
            square = 0.0
            for d in range(points.shape[1]):
                square += weights[i] * (points[i, d] - points[seed, d]) ** 2
            if cluster == 0 or square < nearest[i]:
                labels[i] = cluster
                nearest[i] = square


@step
def _draw(weights: Array, uniform: float) -> int:
    total = 0.0
    for weight in weights:
        total += weight
    remaining = total * uniform
    for i in range(len(weights)):
        remaining -= weights[i]
        if remaining < 0:
            return i
    return signed(0)


@step
def _average(points: Array, weights: Array, labels: Array, means: Array, sizes: Array) -> None:
    for cluster in range(len(sizes)):
        sizes[cluster] = 0
        for d in range(len(means)):
            means[d, cluster] = 0
    for i in range(len(points)):
        _shift_mean(points[i], signed(labels[i]), weights[i], means, sizes)


@step
def _sweep(
    points: Array, weights: Array, labels: Array, means: Array, sizes: Array, squares: Array
) -> bool:
    """Give each sample one chance to move; tell whether any did."""
    moved = False
    for i in range(len(points)):
        chosen = signed(labels[i])
        own = chosen
        weight = weights[i]
        if sizes[own] <= weight * (1 + _ROUNDING_OF_WEIGHTS):  # alone in its cluster
            continue
        _squares_to_means(points[i], means, len(sizes), squares)
        least = squares[own] * sizes[own] / (sizes[own] - weight) - _LEAST_GAIN
        for other in range(len(sizes)):
            if other != own and squares[other] * sizes[other] < least * (sizes[other] + weight):
                chosen = other
                least = squares[other] * sizes[other] / (sizes[other] + weight)
        if chosen != own:
            _shift_mean(points[i], own, -weight, means, sizes)
            _shift_mean(points[i], chosen, weight, means, sizes)
            labels[i] = chosen
            moved = True
    return moved


@step
def _squares_to_means(point: Array, means: Array, k: int, squares: Array) -> None:
    for first in range(0, k, WIDTH):
        total = load(means, (0, first)) * 0.0
        for d in range(len(point)):
            total = add_square(total, load(means, (d, first)) - point[d])
        store(squares, (first,), total)


@step
def _shift_mean(point: Array, cluster: int, weight: float, means: Array, sizes: Array) -> None:
    sizes[cluster] += weight
    share = weight / sizes[cluster]
    for d in range(len(point)):
        means[d, cluster] += (point[d] - means[d, cluster]) * share
