"""One EM step of Xiang and Gong's mixture."""

import numpy as np
from scipy.stats import norm


def components(x, mixture):
    relevance, weight, m2, v2, m3, v3 = mixture
    return np.array(
        [
            (1 - relevance) * norm.pdf(x),
            relevance * weight * norm.pdf(x, m2, v2**0.5),
            relevance * (1 - weight) * norm.pdf(x, m3, v3**0.5),
        ]
    )


def log_likelihood(x, mixture):
    return np.log(components(x, mixture).sum(axis=0)).mean()


def em_step(x, mixture):
    h1, h2, h3 = components(x, mixture) / components(x, mixture).sum(axis=0)
    relevance = 1 - h1.mean()
    modes = []
    for h in (h2, h3):
        mean = np.average(x, weights=h)
        modes += [mean, max(np.average((x - mean) ** 2, weights=h), 1e-3)]
    return [relevance, h2.mean() / relevance, *modes]
