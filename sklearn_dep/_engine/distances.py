"""1 - dependence as a distance between rows."""

from typing import Literal

import numpy as np

from .._typing import Array
from .._validation import Table, are_centred
from ..measures import Measure, MeasureLike, get_measure
from .memory import check_fits

_ROUNDING = 1e-9


def get_bounded_measure(measure: MeasureLike) -> Measure:
    """Return the measure object, if 1 - measure is a distance."""
    resolved = get_measure(measure)
    if not resolved.bounded:
        raise ValueError(
            f"{resolved!r} is not bounded by 1, so 1 - measure is no distance. Use a "
            "bounded measure, such as 'copula_max', 'copula_gauss', 'ccc' or 'mic'."
        )
    return resolved


def is_signed(signed: bool | Literal["auto"], samples: Table, weights: Array | None = None) -> bool:
    """Resolve the option: centring makes two groups mirror images, which need the sign."""
    if isinstance(signed, str) and signed == "auto":
        return are_centred(samples, weights)
    if not isinstance(signed, bool | np.bool_):
        raise ValueError(f"signed must be True, False or 'auto'; got {signed!r}.")
    return bool(signed)


def check_enough_features(samples: Table, minimum: int) -> None:
    """Refuse rows that are too short to measure dependence between."""
    if samples.n_rows < minimum:
        raise ValueError(
            f"Too few features: dependence between rows needs at least {minimum}, but "
            f"X has {samples.n_rows} feature(s)."
        )


def check_samples_fit(what: str, samples: Table, bytes_per_value: int) -> None:
    """Refuse, before any work, rows whose dense copies would not fit in memory."""
    check_fits(
        bytes_per_value * len(samples) * samples.n_rows,
        f"{what} on {len(samples):,} x {samples.n_rows:,}",
        "Keep fewer columns first, with MostVariableSelector, or use ConsensusClustering, which "
        "clusters a subsample of the rows and assigns the rest.",
    )


def to_distances(scores: Array, signed: bool = False) -> Array:
    """Turn scores into distances in place, holding a user's measure to its bounds."""
    low = scores.min()
    high = scores.max()
    least = -1 if signed else 0
    if not (low >= least - _ROUNDING and high <= 1 + _ROUNDING):
        raise ValueError(
            "A distance needs a measure bounded by 0 and 1, but this one returned "
            f"values from {low:g} to {high:g}."
        )
    return np.subtract(1, scores.clip(least, 1, out=scores), out=scores)
