"""ConditionalSelector: false alarms, a pure pair, speed, growth and memory."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np

import sklearn_dep as sd

from .evidence import counts, gene_means
from .harness import duration, extra_megabytes, import_peer, load, load_widest, print_table, race
from .pickers import relieff


def false_alarms(n_runs: int) -> Iterator[list[str]]:
    tables = {
        "Gaussian, two classes": lambda r: (r.normal(size=(200, 200)), np.arange(200) % 2),
        "Gaussian, five classes": lambda r: (r.normal(size=(100, 200)), np.arange(100) % 5),
        "Genotypes, skewed target": lambda r: (
            r.binomial(2, 0.1, (300, 200)),
            r.lognormal(size=300),
        ),
        "Counts, a class of 5%": lambda r: (
            counts(r, gene_means(r, 300, 200) / 20),
            np.arange(300) < 15,
        ),
    }
    for name, make in tables.items():
        fits = (
            sd.ConditionalSelector().fit(*make(np.random.default_rng(s))) for s in range(n_runs)
        )
        yield [name, f"{sum(len(fit.interactions_) > 0 for fit in fits)} of {n_runs}"]


def speed(options: Namespace) -> Iterator[list[str]]:
    full, additive = (sd.ConditionalSelector(k=30, interactions=i) for i in (True, False))
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 500 if options.quick else 5000))
    (seconds,), _ = race(partial(full.fit, X, X[:, 7] * X[:, -3] > 0), rounds=1)
    yield [
        f"A pure pair in 400 x {X.shape[1]:,}",
        duration(seconds),
        f"found: {full.interactions_.tolist()}",
    ]
    X, y = load_widest(options.data)
    (seconds,), (megabytes,) = race(partial(extra_megabytes, partial(full.fit, X, y)), rounds=1)
    yield [f"{len(X)} x {X.shape[1]:,}", duration(seconds), f"{megabytes:.0f} MB beyond the input"]
    tables = [rng.normal(size=shape) for shape in [(128, 12_625), (1280, 12_625), (128, 126_250)]]
    (base, *larger), _ = race(*(partial(additive.fit, X, X[:, 0] > 0) for X in tables))
    growth = " and ".join(f"{seconds / base:.1f}x" for seconds in larger)
    yield ["Additive, 128 x 12,625", duration(base), f"10x rows and columns: {growth}"]
    if options.data is None:
        return
    X, y = load(options.data, "singh")
    X = np.log2(X.clip(10))
    times, _ = race(
        partial(additive.fit, X, y), partial(sd.MRMRSelector(k=30).fit, X, y), rounds=21
    )
    yield ["Additive, singh", duration(times[0]), f"MRMRSelector: {duration(times[1])}"]
    if peer := import_peer("fast_select", "fast-select"):
        X, y = load(options.data, "madelon")
        times, _ = race(partial(full.fit, X, y), partial(relieff, peer, X, y, False), rounds=3)
        yield ["madelon", duration(times[0]), f"ReliefF: {duration(times[1])}"]


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    print_table("One thread, k = 30", ["Task", "Time", "Notes"], speed(options))
    header = ["Independent data", "Runs that report an interaction"]
    print_table("False alarms", header, false_alarms(20 if options.quick else 400))
