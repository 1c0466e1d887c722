"""The MIC family, straight from the definitions."""

import functools
import itertools
import math

import numpy as np
from scipy.stats import chi2, chi2_contingency, entropy
from sklearn.metrics import mutual_info_score


def equipartition(values, k):
    labels = np.empty(len(values), dtype=int)
    row, size, done, aim = 0, 0, 0, len(values) / k
    for value in np.unique(values):
        group = values == value
        if size and abs(size + group.sum() - aim) >= abs(size - aim):
            row, size = row + 1, 0
            aim = (len(values) - done) / (k - row)
        labels[group] = row
        size, done = size + group.sum(), done + group.sum()
    return labels


def clumps(x, rows, most):
    labels = np.empty(len(x), dtype=int)
    clump, previous = -1, None
    for value in np.unique(x):
        inside = set(rows[x == value])
        if len(inside) > 1 or inside != previous:
            clump += 1
        labels[x == value], previous = clump, inside
    return equipartition(labels, most) if clump + 1 > most else labels


def count_table(columns, rows):
    table = np.zeros((columns.max() + 1, rows.max() + 1))
    np.add.at(table, (columns, rows), 1)
    return table


def column_scores(x, rows, max_columns, max_clumps):
    table = count_table(clumps(x, rows, max_clumps), rows)

    @functools.cache
    def cost(start, end):
        counts = table[start:end].sum(axis=0)
        return -sum(c * math.log(c / counts.sum()) for c in counts if c)

    @functools.cache
    def least(end, columns):
        if columns == 1:
            return cost(0, end)
        splits = [least(start, columns - 1) + cost(start, end) for start in range(1, end)]
        return min([cost(0, end), *splits])

    n_rows, whole = table.shape[1], len(table)
    return {
        columns: (cost(0, whole) - least(whole, columns)) / len(x) / math.log(min(columns, n_rows))
        if n_rows > 1
        else 0.0
        for columns in range(2, max_columns + 1)
    }


def budget(n, alpha):
    return max(n**alpha, 4) if alpha <= 1 else max(min(alpha, n), 4)


def characteristic_matrix(x, y, alpha=0.6, c=15, estimator="approx"):
    cells, most = {}, budget(len(x), alpha)
    for swapped, (cut, other) in enumerate([(x, y), (y, x)]):
        for k in range(2, int(most / 2) + 1):
            max_columns = int(most / k)
            limit = max_columns if estimator == "approx" else min(max_columns, k)
            scores = column_scores(
                cut, equipartition(other, k), limit, max(int(c * max_columns), 1)
            )
            for columns, score in scores.items():
                shape = (k, columns) if swapped else (columns, k)
                cells[shape] = max(cells.get(shape, 0), score)
    return cells


def mic_against_classes(x, classes, alpha=0.6, c=15):
    max_columns = max(int(budget(len(x), alpha) / (classes.max() + 1)), 2)
    return max(column_scores(x, classes, max_columns, int(c * max_columns)).values())


def greedy_columns(x, rows, max_columns, c, threshold):
    labels = clumps(x, rows, max(int(c * max_columns), 1))
    table = count_table(labels, rows)
    cuts = [0, len(table)]

    def gain(split):
        start, middle, end = split
        parts = [table[start:end], table[start:middle], table[middle:end]]
        whole, left, right = (part.sum() * entropy(part.sum(axis=0)) for part in parts)
        return round(whole - left - right, 9)

    while len(cuts) - 1 < max_columns:
        splits = [(a, m, b) for a, b in itertools.pairwise(cuts) for m in range(a + 1, b)]
        if not splits:
            break
        start, middle, end = max(splits, key=gain)
        halves = np.array([table[start:middle].sum(axis=0), table[middle:end].sum(axis=0)])
        halves = halves[:, halves.sum(axis=0) > 0]
        expected = chi2_contingency(halves).expected_freq
        excess = np.abs(halves - expected) - (0.5 if table.shape[1] == 2 else 0)
        pvalue = chi2.sf((excess**2 / expected).sum(), table.shape[1] - 1)
        if len(cuts) > 2 and pvalue >= threshold:
            break
        cuts = sorted([*cuts, middle])
    return np.searchsorted(cuts, labels, side="right") - 1


def greedy_mic(x, y, back, alpha=0.6, c=5, threshold=0.01):
    most, best = budget(len(x), alpha), 0.0

    def cut(variable, rows, k):
        return greedy_columns(variable, rows, max(int(most / k + 0.5), 2), c, threshold)

    for one, other in [(x, y), (y, x)]:
        for k in range(2, int(most / 2 + 0.5) + 1):
            rows = equipartition(other, k)
            columns = cut(one, rows, k)
            bins = rows.max() + 1
            if back:
                rows = cut(other, columns, max(columns.max() + 1, 2))
                bins = min(rows.max(), columns.max()) + 1
            if bins > 1:
                best = max(best, mutual_info_score(rows, columns) / math.log(bins))
    return best
