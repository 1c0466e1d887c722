"""Whole jobs: markers of cell types, the strongest pairs, and selection in a tall table."""

import re
import warnings
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import sklearn_dep as sd

from .harness import (
    TIMING_HEADER,
    Timing,
    duration,
    extra_megabytes,
    import_peer,
    make_columns,
    print_table,
    race,
    worst_of_kinds,
)

N_TYPES = 15


def make_cells(n_cells: int, n_genes: int) -> tuple[Any, np.ndarray]:
    """Return logged counts of uneven cell types, about 9% of them above 0."""
    rng, shares = np.random.default_rng(0), 1 / np.arange(2, N_TYPES + 2)
    types, depths = (
        rng.choice(N_TYPES, n_cells, p=shares / shares.sum()),
        rng.lognormal(0, 0.4, n_cells),
    )
    blocks = []
    for _ in range(n_genes // 250):
        means = rng.lognormal(-3.3, 1.4, 250) * np.where(rng.random((N_TYPES, 250)) < 0.02, 6, 1)
        blocks.append(sparse.csc_array(rng.poisson(means[types] * depths[:, None])))
    logged = sd.ExpressionNormalizer().fit_transform(sparse.hstack(blocks))
    return sparse.csr_matrix(logged, dtype=np.float32), types


def markers(peer: Any, quick: bool) -> Iterator[list[str]]:
    import anndata

    X, types = make_cells(*((2000, 1000) if quick else (20_000, 10_000)))
    cells = anndata.AnnData(X, {"type": types.astype(str)})
    theirs = partial(peer.asymptotic_wilcoxon, cells, is_log1p=True, group_keys="type", n_threads=1)
    ours = partial(sd.rank_features, X, types, per_class=True, random_state=0)
    calls = {
        "copula entropy": ours,
        "with 999 permutations": partial(ours, n_permutations=999),
        "CCC": partial(ours, measure="ccc"),
        "Spearman, by score": partial(ours, measure="spearman", ranking="score"),
    }
    (of_peer, *times), _ = race(theirs, *calls.values(), rounds=3)
    for (name, call), seconds in zip(calls.items(), times, strict=True):
        memory = f"{extra_megabytes(call):.0f} MB" if call is ours else ""
        yield [name, duration(seconds), duration(of_peer), f"{of_peer / seconds:.2f}x", memory]


def strongest_pairs(quick: bool, kind: str) -> Iterator[Timing]:
    for measure, n_columns in [("mic", 300), ("ccc", 2000)]:
        X = make_columns(kind, 100, n_columns // (1 + 2 * quick))
        full = partial(sd.pairwise_dependence, X, measure=measure)
        times, _ = race(partial(sd.top_pairs, X, measure=measure, k=20), full, rounds=3)
        yield Timing(f"top_pairs by {measure}, 100 x {X.shape[1]:,}", "all pairs", *times)


def tall_table(peer: Any, quick: bool, kind: str) -> Iterator[Timing]:
    import polars as pl

    X = make_columns(kind, 20_000 if quick else 200_000, 100)
    y = (X[:, 1:6].sum(axis=1) > np.median(X[:, 1:6].sum(axis=1))).astype(int)
    theirs = partial(peer.mrmr, pl.DataFrame(X), pl.Series(y), 10, "classification")
    times, _ = race(partial(sd.MRMRSelector(k=10).fit, X, y), theirs, rounds=1)
    yield Timing(f"MRMRSelector(k=10), {len(X):,} x 100", "mrmrs", *times)


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    if re.search(options.only, "markers") and (peer := import_peer("illico", "illico")):
        header = ["Measure", "Ours", "illico", "Ratio", "Memory"]
        print_table(f"Markers of {N_TYPES} cell types", header, markers(peer, options.quick))
    if re.search(options.only, "pairs"):
        rows = worst_of_kinds(partial(strongest_pairs, options.quick))
        print_table("The 20 strongest pairs", TIMING_HEADER, rows)
    if re.search(options.only, "tall") and (peer := import_peer("mrmrs", "mrmrs")):
        rows = worst_of_kinds(partial(tall_table, peer, options.quick))
        print_table("A tall table", TIMING_HEADER, rows)
