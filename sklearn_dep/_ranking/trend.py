"""What a plain trend would explain, so that rankings can look beyond it."""

import numpy as np

from .._engine import Engine, Scheduler
from .._typing import Array
from .._validation import Table
from .._warnings import warn
from ..measures import Correlation, Measure, is_spearman


def squared_trends(X: Table, Y: Table) -> Array:
    """Return Spearman's rho squared for all pairs; 0 for labels of over two levels."""
    engine = Engine("spearman", Scheduler(1), X.has_gaps or Y.has_gaps)
    return np.square(engine.matrix(X, Y)) * np.outer(_are_ordered(X), _are_ordered(Y))


def warn_if_it_sees_only_trends(measure: Measure) -> None:
    """Warn that beyond_trend has nothing to find with a correlation."""
    if is_spearman(measure) or isinstance(measure, Correlation):
        warn(
            f"{measure!r} sees only trends, so beyond_trend=True can find nothing with it. Use "
            "'ccc', 'mic' or 'xi'."
        )


def _are_ordered(table: Table) -> Array:
    return table.rank().are_ordered if table.nominal.any() else np.ones(len(table), dtype=bool)
