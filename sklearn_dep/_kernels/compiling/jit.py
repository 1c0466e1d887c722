"""The decorators that compile this package's loops lazily, and that cache their tables."""

import functools
import hashlib
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from .notice import notice_if_long

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_ACCESS_FLAGS = 0x100 | 0x400  # NumPy's ALIGNED and WRITEABLE

# numba compiles a step anew for each integer type, and for each literal.
signed = cast(Callable[[Any], int], np.intp)
# An index that cannot be negative spares the test for counting from the end.
unsigned = cast(Callable[[Any], int], np.uintp)
_MAX_SMALL = 4096  # rows up to which a table of terms or bins costs little to keep


def step(function: Function) -> Function:
    """Compile a helper that only kernels call.

    A step cannot allocate or return arrays. In exchange, passing arrays to it
    costs no reference counting, so a hot loop can be split into named steps.
    """
    options = {**_OPTIONS, "forceinline": True, "_nrt": False, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def allocator(function: Function) -> Function:
    """Let kernels, as well as Python, call a function that makes arrays."""
    return register_jitable(error_model="numpy")(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and cache it on disk."""
    dispatchers: dict[tuple[Any, ...], Any] = {}
    entry_points: dict[tuple[Any, ...], Callable[..., Any]] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        # numba's own dispatch takes several times longer on named tuples.
        kinds = _kinds(arguments)
        if (entry_point := entry_points.get(kinds)) is None:
            dispatcher = dispatchers.setdefault(kinds, _dispatcher(function, kinds))
            with notice_if_long():
                entry_point = dispatcher.compile(tuple(map(numba.typeof, arguments)))
            entry_points[kinds] = entry_point
        return entry_point(*arguments)

    call.dispatchers = dispatchers  # type: ignore[attr-defined]
    return cast(Function, call)


def _kinds(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """Describe arguments at least as finely as numba's typing does."""
    kinds: list[Any] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            flags = argument.flags.num
            layout = flags & 1 or flags & 2  # C order first, as numba has it
            kinds.append((argument.dtype, argument.ndim, layout | flags & _ACCESS_FLAGS))
        elif isinstance(argument, tuple):
            kinds.append(_kinds(argument))
        else:
            kinds.append(np.int64 if type(argument) is int else type(argument))
    return tuple(kinds)


def _dispatcher(function: Any, kinds: tuple[Any, ...]) -> Any:
    """Give each signature, and each state of the sources, its own cache files.

    numba numbers a function's cache files in order of compilation, so processes
    that compile different signatures at once can overwrite each other's. It also
    misses edits to a callee in another file. A distinct name avoids both.
    """
    if getattr(numba.config, "DISABLE_JIT", False):
        raise RuntimeError(
            "sklearn-dep's kernels run only when compiled, but the environment variable "
            "NUMBA_DISABLE_JIT is set. Unset it, or set it to 0, before starting Python."
        )
    tag = hashlib.sha256(_sources() + repr(kinds).encode()).hexdigest()[:12]
    twin = types.FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ = f"{function.__name__}_{tag}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(twin)
    except RuntimeError:  # no cache folder is writable
        return numba.njit(**_OPTIONS)(twin)


@functools.cache
def _sources() -> bytes:
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return b"".join(file.read_bytes() for file in files)


def cache_by_size(function: Function) -> Function:
    """Cache ``function(n, ...)``: many small results, as gaps make n vary, and few large ones."""
    small = functools.lru_cache(512)(function)
    large = functools.lru_cache(16)(function)

    @functools.wraps(function)
    def call(n: int, *arguments: Any) -> Any:
        return (small if n <= _MAX_SMALL else large)(n, *arguments)

    return cast(Function, call)
