"""Values as floats, with their offset taken away before any rounding."""

import datetime
from fractions import Fraction
from typing import Any

import numpy as np

from ..._typing import Array


def from_least(values: Array) -> Array:
    """Return the distances of any numbers or times from the least of them, as floats."""
    if values.dtype.kind in "mM":
        values = values.astype(np.int64)
    if values.dtype.kind in "iu":
        return (values - values.min()).astype(np.uint64).astype(float)
    if values.dtype.kind == "f":
        return (values / 2 - values.min() / 2).astype(float)
    exact = [_as_number(value) for value in values]
    least = min(exact)
    return np.array([float(value - least) for value in exact])


def _as_number(value: Any) -> Fraction:
    if hasattr(value, "mid"):  # a pandas interval
        value = value.mid
    if hasattr(value, "ordinal"):  # a pandas period
        return Fraction(value.ordinal)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value)
    if isinstance(value, datetime.datetime):
        value = value - datetime.datetime(1970, 1, 1, tzinfo=value.tzinfo and datetime.UTC)
    if isinstance(value, datetime.timedelta):
        microseconds = value // datetime.timedelta(microseconds=1)
        return Fraction(1000 * microseconds + getattr(value, "nanoseconds", 0))
    return Fraction(value.toordinal() if isinstance(value, datetime.date) else value)
