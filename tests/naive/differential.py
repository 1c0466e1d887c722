"""The two tests of a gene, from their formulas, one gene at a time."""

import numpy as np
from scipy import stats


def hat(terms):
    return terms @ np.linalg.pinv(terms, rcond=1e-9)


def plain_f_pvalue(gene, nuisance, tested, equal_var):
    """`nuisance` and `tested` are (sample, term)."""
    rows = ~np.isnan(gene)
    gene, small, large = gene[rows], hat(nuisance[rows]), hat(np.c_[nuisance, tested][rows])
    q, d = round(np.trace(large - small)), len(gene) - round(np.trace(large))
    errors = gene - large @ gene
    variance = errors @ errors / d
    if not equal_var:
        weights, room = np.diag(large - small) / q, 1 - np.diag(large)
        variance = max(variance, np.sum((weights * errors**2)[room > 1e-9] / room[room > 1e-9]))
    return stats.f.sf(gene @ (large - small) @ gene / q / variance, q, d)


def powers_of_ranks(values, degree):
    ranks = stats.rankdata(values.round(8)) / (len(values) + 1) - 0.5
    return np.column_stack([ranks**power for power in range(1, degree + 1)])


def shape_pvalue(gene, linear, curves, tested):
    """Pillai's trace, each direction scaled down by any excess variance of its products."""
    rows = ~np.isnan(gene)
    nuisance = np.c_[linear, curves]
    gene, small, large = gene[rows], hat(nuisance[rows]), hat(np.c_[nuisance, tested][rows])
    q, d = round(np.trace(large - small)), len(gene) - round(np.trace(large))
    has_floor = np.sum(gene == gene.min()) > 0.05 * len(rows)
    terms = powers_of_ranks(gene if has_floor else gene - hat(linear[rows]) @ gene, 2)
    directions, lengths = np.linalg.qr(terms - small @ terms)
    directions = directions.T[np.abs(np.diag(lengths)) > 1e-7]
    trace = 0
    for u in directions:
        excess = np.diag(large - small) @ u**2 / (q / (q + d))
        trace += u @ (large - small) @ u / max(excess, 1)
    p = len(directions)
    s, m, n = min(p, q), (abs(p - q) - 1) / 2, (d - p - 1) / 2
    ratio = (2 * n + s + 1) / (2 * m + s + 1) * trace / (s - trace)
    return stats.f.sf(ratio, s * (2 * m + s + 1), s * (2 * n + s + 1))


def marker_pvalue(gene, nuisance, classes):
    """The highest class against its nearest rival, with the greater of three variances."""
    rows = ~np.isnan(gene)
    gene, terms = gene[rows], np.c_[classes, nuisance][rows]
    inverse, large = np.linalg.pinv(terms, rcond=1e-9), hat(terms)
    errors, room, d = gene - large @ gene, 1 - np.diag(large), len(gene) - round(np.trace(large))
    top = np.argmax(inverse[: classes.shape[1]] @ gene)
    contrasts = [inverse[top] - inverse[c] for c in range(classes.shape[1]) if c != top]
    contrast = min((c / np.linalg.norm(c) for c in contrasts), key=lambda c: c @ gene)
    of_all = np.diag(large - hat(nuisance[rows])) / (classes.shape[1] - 1)
    variances = [errors @ errors / d, *(w @ (errors**2 / room) for w in (of_all, contrast**2))]
    return stats.f.sf((contrast @ gene) ** 2 / max(variances), 1, d)
