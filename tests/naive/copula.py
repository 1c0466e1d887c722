"""Copula entropy and Schweizer-Wolff measures, with dense arrays."""

import numpy as np
from scipy.special import expit, xlogy
from scipy.stats import entropy, rankdata


def bin_labels(x, bins):
    if x.dtype.kind == "U":
        return np.unique(x, return_inverse=True)[1]
    return rankdata(x) * bins // (len(x) + 1)


def joint_entropy(*labels):
    return entropy(np.unique(np.array(labels), axis=1, return_counts=True)[1])


def histogram(*variables, bins=None):
    bins = bins or max(round(len(variables[0]) ** (1 / (2 + len(variables)))), 2)
    labels = [bin_labels(x, bins) for x in variables]
    return sum(map(joint_entropy, labels)) - joint_entropy(*labels)


def bumps(x, n_grid, steepness):
    marginal = rankdata(x, method="ordinal") / (len(x) + 1)
    t = steepness * (marginal[:, None] - np.arange(n_grid) / n_grid)
    each = steepness * expit(t) * expit(-t)
    return np.array([each[x == value].mean(axis=0) for value in x])


def empirical(*variables, n_grid=100, steepness=100):
    formula = "ia,ib->ab" if len(variables) == 2 else "ia,ib,ic->abc"
    density = np.einsum(formula, *(bumps(x, n_grid, steepness) for x in variables))
    density /= len(variables[0])
    return xlogy(density, density).mean()


def schweizer_wolff(x, y, kind, n_grid=100):
    n, grid = len(x), (np.arange(n_grid) + 0.5) / n_grid

    def share_below(v):
        low, high = rankdata(v, method="min") - 1, rankdata(v, method="max")
        return np.clip((grid * n - low[:, None]) / (high - low)[:, None], 0, 1)

    gap = share_below(x).T @ share_below(y) / n - np.outer(grid, grid)
    return min(12 * np.abs(gap).mean() if kind == "sigma" else np.sqrt(90 * (gap**2).mean()), 1)
