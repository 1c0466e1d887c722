"""Twins: kernels written again in plain NumPy, so that a small job never compiles.

A twin runs until its time nears what compiling the kernel would take, and then the kernel takes
over. So no job takes more than about twice as long as the better of the two. One that is known to
be large compiles at once.
"""

import contextlib
import contextvars
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._typing import Array

_TIERS = ("auto", "numba", "numpy")
_SECONDS_TO_LOAD = 0.02  # a kernel that is in the cache
_MOST_UNDERESTIMATE = 2  # of a guess; beyond that, the clock does count
_parts_of_the_job = contextvars.ContextVar("parts_of_the_job", default=1.0)


@dataclass
class Twin:
    """A function that gives a kernel's results, and what the choice between the two needs."""

    function: Callable[..., Any]
    guess_seconds: Callable[..., float]  # of one call, from its arguments
    seconds_to_compile: float
    seconds_spent: float = 0.0

    def is_cheaper(self, arguments: tuple[Any, ...], is_cached: bool) -> bool:
        """Tell whether this call should still spare the kernel."""
        tier = os.environ.get("SKLEARN_DEP_TIER", "auto")
        if tier not in _TIERS:
            raise ValueError(f"SKLEARN_DEP_TIER must be one of {_TIERS}; got {tier!r}.")
        if tier != "auto":
            return tier == "numpy"
        price = _SECONDS_TO_LOAD if is_cached else self.seconds_to_compile
        seconds = self.guess_seconds(*arguments)
        return max(self.seconds_spent + seconds, _parts_of_the_job.get() * seconds) < price

    def __call__(self, *arguments: Any) -> Any:
        start = time.perf_counter()
        result = self.function(*arguments)
        # Guesses count, and not the clock, since a slow machine compiles slowly too.
        seconds = (time.perf_counter() - start) / _MOST_UNDERESTIMATE
        self.seconds_spent += max(seconds, self.guess_seconds(*arguments))
        return result


@contextlib.contextmanager
def one_part_of(n_parts: float) -> Iterator[None]:
    """Say that a job has so many parts like the one that runs inside this block."""
    token = _parts_of_the_job.set(n_parts)
    try:
        yield
    finally:
        _parts_of_the_job.reset(token)


def twin_of(
    kernel: Any, seconds_to_compile: float, guess_seconds: Callable[..., float]
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make the decorated function a kernel's twin. The two times change no result."""

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        kernel.twin = Twin(function, guess_seconds, seconds_to_compile)
        return function

    return register


def per_value(seconds: float) -> Callable[..., float]:
    """Return a guess that goes by the size of a kernel's first argument."""
    return lambda values, *_: seconds * values.size


def label_counts(labels: Array, n_labels: int) -> Array:
    """Count each line's labels, as (line, label)."""
    n_labels = int(n_labels)
    cells = labels + n_labels * np.arange(len(labels))[:, None]
    return np.bincount(cells.ravel(), minlength=n_labels * len(labels)).reshape(-1, n_labels)


def edges_of(sizes: Array) -> Array:
    """Return the positions between which groups of these sizes lie, along the last axis."""
    edges = np.zeros((*sizes.shape[:-1], sizes.shape[-1] + 1), np.int64)
    np.cumsum(sizes, axis=-1, out=edges[..., 1:])
    return edges
