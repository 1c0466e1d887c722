"""What kind of container the data come in, and the matrix and the names that it holds."""

import itertools
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import get_config
from sklearn.utils.validation import validate_data

from .._typing import Data
from .._warnings import warn
from . import frames


def is_annotated(data: Data) -> bool:
    """Tell whether this is an AnnData object, without importing anndata."""
    return any(kind.__name__ == "AnnData" for kind in type(data).__mro__)


def matrix_of(data: Data) -> Any:
    """Return the matrix inside AnnData or a sparse frame; anything else is returned as it is."""
    if is_annotated(data):
        if (matrix := data.X) is None:
            raise ValueError(
                "The AnnData object has no matrix X; set it, or pass one of its layers."
            )
        return matrix.to_memory() if hasattr(matrix, "to_memory") else matrix_of(matrix)
    if type(data).__module__.startswith("dask.array"):  # NumPy cannot join sparse blocks
        return data.compute()
    # NaN as the value left out means gaps, which only the path by columns keeps.
    if frames.is_pandas(data) and data.shape[1] and all(map(_is_sparse_number, set(data.dtypes))):
        return sparse.csc_array(data.sparse.to_coo())
    return data


def labels_of(data: Data) -> Any:
    """Return the column labels of a pandas frame or AnnData, or None."""
    if is_annotated(data):
        return data.var_names
    return data.columns if frames.is_pandas(data) else None


def names_of(data: Data) -> list[Any] | None:
    """List the column names of any table that has them."""
    if is_annotated(data):
        return list(data.var_names)
    return frames.column_names(data) if frames.is_frame(data) else None


def warn_if_misaligned(**named: Data) -> None:
    """Warn if inputs, which are matched by position, name their rows in different orders."""
    indices = {name: row_names_of(data) for name, data in named.items()}
    labelled = [(name, index) for name, index in indices.items() if index is not None]
    for (name, one), (other_name, other) in itertools.combinations(labelled, 2):
        if len(one) != len(other) or one.nlevels != other.nlevels or one.equals(other):
            continue
        differs = [str(a) != str(b) for a, b in zip(one, other, strict=True)]
        is_moved = one.isin(other) & differs
        if is_moved.any():
            row = int(is_moved.argmax())
            warn(
                f"{name} and {other_name} are matched by position, but their indices are in "
                f"different orders: row {row} is {one[row]!r} in {name} and {other[row]!r} in "
                f"{other_name}. Reorder one by the other's index with .loc, or pass arrays."
            )
            return


def row_names_of(data: Data) -> Any:
    """Return a pandas index, unless it only counts the rows and so names nothing."""
    index = data.obs_names if is_annotated(data) else getattr(data, "index", None)
    if index is None or not hasattr(index, "nlevels"):
        return None
    counts_rows = index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))
    return None if counts_rows else index


def has_names(data: Data) -> bool:
    """Tell whether a table names its columns."""
    return frames.is_frame(data) or is_annotated(data)


def note_features(estimator: Any, data: Data, reset: bool) -> None:
    """Set or check an estimator's number of features, and their names."""
    # scikit-learn reads names from frames only, and an empty one will do.
    named = data.var[[]].T if is_annotated(data) else data
    validate_data(estimator, named, skip_check_array=True, reset=reset)


def output_container(estimator: Any) -> str:
    """Return what ``set_output`` asks a transformer for: "default", "pandas" or "polars"."""
    configured = getattr(estimator, "_sklearn_output_config", {})
    return configured.get("transform", get_config()["transform_output"])


def _is_sparse_number(dtype: Any) -> bool:
    kind = getattr(dtype, "subtype", None)
    return (
        isinstance(kind, np.dtype) and kind.kind in "iuf" and getattr(dtype, "fill_value", 1) == 0
    )


def is_structured(y: Data) -> bool:
    """Tell whether a target is an array with named fields."""
    return isinstance(y, np.ndarray) and y.dtype.names is not None
