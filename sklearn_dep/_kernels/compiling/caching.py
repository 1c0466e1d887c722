"""Remembering tables that depend on the number of samples."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_MAX_SMALL = 4096


def cache_by_size(function: Function) -> Function:
    """Cache ``function(n, ...)``: many small results, as gaps make n vary, and few large ones."""
    small, large = functools.lru_cache(512)(function), functools.lru_cache(16)(function)

    @functools.wraps(function)
    def call(n: int, *arguments: Any) -> Any:
        return (small if n <= _MAX_SMALL else large)(n, *arguments)

    return cast(Function, call)
