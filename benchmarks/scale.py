"""Threads, growth, permutations, memory and start-up."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.feature_selection import SelectFdr, SelectKBest

import sklearn_dep as sd

from .harness import duration, extra_megabytes, load_widest, make_columns, print_table, race

Rows = Iterator[list[Any]]
WIDTHS = {"ccc": 2000, "mic": 250, "backmic": 250, "copula_entropy": 6000, "sigma": 500}


def twice_at_once(run: Callable[[], Any]) -> None:
    """Run two one-thread jobs side by side, which shows what the second core is worth."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: run(), range(2)))


def threads(shrink: int) -> Rows:
    for name, n, width in [
        ("ccc", 100, 3000),
        ("ccc", 1000, 2000),
        ("mic", 100, 300),
        ("mic", 1000, 60),
    ]:
        row: list[Any] = [name, f"{n:,} x {width:,}"]
        for kind in ("independent", "sine"):
            run = partial(
                sd.pairwise_dependence, make_columns(kind, n, width // shrink), measure=name
            )
            (one, two, pair), _ = race(run, partial(run, n_jobs=2), partial(twice_at_once, run))
            row.append(f"{one / two:.2f}x ({2 * one / pair:.2f}x)")
        yield row


def growth(shrink: int) -> Rows:
    def all_pairs(name: str, n: int, width: int) -> Any:
        return partial(sd.pairwise_dependence, make_columns("sine", n, width), measure=name)

    def select(selector: Any, n: int, width: int) -> Any:
        X = make_columns("independent", n, width)
        return partial(selector.fit, X, X[:, 0] > 0.5)

    tasks = {f"All pairs, {name}": (partial(all_pairs, name), w // 5) for name, w in WIDTHS.items()}
    for selector in (sd.SelectKDependent(k=50), sd.MRMRSelector(k=50), sd.HJMISelector(k=50)):
        tasks[repr(selector)] = partial(select, selector), 12_625
    for task, (make, width) in tasks.items():
        width //= shrink
        calls = make(128, width), make(1280, width), make(128, 10 * width)
        (base, rows, columns), _ = race(*calls, rounds=3)
        yield [
            task,
            f"128 x {width:,}",
            duration(base),
            f"{rows / base:.1f}x",
            f"{columns / base:.1f}x",
        ]


def permutations(X: np.ndarray, y: np.ndarray) -> Rows:
    for name, table in {"untied": make_columns("independent", *X.shape), "expression": X}.items():
        plain = SelectKBest(sd.make_score_func("ccc")).fit
        tested = SelectFdr(sd.make_score_func("ccc", n_permutations=9999, random_state=0))
        (without, with_them), _ = race(partial(plain, table, y), partial(tested.fit, table, y))
        yield [name, duration(without), duration(with_them), f"{with_them / without:.1f}x"]


def memory_of(task: str, options: Namespace) -> list[Any]:
    X, y = load_widest(options.data)
    if task.endswith("sparse"):
        shape = (500, 2000) if options.quick else (5000, 20_000)
        X, y = (
            sparse.random_array(shape, density=0.05, format="csr", random_state=0),
            np.arange(shape[0]) % 2,
        )
    call = {
        "MRMRSelector(k=50)": sd.MRMRSelector(k=50).fit,
        "top_pairs(k=1000)": lambda X, y: sd.top_pairs(X, k=1000),
        "SelectKDependent(), sparse": sd.SelectKDependent().fit,
        "MRMRSelector(), sparse": sd.MRMRSelector().fit,
    }[task]
    call(X[:, :60], y)
    start = time.perf_counter()
    megabytes = extra_megabytes(partial(call, X, y))
    return [
        task,
        f"{X.shape[0]:,} x {X.shape[1]:,}",
        duration(time.perf_counter() - start),
        f"{megabytes:.0f} MB",
    ]


def memory(options: Namespace) -> Rows:
    tasks = [
        "MRMRSelector(k=50)",
        "top_pairs(k=1000)",
        "SelectKDependent(), sparse",
        "MRMRSelector(), sparse",
    ]
    for task in tasks:
        with multiprocessing.get_context("spawn").Pool(1) as fresh:
            yield fresh.apply(memory_of, (task, options))


def seconds_in_new_process(setup: str, statement: str, **variables: str) -> float:
    code = (
        f"from time import perf_counter as now; {setup}; t = now(); {statement}; print(now() - t)"
    )
    return float(subprocess.check_output([sys.executable, "-c", code], env=os.environ | variables))


def first_calls(names: list[str]) -> Rows:
    for name in names:
        statement = f"sd.get_measure({name!r})(range(200), [i * i % 201 for i in range(200)])"
        with tempfile.TemporaryDirectory() as cache:
            call = partial(
                seconds_in_new_process, "import sklearn_dep as sd", statement, NUMBA_CACHE_DIR=cache
            )
            yield [name, duration(call()), duration(call())]


def run(options: Namespace) -> None:
    shrink = 10 if options.quick else 1
    print_table(
        "Two threads (two separate jobs)",
        ["Measure", "Table", "Independent", "Sine"],
        threads(shrink),
    )
    print_table("Growth", ["Task", "Table", "Time", "10x rows", "10x columns"], growth(shrink))
    header = ["Data", "SelectKBest", "SelectFdr, 9,999 permutations", "Ratio"]
    print_table("Permutations", header, permutations(*load_widest(options.data)))
    if sys.platform == "linux":
        print_table("Memory", ["Task", "Table", "Time", "Beyond the input"], memory(options))
    for statement in ("import sklearn_dep", "from sklearn_dep import *"):
        times = [
            seconds_in_new_process("import sklearn", statement)
            for _ in range(5 if shrink == 1 else 1)
        ]
        print(f"\n`{statement}` after scikit-learn: {duration(np.median(times))}")
    names = ["ccc"] if options.quick else list(WIDTHS)
    print_table("First call", ["Measure", "No cache", "Cached"], first_calls(names))
