"""Greedy selection, scoring every candidate afresh at each step."""

import numpy as np

from .copula import histogram


def greedy(n_columns, k, merit):
    picked, merits = [], []
    for _ in range(k):
        left = [j for j in range(n_columns) if j not in picked]
        best = max(left, key=lambda j: round(merit(j, picked), 10))
        merits.append(merit(best, picked))
        picked.append(best)
    return picked, merits


def mrmr(X, y, k, measure, scheme):
    def merit(j, picked):
        relevance = measure(X[:, j], y)
        if not picked:
            return relevance
        redundancy = np.mean([measure(X[:, j], X[:, other]) for other in picked])
        return relevance - redundancy if scheme == "difference" else relevance / redundancy

    return greedy(X.shape[1], k, merit)


def hjmi(X, y, k, information=histogram):
    def merit(j, picked):
        x = X[:, j]
        if not picked:
            return information(x, y)
        others = X[:, picked].T
        return np.mean(
            [information(z, x, y) - information(z, x) - information(z, y) for z in others]
        )

    picked, gains = greedy(X.shape[1], k, merit)
    return picked, np.cumsum(gains)


def cmim(X, y, k, information=histogram):
    def merit(j, picked):
        x = X[:, j]
        if not picked:
            return information(x, y)
        others = X[:, picked].T
        return min(information(z, x, y) - information(z, x) - information(z, y) for z in others)

    picked, gains = greedy(X.shape[1], k, merit)
    return picked, np.cumsum(gains)
