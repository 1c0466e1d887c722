"""Taking frames and series apart: pandas directly, all others through narwhals.

pandas has its own path because narwhals refuses its duplicate column names.
"""

import sys
from collections.abc import Iterator
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from narwhals.stable.v2.dependencies import is_into_dataframe, is_into_series

from .._typing import Array, Data
from .cells import RawColumn

_PLAIN = (np.ndarray, list, tuple, range)  # narwhals is slow to say no to these


def is_pandas(data: Data) -> bool:
    """Tell whether this is a pandas frame, without importing pandas."""
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def is_frame(data: Data) -> bool:
    """Tell whether this is an eager data frame of any library."""
    return not isinstance(data, _PLAIN) and (is_pandas(data) or is_into_dataframe(data))


def is_foreign(data: Data) -> bool:
    """Tell whether this is a frame or a series of a library that narwhals knows."""
    return not isinstance(data, _PLAIN) and (is_into_dataframe(data) or is_into_series(data))


def column_names(frame: Data) -> list[Any]:
    """List a frame's column labels."""
    return list(frame.columns if is_pandas(frame) else nw.from_native(frame).columns)


def _dtypes(frame: Data) -> set[Any]:
    return set(frame.dtypes if is_pandas(frame) else nw.from_native(frame).schema.dtypes())


def _is_plain_number(dtype: Any) -> bool:
    if isinstance(dtype, nw.dtypes.DType):
        return (dtype.is_float() or dtype.is_integer()) and "128" not in str(dtype)
    return isinstance(dtype, np.dtype) and dtype.kind in "iuf"


def holds_plain_numbers(frame: Data) -> bool:
    """Tell whether one NumPy array of numbers can stand for the frame."""
    return all(map(_is_plain_number, _dtypes(frame)))


def as_exact_array(frame: Data) -> Array | None:
    """Convert a frame of numbers at once, unless that might merge large integers."""
    if not holds_plain_numbers(frame):
        return None
    readable = frame if is_pandas(frame) else nw.from_native(frame)
    array = readable.to_numpy()
    if array.dtype.kind == "f" and array.size:
        largest = max(np.fmax.reduce(array, None), -np.fmin.reduce(array, None))
        if largest >= 2 ** np.finfo(array.dtype).nmant and any(
            "int" in str(dtype).lower() for dtype in _dtypes(frame)
        ):
            return None
    return array if array.dtype.kind in "iuf" else None


def is_plainly_complete(frame: Data) -> bool:
    """Tell, without parsing a cell, that a frame has no gap and no infinity. False is a doubt."""
    if is_pandas(frame):
        if holds_plain_numbers(frame):  # it may be wide, and is quick to read as an array
            return False
        return all(_is_complete_in_pandas(series) for _, series in frame.items())
    readable = nw.from_native(frame, eager_only=True)
    return not holds_plain_numbers(frame) and all(map(_is_complete, readable.iter_columns()))


def _is_complete_in_pandas(series: Any) -> bool:
    if series.dtype == object:
        return sys.modules["pandas"].api.types.infer_dtype(series, skipna=False) == "string"
    if series.dtype.kind == "f":
        return bool(np.isfinite(series.to_numpy(float, na_value=np.nan)).all())
    return not series.hasnans


def _is_complete(series: Any) -> bool:
    if series.null_count() or series.dtype == nw.Object:
        return False
    return not series.dtype.is_float() or bool(series.is_finite().all())


def select_columns(frame: Data, positions: Array, container: str) -> Data:
    """Select columns, keeping dtypes, as "pandas", "polars" or the frame's own kind."""
    if is_pandas(frame):
        frame = frame.iloc[:, positions].copy()
        if container != "polars":
            return frame
        selected = nw.from_native(frame.set_axis(map(str, range(len(positions))), axis=1))
    else:
        selected = nw.from_native(frame, eager_only=True)[:, positions.tolist()]
    if container == "pandas":
        return selected.to_pandas()
    return selected.to_polars() if container == "polars" else selected.to_native()


def sparse_frame_like(frame: Data, matrix: Any) -> Data:
    """Return a sparse matrix as a sparse pandas frame, with another's index and columns."""
    pandas = sys.modules["pandas"]
    by_columns = matrix.tocsc()
    columns = {
        j: pandas.arrays.SparseArray.from_spmatrix(by_columns[:, [j]])
        for j in range(matrix.shape[1])
    }
    return pandas.DataFrame(columns, index=frame.index).set_axis(frame.columns, axis=1)


