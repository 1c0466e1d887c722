"""Threads, growth, permutations, memory and start-up."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.feature_selection import SelectFdr, SelectKBest

import sklearn_dep as sd

from .harness import (
    KINDS,
    TIES,
    Rows,
    as_kind,
    duration,
    extra_megabytes,
    load_widest,
    make_columns,
    print_table,
    race,
)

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
        gains = []
        for kind in KINDS:
            X = make_columns(kind, n, width // shrink)
            run = partial(sd.pairwise_dependence, X, measure=name)
            calls = run, partial(run, n_jobs=2), partial(twice_at_once, run)
            (one, two, pair), _ = race(*calls, rounds=1)
            gains.append((one / two, 2 * one / pair, kind))
        gain, of_two_jobs, kind = min(gains)
        yield [name, f"{n:,} x {width:,}", f"{gain:.2f}x ({of_two_jobs:.2f}x)", kind]


def growth(shrink: int) -> Rows:
    def all_pairs(name: str, kind: str, n: int, width: int) -> Any:
        return partial(sd.pairwise_dependence, make_columns(kind, n, width), measure=name)

    def select(selector: Any, kind: str, n: int, width: int) -> Any:
        X = as_kind(make_columns("independent", n, width), kind)
        return partial(selector.fit, X, X[:, 0] > np.median(X[:, 0]))

    tasks = {f"All pairs, {name}": (partial(all_pairs, name), w // 5) for name, w in WIDTHS.items()}
    for selector in (sd.SelectKDependent(k=50), sd.MRMRSelector(k=50), sd.HJMISelector(k=50)):
        tasks[repr(selector)] = partial(select, selector), 12_625
    for task, (make, width) in tasks.items():
        width //= shrink
        figures = []
        for kind in TIES:
            shapes = (128, width), (1280, width), (128, 10 * width)
            (base, rows, columns), _ = race(*(make(kind, *shape) for shape in shapes), rounds=1)
            figures.append((base, rows / base, columns / base))
        base, by_rows, by_columns = np.max(figures, axis=0)
        yield [task, f"128 x {width:,}", duration(base), f"{by_rows:.1f}x", f"{by_columns:.1f}x"]


def permutations(X: np.ndarray, y: np.ndarray) -> Rows:
    tables = {"untied": make_columns("independent", *X.shape), "expression": X}
    tables |= {kind: as_kind(X[:, :1000], kind) for kind in ("clipped", "counts")}
    for name, table in tables.items():
        plain = SelectKBest(sd.make_score_func("ccc")).fit
        tested = SelectFdr(sd.make_score_func("ccc", n_permutations=9999, random_state=0))
        calls = partial(plain, table, y), partial(tested.fit, table, y)
        (without, with_them), _ = race(*calls, rounds=3)
        times = duration(without), duration(with_them)
        yield [f"{name}, {table.shape[1]:,} genes", *times, f"{with_them / without:.1f}x"]


def cost_of(task: str, kind: str, options: Namespace) -> tuple[float, float, str]:
    """Return a task's seconds, its megabytes and the shape of its table."""
    X, y = load_widest(options.data)
    X = as_kind(X, kind)
    if task.endswith("sparse"):
        shape = (500, 2000) if options.quick else (5000, 20_000)
        X, y = (
            sparse.random_array(shape, density=0.05, format="csr", random_state=0),
            np.arange(shape[0]) % 2,
        )
        X.data = as_kind(X.data, kind)
    call = {
        "MRMRSelector(k=50)": sd.MRMRSelector(k=50).fit,
        "top_pairs(k=1000)": lambda X, y: sd.top_pairs(X, k=1000),
        "SelectKDependent(), sparse": sd.SelectKDependent().fit,
        "MRMRSelector(), sparse": sd.MRMRSelector().fit,
    }[task]
    call(X[:, :60], y)
    start = time.perf_counter()
    megabytes = extra_megabytes(partial(call, X, y))
    return time.perf_counter() - start, megabytes, f"{X.shape[0]:,} x {X.shape[1]:,}"


def memory(options: Namespace) -> Rows:
    tasks = [
        "MRMRSelector(k=50)",
        "top_pairs(k=1000)",
        "SelectKDependent(), sparse",
        "MRMRSelector(), sparse",
    ]
    for task in tasks:
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
            costs = [fresh.apply(cost_of, (task, kind, options)) for kind in TIES]
        seconds, megabytes, shapes = zip(*costs, strict=True)
        times = f"{duration(min(seconds))} to {duration(max(seconds))}"
        yield [task, shapes[0], times, f"{max(megabytes):.0f} MB"]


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
        ["Measure", "Table", "Least gain", "On"],
        threads(shrink),
    )
    header = ["Task", "Table", "Time", "10x rows", "10x columns"]
    print_table("Growth, at worst", header, growth(shrink))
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
