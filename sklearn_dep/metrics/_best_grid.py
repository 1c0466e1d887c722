"""The grid behind a score."""

from typing import NamedTuple

import numpy as np

from .._typing import Array, Data, NanPolicy
from .._validation import Table, read_scorable, read_variables
from ..measures import MeasureLike, get_measure, score_columns


class BestGrid(NamedTuple):
    """The result of `best_grid`.

    Attributes
    ----------
    score : float
        The measure of the pair.
    x_edges, y_edges : ndarray or None
        Bin edges in the data's units, from the least value to the greatest, as
        ``numpy.histogram2d`` takes them. None for a nominal variable, which has
        one bin a level.

    Examples
    --------
    >>> from sklearn_dep import best_grid
    >>> best_grid([1, 2, 3, 4], ["a", "a", "b", "b"], measure="ccc")
    BestGrid(score=1.0, x_edges=array([1. , 2.5, 4. ]), y_edges=None)
    """

    score: float
    x_edges: Array | None
    y_edges: Array | None


def best_grid(
    x: Data, y: Data, *, measure: MeasureLike = "mic", nan_policy: NanPolicy = "raise"
) -> BestGrid:
    """Return the grid that gives a pair its score.

    Parameters
    ----------
    x, y : array-like of shape (n_samples,)
        Numbers or labels, matched by position.
    measure : str or Measure, default="mic"
        MIC, MICe, ChiMIC, BackMIC or CCC. The others have no winning grid.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the complete rows.

    Returns
    -------
    BestGrid
        The fields ``score``, ``x_edges`` and ``y_edges``.

    Notes
    -----
    The score is the grid's mutual information over the log of its smaller number
    of bins. ChiMIC divides by the log of the bins on its equipartitioned axis,
    and CCC takes the adjusted Rand index.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import best_grid
    >>> x = np.arange(100) - 49.5
    >>> best_grid(x, x**2, measure="mic").x_edges
    array([-49.5, -25. ,  25. ,  49.5])
    """
    resolved = get_measure(measure)
    table = read_scorable(resolved, nan_policy, x=x, y=y)
    pair = table.rank(with_values=not resolved.rank_based)
    varies = pair.n_levels.min() > 1
    # A measure is never given a constant, so a line shows whether it has grids at all.
    asked = pair
    if not varies:
        line = range(pair.n_samples)
        asked = read_variables({"x": line, "y": line}).table.rank(with_values=True)
    labels = resolved.grid_labels(asked.take([0]), asked.take([1]))
    if labels is None:
        raise ValueError(
            f"The measure {resolved!r} has no winning grid. Use 'mic', 'mic_e', "
            "'chimic', 'backmic' or 'ccc'."
        )
    x_edges, y_edges = (_edges(table, j, labels[j] * varies) for j in (0, 1))
    return BestGrid(score_columns(resolved, pair), x_edges, y_edges)


def _edges(table: Table, j: int, labels: Array) -> Array | None:
    if table.nominal[j]:
        return None
    order = np.argsort(table.keys[:, j])
    values = table.originals.get(j, table.keys[:, j])[order]
    firsts = np.flatnonzero(np.diff(labels[order])) + 1
    below = values[firsts - 1]
    inner = values[firsts]
    if values.dtype.kind == "f":
        # Where no number lies between, the upper value is the edge: bins are [a, b).
        with np.errstate(invalid="ignore"):
            middle = below / 2 + inner / 2
        inner = np.where((middle > below) & np.isfinite(middle), middle, inner)
    return np.concatenate([values[:1], inner, values[-1:]])
