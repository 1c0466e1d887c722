"""From counts or intensities to logged values at one depth."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._typing import Array, Scale
from .._validation import as_dense, check_choice
from .._warnings import warn
from .scale import NEAR_ZERO, SCALES, are_unlogged, extremes, find_scale, typical_values

_NAMED_ROWS = 5


class Normalisation(NamedTuple):
    """How a table's values are read, before depth is taken out."""

    scale: Scale
    floor: float = 0.0  # to which lower intensities are raised
    zeros_are_gaps: bool = False

    @classmethod
    def of(cls, X: Any, scale: Scale) -> "Normalisation":
        """Find or check the scale of a dense or sparse matrix."""
        check_choice("scale", scale, SCALES)
        if scale == "auto" and (scale := find_scale(X)) == "log":
            _warn_if_left_unlogged(typical_values(X))
        if scale != "intensity":
            return cls(scale)
        values = typical_values(X)
        if extremes(X)[0] < 0:  # what is left after subtracting a background is noise
            if np.median(values) <= NEAR_ZERO:
                raise ValueError(
                    "scale='intensity' does not fit these values: some are negative, and "
                    f"raising them to {NEAR_ZERO} would flatten most of the table. If they are "
                    "logged or standardised, pass scale='log'."
                )
            return cls(scale, floor=NEAR_ZERO)
        n_zeros = _count_zeros(X)
        if not n_zeros or not len(values) or values.min() <= NEAR_ZERO:
            return cls(scale)
        warn(
            f"{n_zeros:,} intensities are 0, though the least of the others is about "
            f"{values.min():.3g}, so they were taken as not detected and made gaps. If they "
            "are measurements, log the table yourself and pass scale='log'."
        )
        return cls(scale, zeros_are_gaps=True)

    def cleaned(self, X: Any) -> Any:
        """Apply the floor or make the gaps, in a dense copy; otherwise return X itself."""
        if self.floor:
            return np.maximum(as_dense(X), self.floor)
        if self.scale != "log" and (least := extremes(X)[0]) < 0:
            raise ValueError(
                f"X holds negative values, down to {least:g}, which do not fit the scale "
                f"{self.scale!r}. If the values are logged or standardised, pass scale='log'."
            )
        if self.zeros_are_gaps:
            X = as_dense(X)
            X[X == 0] = np.nan
        return X


def logged(X: Any, depths: Array) -> Any:
    """Return log2(1 + x / depth) as new floats; sparse stays sparse."""
    if sparse.issparse(X):
        X = sparse.csc_array(X, dtype=float, copy=True)
        X.data /= depths[X.indices]
        values = X.data
    else:
        values = X / depths[:, None]
        X = values
    np.log1p(values, out=values)
    values /= np.log(2)
    return X


def in_the_form_of(given: Any, result: Any) -> Any:
    """Return a result as a sparse matrix or array, by columns or by rows, if the user's was."""
    if not sparse.issparse(result) and not sparse.issparse(given):
        return result
    as_sparse = sparse.csc_matrix if sparse.isspmatrix(given) else sparse.csc_array
    is_by_rows = sparse.issparse(given) and given.format != "csc"
    return as_sparse(result).tocsr() if is_by_rows else as_sparse(result)


def describe_rows(rows: Array, names: Sequence[Any] | None) -> str:
    """Name the first few of some samples, for a message."""
    shown = [f"row {i}" if names is None else repr(names[i]) for i in rows[:_NAMED_ROWS].tolist()]
    if len(rows) > _NAMED_ROWS:
        shown.append(f"and {len(rows) - _NAMED_ROWS:,} more")
    return ", ".join(shown)


def _warn_if_left_unlogged(values: Array) -> None:
    if len(values) and are_unlogged(values):
        warn(
            "The values look unlogged, but about half of them are negative or near 0, so they "
            "were left as they are. Log them yourself, with a floor that suits the platform, "
            "or pass scale='log' to confirm."
        )


def _count_zeros(X: Any) -> int:
    n_others = X.count_nonzero() if sparse.issparse(X) else np.count_nonzero(X)
    return X.shape[0] * X.shape[1] - int(n_others)
