"""Checks of parameters. scikit-learn's public one lets NaN and True through."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from .._typing import Seed


def check_choice(name: str, value: Any, choices: Collection[str | None]) -> None:
    """Refuse a value that is not one of the choices."""
    if not (value is None or isinstance(value, str)) or value not in choices:
        allowed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {allowed}; got {value!r}.")


def check_flag(name: str, value: Any) -> None:
    """Refuse anything but True and False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False; got {value!r}.")


def is_integer(value: Any) -> bool:
    """Tell whether a value is an integer and not a bool."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_integer(name: str, value: Any, minimum: int, also: Collection[str | None] = ()) -> None:
    """Refuse all but an integer of at least `minimum`, or one of `also`."""
    if (value is None or isinstance(value, str)) and value in also:
        return
    if not is_integer(value) or value < minimum:
        others = "".join(f" or {other!r}" for other in also)
        raise ValueError(f"{name} must be an integer of at least {minimum}{others}; got {value!r}.")


def is_real(value: Any) -> bool:
    """Tell whether a value is a finite number and not a bool."""
    is_number = type(value) in (int, float) or (isinstance(value, Real) and type(value) is not bool)
    return is_number and math.isfinite(value)


def check_real(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, strict: bool = False
) -> None:
    """Refuse all but a finite number in [low, high], or (low, high) if `strict`."""
    if is_real(value) and (low < value < high if strict else low <= value <= high):
        return
    interval = f"({low:g}, {high:g})" if strict else f"[{low:g}, {high:g}]"
    raise ValueError(f"{name} must be a finite number in {interval}; got {value!r}.")


def make_generator(random_state: Seed) -> np.random.Generator:
    """Turn any of scikit-learn's or NumPy's kinds of seed into a generator."""
    if isinstance(random_state, np.random.Generator):
        return random_state
    if not (random_state is None or isinstance(random_state, np.random.RandomState)):
        check_integer("random_state", random_state, 0, also=[None])
        return np.random.default_rng(random_state)
    return np.random.default_rng(check_random_state(random_state).randint(2**31, size=4))
