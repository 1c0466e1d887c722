"""Simulated studies in which columns and a target depend on covariates, and on nothing else."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Confounded(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    covariates: Any


def shifted(
    rng: np.random.Generator, n_columns: int, effect: np.ndarray, covariates: Any
) -> Confounded:
    """Add one effect to the target and to every column."""
    values = effect[:, None] + rng.normal(size=(len(effect), 1 + n_columns))
    return Confounded(values[:, 1:], values[:, 0], covariates)


def through(rng: np.random.Generator, n: int, n_columns: int, curve: Callable) -> Confounded:
    z = rng.normal(size=n)
    return shifted(rng, n_columns, curve(z), z)


def product(rng: np.random.Generator, n: int, n_columns: int) -> Confounded:
    z = rng.normal(size=(n, 2))
    return shifted(rng, n_columns, z[:, 0] * z[:, 1], z)


def spread(rng: np.random.Generator, n: int, n_columns: int) -> Confounded:
    z = rng.normal(size=n)
    values = np.exp(z / 2)[:, None] * rng.normal(size=(n, 1 + n_columns))
    return Confounded(values[:, 1:], values[:, 0], z)


def batches(rng: np.random.Generator, n: int, n_columns: int) -> Confounded:
    """Each batch has its own level and spread."""
    batch = np.arange(n) % 3
    values = (1.5 * batch + (1 + batch) * rng.normal(size=(1 + n_columns, n))).T
    return Confounded(values[:, 1:], values[:, 0], batch)


def classes_in_batches(rng: np.random.Generator, n: int, n_columns: int) -> Confounded:
    batch = np.arange(n) % 2
    y = batch ^ (np.arange(n) // 2 % 4 == 0)
    return Confounded(shifted(rng, n_columns, 2.0 * batch, batch).X, y, batch)


def classes_by_age(rng: np.random.Generator, n: int, n_columns: int) -> Confounded:
    X, y, age = through(rng, n, n_columns, np.positive)
    return Confounded(X, y > np.median(y), age)


def depth(rng: np.random.Generator, n: int, n_columns: int) -> Confounded:
    """Counts that are mostly zeros, and a target that follows depth."""
    depths = rng.lognormal(0, 0.7, n)
    X = rng.poisson(np.outer(depths, rng.lognormal(-1, 1, n_columns)))
    return Confounded(X, np.log(depths) + 0.7 * rng.normal(size=n), depths)


def five_mixed(rng: np.random.Generator, n: int, n_columns: int) -> Confounded:
    z = pd.DataFrame(rng.normal(size=(n, 3)), columns=["a", "b", "c"])
    z["sex"], z["site"] = np.arange(n) % 2, np.arange(n) % 3
    effect = (z["a"] + np.tanh(z["b"]) - z["c"]) / 2 + z["sex"] + (z["site"] == 1)
    return shifted(rng, n_columns, effect.to_numpy(), z)


KINDS: dict[str, Callable[[np.random.Generator, int, int], Confounded]] = {
    "linear": partial(through, curve=np.positive),
    "parabola": partial(through, curve=np.square),
    "wave": partial(through, curve=lambda z: 1.5 * np.sin(2 * z)),
    "product": product,
    "spread": spread,
    "batches": batches,
    "classes in batches": classes_in_batches,
    "classes by age": classes_by_age,
    "depth": depth,
    "five mixed": five_mixed,
}
