"""Whole jobs: markers of cell types, the strongest pairs, and selection in a tall table."""

import re
import shutil
import subprocess
import tempfile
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
    as_kind,
    duration,
    extra_megabytes,
    import_peer,
    make_columns,
    print_table,
    race,
    worst_of_kinds,
)

N_TYPES = 15
# It reads the target and the columns from a file, and prints the least seconds of MRMR and of JMI.
PRAZNIK = """
given <- commandArgs(TRUE)
values <- matrix(readBin(given[1], "double", file.size(given[1]) / 8), as.integer(given[2]))
X <- as.data.frame(values[, -1])
y <- factor(values[, 1])
for (select in c(praznik::MRMR, praznik::JMI))
  cat(min(replicate(3, system.time(select(X, y, k = 10, threads = 1))[["elapsed"]])), "")
"""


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


def greedy_tables(shapes: list[tuple[int, int]]) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    rng = np.random.default_rng(0)
    for shape in shapes:
        X = rng.normal(size=shape)
        y = (X[:, :5].sum(axis=1) + rng.normal(size=len(X)) > 0).astype(int)
        name = f"{shape[0]:,} x {shape[1]:,}"
        yield f"{name}, untied", X, y
        yield f"{name}, counts", rng.poisson(np.exp(X / 2)).astype(float), y
        yield f"{name}, flags", (X > 1).astype(float), y
        yield f"{name}, clipped", as_kind(X, "clipped"), y


def tall_table(peer: Any, n_rows: int) -> Iterator[list[str]]:
    import polars as pl

    for name, X, y in greedy_tables([(n_rows, 100)]):
        theirs = partial(peer.mrmr, pl.DataFrame(X), pl.Series(y), 10, "classification")
        (of_ours, of_peer), _ = race(partial(sd.MRMRSelector(k=10).fit, X, y), theirs, rounds=3)
        yield [name, duration(of_ours), duration(of_peer), f"{of_peer / of_ours:.1f}x"]


def against_praznik(shapes: list[tuple[int, int]]) -> Iterator[list[str]]:
    for name, X, y in greedy_tables(shapes):
        with tempfile.NamedTemporaryFile() as file:
            np.column_stack([y, X]).T.tofile(file.name)
            printed = subprocess.check_output(["Rscript", "-e", PRAZNIK, file.name, str(len(X))])
        fits = [partial(each.fit, X, y) for each in (sd.MRMRSelector(k=10), sd.HJMISelector(10))]
        times, _ = race(*fits, rounds=3)
        ratios = np.array(printed.split(), dtype=float) / times
        yield [name, *map(duration, times), *(f"{ratio:.1f}x" for ratio in ratios)]


def has_praznik() -> bool:
    command = ["Rscript", "-e", "library(praznik)"]
    if shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode:
        return True
    print("Skipping praznik, which needs R and that package.")
    return False


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    n_rows = 20_000 if options.quick else 200_000
    if re.search(options.only, "markers") and (peer := import_peer("illico", "illico")):
        header = ["Measure", "Ours", "illico", "Ratio", "Memory"]
        print_table(f"Markers of {N_TYPES} cell types", header, markers(peer, options.quick))
    if re.search(options.only, "pairs"):
        rows = worst_of_kinds(partial(strongest_pairs, options.quick))
        print_table("The 20 strongest pairs", TIMING_HEADER, rows)
    if re.search(options.only, "tall") and (peer := import_peer("mrmrs", "mrmrs")):
        header = ["Table", "MRMRSelector", "mrmrs", "Ratio"]
        print_table("A tall table", header, tall_table(peer, n_rows))
    if re.search(options.only, "praznik") and has_praznik():
        header = ["Table", "MRMRSelector", "HJMISelector", "Against MRMR", "Against JMI"]
        shapes = [(128, 12_625), (5000, 500), (n_rows, 100)]
        print_table("Against praznik", header, against_praznik(shapes))
