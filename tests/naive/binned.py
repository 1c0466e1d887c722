"""The binned method, with every table made afresh by grouping the rows."""

import numpy as np
from scipy.stats import rankdata

RESOLUTIONS = (2, 4, 8, 16, 32)


def bins_of(values, n_bins):
    """Gaps are -1. Few values each keep a bin, and others go by their middle rank."""
    present = ~np.isnan(values)
    bins = np.full(len(values), -1.0)
    bins[present] = values[present] - np.min(values[present])
    if len(set(values[present])) > n_bins:
        bins[present] = (2 * rankdata(values[present]) - 1) * n_bins // (2 * present.sum())
    return bins


def binnings_of(values, is_label):
    if is_label:
        return [np.nan_to_num(values, nan=-1)]
    finest = np.where(np.isnan(values), np.nan, bins_of(values, RESOLUTIONS[-1]))
    return [bins_of(finest, n_bins) for n_bins in RESOLUTIONS]


def table_term(bins, groups, r, omits_gaps):
    """Return S, C and the fitted values."""
    is_used = (bins >= 0) & (groups >= 0) if omits_gaps else np.ones(len(r), dtype=bool)
    if omits_gaps:
        r = r - r[is_used].mean(axis=0)
    explained, by_chance, fitted = 0, 0, np.zeros(r.shape)
    for one, other in set(zip(bins[is_used], groups[is_used], strict=True)):
        rows = (bins == one) & (groups == other)
        explained += np.square(r[rows].sum(axis=0)).sum() / (rows.sum() + 1)
        by_chance += np.square(r[rows]).sum() / (rows.sum() + 1)
        fitted[rows] = r[rows].sum(axis=0) / (rows.sum() + 1)
    return explained, by_chance, fitted


def line_term(values, r):
    z = np.nan_to_num(values - np.nanmean(values))
    z /= np.linalg.norm(z)
    return np.square(z @ r).sum(), z**2 @ np.square(r).sum(axis=1), np.outer(z, z @ r)


def gain(term):
    return term[0] - 2 * term[1]


def picks(X, Y, k, labels, partners, omits_gaps):
    """Y has a column for each output. No label may have over five levels."""
    n, n_columns = X.shape
    binnings = [binnings_of(X[:, j], j in labels) for j in range(n_columns)]
    groups = [each[0] if j in labels else each[1] for j, each in enumerate(binnings)]
    r = Y - Y.mean(axis=0)

    def table(j, crossing=None):
        by = np.zeros(n) if crossing is None else groups[crossing]
        return max((table_term(bins, by, r, omits_gaps) for bins in binnings[j]), key=gain)

    def score(j):
        gains = [gain(table(j, other)) for other in [None, *picked[:3]]]
        with_partner = gain(table(j, partners[j]))
        gains.append(with_partner if partners[j] in picked else min(with_partner, with_partner / 2))
        return max(gains if j in labels else [*gains, gain(line_term(X[:, j], r))])

    def take_out(term):
        if gain(term) > 0:
            r[:] -= (1 - term[1] / term[0]) * term[2]

    picked = []
    while len(picked) < k:
        j = max((j for j in range(n_columns) if j not in picked), key=lambda j: round(score(j), 9))
        crossings = picked[:3] + [partners[j]] * (partners[j] in picked[3:])
        picked.append(j)
        for i in reversed(picked):
            if i not in labels and gain(line_term(X[:, i], r)) > gain(table(i)):
                take_out(line_term(X[:, i], r))
            take_out(table(i))
        for i in crossings:
            take_out(table(j, i))
            take_out(table(i, j))
    return picked


def partners_of(X, y):
    """For complete numbers and one output."""
    ranks = np.array([rankdata(bins_of(x, RESOLUTIONS[-1])) for x in X.T]) - (len(X) + 1) / 2
    ranks /= np.linalg.norm(ranks, axis=1, keepdims=True)
    strengths = np.abs((ranks * (y - y.mean())) @ ranks.T)
    np.fill_diagonal(strengths, -1)
    return strengths.argmax(axis=1)
