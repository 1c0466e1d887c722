"""First centres for k-means."""

import math
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import ndtri
from sklearn import config_context
from sklearn.decomposition import PCA

from .._typing import Array
from ._ensemble import partition
from ._euclidean import fit_kmeans
from ._samples import Center, Samples
from ._views import standardised_rows

_MAX_DIMENSIONS = 128  # far more components than clusters, and few enough for quick k-means
# The runs of k-means that make one start. More clusters and more dimensions give more local
# optima, and more rows make each run dearer.
_FEWEST_RUNS = 10
_MOST_RUNS = 200
_RUNS_PER_SQUARED_K = 8
_RUNS_PER_DIMENSION = 2
_ROWS_OF_ALL_RUNS = 10**5
Start: TypeAlias = Literal["rank-k-means", "correlation", "k-means++", "random"]


def rank_kmeans(samples: Samples, center: Center, k: int, generator: np.random.Generator) -> Array:
    """Take the clusters of Euclidean k-means on normal scores of the ranks."""
    quantiles = samples.ranks[samples.distinct[0]] / (samples.table.n_rows + 1)
    # Hartigan's moves do better, but unsigned fits keep the labels that they have always had.
    return _from_kmeans(
        samples, np.nan_to_num(ndtri(quantiles)), center, k, generator, samples.signed
    )


def correlation(samples: Samples, center: Center, k: int, generator: np.random.Generator) -> Array:
    """Take the clusters of Euclidean k-means on standardised samples."""
    values = samples.values[samples.distinct[0]].astype(float)
    present = ~np.isnan(values)
    means = np.nansum(values, axis=1) / present.sum(axis=1).clip(1)
    scores = standardised_rows(np.where(present, values, means[:, None]))
    return _from_kmeans(samples, scores, center, k, generator, by_hartigan=True)


def _from_kmeans(
    samples: Samples,
    scores: Array,
    center: Center,
    k: int,
    generator: np.random.Generator,
    by_hartigan: bool,
) -> Array:
    rows, weights = samples.distinct
    seed = int(generator.integers(2**31))
    if scores.shape[1] > _MAX_DIMENSIONS and len(rows) > 1:
        n_components = min(len(rows), _MAX_DIMENSIONS)
        with config_context(transform_output="default"):
            scores = PCA(n_components, random_state=seed).fit_transform(scores)
    n_runs = _count_runs(k, *scores.shape)
    if by_hartigan:
        found = partition(scores, min(k, len(rows)), n_runs, generator, weights)[0]
    else:
        found = fit_kmeans(scores, min(k, len(rows)), n_runs, seed, weights).labels_
    labels = np.full(len(samples.table), -1)
    labels[samples.order] = found[samples.groups]
    return samples.centers(center, labels, k)


def _count_runs(k: int, n_rows: int, n_dimensions: int) -> int:
    needed = min(_RUNS_PER_SQUARED_K * k * k, _RUNS_PER_DIMENSION * n_dimensions)
    affordable = min(_MOST_RUNS, _ROWS_OF_ALL_RUNS // n_rows)
    return max(min(needed, affordable), _FEWEST_RUNS)


def random_samples(
    samples: Samples, center: Center, k: int, generator: np.random.Generator
) -> Array:
    """Draw distinct samples in proportion to their weight."""
    rows, weights = samples.distinct
    drawn = generator.choice(rows, min(k, len(rows)), replace=False, p=weights / weights.sum())
    return samples.profiles(center)[np.resize(drawn, k)]


def plus_plus(samples: Samples, center: Center, k: int, generator: np.random.Generator) -> Array:
    """Draw samples far from those drawn, keeping the best of a few each time.

    1 - measure plays the part of the squared distance in k-means++.
    """
    rows, weights = samples.distinct
    profiles = samples.profiles(center)
    chosen = []
    nearest = np.ones(len(rows))
    for _ in range(k):
        odds = weights * nearest if nearest.any() else weights
        trials = generator.choice(len(rows), 2 + int(math.log(k)), p=odds / odds.sum())
        distances = np.minimum(samples.distances(profiles[rows[trials]])[rows].T, nearest)
        best = np.argmin((distances * weights).sum(axis=1))
        nearest = distances[best]
        nearest[trials[best]] = 0  # a tied sample can be at a distance from itself
        chosen.append(rows[trials[best]])
    return profiles[chosen]


STARTS = {
    "rank-k-means": rank_kmeans,
    "correlation": correlation,
    "k-means++": plus_plus,
    "random": random_samples,
}
