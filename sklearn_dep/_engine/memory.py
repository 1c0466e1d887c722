"""Whether a result fits in the machine's memory."""

import os
from collections.abc import Iterator
from pathlib import Path

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
_ALWAYS_FITS = 2**26  # bytes, for which the limits are not worth reading


class ResultTooLargeError(MemoryError, ValueError):
    """The arguments ask for a result that is larger than the machine's memory."""


def check_fits(n_bytes: int, what: str, advice: str) -> None:
    """Refuse a result before any work, rather than be killed once it is filled."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (limit := _memory_limit()):
        raise ResultTooLargeError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB, but this machine has "
            f"{limit / 1e9:,.1f} GB of memory. {advice}"
        )


def _memory_limit() -> float:
    if not hasattr(os, "sysconf"):  # Windows refuses the allocation itself
        return float("inf")
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    import resource  # which Windows lacks

    limits += [n for n in resource.getrlimit(resource.RLIMIT_AS)[:1] if n != resource.RLIM_INFINITY]
    for path in _limit_files():
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits)


def _limit_files() -> Iterator[Path]:
    """Yield the limits of this process's control group and of those above it.

    A container sees its own group as the root, but a cluster's job is a group far below it.
    """
    lines = _OWN_GROUPS.read_text().splitlines() if os.access(_OWN_GROUPS, os.R_OK) else []
    for line in lines:
        _, controllers, group = line.split(":", 2)
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            if not controllers:  # version 2
                yield _GROUPS / folder / "memory.max"
            elif "memory" in controllers.split(","):
                yield _GROUPS / "memory" / folder / "memory.limit_in_bytes"
