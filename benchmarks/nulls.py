"""`differential_test` on studies in which nothing changes, over designs, values and depths.

Each cell gives the share of studies with a discovery but no warning of depth, and in brackets the
share that was warned. A second table plants only shifts, and counts genes found by shape.
"""

import itertools
import re
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import sklearn_dep as sd

from .harness import print_table

DESIGNS = ("plain", "paired", "partly paired", "nested", "confounded", "skewed", "continuous")
KINDS = ("counts", "sparse cells", "estimated counts", "TPM", "logged", "gaps")
N_GENES = 500
_OF_DEPTH = re.compile("depth|deeper")


class Layout(NamedTuple):
    """A study's target and options, and what else moves each sample's genes."""

    y: np.ndarray
    options: dict[str, Any]
    groups: np.ndarray  # samples of one group share an effect
    quantity: np.ndarray  # which genes follow along a line


def make_layout(design: str, rng: np.random.Generator, n: int) -> Layout:
    y = np.arange(n) % 2
    groups = np.zeros(n, dtype=int)
    quantity = np.zeros(n)
    options: dict[str, Any] = {}
    if design in ("paired", "partly paired"):
        n_paired = n if design == "paired" else 2 * rng.integers(3, n // 2)
        groups = np.r_[np.arange(n_paired) // 2, np.arange(n_paired, n)]
        options = {"subjects": groups}
    elif design == "nested":
        groups = np.repeat(np.arange(min(n, 40)), rng.integers(1, 4, min(n, 40)) * max(n // 60, 1))
        y = groups % 2
        quantity = np.zeros(len(y))
        options = {"subjects": groups}
    elif design == "confounded":
        groups = np.where(rng.random(n) < 0.8, y, 1 - y) + 2 * rng.integers(2, size=n)
        options = {"covariates": groups.astype(str)}
    elif design == "skewed":
        quantity = np.exp(0.5 * (rng.normal(size=n) + 1.5 * y))
        options = {"covariates": quantity}
    elif design == "continuous":
        return Layout(rng.random(n), options, groups, quantity)
    return Layout(y, options, groups, quantity)


def make_study(
    design: str, kind: str, is_uneven: bool, seed: int, n_shifted: int = 0
) -> tuple[Any, np.ndarray, dict[str, Any]]:
    rng = np.random.default_rng(seed)
    is_sparse = kind == "sparse cells"
    y, options, groups, quantity = make_layout(design, rng, 200 if is_sparse else 48)
    logs = rng.normal(0, 0.3, (groups.max() + 1, N_GENES))[groups]
    logs += np.outer(quantity - quantity.mean(), rng.normal(0, 0.1, N_GENES))
    logs[:, :n_shifted] += np.outer(y, rng.normal(0, 0.7, n_shifted))
    depths = rng.lognormal(0, 0.25, len(y)) * (3.0**y if is_uneven else 1)
    means = rng.lognormal(-1, 1.2, N_GENES) if is_sparse else rng.lognormal(2.5, 2, N_GENES)
    X: Any = rng.poisson(means * depths[:, None] * np.exp(logs) * rng.gamma(10, 0.1, logs.shape))
    if is_sparse:
        X = sparse.csr_array(X)
    elif kind == "estimated counts":
        X = X * rng.uniform(0.9, 1.1, X.shape)
        options = options | {"scale": "counts"}  # as the reader passes on
    elif kind == "TPM":
        X = X / rng.lognormal(0, 0.7, N_GENES)
        X = 1e6 * X / X.sum(axis=1, keepdims=True)
    elif kind == "logged":
        X = np.log2((X + 0.5) / depths[:, None])
    elif kind == "gaps":
        X = np.where(rng.random(X.shape) < 0.1, np.nan, X)
        options = options | {"nan_policy": "omit"}
    return X, y, options


def analyse(*study: Any) -> tuple[np.ndarray, bool]:
    """Return which test found each gene, and whether there was a warning of depth."""
    X, y, options = make_study(*study)
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = sd.differential_test(X, y, **options)
    return result.found_by, any(_OF_DEPTH.search(str(each.message)) for each in caught)


def sweep(n_studies: int, n_shifted: int, only: str) -> Iterator[list[str]]:
    shares = []
    for number, (design, is_uneven) in enumerate(itertools.product(DESIGNS, (False, True))):
        if not re.search(only, design):
            continue
        row = [design, "unequal" if is_uneven else "equal"]
        for place, kind in enumerate(KINDS):
            first_seed = (number * len(KINDS) + place) * n_studies
            seeds = range(first_seed, first_seed + n_studies)
            runs = [analyse(design, kind, is_uneven, seed, n_shifted) for seed in seeds]
            wrong = ("shape",) if n_shifted else ("shift", "shape")
            shares.append(np.mean([np.isin(by, wrong).any() and not said for by, said in runs]))
            row.append(f"{shares[-1]:.0%} ({np.mean([said for _, said in runs]):.0%})")
        yield row
    yield ["Mean", f"{np.mean(shares):.1%}", "Worst", f"{max(shares):.0%}", *[""] * 4]


def run(options: Namespace) -> None:
    n_studies = 3 if options.quick else 100
    header = ["Design", "Depth", *KINDS]
    print_table("Null studies with a discovery", header, sweep(n_studies, 0, options.only))
    title = "Studies of shifts alone that list a gene as found by shape"
    print_table(title, header, sweep(n_studies // 2, N_GENES // 4, options.only))
