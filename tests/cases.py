"""The measures, estimators and generated data that many tests run over."""

import sys
import threading
import time
import warnings

import numpy as np
import pytest
from hypothesis import strategies as st

import sklearn_dep as sd
from sklearn_dep._kernels.compiling import twins
from sklearn_dep.measures import MEASURES

ALL_MEASURES = {name: make() for name, make in MEASURES.items()}
ALL_MEASURES["empirical"] = sd.CopulaEntropy(
    estimator="empirical", normalize="max", n_grid=20, steepness=40
)
BOUNDED = [name for name, measure in ALL_MEASURES.items() if measure.bounded]


def over_measures(names=tuple(ALL_MEASURES)):
    return pytest.mark.parametrize("measure", [ALL_MEASURES[n] for n in names], ids=list(names))


def make_pair(seed, n, shape, levels):
    """Return a noisy relation, each variable rounded to about `levels` values if given."""
    rng = np.random.default_rng(seed)
    x = rng.random(n)
    signal = {"none": 0 * x, "line": x, "sine": np.sin(9 * x)}[shape]
    y = signal + rng.normal(size=n) * rng.choice([0.02, 0.3])
    return tuple(
        v if k is None else np.round(v / np.ptp(v) * k) for v, k in zip((x, y), levels, strict=True)
    )


def pairs(max_size=60, min_size=3):
    levels = st.sampled_from([None, None, 1, 3, 12])
    return st.builds(
        make_pair,
        st.integers(0, 10**6),
        st.integers(min_size, max_size),
        st.sampled_from(["none", "line", "sine"]),
        st.tuples(levels, levels),
    )


def make_profiles(n_clusters=3, size=8, n_features=60, noise=0.4, seed=0):
    """Return noisy copies of a few profiles, and which each one is."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(n_clusters), size)
    X = rng.normal(size=(n_clusters, n_features))[labels]
    return X + noise * rng.normal(size=X.shape), labels


def threads_used(n_jobs):
    """Count the threads on which a slow function is called, allowing no warning."""
    threads = set()

    def slow(x, y):
        threads.add(threading.get_ident())
        time.sleep(1e-4)
        return 0.0

    with warnings.catch_warnings(action="error"):
        X = np.random.default_rng(0).random((10, 40))
        sd.pairwise_dependence(X, measure=slow, n_jobs=n_jobs)
    return len(threads)


def counts(rng, means):
    return rng.negative_binomial(10, 10 / (10 + means))


def gene_means(rng, n, n_genes):
    """Return the means of genes of every depth, many of them nearly empty."""
    return np.tile(np.exp(rng.normal(1, 3, n_genes)), (n, 1))


def rare_class(seed, n_genes=5000):
    """Return counts whose last 10 genes are perfect markers of 10 samples in 100."""
    rng, y = np.random.default_rng(seed), np.arange(100) < 10
    means = gene_means(rng, 100, n_genes)
    means[:, -10:] = np.where(y, 2000, 200)[:, None]
    return counts(rng, means), y


TWINNED = {
    value
    for name, module in list(sys.modules.items())
    if name.startswith("sklearn_dep._kernels.")
    for value in vars(module).values()
    if isinstance(getattr(value, "twin", None), twins.Twin)
}


def in_tier(tier, job, *data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SKLEARN_DEP_TIER", tier)
        for kernel in TWINNED:
            kernel.entry_points.clear()
        return job(*data)
