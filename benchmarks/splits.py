"""Real counts with random labels and planted effects, in the designs that studies have."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

N_GENES = 2000
WELL_SEEN = 20  # mean reads


class Split(NamedTuple):
    """A study with two classes or a continuous target, and the genes that truly change."""

    X: np.ndarray
    y: np.ndarray
    covariates: pd.DataFrame | None = None
    subjects: np.ndarray | None = None
    planted: np.ndarray | None = None


def load_study(folder: Path, name: str) -> tuple[np.ndarray, pd.DataFrame]:
    with np.load(folder / f"{name}.npz") as stored:
        return stored["X"], pd.read_csv(folder / f"{name}_samples.csv", dtype=str)


class Sources:
    """Pools of samples to draw from. Yeast's strain and the brain's region serve as batches."""

    def __init__(self, folder: Path) -> None:
        (yeast, strains), (brain, regions) = (load_study(folder, n) for n in ("yeast", "brain"))
        is_wild = (strains["strain"] == "WT").to_numpy()
        self.pools = [load_study(folder, "pickrell")[0], brain, yeast[is_wild]]
        self.batched = [(yeast, is_wild), (brain, (regions["class"] == "ACC").to_numpy())]


def some_genes(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    return X[:, rng.choice(X.shape[1], N_GENES, replace=False)]


def two_classes(rng: np.random.Generator, sources: Sources, sizes: tuple[int, int]) -> Split:
    pools = [X for X in sources.pools if len(X) >= sum(sizes)]
    X = pools[rng.integers(len(pools))]
    return Split(some_genes(rng, rng.permutation(X)[: sum(sizes)]), np.repeat([0, 1], sizes))


def unequal_depth(rng: np.random.Generator, sources: Sources, size: int) -> Split:
    """The second class has a quarter of its reads."""
    X, y, *_ = two_classes(rng, sources, (size, size))
    return Split(rng.binomial(X, np.where(y, 0.25, 1)[:, None]), y)


def in_batches(rng: np.random.Generator, sources: Sources, size: int, share: float) -> Split:
    """Each class takes `share` of its samples from a batch of its own."""
    pools = [(X, batch) for X, batch in sources.batched if len(X) >= 2 * size]
    X, batch = pools[rng.integers(len(pools))]
    rows = np.concatenate([rng.permutation(np.flatnonzero(batch == b))[:size] for b in (0, 1)])
    is_own = np.arange(size) < round(share * size)
    y = np.append(~is_own, is_own).astype(int)
    return Split(some_genes(rng, X[rows]), y, pd.DataFrame({"batch": batch[rows]}))


def repeated_runs(rng: np.random.Generator, sources: Sources, size: int) -> Split:
    """Each subject's library is sequenced four times."""
    X, y, *_ = two_classes(rng, sources, (size, size))
    subjects = np.repeat(np.arange(len(y)), 4)
    runs = rng.multinomial(X, [0.1, 0.2, 0.3, 0.4]).transpose(0, 2, 1).reshape(len(subjects), -1)
    return Split(runs, y[subjects], subjects=subjects)


DESIGNS: dict[str, Callable[[np.random.Generator, Sources], Split]] = {
    **{f"{n} a class": partial(two_classes, sizes=(n, n)) for n in (3, 5, 10, 20)},
    "48 a class, two batches": partial(in_batches, size=48, share=0.5),
    "5 a class, 4-fold depth": partial(unequal_depth, size=5),
    "20 a class, 4-fold depth": partial(unequal_depth, size=20),
    "12 a class, batches 75:25": partial(in_batches, size=12, share=0.75),
    "4 against 12": partial(two_classes, sizes=(4, 12)),
    "5 against 40": partial(two_classes, sizes=(5, 40)),
}


def choose_genes(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    """Return a tenth of the well-seen genes."""
    seen = np.flatnonzero(X.mean(axis=0) >= WELL_SEEN)
    return rng.choice(seen, len(seen) // 10, replace=False)


def with_effects(
    rng: np.random.Generator, split: Split, genes: np.ndarray, logs: np.ndarray
) -> Split:
    """Plant (sample, gene) log2 effects by dropping reads, which keeps the noise real."""
    X = split.X.copy()
    X[:, genes] = rng.binomial(X[:, genes], 2 ** (logs - logs.max(axis=0)))
    return split._replace(X=X, planted=genes)


def with_shifts(rng: np.random.Generator, split: Split) -> Split:
    genes = choose_genes(rng, split.X)
    changes = rng.normal(0, 2.5 / np.sqrt(np.bincount(split.y).min()), len(genes))
    return with_effects(rng, split, genes, np.outer(split.y, changes))


def deviations(X: np.ndarray, genes: np.ndarray, batch: np.ndarray) -> np.ndarray:
    """Return the genes' deviations within batches, in log2 of their share of the reads."""
    logs = pd.DataFrame(np.log2((X[:, genes] + 0.5) / X.sum(axis=1, keepdims=True)))
    return (logs - logs.groupby(batch).transform("mean")).std().to_numpy()


def with_wider_spread(rng: np.random.Generator, split: Split) -> Split:
    """Add noise to the second class, until its deviation is 2.5 times the first's."""
    genes = choose_genes(rng, split.X)
    added = np.sqrt(2.5**2 - 1) * deviations(split.X, genes, split.covariates["batch"].to_numpy())
    noise = rng.normal(size=(len(split.y), len(genes))) * added
    return with_effects(rng, split, genes, noise * split.y[:, None])


def with_u_shapes(rng: np.random.Generator, split: Split) -> Split:
    """Replace the target by a continuous one, and add a parabola in it of 0.8 deviations."""
    genes, dose = choose_genes(rng, split.X), rng.uniform(-1, 1, len(split.y))
    parabola = (dose**2 - np.mean(dose**2)) / np.std(dose**2)
    sizes = 0.8 * deviations(split.X, genes, split.covariates["batch"].to_numpy())
    return with_effects(rng, split._replace(y=dose), genes, np.outer(parabola, sizes))
