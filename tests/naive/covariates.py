"""Taking one label out of a column, and the martingale residual, from their definitions."""

import numpy as np
from scipy import stats


def normal_scores(values):
    return stats.norm.ppf((stats.rankdata(values) - 0.5) / len(values))


def less_group_means(values, groups):
    return np.array([v - values[groups == g].mean() for v, g in zip(values, groups, strict=True)])


def adjusted(x, batch):
    """An untied column given batches that are too large to share a stratum."""
    result, present = np.full(len(x), np.nan), ~np.isnan(x)
    for level in np.unique(batch):
        rows = present & (batch == level)
        result[rows] = (stats.rankdata(x[rows]) - 0.5) / rows.sum()
    return result


def martingale_residuals(events, times):
    steps = [event / np.sum(times >= time) for event, time in zip(events, times, strict=True)]
    return events - np.array([np.sum(steps, where=times <= time) for time in times])
