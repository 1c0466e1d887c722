"""Natural cubic splines, as terms of a linear model."""

import numpy as np

from .._typing import Array


def natural_spline(x: Array, quantiles: Array) -> Array:
    """Return the terms, one a line, of a spline with knots at these quantiles of x.

    With an intercept, which is not among them, they span every curve that is cubic between
    the knots and straight beyond them. Knots that coincide count once.
    """
    knots = np.unique(np.quantile(x, quantiles))
    if len(knots) < 3:
        return (x - x.mean())[None]
    # On a range of 1, the cubes stay of one size.
    x, knots = (x - knots[0]) / np.ptp(knots), (knots - knots[0]) / np.ptp(knots)
    cubes = np.maximum(x - knots[:, None], 0) ** 3
    bends = (cubes[:-1] - cubes[-1]) / (knots[-1] - knots[:-1, None])
    return np.vstack([x, bends[:-1] - bends[-1]])
