"""How large things are, and whether they fit."""

import os
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class ResultTooLargeError(MemoryError, ValueError):
    """The arguments ask for a result that is larger than the machine's memory."""


def size_of(item: Any) -> int:
    """Add up the bytes of the arrays inside tuples, lists, dicts and dataclasses."""
    if isinstance(item, np.ndarray):
        return item.nbytes
    if is_dataclass(item):
        item = getattr(item, "__dict__", {})
    if isinstance(item, dict):
        item = list(item.values())
    return sum(map(size_of, item)) if isinstance(item, tuple | list) else 0


def check_fits(n_bytes: int, what: str, advice: str) -> None:
    """Refuse a result before any work, rather than be killed once it is filled."""
    if n_bytes > 2**26 and n_bytes > (limit := _memory_limit()):
        raise ResultTooLargeError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB, but this machine has "
            f"{limit / 1e9:,.1f} GB of memory. {advice}"
        )


def _memory_limit() -> float:
    if not hasattr(os, "sysconf"):  # Windows refuses the allocation itself
        return float("inf")
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in map(Path, _CONTAINER_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits)
