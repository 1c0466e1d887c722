"""The decorators that compile this package's loops lazily, and that cache their tables."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from .building import OPTIONS, Build

Function = TypeVar("Function", bound=Callable[..., Any])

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
    options = {**OPTIONS, "forceinline": True, "_nrt": False, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def allocator(function: Function) -> Function:
    """Let kernels, as well as Python, call a function that makes arrays."""
    return register_jitable(error_model="numpy")(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, when first needed, and cache it on disk."""
    builds: dict[tuple[Any, ...], Build] = {}
    entry_points: dict[tuple[Any, ...], Callable[..., Any]] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        # numba's own dispatch takes several times longer on named tuples.
        kinds = _kinds(arguments)
        if (entry_point := entry_points.get(kinds)) is None:
            if kinds not in builds:
                builds.setdefault(kinds, Build(function, kinds))  # another thread may be first
            twin = vars(call)["twin"]
            if twin is not None and twin.is_cheaper(arguments, builds[kinds].is_cached):
                return twin(*arguments)
            entry_point = builds[kinds].entry_point(arguments)
            entry_points[kinds] = entry_point
        return entry_point(*arguments)

    vars(call).update(twin=None, builds=builds, entry_points=entry_points)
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


def cache_by_size(function: Function) -> Function:
    """Cache ``function(n, ...)``: many small results, as gaps make n vary, and few large ones."""
    small = functools.lru_cache(512)(function)
    large = functools.lru_cache(16)(function)

    @functools.wraps(function)
    def call(n: int, *arguments: Any) -> Any:
        return (small if n <= _MAX_SMALL else large)(n, *arguments)

    return cast(Function, call)
