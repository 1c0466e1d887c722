"""`covariates=`: its level, its power and its cost. `--data` names the folder of targets."""

import itertools
import warnings
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import sklearn_dep as sd
from sklearn_dep._null import make_basis
from sklearn_dep._validation import read_covariates

from .confounding import KINDS
from .harness import Rows, duration, print_table, race

MEASURES = ("ccc", "copula_entropy", "dcor", "xi", "mic")


def share_significant(
    X: np.ndarray, y: np.ndarray, covariates: Any, measure: str, seed: int, n_shuffles: int = 199
) -> float:
    options = {"measure": measure, "n_permutations": n_shuffles, "random_state": seed}
    return np.mean(sd.rank_features(X, y, covariates=covariates, **options).pvalue <= 0.05)


def levels(sizes: list[int], n_studies: int) -> Rows:
    for n, (name, kind) in itertools.product(sizes, KINDS.items()):
        # Small studies differ more from each other, so there are more of them.
        seeds = range(n_studies * {30: 20, 100: 4}.get(n, 1))
        studies = [kind(np.random.default_rng(seed), n, 100) for seed in seeds]
        shares = [[share_significant(*studies[s], m, s) for s in seeds] for m in MEASURES]
        yield [n, name, *np.mean(shares, axis=1).tolist()]


def t_test_power(X: np.ndarray, y: np.ndarray, covariates: Any) -> float:
    lines = make_basis(read_covariates(covariates, np.ones(len(y), dtype=bool))).lines
    residuals = np.c_[y, X] - lines.T @ (lines @ np.c_[y, X])
    r, df = np.corrcoef(residuals.T)[0, 1:], len(y) - len(lines) - 1
    return np.mean(stats.f.sf(df * r**2 / (1 - r**2), 1, df) <= 0.05)


def power(n_studies: int) -> Rows:
    for name in ("linear", "five mixed"):
        found = []
        for seed in range(n_studies):
            rng = np.random.default_rng(seed)
            X, y, covariates = KINDS[name](rng, 100, 100)
            X = X + 0.26 * y[:, None]
            ours = [share_significant(X, y, covariates, m, seed, 999) for m in MEASURES]
            found.append([t_test_power(X, y, covariates), *ours])
        means = np.mean(found, axis=0)
        yield [name, *means.tolist(), means[1 + MEASURES.index("dcor")] / means[0]]


def real_pairs(folder: Path) -> Rows:
    with np.load(folder / "rnamix_sortseq.npz") as stored:
        X, about = stored["X"], pd.DataFrame({"mixture": stored["y"], "depth": stored["depth"]})
    X = sd.ExpressionNormalizer().fit_transform(X)[:, :400]
    options = {"k": 400 * 399 // 2, "n_permutations": 9999, "random_state": 0, "ranking": "score"}
    for measure in MEASURES[:4]:
        pairs = sd.top_pairs(X, measure=measure, covariates=about, **options)
        yield [measure, f"{np.mean(pairs.pvalue < 0.001):.2%}"]
    plain = sd.top_pairs(X[:, :60], **options)
    yield ["ccc, without covariates", f"{np.mean(plain.pvalue < 0.001):.2%}"]


def planted_pairs(folder: Path) -> Rows:
    """Plant 100 pairs among 1,000 genes with real means, and see how many are in the top 100."""
    with np.load(folder / "rnamix_sortseq.npz") as stored:
        means, depths = stored["X"].mean(axis=0), stored["depth"] / stored["depth"].mean()
    found, batch = [], np.arange(len(depths)) % 4
    for seed in range(5):
        rng = np.random.default_rng(seed)
        logs = 0.3 * rng.normal(size=(len(depths), 1000))
        logs[:, :200] += 0.5 * np.repeat(rng.normal(size=(len(depths), 100)), 2, axis=1)
        rates = rng.choice(means[means > 2], 1000) * np.exp(logs)
        confounded = rates * depths[:, None] * rng.lognormal(0, 0.7, (4, 1000))[batch]
        clean, dirty = (
            sd.ExpressionNormalizer().fit_transform(rng.poisson(r)) for r in (rates, confounded)
        )
        about = pd.DataFrame({"batch": batch, "depth": depths})
        tops = [
            sd.top_pairs(X, k=100, covariates=c)
            for X, c in [(clean, None), (dirty, None), (dirty, about)]
        ]
        found.append([np.sum((top.j < 200) & (top.i // 2 == top.j // 2)) for top in tops])
    clean, plain, given = np.mean(found, axis=0).tolist()
    yield [f"{clean:.0f}", f"{plain:.0f}", f"{given:.0f}", given / clean]


def cost(n_genes: int) -> Rows:
    for n, measure in itertools.product((100, 1000), ("copula_entropy", "ccc")):
        row: list[Any] = [n, measure]
        for name, width in [("five mixed", n_genes), ("depth", n_genes // 10)]:
            X, y, covariates = KINDS[name](np.random.default_rng(0), n, width)
            call = partial(sd.rank_features, X, y, measure=measure, n_permutations=999)
            (plain, given), _ = race(call, partial(call, covariates=covariates), rounds=3)
            row.append(f"{duration(given)} ({given / plain:.1f}x)")
        yield row


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore", sd.DependenceWarning)
    sizes, n_studies, n_genes = ([30], 1, 1000) if options.quick else ([30, 100, 1000], 10, 20_000)
    header = ["Rows", "Measure", f"{n_genes:,} untied genes", f"{n_genes // 10:,} of counts"]
    print_table("Time with 999 permutations (against the plain test)", header, cost(n_genes))
    header = ["Confounding", "t-test", *MEASURES, "dcor over t-test"]
    print_table("Power for a trend, 100 rows", header, power(20 * n_studies))
    if options.data is not None:
        header = ["Measure", "Pairs with p < 0.001"]
        print_table("RNA mixtures, given mixture and depth", header, real_pairs(options.data))
        header = ["No confounding", "Confounded", "With covariates", "Share recovered"]
        print_table("Planted pairs in CCC's top 100", header, planted_pairs(options.data))
    print_table("Level at 5%", ["Rows", "Confounding", *MEASURES], levels(sizes, n_studies))
