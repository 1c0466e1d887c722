"""Reading a table, as users have it, whose variables are its columns."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, get_args

import numpy as np
from scipy import sparse

from .._constants import BATCH_VALUES, EXACT_IN_FLOAT
from .._kernels import to_columns
from .._typing import Array, Data, NanPolicy
from .._warnings import warn
from . import frames
from .cells import ParsedColumn, RawColumn, parse_column, parse_labels, refuse_identifier
from .containers import matrix_of, names_of
from .options import check_choice, is_integer
from .table import Table, count_missing, describe_column

NAN_POLICIES = get_args(NanPolicy)
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__")
NAN_ADVICE = "Fill or drop the gaps, or pass nan_policy='omit' to use complete rows."


def read_table(
    X: Data, *, name: str = "X", categorical_features: Any = None, nan_policy: NanPolicy = "raise"
) -> Table:
    """Validate a table whose variables are its columns."""
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    table = _read_table(X, name, categorical_features)
    if nan_policy == "raise":
        refuse_gaps(table, name, NAN_ADVICE)
    return table


def read_gaps(X: Data) -> Table:
    """Read a table whose values are only passed on, so that any text is a label."""
    return _read_table(X, "X", None, text_as_labels=True)


def refuse_gaps(table: Table, name: str, advice: str) -> None:
    """Name the first column that has a missing value."""
    gappy = np.flatnonzero(table.n_missing)
    if len(gappy):
        others = f", as do {len(gappy) - 1} more" if len(gappy) > 1 else ""
        raise ValueError(
            f"{name} {table.describe(gappy[0])} contains NaN or other missing values"
            f"{others}. {advice}"
        )


def check_same_length(left: Table, right: Table | None, what: str) -> None:
    """Refuse two tables that cannot be matched by position."""
    if right is not None and left.n_rows != right.n_rows:
        raise ValueError(
            f"X and Y must have the same length (number of {what}), but X has "
            f"{left.n_rows} and Y has {right.n_rows}."
        )


def column_positions(
    name: str, wanted: Any, names: Sequence[Any] | None, n_columns: int
) -> list[int]:
    """Resolve column names, positions or a boolean mask, keeping their order."""
    if wanted is None:
        return []
    is_list = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    is_label = isinstance(wanted, tuple) and _named(wanted, names)  # of a MultiIndex
    items = list(wanted) if is_list and not is_label else [wanted]
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != n_columns:
            raise ValueError(
                f"{name} is a mask of length {len(items)}, but X has {n_columns} columns."
            )
        return np.flatnonzero(items).tolist()
    return list(dict.fromkeys(_position(name, item, names, n_columns) for item in items))


def _position(name: str, item: Any, names: Sequence[Any] | None, n_columns: int) -> int:
    matches = _named(item, names)
    if is_integer(item) and 0 <= item < n_columns:
        if matches and item not in matches:
            warn(
                f"{name} holds {item}, which was taken as a position, but is also the name of "
                f"the column at position {matches[0]}. To mean that one, pass a boolean mask, "
                "or make the names strings."
            )
        return int(item)
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise ValueError(f"{name} names {item!r}, a duplicate column name; give a position.")
    if names is None and isinstance(item, str):
        raise ValueError(
            f"{name} holds the name {item!r}, but the columns of X have no names. Give a position, "
            "or pass a data frame. In a pipeline, set_output(transform='pandas') makes the earlier "
            "steps keep the names."
        )
    raise ValueError(
        f"{name} holds {item!r}, which is neither a column name of X nor a position "
        f"from 0 to {n_columns - 1}."
    )


def _named(item: Any, names: Sequence[Any] | None) -> list[int]:
    wanted = {item} if isinstance(item, Hashable) else ()
    return [j for j, label in enumerate(names or ()) if label in wanted]


def _read_table(
    X: Data, name: str, categorical_features: Any, text_as_labels: bool = False
) -> Table:
    names = names_of(X)
    columns = None
    X = matrix_of(X)
    if frames.is_frame(X):
        shape = X.shape
        matrix = frames.as_exact_array(X)
        columns = frames.frame_columns(X) if matrix is None else None
    else:
        matrix = X if sparse.issparse(X) else as_array(X, name)
        shape = matrix.shape
    _check_shape(shape, name)
    nominal = np.zeros(shape[1], dtype=bool)
    nominal[column_positions("categorical_features", categorical_features, names, shape[1])] = True
    if matrix is not None and matrix.dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {name} has no order.")
    if sparse.issparse(matrix):
        matrix = _as_csc(matrix)
    elif matrix is not None and (matrix.dtype.kind not in "biuf" or np.ma.isMA(matrix)):
        columns = map(raw_array, matrix.T)
    if columns is None:
        table = Table(matrix, nominal, count_missing(matrix), names)
        for j in np.flatnonzero(nominal).tolist():
            keys = table.take(slice(j, j + 1)).dense()[0]
            refuse_identifier(keys, keys, f"{name} {table.describe(j)}")
        return table
    if text_as_labels:
        return assemble([parse_labels(raw, name) for raw in columns], names)
    parsed = [
        parse_column(
            raw._replace(kind="nominal") if nominal[j] else raw,
            f"{name} {describe_column(names, j)}",
            "list the column in categorical_features",
        )
        for j, raw in enumerate(columns)
    ]
    return assemble(parsed, names)


def _check_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2:
        raise ValueError(
            f"{name} must be a 2D table with samples in rows, but its shape is {shape}. "
            "Reshape your data, with reshape(-1, 1) if it is one column."
        )
    if 0 in shape:
        what = "sample(s)" if shape[0] == 0 else "feature(s)"
        raise ValueError(f"{name} has 0 {what} (shape={shape}) while a minimum of 1 is required.")


def _as_csc(matrix: Any) -> Any:
    if _is_large_csr(matrix):  # SciPy's own conversion would miss the cache at every entry
        parts = (matrix.data[: matrix.nnz], matrix.indices[: matrix.nnz], matrix.indptr)
        return sparse.csc_array(to_columns(*parts, int(matrix.shape[1])), shape=matrix.shape)
    matrix = sparse.csc_array(matrix)
    if not matrix.has_canonical_format:  # SciPy would sort the caller's arrays in place
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix


def _is_large_csr(matrix: Any) -> bool:
    return (
        matrix.format == "csr"
        and matrix.nnz > max(BATCH_VALUES, matrix.shape[0] * matrix.shape[1] // 100)
        and matrix.dtype in (np.float32, np.float64, np.int32, np.int64)
        and matrix.has_canonical_format
    )


def as_array(data: Data, name: str) -> Array:
    """Convert to an array without changing any value."""
    if np.ma.isMA(data):
        return data
    if hasattr(data, "collect"):
        raise ValueError(f"{name} is a lazy frame; call its collect() first.")
    # NumPy would take anything with items apart, one slow item at a time.
    if not isinstance(data, Sequence) and not any(hasattr(data, name) for name in _ARRAY_PROTOCOLS):
        raise ValueError(
            f"{name} is a {type(data).__name__}, which cannot be read. Pass an array, a list, a "
            "data frame, a sparse matrix or, as a table, an AnnData object."
        )
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length.") from error
    if isinstance(data, Sequence) and array.dtype.kind not in "biu":
        # NumPy turns a mixed list into text, and large integers among floats inexact.
        is_exact = array.dtype.kind == "f" and not (np.abs(array) >= EXACT_IN_FLOAT).any()
        return array if is_exact else np.array(data, dtype=object)
    return array


def raw_array(values: Array) -> RawColumn:
    """Wrap a 1-D array, whose masked entries are gaps."""
    missing = np.ma.getmaskarray(values) if np.ma.isMA(values) else None
    return RawColumn(np.asarray(values), missing)


def assemble(columns: list[ParsedColumn], names: Sequence[Any] | None) -> Table:
    """Join parsed columns of one length."""
    keys = np.array([column.keys for column in columns]).T
    nominal = np.array([column.nominal for column in columns])
    originals = {j: c.original for j, c in enumerate(columns) if c.original is not None}
    return Table(keys, nominal, count_missing(keys), names, originals)
