"""Distance correlation, xi and Kraskov's estimator, from whole matrices and whole lists."""

import itertools

import numpy as np
from scipy.special import digamma


def distances(x):
    if x.dtype.kind == "U":
        return 1.0 * (x[:, None] != x)
    return np.abs(x[:, None] - x) / x.std()


def distance_correlation(x, y, bias_corrected=False):
    n = len(x)

    def centred(d):
        if not bias_corrected:
            return d - d.mean(axis=0) - d.mean(axis=1)[:, None] + d.mean()
        sums = d.sum(axis=0) / (n - 2)
        return (d - sums - sums[:, None] + sums.sum() / (n - 1)) * (1 - np.eye(n))

    a, b = centred(distances(x)), centred(distances(y))
    scale = np.sqrt((a * a).sum() * (b * b).sum())
    squared = max((a * b).sum() / scale, 0) if scale > 1e-9 else 0
    return squared if bias_corrected else np.sqrt(squared)


def xi(x, y):
    """Average Chatterjee's formula over every order of x's ties."""
    at_most, at_least = (y[:, None] >= y).sum(axis=1), (y[:, None] <= y).sum(axis=1)
    ties = [itertools.permutations(np.flatnonzero(x == value)) for value in np.unique(x)]
    jumps = [np.abs(np.diff(at_most[np.concatenate(o)])).sum() for o in itertools.product(*ties)]
    return 1 - len(x) * np.mean(jumps) / (2 * (at_least * (len(x) - at_least)).sum())


def margin(gaps, radius):
    return (gaps <= radius + 1e-12).sum() + (np.abs(gaps - radius) > 1e-12).all()


def kraskov(x, y, k):
    terms, across, along = [], distances(x), distances(y)
    for i in range(len(x)):
        dx, dy = np.delete(across[i], i), np.delete(along[i], i)
        radius = np.sort(np.maximum(dx, dy))[k - 1]
        inside = (np.maximum(dx, dy) <= radius + 1e-12).sum()
        terms.append(
            digamma([inside, len(x), margin(dx, radius), margin(dy, radius)]) @ [1, 1, -1, -1]
        )
    return max(np.mean(terms), 0)


def ross(x, labels, k):
    kept = (labels[:, None] == labels).sum(axis=1) > 1
    terms, across, labels = [], distances(x)[kept][:, kept], labels[kept]
    for i in range(len(labels)):
        dx, same = np.delete(across[i], i), np.delete(labels, i) == labels[i]
        radius = np.sort(dx[same])[:k][-1]
        counts = [
            (dx[same] <= radius + 1e-12).sum(),
            len(labels),
            same.sum() + 1,
            margin(dx, radius),
        ]
        terms.append(digamma(counts) @ [1, 1, -1, -1])
    return max(np.mean(terms), 0)
