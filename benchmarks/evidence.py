"""Planted signal among columns that chance favours: what each ranking finds, and its cost."""

import itertools
import warnings
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import sklearn_dep as sd
from sklearn_dep.measures import MEASURES

from .harness import duration, print_table, race

RANKINGS = ("score", "evidence")
N_PLANTED, N_NOISE = 5, 1000


def counts(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    return rng.negative_binomial(10, 10 / (10 + means))


def gene_means(rng: np.random.Generator, n: int, n_genes: int) -> np.ndarray:
    return np.tile(np.exp(rng.normal(1, 3, n_genes)), (n, 1))


def with_markers(rng: np.random.Generator, n: int, n_in_class: int) -> tuple[Any, np.ndarray]:
    """Counts of every depth; the last columns are ten times as high in the class."""
    y, means = np.arange(n) < n_in_class, gene_means(rng, n, N_NOISE + N_PLANTED)
    means[:, N_NOISE:] = np.where(y, 2000, 200)[:, None]
    return counts(rng, means), y


def with_zeros(rng: np.random.Generator, zeros: float) -> tuple[Any, np.ndarray]:
    """Noise that is mostly zeros; the last columns are seen mainly in a class of 10%."""
    y, rates = np.arange(300) < 30, np.full((300, N_NOISE + N_PLANTED), -np.log(zeros))
    rates[:, N_NOISE:] = np.where(y, 2, -np.log(zeros) / 2)[:, None]
    return rng.poisson(rates), y


def with_labels(rng: np.random.Generator, n_levels: int) -> tuple[Any, np.ndarray]:
    """Random labels; the last columns are shifted by one deviation."""
    y = np.arange(200) % 2
    labels = pd.DataFrame(rng.integers(n_levels, size=(200, 20))).astype("category")
    shifted = pd.DataFrame(rng.normal(size=(200, N_PLANTED)) + y[:, None])
    return pd.concat([labels, shifted], axis=1, ignore_index=True), y


PROBLEMS = {
    **{
        f"{m} of {n}": partial(with_markers, n=n, n_in_class=m)
        for m, n in [(3, 6), (6, 12), (5, 30), (10, 100), (10, 500)]
    },
    **{f"{zeros:.0%} zeros": partial(with_zeros, zeros=zeros) for zeros in (0.5, 0.9, 0.99)},
    **{f"{n} levels": partial(with_labels, n_levels=n) for n in (2, 10, 100)},
}


def share_found(selector: Any, problem: Any, n_seeds: int) -> str:
    found = []
    for ranking, seed in itertools.product(RANKINGS, range(n_seeds)):
        X, y = problem(np.random.default_rng(seed))
        try:
            picks = selector.set_params(k=N_PLANTED, ranking=ranking).fit(X, y).selected_
        except ValueError:  # the measure takes no labels
            return "n/a"
        # Later greedy picks avoid copies of the first, so only that one is judged.
        judged = picks if isinstance(selector, sd.SelectKDependent) else picks[:1]
        found.append(np.mean(judged >= X.shape[1] - N_PLANTED))
    return " > ".join(f"{share:.0%}" for share in np.reshape(found, (2, -1)).mean(axis=1))


def survey(n_seeds: int) -> Iterator[list[str]]:
    selectors = {f"k-best, {name}": sd.SelectKDependent(name) for name in MEASURES}
    selectors |= {f"mRMR, {name}": sd.MRMRSelector(name) for name in MEASURES}
    for name, selector in (selectors | {"HJMI": sd.HJMISelector()}).items():
        yield [name, *(share_found(selector, problem, n_seeds) for problem in PROBLEMS.values())]


def pairs_found(n_seeds: int) -> Iterator[list[str]]:
    for name in MEASURES:
        row = [name]
        for n in (12, 30, 100):
            found = []
            for ranking, seed in itertools.product(RANKINGS, range(n_seeds)):
                rng = np.random.default_rng(seed)
                means = gene_means(rng, n, 300)
                means[:, :10] = 200 * np.exp(1.5 * np.repeat(rng.normal(size=(n, 5)), 2, axis=1))
                best = sd.top_pairs(counts(rng, means), measure=name, k=5, ranking=ranking)
                found.append(np.mean((best.j < 10) & (best.i // 2 == best.j // 2)))
            row.append(" > ".join(f"{s:.0%}" for s in np.reshape(found, (2, -1)).mean(axis=1)))
        yield row


def cost(n_genes: int) -> Iterator[list[str]]:
    rng, y = np.random.default_rng(0), np.arange(100) % 2
    tables = rng.normal(size=(100, n_genes)), counts(rng, gene_means(rng, 100, n_genes))
    calls = {
        "SelectKDependent": lambda X, ranking: sd.SelectKDependent(ranking=ranking).fit(X, y),
        "MRMRSelector": lambda X, ranking: sd.MRMRSelector(ranking=ranking).fit(X, y),
        "HJMISelector": lambda X, ranking: sd.HJMISelector(ranking=ranking).fit(X, y),
        "top_pairs(k=100), a fifth of the columns": lambda X, ranking: sd.top_pairs(
            X[:, : n_genes // 5], k=100, ranking=ranking
        ),
    }
    for name, call in calls.items():
        row, rounds = [name], 1 if name.startswith("top") else 21
        for X in tables:
            (plain, ours), _ = race(*(partial(call, X, r) for r in RANKINGS), rounds=rounds)
            row.append(f"{duration(ours)} ({ours / plain:.2f}x)")
        yield row


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore", sd.DependenceWarning)
    n_seeds = 1 if options.quick else 4
    title = "by score > by evidence"
    print_table(f"Planted columns found, {title}", ["Selector", *PROBLEMS], survey(n_seeds))
    header = ["Measure", "n = 12", "n = 30", "n = 100"]
    print_table(f"Planted pairs found in counts, {title}", header, pairs_found(-(-n_seeds // 2)))
    header = ["Call", "Untied", "Counts"]
    print_table(
        "Evidence (against ranking='score')", header, cost(2000 if options.quick else 20_000)
    )
