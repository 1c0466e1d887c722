"""From many partitions to one: co-clustering, its tree, and the number of clusters."""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from .._kernels import hartigan
from .._typing import Array
from ._views import View

_RUNS = 5  # on each of 16 embeddings, which gives a consensus in steps of about 1%
_SHARPNESS = 8  # a k that is a tenth less stable than another gets under half its weight
_LEAST_STABILITY = 1e-3  # so that the weights cannot all be 0
_ROUNDING = 1e-9  # of a consensus of 0


def partition(
    points: Array, k: int, n_runs: int, generator: np.random.Generator, weights: Array | None = None
) -> tuple[Array, float]:
    """Return the labels and the sum of squares of k-means, for points scaled to a total of 1."""
    centred = points - points.mean(axis=0)
    length = np.linalg.norm(centred)
    scaled = np.ascontiguousarray(centred / length if length > 0 else centred)
    weights = np.ones(len(points)) if weights is None else weights
    return hartigan.best_partition(scaled, weights, generator.random((n_runs, k)))


def co_clustering(task: tuple[list[View], int, int]) -> Array:
    """Return the share of all the views' partitions into k that join each two samples."""
    views, k, seed = task
    generator = np.random.default_rng([seed, k])
    # Every run counts, not only the best: local optima show which samples are in doubt.
    embeddings = [points for view in views for points in view.embeddings(k)]
    labelings = [partition(points, k, 1, generator)[0] for points in embeddings * _RUNS]
    members = np.hstack([np.eye(k, dtype=np.float32)[labels] for labels in labelings])
    return members @ members.T / np.float32(len(labelings))


def tree_of(consensus: Array) -> Array:
    """Return SciPy's linkage matrix of average linkage on 1 - consensus."""
    return linkage(squareform(1 - consensus, checks=False).clip(0), "average")


def renumbered(tree: Array, leaves: Array) -> Array:
    """Return the same tree with leaf i called ``leaves[i]``."""
    names = np.append(leaves, np.arange(len(leaves), 2 * len(leaves) - 1))
    children = np.sort(names[tree[:, :2].astype(np.intp)], axis=1)
    return np.column_stack([children, tree[:, 2:]])


def cut_tree(tree: Array, k: int) -> Array:
    """Return labels from 0 for k clusters, the largest first."""
    by_merge = tree.copy()
    by_merge[:, 2] = np.arange(len(tree))  # so that equal heights still give any k
    labels = fcluster(by_merge, len(tree) - k + 0.5, "distance") - 1
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]


def expected_ari(consensus: Array, labels: Array) -> float:
    """Return the adjusted Rand index of labels against the average of the partitions."""
    n = len(labels)
    members = np.eye(labels.max() + 1, dtype=np.float32)[labels]
    both = (consensus @ members)[np.arange(n), labels].sum(dtype=float) - n
    theirs = consensus.sum(dtype=float) - n
    own = (np.bincount(labels) ** 2).sum() - n
    chance = theirs * own / (n * (n - 1))
    room = (theirs + own) / 2 - chance
    return float((both - chance) / room) if room > 0 else 1.0


def blend(matrices: list[Array], stabilities: Array) -> Array:
    """Average the co-clustering of several k, the stable ones above all."""
    weights = stabilities.clip(_LEAST_STABILITY) ** _SHARPNESS
    total = np.zeros(matrices[0].shape)
    for weight, matrix in zip(weights / weights.sum(), matrices, strict=True):
        total += weight * matrix
    return total.clip(max=1)


class Choice(NamedTuple):
    """A consensus, its tree, and the cut that was chosen."""

    consensus: Array
    tree: Array
    labels: Array


def choose_by_blend(matrices: list[Array], stabilities: Array, ks: Array) -> Choice:
    """Blend the co-clustering of all these k, and take the cut that agrees best with that."""
    consensus = blend(matrices, stabilities)
    tree = tree_of(consensus)
    cuts = [cut_tree(tree, k) for k in ks]
    return Choice(consensus, tree, max(cuts, key=lambda labels: expected_ari(consensus, labels)))


def confidence(consensus: Array, labels: Array) -> Array:
    """Return each sample's mean consensus with its own cluster, as a share of that with each."""
    members = np.eye(labels.max() + 1)[labels]
    means = (consensus @ members - members) / (members.sum(axis=0) - members).clip(1)
    totals = means.sum(axis=1)
    own = means[np.arange(len(labels)), labels]
    return np.divide(own, totals, out=np.ones(len(labels)), where=totals > _ROUNDING).clip(0, 1)
