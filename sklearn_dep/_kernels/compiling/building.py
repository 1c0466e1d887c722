"""Compiling a kernel for one signature, through numba's cache on disk."""

import contextlib
import functools
import hashlib
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numba

from .notice import notice_if_long

OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_MOST_SECONDS_TO_WAIT = 120  # for another process, which may have been suspended


class Build:
    """One kernel for one kind of arguments.

    numba numbers a function's cache files in order of compilation, so processes that compile
    different signatures at once can overwrite each other's. It also misses edits to a callee in
    another file. A name of its own for each signature and each state of the sources avoids both.
    """

    def __init__(self, function: Any, kinds: tuple[Any, ...]) -> None:
        if getattr(numba.config, "DISABLE_JIT", False):
            raise RuntimeError(
                "sklearn-dep's kernels run only when compiled, but the environment variable "
                "NUMBA_DISABLE_JIT is set. Unset it, or set it to 0, before starting Python."
            )
        tag = hashlib.sha256(_sources() + repr(kinds).encode()).hexdigest()[:12]
        self._name = f"{function.__name__}_{tag}"
        self._function = types.FunctionType(function.__code__, function.__globals__)
        self._function.__qualname__ = self._name
        self._folder: Path | None = None
        try:
            self.dispatcher = numba.njit(cache=True, **OPTIONS)(self._function)
            self._folder = Path(self.dispatcher.stats.cache_path)
        except RuntimeError:  # no cache folder is writable
            self.dispatcher = numba.njit(**OPTIONS)(self._function)
        self.is_cached = self._folder is not None and any(self._folder.glob(f"*{self._name}*.nbi"))

    def entry_point(self, arguments: tuple[Any, ...]) -> Any:
        """Return the machine code, from the cache if it is there."""
        signature = tuple(map(numba.typeof, arguments))
        with notice_if_long(), self._one_process_at_a_time():
            try:
                return self.dispatcher.compile(signature)
            except OSError:  # the cache cannot be written, as on a full quota, or cannot be read
                if not self.dispatcher.signatures:
                    self.dispatcher = numba.njit(**OPTIONS)(self._function)
                return self.dispatcher.compile(signature)

    @contextlib.contextmanager
    def _one_process_at_a_time(self) -> Iterator[None]:
        """Let one worker compile, and the others load its work. Without a lock, each compiles."""
        with contextlib.ExitStack() as held:
            if self._folder is not None and not self.is_cached:
                path = self._folder / f"{self._name}.lock"
                with contextlib.suppress(OSError, NotImplementedError):
                    held.enter_context(filelock.FileLock(path, timeout=_MOST_SECONDS_TO_WAIT))
            yield


@functools.cache
def _sources() -> bytes:
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return b"".join(file.read_bytes() for file in files)
