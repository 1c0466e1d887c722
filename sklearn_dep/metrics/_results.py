"""Turning results into named tables."""

from typing import Any

import numpy as np

from .._typing import Array
from .._validation import Table


def names_at(table: Table, positions: Array) -> Array:
    """Return the columns' names or, if they have none, their positions."""
    if table.names is None:
        return positions.copy()
    return np.fromiter(table.names, dtype=object, count=len(table))[positions]


def as_frame(result: Any, fields: list[str]) -> Any:
    """Return a pandas frame of those of a result's fields that are not None."""
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("to_frame() needs pandas: pip install pandas") from error
    columns = {name: getattr(result, name) for name in fields}
    return pd.DataFrame({n: v for n, v in columns.items() if v is not None}).infer_objects()
