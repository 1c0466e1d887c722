"""Reading a large table, beside pandas."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sklearn_dep as sd

from .harness import duration, print_table, race


def rows(n_genes: int, folder: Path) -> Iterator[list[str]]:
    rng, path = np.random.default_rng(0), folder / "table.csv"
    gappy = np.where(rng.random((n_genes, 500)) < 0.05, np.nan, rng.normal(8, 2, (n_genes, 500)))
    for kind, values in [
        ("counts", rng.poisson(30, gappy.shape)),
        ("decimals, gaps", gappy.round(3)),
    ]:
        table = pd.DataFrame(values).add_prefix("s").add_prefix("g", axis=0)
        for size in (n_genes // 10, n_genes):
            table[:size].to_csv(path)
            ours = partial(sd.read_expression, path, genes="rows")
            times, _ = race(ours, partial(pd.read_csv, path, index_col=0), rounds=3)
            yield [f"{size:,} x 500, {kind}", *map(duration, times), f"{times[0] / times[1]:.2f}x"]


def run(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        found = rows(6000 if options.quick else 60_000, Path(folder))
        print_table("A CSV file", ["Table", "read_expression", "read_csv", "Ratio"], found)
