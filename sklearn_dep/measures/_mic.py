"""The maximal and total information coefficients."""

import math
from typing import Literal, TypeAlias, get_args

import numpy as np

from .._columns import Columns
from .._kernels import Sorted, cache_by_size, entropy_table, mic
from .._typing import Array
from .._validation import check_choice
from ._grid_search import GridSearch, normalised_information

_MAX_ROWS_OF_ONE_CALL = 2000  # longer variables need several, for Ctrl-C to act
# Outside these limits a screen costs more than it saves. They change no result.
_MAX_SCREENED_CELLS = 32
_MIN_SCREENED_PAIRS = 8
_LEAST_USEFUL_FLOOR = 0.4
MICEstimator: TypeAlias = Literal["approx", "e"]


class _MatrixSummary(GridSearch):
    """A summary of the best score for each shape of grid."""

    estimator: MICEstimator

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        super().check_parameters()
        check_choice("estimator", self.estimator, get_args(MICEstimator))

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        n_clumps = min(self.c * self._budget(n_samples) / 2, n_samples)
        return self._work_of_passes(n_samples) + 3e-9 * n_clumps**2

    def _max_rows(self, n: int) -> int:
        return math.floor(self._budget(n) / 2)

    def _max_columns(self, aims: Array, n: int) -> Array:
        return np.maximum(self._budget(n) / aims, 2).astype(np.int64)

    def _plan(self, aims: Array, n: int) -> Array:
        """Give each aim of rows its most columns and its most clumps."""
        max_columns = self._max_columns(aims, n)
        max_clumps = self._max_clumps(max_columns, n)
        if self.estimator == "e":
            max_columns = np.minimum(max_columns, aims)
        return np.column_stack([aims, max_columns, max_clumps])

    def _one_way_cells(self, source: Sorted, cut: Sorted) -> dict[tuple[int, int], Array]:
        """Score each (rows, columns) of all pairs, with `source` as the rows."""
        cells = {}
        n = cut.codes.shape[1]
        for aims in self._batches_of_aims(source, cut):
            plan = self._plan(aims, n)
            shapes = [(k, i) for k, most, _ in plan.tolist() for i in range(2, most + 1)]
            scores = np.moveaxis(mic.score_grids(source, cut, plan), -1, 0)
            cells.update(dict(zip(shapes, scores, strict=True)))
        if source.nominal and self.estimator == "e":
            # MICe equipartitions the axis that has more bins.
            k = int(aims[0])
            for columns in range(k + 1, self._max_columns(aims, n)[0] + 1):
                cells[k, columns] = normalised_information(source, *mic.equipartition(cut, columns))
        return cells

    def _cells(
        self, left: Sorted, right: Sorted, one_way_diagonal: bool = False
    ) -> dict[tuple[int, int], Array]:
        """Return the characteristic matrices, keyed by (left bins, right bins)."""
        cells = self._one_way_cells(left, right)
        mirrored = dict(cells) if left is right else self._one_way_cells(right, left)
        for (k, columns), scores in mirrored.items():
            if (columns, k) not in cells:
                cells[columns, k] = scores.T
            elif not one_way_diagonal:
                cells[columns, k] = np.maximum(cells[columns, k], scores.T)
        return cells

    def _class_cells(self, classes: Sorted, cut: Sorted) -> Array:
        return np.stack(list(self._one_way_cells(classes, cut).values()), axis=-1)

    def _best_way(self, source: Sorted, cut: Sorted) -> tuple[float, Array, Array]:
        cells = self._one_way_cells(source, cut)
        k, columns = max(cells, key=lambda shape: (cells[shape].item(), -math.prod(shape)))
        line = self._plan(np.array([k]), cut.codes.shape[1])[0]
        if columns > line[1]:
            labels = mic.equipartition(cut, columns)[0][0]
            return cells[k, columns].item(), source.codes[0], labels
        line[1] = columns
        return cells[k, columns].item(), *mic.best_labels(source, cut, line)


