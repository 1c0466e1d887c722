"""Tables of a single population, which a test of clustering must not call clustered."""

from collections.abc import Callable

import numpy as np

import sklearn_dep as sd

N_GENES = 2000


def correlated(rng: np.random.Generator, n: int, spread_of_noise: float = 0) -> np.ndarray:
    loadings = rng.normal(size=(20, N_GENES)) / np.arange(1, 21)[:, None]
    noise = rng.lognormal(0, spread_of_noise, (n, 1)) * rng.normal(size=(n, N_GENES))
    return rng.normal(size=(n, 20)) @ loadings + noise + rng.normal(8, 2, N_GENES)


def unequal_noise(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.lognormal(0, 0.2, (n, 1)) * rng.normal(size=(n, N_GENES)) + rng.normal(8, 2, N_GENES)


def counts(
    rng: np.random.Generator, n: int, spread_of_depth: float, typical_log: float
) -> np.ndarray:
    means = np.outer(rng.lognormal(0, spread_of_depth, n), rng.lognormal(typical_log, 2, N_GENES))
    return sd.ExpressionNormalizer().fit_transform(rng.negative_binomial(10, 10 / (10 + means)))


POPULATIONS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "Correlated genes": correlated,
    "Unequal noise": unequal_noise,
    "Both": lambda rng, n: correlated(rng, n, spread_of_noise=0.2),
    "Counts, depth within 15%": lambda rng, n: counts(rng, n, 0.15, 3),
    "Counts, depth within 50%": lambda rng, n: counts(rng, n, 0.5, 3),
    "Sparse counts": lambda rng, n: counts(rng, n, 0.4, -1),
}
