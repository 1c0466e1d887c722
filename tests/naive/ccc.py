"""CCC, one adjusted Rand index at a time."""

import numpy as np
from scipy.stats import rankdata
from sklearn.metrics import adjusted_rand_score


def partitions(x, ks):
    if x.dtype.kind == "U":
        return [x]
    quantiles = rankdata(x) / len(x)
    return [sum(quantiles > i * (1 / k) for i in range(1, k)) for k in ks if 1 < k < len(x)]


def ccc(x, y, ks=None):
    ks = ks or range(2, min(round(len(x) ** 0.5), 10) + 1)
    xs, ys = ([p for p in partitions(v, ks) if len(np.unique(p)) > 1] for v in (x, y))
    return max([0.0] + [adjusted_rand_score(a, b) for a in xs for b in ys])
