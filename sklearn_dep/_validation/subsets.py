"""Rows and columns of users' data, in the container that they came in."""

import sys
from collections.abc import Sequence

import narwhals.stable.v2 as nw
import numpy as np
from scipy import sparse

from .._typing import Array, Data
from . import frames
from .containers import is_annotated, matrix_of
from .reading import as_array


def count_rows(data: Data) -> int | None:
    """Return the number of rows, or None for something that has none."""
    if shape := getattr(data, "shape", ()):
        return shape[0]
    if hasattr(data, "__array__") and np.asarray(data).ndim:
        return len(np.asarray(data))
    return len(data) if isinstance(data, Sequence) and not isinstance(data, str) else None


def take_rows(data: Data, rows: Array) -> Data:
    """Return the rows at some positions."""
    if hasattr(data, "iloc"):
        return data.iloc[rows]
    if sparse.issparse(data):
        return _indexable(data)[rows]
    pandas = sys.modules.get("pandas")
    if is_annotated(data) or (pandas and isinstance(data, pandas.api.extensions.ExtensionArray)):
        return data[rows]
    if frames.is_foreign(data):
        return nw.from_native(data, allow_series=True)[rows.tolist()].to_native()
    return as_array(data, "The data")[rows]


def take_columns(X: Data, columns: Array, container: str = "default") -> Data:
    """Return some columns. A frame of plain numbers becomes an array, unless `container` says."""
    if not frames.is_frame(X):
        X = matrix_of(X)
        matrix = _indexable(X) if sparse.issparse(X) else as_array(X, "X")
        return matrix[:, columns]
    selected = frames.select_columns(X, columns, container)
    if container == "default" and frames.holds_plain_numbers(X):
        array = frames.as_exact_array(selected)
        return selected if array is None else np.array(array)
    return selected


def _indexable(matrix: Data) -> Data:
    return matrix if matrix.format in ("csr", "csc") else matrix.tocsr()
