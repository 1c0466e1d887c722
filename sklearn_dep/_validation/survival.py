"""Censored outcomes, as scikit-survival's structured array of (event, time) has them."""

from typing import NamedTuple

import numpy as np

from .._typing import Array
from .cells import ParsedColumn, RawColumn, parse_column


class Survival(NamedTuple):
    """Whether each row's event was seen, and when it was seen or the row was last followed."""

    events: Array
    times: Array

    def cumulative_hazard(self) -> Array:
        """Return Nelson and Aalen's estimate at each row's own time."""
        _, steps, n_leaving = np.unique(self.times, return_inverse=True, return_counts=True)
        n_at_risk = np.cumsum(n_leaving[::-1])[::-1]
        return np.cumsum(np.bincount(steps, self.events) / n_at_risk)[steps]

    def martingale_residuals(self) -> Array:
        """Return the events seen less those expected: high for a row that failed early."""
        return self.events - self.cumulative_hazard()


def parse_survival(y: Array) -> dict[str, ParsedColumn]:
    """Return the events and the times, whatever their fields are called."""
    names = y.dtype.names or ()
    if len(names) != 2 or y.ndim != 1:
        raise ValueError(
            f"y is a structured array of shape {y.shape} with the fields {names}, but a "
            "censored target has one entry a row and two fields: the event, and its time."
        )
    hint = "recode them as numbers"
    columns = [parse_column(RawColumn(y[name]), f"y[{name!r}]", hint) for name in names]
    if not _are_flags(columns[0]) or (y.dtype[1].kind == "b" and y.dtype[0].kind != "b"):
        names = names[::-1]
        columns = columns[::-1]
    events, times = columns
    if not _are_flags(events):
        raise ValueError(
            f"Neither field of y, {names}, is an event: it must be True or 1 where the event "
            "was seen, and False or 0 where the row was censored."
        )
    if times.nominal or np.isinf(times.keys).any():
        raise ValueError(f"y[{names[1]!r}] must hold finite times.")
    is_duration = y.dtype[names[1]].kind == "m"  # whose keys are only ranks
    if (times.keys < 0).any() or (is_duration and (y[names[1]] < np.timedelta64(0)).any()):
        raise ValueError(
            f"y[{names[1]!r}] holds negative times. Count them from the start of each row's "
            "follow-up, and make unknown ones NaN."
        )
    return {"y's event": events, "y's time": times}


def _are_flags(column: ParsedColumn) -> bool:
    return not column.nominal and np.isin(column.keys[~np.isnan(column.keys)], (0, 1)).all().item()