class MIC(_MatrixSummary):
    """Maximal information coefficient (Reshef et al. 2011).

    The largest normalised mutual information over grids of at most B cells. It is
    1 for any noiseless function of untied data, and well above 0 for independent
    data in small samples.

    Parameters
    ----------
    alpha : float, default=0.6
        In (0, 1], B is ``max(n_samples ** alpha, 4)``; from 4, B is
        ``min(alpha, n_samples)``.
    c : float, default=15
        Candidate cuts per column. Fewer are faster and less exact.
    estimator : {"approx", "e"}, default="approx"
        The original estimator, or MICe, which is less biased.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import MIC
    >>> x = np.linspace(0, 1, 200)
    >>> MIC()(x, np.sin(10 * np.pi * x) + x)
    1.0
    """

    _prunes = True

    def __init__(
        self, *, alpha: float = 0.6, c: float = 15, estimator: MICEstimator = "approx"
    ) -> None:
        self.alpha = alpha
        self.c = c
        self.estimator = estimator

    def score_block_above(self, left: Sorted, right: Sorted, to_beat: Array) -> Array:
        """Score all pairs, skipping the grids that cannot reach `to_beat`."""
        if left.nominal or right.nominal:
            return self.score_block(left, right)
        just_under = np.nextafter(np.minimum(to_beat, 2), -np.inf).clip(0)
        return self._score_ordered(left, right, just_under)

    def score_pair(self, pair: Columns) -> float:
        """Score the two variables of `pair`."""
        n = pair.n_samples
        if n > _MAX_ROWS_OF_ONE_CALL or True in pair.nominal.tolist():
            return super().score_pair(pair)
        plan = _whole_plan(n, self.alpha, self.c, self.estimator)
        return mic.best_of_pair(pair.codes, pair.n_levels, plan, entropy_table(n).terms)

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        work = super().work_per_pair(n_samples)
        return work / 4 if n_samples <= 224 else work

    def characteristic_cells(
        self, pair: Columns, one_way_diagonal: bool = False
    ) -> dict[tuple[int, int], float]:
        """Return the characteristic matrix of two variables, keyed by their numbers of bins.

        With `one_way_diagonal`, square grids always equipartition the first variable.
        """
        left, right = (self.prepare(pair.take([j])) for j in (0, 1))
        if left.nominal and right.nominal:
            cells = {(left.n_levels[0], right.n_levels[0]): self.score_block(left, right)}
        elif left.nominal or right.nominal:
            by_class = self._one_way_cells(*((left, right) if left.nominal else (right, left)))
            cells = {(bins, classes): score for (classes, bins), score in by_class.items()}
        else:
            cells = self._cells(left, right, one_way_diagonal)
        return {shape: cells[shape].item() for shape in sorted(cells)}

    def _score_ordered(self, left: Sorted, right: Sorted, floor: Array | float = 0.0) -> Array:
        if not self._is_worth_screening(left, right):
            return self._best_both_ways(left, right, self._improve, floor)
        plan = self._plan(self._aims(left), left.codes.shape[1])
        best = np.zeros(left.shape_against(right)) + floor
        if best.min() >= _LEAST_USEFUL_FLOOR and not left.matched:
            return _screened_by_floors(left, right, plan, best)
        if left is right:
            return _screened_within(left, plan, best)
        return _screened_between(left, right, plan, best)

    def _is_worth_screening(self, left: Sorted, right: Sorted) -> bool:
        n = left.codes.shape[1]
        return (
            n <= mic.screen.MAX_SAMPLES
            and self._budget(n) <= _MAX_SCREENED_CELLS
            and math.prod(left.shape_against(right)) >= _MIN_SCREENED_PAIRS
        )

    def _improve(self, source: Sorted, cut: Sorted, aims: Array, best: Array) -> Array:
        return mic.raise_best(source, cut, self._plan(aims, cut.codes.shape[1]), best)

    def _score_classes(self, classes: Sorted, cut: Sorted) -> Array:
        return self._class_cells(classes, cut).max(axis=-1)


def _screened_by_floors(left: Sorted, right: Sorted, plan: Array, floors: Array) -> Array:
    """Raise high floors, bounding only the grids that a quick count cannot keep under them."""

    def one_way(source: Sorted, cut: Sorted, best: Array, least: Array) -> Array:
        is_wanted = mic.floor.may_reach(source, cut, plan, least.min(axis=1))
        bounds = mic.screen.upper_bounds(source, cut, plan, is_wanted)
        return mic.raise_best(source, cut, plan, best, bounds)

    if left is right:
        floors = np.minimum(floors, floors.T)
    best = one_way(left, right, floors, floors)
    return np.maximum(best, best.T) if left is right else one_way(right, left, best.T, floors.T).T


