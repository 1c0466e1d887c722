"""Timing, peers, data and tables for the benchmarks."""

import csv
import importlib
import os
import platform
import re
import time
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding
import numpy as np

import sklearn_dep as sd

UNTIED = ("independent", "sine")
KINDS = (*UNTIED, "clipped", "counts")
TIES = KINDS[1:]  # one kind for each pattern of ties
TIMING_HEADER = ["Task", "Ours", "Peer", "Peer's", "Worst ratio", "On", "Best ratio"]
Rows = Iterator[list[Any]]


class Timing(NamedTuple):
    """The seconds that we and a peer take for a task."""

    task: str
    peer: str
    ours: float
    theirs: float


def describe_machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scikit-learn"))
    return (
        f"{os.cpu_count()} cores of {llvmlite.binding.get_host_cpu_name()}; "
        f"Python {platform.python_version()}, {packages}"
    )


def import_peer(module: str, package: str) -> Any:
    """Return a peer's module, or say that it is missing and return None."""
    try:
        return importlib.import_module(module)
    except ImportError:
        print(f"Missing peer, skipped: {package} (pip install {package})")
        return None


def race(*calls: Callable[[], Any], rounds: int = 5) -> tuple[list[float], list[Any]]:
    """Warm the calls up, then time them in turns; return their median times and results.

    Taking turns lets a busy machine slow all of them alike.
    """
    results = [call() for call in calls]
    times = np.empty((rounds, len(calls)))
    for turn, which in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[which]()
        times[turn, which] = time.perf_counter() - start
    return np.median(times, axis=0).tolist(), results


def extra_megabytes(call: Callable[[], Any]) -> float:
    """Return how far a call raises the resident memory at its peak. Linux only."""

    def resident(field: str) -> float:
        status = Path("/proc/self/status").read_text()
        return int(re.findall(rf"{field}:\s+(\d+)", status)[0]) * 1024 / 1e6

    Path("/proc/self/clear_refs").write_text("5")  # restarts this process's peak
    before = resident("VmRSS")
    call()
    return resident("VmHWM") - before


def make_columns(kind: str, n: int, n_columns: int) -> np.ndarray:
    """Return one of `KINDS`: independent columns, or x beside noisy sines of it in several phases.

    "clipped" puts a floor under up to half of each sine, and "counts" are drawn from them.
    """
    rng = np.random.default_rng(0)
    X = rng.random((n, n_columns))
    if kind != "independent":
        X[:, 1:] = np.sin(4 * np.pi * X[:, :1] + 2 * np.pi * rng.random(n_columns - 1))
        X[:, 1:] += 0.3 * rng.normal(size=(n, n_columns - 1))
    if kind == "clipped":
        return np.maximum(X, rng.uniform(-2, 0, n_columns))
    if kind == "counts":
        return rng.poisson(np.exp(X + rng.uniform(-1, 4, n_columns))).astype(float)
    return X


def as_kind(X: np.ndarray, kind: str) -> np.ndarray:
    """Return logged expression with a floor under a third of it, as counts, or as it is."""
    if kind == "clipped":
        return np.maximum(X, np.quantile(X, 1 / 3))
    if kind == "counts":
        return np.random.default_rng(0).poisson(2 ** (X - np.median(X) + 2).clip(max=20))
    return X


def worst_of_kinds(contest: Callable[[str], Iterable[Timing]]) -> Iterator[list[str]]:
    """Run a contest on each kind of data, and yield each task's row where our lead is least."""
    by_kind = {kind: list(contest(kind)) for kind in KINDS}
    for timings in zip(*by_kind.values(), strict=True):
        leads = [timing.theirs / timing.ours for timing in timings]
        worst = int(np.argmin(leads))
        task, peer, ours, theirs = timings[worst]
        times = [duration(ours), peer, duration(theirs)]
        yield [task, *times, f"{leads[worst]:,.2f}x", KINDS[worst], f"{max(leads):,.2f}x"]


class DataSet(NamedTuple):
    """A row of ``sets.csv`` and its arrays, logged."""

    name: str
    study: str
    is_continuous: bool
    X: np.ndarray
    y: np.ndarray
    truth: np.ndarray | None = None


def logged(X: np.ndarray, scale: str) -> np.ndarray:
    if scale == "counts":
        totals = X.sum(axis=1, keepdims=True)
        return np.log2(1 + X * np.median(totals) / totals)
    if scale in ("intensity", "ratio"):
        return np.log2(X.clip(10 if scale == "intensity" else 0.01))
    return np.log2(1 + X) if scale == "rpkm" else X


def load_sets(folder: Path | None, use: str) -> list[DataSet]:
    """Return the sets that ``sets.csv`` lists for a use or, with no folder, bundled samples."""
    if folder is None:
        print("No --data folder: using 200 probes of the bundled leukaemia samples.")
        X, y = sd.load_leukemia(return_X_y=True)
        return [DataSet("bundled", "chiaretti", False, X[:, :200], y)]
    sets = []
    with (folder / "sets.csv").open(encoding="utf-8", newline="") as file:
        for row in (row for row in csv.DictReader(file) if use in row["use"].split()):
            with np.load(folder / f"{row['name']}.npz") as stored:
                arrays = logged(stored["X"].astype(float), row["scale"]), stored["y"]
                about = row["name"], row["study"], row["target"] == "continuous"
                sets.append(DataSet(*about, *arrays, stored.get("truth")))
    return sets


def load(folder: Path, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Return a set as it is distributed."""
    with np.load(folder / f"{name}.npz") as stored:
        return stored["X"], stored["y"]


def mean_and_lead(scores: np.ndarray, rival: np.ndarray) -> str:
    """Return the mean, and the lead over a rival with its paired standard error."""
    lead = scores - rival
    if not lead.any() or len(lead) < 2:
        return f"{scores.mean():.3f}"
    return f"{scores.mean():.3f} ({lead.mean():+.3f} ± {lead.std(ddof=1) / len(lead) ** 0.5:.3f})"


def load_widest(folder: Path | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the 128 x 12,625 `all` set or, with no folder, its bundled 2,000 probes."""
    return sd.load_leukemia(return_X_y=True) if folder is None else load(folder, "all")


def duration(seconds: float) -> str:
    scale, unit = next(
        (s, u) for s, u in [(1, "s"), (1e-3, "ms"), (1e-6, "µs")] if seconds >= s or u == "µs"
    )
    return f"{seconds / scale:.3g} {unit}"


def print_table(title: str, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    """Print each row as it arrives."""
    header = list(header)
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
