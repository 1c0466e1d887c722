"""The two decorators that compile this package's loops, lazily."""

import functools
import hashlib
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def step(function: Function) -> Function:
    """Compile a helper that only kernels call.

    A step cannot allocate or return arrays. In exchange, passing arrays to it
    costs no reference counting, so a hot loop can be split into named steps.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and cache it on disk."""
    variants: dict[tuple[Any, ...], Callable[..., Any]] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        kinds = tuple(map(_kind, arguments))
        if kinds not in variants:
            variants.setdefault(kinds, _dispatcher(function, kinds))
        return variants[kinds](*arguments)

    call.variants = variants  # type: ignore[attr-defined]
    return cast(Function, call)


def _kind(argument: Any) -> Any:
    """Describe an argument as finely as numba's typing does, but faster."""
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        layout = flags.c_contiguous or ("F" if flags.f_contiguous else "A")
        return argument.dtype.char, argument.ndim, layout, flags.writeable
    if isinstance(argument, tuple):
        return tuple(map(_kind, argument))
    return type(argument).__name__


def _dispatcher(function: Any, kinds: tuple[Any, ...]) -> Callable[..., Any]:
    """Give each signature, and each state of the sources, its own cache files.

    numba numbers a function's cache files in order of compilation, so processes
    that compile different signatures at once can overwrite each other's. It also
    misses edits to a callee in another file. A distinct name avoids both.
    """
    tag = hashlib.sha256(_sources() + repr(kinds).encode()).hexdigest()[:12]
    twin = types.FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ = f"{function.__name__}_{tag}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(twin)
    except RuntimeError:  # no cache folder is writable
        return numba.njit(**_OPTIONS)(twin)


@functools.cache
def _sources() -> bytes:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return b"".join(file.read_bytes() for file in files)