def frame_columns(frame: Data) -> Iterator[RawColumn]:
    """Yield a frame's columns in order."""
    if is_pandas(frame):
        return (_from_pandas(series) for _, series in frame.items())
    return map(_from_narwhals, nw.from_native(frame, eager_only=True).iter_columns())


def series_column(data: Data) -> RawColumn | None:
    """Read a series, index or extension array; return None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(
        data, (pandas.Series, pandas.Index, pandas.api.extensions.ExtensionArray)
    ):
        return _from_pandas(pandas.Series(data))
    if not isinstance(data, _PLAIN) and is_into_series(data):
        return _from_narwhals(nw.from_native(data, series_only=True))
    return None


def series_as_frame(data: Data) -> Data:
    """Make a frame of what `series_column` reads."""
    if is_into_series(data):
        return nw.from_native(data, series_only=True).to_frame().to_native()
    return sys.modules["pandas"].Series(data).to_frame()


def _from_pandas(series: Any) -> RawColumn:
    if series.dtype == object or series.dtype.name in ("string", "str"):
        return _from_pandas_text(series)
    if isinstance(series.dtype, np.dtype):
        return RawColumn(series.to_numpy())
    missing = series.isna().to_numpy()
    arrow_type = getattr(series.dtype, "pyarrow_dtype", None)
    if series.dtype.name == "category":
        if series.cat.ordered:
            levels = series.cat.categories.to_numpy(object)
            return RawColumn(series.cat.codes.to_numpy(), missing, "ordinal", levels)
        levels = series.cat.categories.astype(object).to_numpy()
        return _from_codes(levels, series.cat.codes.to_numpy())._replace(kind="nominal")
    if hasattr(arrow_type, "ordered"):  # an Arrow dictionary
        arrow = sys.modules["pyarrow"].array(series)
        return _from_pandas(arrow.to_pandas())
    if series.dtype.kind in "biuf":
        return _with_gaps(np.asarray(series[~missing].to_numpy()), missing)
    return RawColumn(series.to_numpy(dtype=object), missing)


def _from_narwhals(series: Any) -> RawColumn:
    missing = series.is_null().to_numpy()
    if _is_plain_number(series.dtype):
        return _with_gaps(series.drop_nulls().to_numpy(), missing)
    if series.dtype in (nw.Datetime, nw.Duration):  # Python's own stop at microseconds
        return _with_gaps(series.drop_nulls().to_numpy(), missing)
    if series.dtype == nw.Time and series.implementation.is_polars():
        return _with_gaps(series.drop_nulls().cast(nw.Int64).to_numpy().view("m8[ns]"), missing)
    if series.dtype == nw.Enum:  # the ordered categorical of polars
        levels = np.array(series.dtype.categories, dtype=object)
        return RawColumn(_codes_of_text(series, levels), missing, "ordinal", levels)
    is_text = series.dtype == nw.String
    if is_text or (series.dtype == nw.Categorical and series.implementation.is_polars()):
        levels = np.array(series.drop_nulls().unique(maintain_order=True).to_list(), dtype=object)
        column = _from_codes(levels, _codes_of_text(series, levels))
    else:
        column = RawColumn(np.fromiter(series.to_list(), dtype=object), missing)
    if series.dtype == nw.Categorical:
        return column._replace(kind="nominal")
    return column


def _from_pandas_text(series: Any) -> RawColumn:
    try:
        codes, distinct = series.factorize()
    except TypeError:  # some cell has no hash
        return RawColumn(series.to_numpy())
    if series.dtype == object:
        return RawColumn(series.to_numpy(), factorised=(distinct.to_numpy(object), codes))
    return _from_codes(distinct.to_numpy(object), codes)


def _codes_of_text(series: Any, levels: Array) -> Array:
    """Return each row's place among the levels, or -1 for a gap."""
    if not len(levels):
        return np.full(len(series), -1)
    text = series.cast(nw.String)
    codes = text.replace_strict(levels.tolist(), range(len(levels)), return_dtype=nw.Int32)
    return codes.fill_null(-1).to_numpy()


def _from_codes(distinct: Array, codes: Array) -> RawColumn:
    return RawColumn(codes, levels=distinct, factorised=(distinct, codes.astype(np.intp)))


def _with_gaps(present: Array, missing: Array) -> RawColumn:
    """Keep integers as integers, which NaN in the gaps would not."""
    if not missing.any():
        return RawColumn(present)
    values = np.zeros(len(missing), dtype=present.dtype)
    values[~missing] = present
    return RawColumn(values, missing)
