"""Running tasks through joblib, and showing progress."""

import itertools
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from joblib.parallel import ThreadingBackend, get_active_backend
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_memory

from .._validation import check_integer, is_integer

# joblib polls for results every 10 ms, so threads lose on less work than this.
_MIN_PARALLEL_SECONDS = 0.04
_TASKS_PER_WORKER_AND_WAVE = 48


class Scheduler:
    """Threads by default, or whichever joblib backend the user has configured."""

    def __init__(self, n_jobs: int | None = None, verbose: int = 0, memory: Any = None) -> None:
        self.memory = None  # or a joblib.Memory, in which scores are kept
        if memory is not None:
            self.memory = check_memory(
                os.fspath(memory) if isinstance(memory, os.PathLike) else memory
            )
        if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
            raise ValueError(f"n_jobs must be None or a non-zero integer; got {n_jobs!r}.")
        if not isinstance(verbose, bool):
            check_integer("verbose", verbose, 0)
        self.verbose = verbose
        self._backend, self.n_jobs = _choose_backend(n_jobs)
        self.n_workers = self._backend.effective_n_jobs(self.n_jobs)
        self.is_remote = not getattr(self._backend, "uses_threads", False)
        streams = getattr(self._backend, "supports_return_generator", False)
        self._return_as = "generator" if streams else "list"

    def map(
        self, function: Callable[[Any], Any], tasks: Iterable[Any], seconds: float
    ) -> Iterator[Any]:
        """Yield the tasks' results in order; `seconds` guesses their total cost."""
        if not self.is_remote and (self.n_workers == 1 or seconds < _MIN_PARALLEL_SECONDS):
            yield from map(function, tasks)
            return
        tasks = iter(tasks)
        wave_size = _TASKS_PER_WORKER_AND_WAVE * self.n_workers
        backend = None if self.is_remote else self._backend  # None is the configured one
        # joblib runs ahead of a slow consumer; waves bound the results held.
        with Parallel(self.n_jobs, backend, return_as=self._return_as, batch_size=1) as run:
            for first in tasks:
                wave = itertools.chain([first], itertools.islice(tasks, wave_size - 1))
                yield from run(delayed(function)(task) for task in wave)

    def progress(self, total: int | None, unit: str, wanted: bool = True) -> Any:
        """Return a bar with the time left, for terminal or notebook, if verbose."""
        if not (self.verbose and wanted):
            return _NoProgress()
        from tqdm.auto import tqdm  # which warns in a notebook that has no widgets

        return tqdm(total=total, unit=f" {unit}", unit_scale=(total or 0) > 9999)


def _choose_backend(n_jobs: int | None) -> tuple[Any, int]:
    """Return the backend to run on, and the number of jobs that was asked for."""
    backend, _ = get_active_backend(prefer="threads")
    is_remote = not getattr(backend, "uses_threads", False)
    # One job needs no cluster, and work that is on a cluster already stays where it is.
    if is_remote and (n_jobs == 1 or _is_in_dask_task()):
        return ThreadingBackend(nesting_level=backend.nesting_level), n_jobs or 1
    # A preference for threads makes joblib forget a configured n_jobs, so ask without one.
    return backend, n_jobs or get_active_backend()[1] or backend.default_n_jobs


def _is_in_dask_task() -> bool:
    if "distributed" not in sys.modules:
        return False
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return False
    return True


class _NoProgress:
    def __enter__(self) -> "_NoProgress":
        return self

    def __exit__(self, *error: Any) -> None:
        return None

    def update(self, n: int = 1) -> None:
        return None
