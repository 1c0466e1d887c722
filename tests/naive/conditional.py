"""The conditional selector's two stages and the redundancy filter, by their definitions."""

import itertools

import numpy as np
from scipy.stats import rankdata, zscore


def discriminant_picks(X, y, k):
    """Add the column that leaves the pairs of classes least confusable, inverting afresh."""
    Z, classes = zscore(zscore(X).clip(-2.5, 2.5)), np.unique(y, return_inverse=True)[1]
    means = np.array([Z[classes == c].mean(axis=0) for c in range(classes.max() + 1)])
    within = np.cov(Z - means[classes], rowvar=False, ddof=0)
    covariance = within + np.diag(4 * (within.diagonal() + 0.1))

    def confusion(columns):
        inverse = np.linalg.inv(covariance[np.ix_(columns, columns)])
        gaps = [(a - b)[columns] for a, b in itertools.combinations(means, 2)]
        return sum(np.exp(-5 * gap @ inverse @ gap / 8) for gap in gaps)

    return forward(X.shape[1], k, confusion)


def ridge_picks(X, y, k):
    Z = zscore(X)
    covariance, with_y = Z.T @ Z / len(Z) + np.eye(X.shape[1]), Z.T @ zscore(y) / len(Z)
    return forward(
        X.shape[1], k, lambda c: -with_y[c] @ np.linalg.solve(covariance[np.ix_(c, c)], with_y[c])
    )


def forward(n_columns, k, loss):
    picked = []
    for _ in range(k):
        left = [j for j in range(n_columns) if j not in picked]
        picked.append(min(left, key=lambda j: loss([*picked, j])))
    return picked


def pair_statistic(a, b, residual):
    """Return the chi-square of two columns' products against a residual of length 1, and its df."""

    def terms(x):
        u = zscore(rankdata(x))
        return (
            [u] if len(set(x)) == 2 else [u, zscore(u**2 - np.polyval(np.polyfit(u, u**2, 1), u))]
        )

    products = [residual * s * t for s in terms(a) for t in terms(b)]
    return sum(p.sum() ** 2 / max((p**2).sum(), 0.5) for p in products), len(products)


def representatives(X, measure, threshold):
    kept, kept_for = [], []
    for j in range(X.shape[1]):
        alike = [i for i in kept if measure(X[:, i], X[:, j]) >= threshold]
        kept_for.append(alike[0] if alike else j)
        kept += [] if alike else [j]
    return kept_for