def _screened_between(left: Sorted, right: Sorted, plan: Array, best: Array) -> Array:
    """Raise `best` by the grids that have either side as their rows, likeliest first."""
    forward = mic.screen.upper_bounds(left, right, plan)  # (left, right, line of the plan)
    backward = mic.screen.upper_bounds(right, left, plan)  # (right, left, line of the plan)
    highest = np.maximum(forward.max(axis=-1), backward.max(axis=-1).T)
    rounds = zip(_in_two_rounds(forward, highest), _in_two_rounds(backward, highest.T), strict=True)
    for forward_bounds, backward_bounds in rounds:
        best = mic.raise_best(left, right, plan, best, forward_bounds)
        best = mic.raise_best(right, left, plan, best.T, backward_bounds).T
    return best


def _screened_within(block: Sorted, plan: Array, best: Array) -> Array:
    """Do the same within one block, where entry (j, i) holds the backward grids of (i, j)."""
    bounds = mic.screen.upper_bounds(block, block, plan)
    one_way = bounds.max(axis=-1)
    best = np.minimum(best, best.T)  # the two entries share a search, from the lower floor
    for round_bounds in _in_two_rounds(bounds, np.maximum(one_way, one_way.T)):
        best = mic.raise_best(block, block, plan, best, round_bounds)
        best = np.maximum(best, best.T)
    return best


def _in_two_rounds(bounds: Array, highest: Array) -> tuple[Array, Array]:
    """Part each pair's highest bound from its others; a bound of 0 skips a grid.

    The grid with the highest bound nearly always wins, and its score then spares the rest.
    """
    is_highest = bounds == highest[..., None]
    return np.where(is_highest, bounds, 0), np.where(is_highest, 0, bounds)


@cache_by_size
def _whole_plan(n: int, alpha: float, c: float, estimator: MICEstimator) -> Array:
    measure = MIC(alpha=alpha, c=c, estimator=estimator)
    return measure._plan(np.arange(2, measure._max_rows(n) + 1), n)


class TIC(_MatrixSummary):
    """Total information coefficient, normalised.

    The mean of the scores of which `MIC` is the largest. It suits testing for
    independence better than ranking by strength.

    Parameters
    ----------
    alpha : float, default=0.6
        The size of the grids, as in `MIC`.
    c : float, default=15
        Candidate cuts per column.
    estimator : {"e", "approx"}, default="e"
        How each grid's score is estimated, as in `MIC`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import TIC
    >>> x = np.linspace(-1, 1, 240)
    >>> round(TIC()(x, x), 2)
    0.98
    """

    def __init__(self, *, alpha: float = 0.6, c: float = 15, estimator: MICEstimator = "e") -> None:
        self.alpha = alpha
        self.c = c
        self.estimator = estimator

    def grid_labels(self, x: Columns, y: Columns) -> None:
        """Return None: a mean over grids has no winning one."""

    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        cells = self._cells(left, right)
        total = np.zeros(left.shape_against(right))
        # Adding mirrored cells first makes the sum the same for swapped arguments.
        for a, b in sorted(cell for cell in cells if cell[0] <= cell[1]):
            total += cells[a, b] if a == b else cells[a, b] + cells[b, a]
        return total / len(cells)

    def _score_classes(self, classes: Sorted, cut: Sorted) -> Array:
        return self._class_cells(classes, cut).mean(axis=-1)


class OneWaySummary(_MatrixSummary):
    """minepy's MICe ("max") or TICe ("mean"): square grids equipartition the first variable."""

    estimator = "e"

    def __init__(self, summary: str, *, alpha: float, c: float) -> None:
        self.summary = summary
        self.alpha = alpha
        self.c = c

    def _score_ordered(self, left: Sorted, right: Sorted) -> Array:
        cells = self._cells(left, right, one_way_diagonal=True)
        return getattr(np, self.summary)(list(cells.values()), axis=0)

    def _score_classes(self, classes: Sorted, cut: Sorted) -> Array:
        return getattr(np, self.summary)(self._class_cells(classes, cut), axis=-1)
