"""Reading a large table, beside pandas."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sklearn_dep as sd

from .harness import duration, extra_megabytes, print_table, race

N_SAMPLES = 500


def tables(n_genes: int) -> Iterator[tuple[str, np.ndarray]]:
    rng, shape = np.random.default_rng(0), (n_genes, N_SAMPLES)
    yield "counts", rng.poisson(30, shape)
    floats = rng.normal(8, 2, shape)
    yield "decimals, gaps", np.where(rng.random(shape) < 0.05, np.nan, floats.round(3))
    yield "17 digits", floats


def rows(n_genes: int, path: Path) -> Iterator[list[str]]:
    for kind, values in tables(n_genes):
        table = pd.DataFrame(values).add_prefix("s").add_prefix("g", axis=0)
        for genes, written in [("rows", table), ("columns", table.T)]:
            written.to_csv(path)
            ours = partial(sd.read_expression, path, genes=genes)
            times, _ = race(ours, partial(pd.read_csv, path, index_col=0), rounds=1)
            peak = 1e6 * extra_megabytes(ours) / values.nbytes
            yield [
                kind,
                genes,
                *map(duration, times),
                f"{times[0] / times[1]:.2f}x",
                f"{peak:.1f}x",
            ]


def run(options: Namespace) -> None:
    n_genes = 6000 if options.quick else 60_000
    header = ["Values", "Genes in", "read_expression", "read_csv", "Ratio", "Peak over the values"]
    with tempfile.TemporaryDirectory() as folder:
        found = rows(n_genes, Path(folder, "table.csv"))
        print_table(f"A CSV file of {n_genes:,} x {N_SAMPLES}", header, found)
