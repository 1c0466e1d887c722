"""`differential_test` on real studies, beside limma-voom where R has limma and edgeR.

`--data` names a folder of NAME.npz and NAME_samples.csv files.
"""

import shutil
import subprocess
import tempfile
import tracemalloc
import warnings
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import sklearn_dep as sd

from . import splits
from .harness import Rows, duration, print_table, race
from .splits import Sources, Split

LEVEL = 0.05
REAL = {
    "pasilla": ("condition", ["type"]),
    "bottomly": ("strain", ["experiment.number"]),
    "yeast": ("strain", []),
    "brain": ("class", ["sex"]),
    "pickrell": ("gender", []),
}


def our_qvalues(split: Split) -> np.ndarray:
    result = sd.differential_test(
        split.X, split.y, covariates=split.covariates, subjects=split.subjects
    )
    return result.qvalue[np.argsort(result.position)]


def run_voom(studies: list[Split]) -> list[np.ndarray]:
    """Return each study's seconds followed by its q-values; NaN if R lacks the packages."""
    nothing = [np.full(1 + study.X.shape[1], np.nan) for study in studies]
    if shutil.which("Rscript") is None:
        return nothing
    with tempfile.TemporaryDirectory() as folder:
        for number, study in enumerate(studies):
            terms = [np.ones(len(study.y)), study.y]
            if study.covariates is not None:
                terms.insert(1, pd.get_dummies(study.covariates, drop_first=True))
            np.savetxt(Path(folder, f"{number}.design"), np.column_stack(terms).astype(float))
            study.X.astype(float).tofile(Path(folder, f"{number}.counts"))
        script = Path(__file__).with_name("voom.R")
        if subprocess.run(["Rscript", script, folder], check=False).returncode:
            return nothing
        return [np.fromfile(Path(folder, f"{number}.result")) for number in range(len(studies))]


def both_qvalues(studies: list[Split]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    return list(map(our_qvalues, studies)), [result[1:] for result in run_voom(studies)]


def found(qvalues: np.ndarray) -> np.ndarray:
    """Return 1 for each discovery and 0 elsewhere; only NaN if the method did not run."""
    return np.full(len(qvalues), np.nan) if np.isnan(qvalues).all() else 1.0 * (qvalues < LEVEL)


def power_and_fdr(studies: list[Split], qvalues: list[np.ndarray]) -> tuple[float, float]:
    powers, false_shares = [], []
    for study, hits in zip(studies, map(found, qvalues), strict=True):
        powers.append(hits[study.planted].mean())
        false_shares.append((hits.sum() - hits[study.planted].sum()) / max(hits.sum(), 1))
    return float(np.mean(powers)), float(np.mean(false_shares))


def share_with_any(qvalues: list[np.ndarray]) -> float:
    return float(np.mean([found(each).max() for each in qvalues]))


def real_labels(folder: Path) -> Rows:
    for name, (target, covariates) in REAL.items():
        X, sheet = splits.load_study(folder, name)
        study = Split(X, pd.factorize(sheet[target])[0], sheet[covariates] if covariates else None)
        ours, theirs = (found(each[0]).sum() for each in both_qvalues([study]))
        yield [name, ", ".join(covariates), f"{ours:,.0f}", f"{theirs:,.0f}", ours / theirs]


def random_labels(sources: Sources, n_splits: int) -> Rows:
    table = []
    for number, (name, design) in enumerate(splits.DESIGNS.items()):
        rng = np.random.default_rng(number)
        nulls = [design(rng, sources) for _ in range(n_splits)]
        planted = [splits.with_shifts(rng, null) for null in nulls[: n_splits // 2]]
        ours, theirs = (power_and_fdr(planted, each) for each in both_qvalues(planted))
        alarms = map(share_with_any, both_qvalues(nulls))
        table.append([ours[0], theirs[0], ours[1], theirs[1], *alarms])
        yield [name, *table[-1]]
    yield ["Mean", *np.mean(table, axis=0).tolist()]


def repeated_runs(sources: Sources, n_splits: int) -> Rows:
    for size in (3, 5):
        rng = np.random.default_rng(size)
        nulls = [splits.repeated_runs(rng, sources, size) for _ in range(n_splits)]
        unnamed = [null._replace(subjects=None) for null in nulls]
        yield [size, *(share_with_any(list(map(our_qvalues, each))) for each in (nulls, unnamed))]


def shapes(sources: Sources, n_splits: int) -> Rows:
    effects = {"2.5-fold spread": splits.with_wider_spread, "U shape": splits.with_u_shapes}
    for name, plant in effects.items():
        rng = np.random.default_rng(0)
        studies = [plant(rng, splits.in_batches(rng, sources, 48, 0.5)) for _ in range(n_splits)]
        ours, theirs = (power_and_fdr(studies, each) for each in both_qvalues(studies))
        yield [name, ours[0], theirs[0], ours[1]]


def simulated_counts(n: int, n_genes: int, typical_log: float) -> Split:
    rng = np.random.default_rng(0)
    means = np.outer(rng.lognormal(0, 0.3, n), rng.lognormal(typical_log, 2, n_genes))
    return Split(rng.negative_binomial(10, 10 / (10 + means)).astype(float), np.arange(n) % 2)


def peak_over_input(X: Any, y: np.ndarray) -> float:
    size = X.data.nbytes + X.indices.nbytes if sparse.issparse(X) else X.nbytes
    tracemalloc.start()
    sd.differential_test(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / size


def cost(n_genes: int) -> Rows:
    for name, typical_log, store in [("dense", 3, np.asarray), ("sparse", -3, sparse.csr_array)]:
        sizes = [(100, n_genes), (100, n_genes // 10), (1000, n_genes // 10)]
        studies = [simulated_counts(*size, typical_log) for size in sizes]
        tables = [store(study.X) for study in studies]
        calls = [
            partial(sd.differential_test, X, s.y) for X, s in zip(tables, studies, strict=True)
        ]
        (whole, small, tall), _ = race(*calls, rounds=3)
        theirs = run_voom(studies[:1])[0][0]
        ratios = (
            theirs / whole,
            whole / small,
            tall / small,
            peak_over_input(tables[0], studies[0].y),
        )
        yield [name, duration(whole), *(f"{ratio:.1f}x" for ratio in ratios)]


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore", sd.DependenceWarning)
    if np.isnan(run_voom([simulated_counts(6, 100, 3)])[0][0]):
        print("Missing peer, shown as nan: R with limma and edgeR")
    n_genes = 6000 if options.quick else 60_000
    header = ["Counts", "Time", "voom's over ours", "10x genes", "10x samples", "Peak over input"]
    print_table(f"100 samples of {n_genes:,} genes", header, cost(n_genes))
    if options.data is None:
        print("No --data folder: the real studies are skipped.")
        return
    sources, n_splits = Sources(options.data), 10 if options.quick else 200
    header = ["Study", "Covariates", "Ours", "voom", "Ratio"]
    print_table("Genes at q < 0.05, on real labels", header, real_labels(options.data))
    header = ["Design", "Power", "voom", "FDR", "voom", "Null splits with a discovery", "voom"]
    print_table("Random labels", header, random_labels(sources, n_splits))
    header = ["Subjects a class", "With subjects=", "Without"]
    print_table(
        "Null splits with a discovery, 4 runs each", header, repeated_runs(sources, n_splits)
    )
    header = ["Effect", "Power", "voom", "FDR"]
    print_table("Shapes, in 96 samples", header, shapes(sources, n_splits // 10))
