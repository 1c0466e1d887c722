"""`beyond_trend`: 60 pairs that correlation misses, planted among 500 real genes."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.preprocessing import scale

import sklearn_dep as sd

from .harness import load_widest, print_table

N_PLANTED, N_GENES, N_LISTED = 60, 500, 100


def with_planted_pairs(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    """Give each of the first genes a partner: a U, a slope that flips, or one that goes silent."""
    variable = sd.MostVariableSelector(4 * N_GENES).fit(X).selected_
    genes = scale(X[:, rng.choice(variable, N_GENES, replace=False)].astype(float))
    partners = []
    for pair, x in enumerate(genes.T[:N_PLANTED]):
        x, is_subgroup = x - np.median(x), rng.random(len(x)) < 0.4
        shapes = [np.abs(x), np.where(is_subgroup, -x, x), np.where(is_subgroup, x.min() - 1, x)]
        partners.append(scale(shapes[pair % 3]) + 0.1 * rng.normal(size=len(x)))
    return np.column_stack([genes, *partners])


def with_outliers(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    """Two failed samples are far off in every gene."""
    X = X.copy()
    X[rng.choice(len(X), 2, replace=False)] += 10 * rng.normal(size=(2, X.shape[1]))
    return X


def with_sparse_counts(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    rates = rng.lognormal(-3, 1.5, N_GENES)
    return np.column_stack([X, rng.poisson(rates, (len(X), N_GENES))])


def count_found(pairs: Any) -> tuple[int, int]:
    """Count the planted pairs, and the pairs with a sparse gene that outrank the last of those."""
    planted = np.flatnonzero((pairs.i < N_PLANTED) & (pairs.j == pairs.i + N_GENES))
    return len(planted), np.sum(pairs.j[: planted.max(initial=0)] >= N_GENES + N_PLANTED)


def survey(X: np.ndarray, n_seeds: int) -> Iterator[list[str]]:
    changes = {
        "As they are": lambda rng, X: X,
        "Outliers": with_outliers,
        "Sparse counts": with_sparse_counts,
    }
    for name, change in changes.items():
        found = []
        for rng in map(np.random.default_rng, range(n_seeds)):
            table = change(rng, with_planted_pairs(rng, X))
            plain, beyond = (sd.top_pairs(table, k=N_LISTED, beyond_trend=b) for b in (False, True))
            found.append([count_found(plain)[0], *count_found(beyond)])
        yield [name, *(f"{mean:.1f}" for mean in np.mean(found, axis=0))]


def run(options: Namespace) -> None:
    header = ["Genes", "Plain CCC", "beyond_trend", "Sparse pairs above them"]
    rows = survey(load_widest(options.data)[0], 1 if options.quick else 5)
    print_table(f"Of {N_PLANTED} planted pairs, those in the top {N_LISTED}", header, rows)
