"""A problem: columns and a target. It answers for their scores, their ties and their nulls."""

import functools
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .._constants import MAX_SQUARABLE, NEGLIGIBLE_SQUARES
from .._engine import Blocks, Engine, ListedPairs, directions
from .._grouping import batches, column_batches, group_equal, group_positions
from .._kernels import running, runs
from .._typing import Array
from .._validation import SEVERAL, Table, Target, fits_in_float
from ..measures import Binning, Measure, binning_of, is_spearman
from .binned import Binned, Shuffler, binned_nulls, is_worth_binning
from .covariates import Adjustment, Basis
from .digests import digests_of_rows
from .fixed import FixedNull
from .permutations import PermutationNull
from .shuffles import BATCH_SCORES, Nulls
from .tally import Tally
from .ties import Ties, surprise


class Problem:
    """Columns and a target as they are scored, with any covariates taken out of both."""

    def __init__(
        self,
        X: Table,
        target: Target,
        as_given: Table | None = None,
        adjustment: Adjustment | None = None,
    ) -> None:
        self.X = X
        self.target = target
        self.y = target.table
        self.as_given = X if as_given is None else as_given
        self.adjustment = adjustment
        self.n_candidates = len(X)
        self._target_ties = Ties(self.y)
        self._sums_of_squares = np.full((3, len(X)), np.nan)

    @functools.cached_property
    def ties(self) -> Ties:
        """The columns' ties."""
        return Ties(self.X)

    @functools.cached_property
    def row_digests(self) -> Array:
        """A number for each row, which its contents decide."""
        return digests_of_rows(self.y, self.as_given)

    def against(self, column: Table) -> "Problem":
        """Return the same columns against another target, with all that is known of their ties."""
        target = Target.of_column(column, self.target.is_known)
        other = Problem(self.X, target, self.as_given, self.adjustment)
        other.ties = self.ties
        return other

    def outputs(self) -> list["Problem"]:
        """Return the same columns against each output alone."""
        if self.target.kind != SEVERAL:
            return [self]
        return [self.against(output.table) for output in self.target.outputs]

    def scores(self, engine: Engine, blocks: Blocks | None = None) -> Array:
        """Score every column against the target. `blocks` may hold the columns prepared."""
        if blocks is None:
            return engine.matrix(self.X, self.y, bar=True)[:, 0]
        return engine.matrix(blocks, self.y)[:, 0]

    def directions(self, columns: Array) -> Array:
        """Return Spearman's rho; against two classes, with the second. Labels give NaN."""
        if not self.y.rank().has_order:
            return np.full(len(columns), np.nan)
        return directions(ListedPairs.with_target(self.X, Table.of_numbers(self.y.keys), columns))

    def have_many_ties(self, columns: Array) -> Array:
        """Tell which columns chance may favour. The target's own ties favour none of them."""
        return self.ties.are_many(columns)

    def surprises(self, columns: Array) -> Array:
        """Return -log of the chance that a shuffle gives exactly each column's table of values."""
        if self.X.has_gaps:
            return ListedPairs.with_target(self.X, self.y, columns).apply(surprise)
        found = np.empty(len(columns))
        y = self.y.rank()
        for batch in column_batches(len(columns), self.X.n_rows):
            found[batch] = self.ties.surprises(columns[batch], y)
        return found

    def null_moments(self, null: FixedNull, columns: Array) -> tuple[Array, Array]:
        """Return the mean and the deviation of each column's null."""
        nulls = self._quick_nulls(null.engine.measure, null, columns)
        if nulls is None:
            return null.moments(self.ties, columns, self._target_ties, np.zeros_like(columns))
        means = np.empty(len(columns))
        deviations = np.empty(len(columns))
        for positions, lines, scores in nulls:
            means[positions] = scores[:, 0].mean(axis=1)[lines]
            deviations[positions] = scores[:, 0].std(axis=1)[lines]
        return means, deviations

    def untied_null(self, null: FixedNull) -> Array:
        """Return the sorted null scores of an untied column."""
        reference = Problem(null.untied.table, self.target)
        nulls = reference._quick_nulls(null.engine.measure, null, np.array([0]))
        if nulls is None:
            return null.of_untied(self._target_ties)
        return np.sort(next(nulls).scores[0, 0])

    def permutation_nulls(self, null: PermutationNull) -> Iterator[Nulls]:
        """Yield every column's null, for its p-value."""
        nulls = None
        # Otherwise the shuffles are drawn in other ways, on which seeded results depend.
        is_plain = len(null.engines) == 1 and self.adjustment is None
        if is_plain and self.target.has_classes and not self.X.nominal.any():
            nulls = self._quick_nulls(null.engines[0].measure, null, np.arange(len(self.X)))
        if nulls is None:
            nulls = null.of_pairs(ListedPairs.with_target(self.X, self.y))
        return nulls

    def finer_statistics(self, columns: Array, tie_groups: Array | None = None) -> Array:
        """Return how much of each column's ranks, and then of its values, the target explains.

        These order a large tie of merits, or each of several. The second is an F statistic. Few
        samples can agree by luck, so what is typical of the tie is added to its variance.
        """
        new = columns[np.isnan(self._sums_of_squares[0, columns])]
        self._sums_of_squares[:, new] = self._find_sums_of_squares(new)
        of_ranks, explained, residual = self._sums_of_squares[:, columns]
        groups = [slice(None)] if tie_groups is None else group_positions(tie_groups)
        for group in groups:
            explained[group] /= residual[group] + typical_square(residual[group])
        return np.array([of_ranks, explained])

    def _quick_nulls(
        self, measure: Measure, null: Shuffler, columns: Array
    ) -> Iterator[Nulls] | None:
        """Return the nulls from the sizes of the bins alone, where that is possible and pays."""
        binning = binning_of(measure, self.X.n_rows)
        if binning is None or self.X.has_gaps:
            return None
        target = Binned.of(self._target_ties, binning, np.array([0]))
        if not is_worth_binning(binning, target):
            return None
        return self._binned_nulls(binning, target, null, columns)

    def _binned_nulls(
        self, binning: Binning, target: Binned, null: Shuffler, columns: Array
    ) -> Iterator[Nulls]:
        for alike in group_equal(self.X.nominal[columns]):
            binned = Binned.of(self.ties, binning, columns[alike])
            for nulls in binned_nulls(binning, binned, target, null):
                yield nulls._replace(positions=alike[nulls.positions])

    def _find_sums_of_squares(self, columns: Array) -> Array:
        """Return what the target explains of the ranks, of the values, and what it leaves."""
        sums = np.empty((3, len(columns)))
        for batch in column_batches(len(columns), self.X.n_rows):
            table = self.X.take(columns[batch])
            ranked = table.rank()
            values = table.centred()
            explained = self._explained(values)
            residual = (np.einsum("ij,ij->i", values, values) - explained).clip(0)
            of_ranks = self._explained(ranked.scaled_ranks())
            sums[:, batch] = np.where(ranked.are_ordered, [of_ranks, explained, residual], 0)
        return sums

    def _explained(self, centred: Array) -> Array:
        """Return the sum of squares between the classes, or along the target's ranks."""
        if not self.y.nominal[0]:
            ranks = self.y.rank().scaled_ranks()[0]
            return (centred @ (ranks / np.linalg.norm(ranks))) ** 2
        sizes = np.bincount(self.target.codes)
        by_class = centred[:, np.argsort(self.target.codes, kind="stable")]
        return np.add.reduceat(by_class, np.cumsum(sizes) - sizes, axis=1) ** 2 @ (1 / sizes)


class SparseProblem(Problem):
    """The same answers for a sparse table against classes, from its stored entries alone."""

    def __init__(self, tally: Tally, target: Target, code: int = -1) -> None:
        """The target is class `code` against the rest, or by default all the classes."""
        super().__init__(tally.X, target)
        self._tally = tally
        self._code = code
        self._sizes = self._by_class(tally.sizes)

    @functools.cached_property
    def ties(self) -> Ties:
        return self._tally.ties

    def scores(self, engine: Engine, blocks: Blocks | None = None) -> Array:
        if self._is_rank_sum(engine.measure):
            return np.abs(self.directions(np.arange(len(self.X))))
        binning = binning_of(engine.measure, self.X.n_rows)
        if binning is None:
            return super().scores(engine, blocks)
        return self._tally.scores(engine.measure, binning)[:, self._code].copy()

    def directions(self, columns: Array) -> Array:
        if len(self._sizes) > 2:
            return super().directions(columns)
        sums = self._tally.sums
        return self._correlations(self._by_class(sums.ranks)[:, 1], sums.squares)[columns]

    def surprises(self, columns: Array) -> Array:
        return self._tally.surprises[columns, self._code]

    def untied_null(self, null: FixedNull) -> Array:
        if not self._is_rank_sum(null.engine.measure):
            return super().untied_null(null)
        n = self.X.n_rows
        squares = np.array([(n**3 - n) / 3])
        (nulls,) = self._rank_sum_nulls(null, runs.find_runs(null.untied.table.dense()), squares)
        return np.sort(nulls.scores[0, 0])

    def _quick_nulls(
        self, measure: Measure, null: Shuffler, columns: Array
    ) -> Iterator[Nulls] | None:
        if self._is_rank_sum(measure):
            sorted_columns = self._tally.sorted[0].take(columns)
            return self._rank_sum_nulls(null, sorted_columns, self._tally.sums.squares[columns])
        return super()._quick_nulls(measure, null, columns)

    def _is_rank_sum(self, measure: Measure) -> bool:
        """Against two classes, Spearman's rho follows from the sum of the ranks in one."""
        return is_spearman(measure) and len(self._sizes) == 2

    def _rank_sum_nulls(
        self, null: Shuffler, columns: runs.Runs, squares: Array
    ) -> Iterator[Nulls]:
        """`squares` holds each column's sum of the squares of twice its centred ranks."""
        classes = Binned.of_labels(self._target_ties, np.array([0]))
        every_position = np.arange(self.X.n_rows + 1)
        for batch in batches(len(squares), BATCH_SCORES // null.n_shuffles):
            some = np.arange(batch.start, batch.stop)
            scores = np.empty((len(some), 1, null.n_shuffles))
            for part, below in null.running_counts(classes.edges[0], every_position):
                rank_sums = running.shuffled_rank_sums(columns.take(some), below)
                scores[:, 0, part] = np.abs(self._correlations(rank_sums, squares[some, None]))
            yield Nulls.one_each(some, scores)

    def _correlations(self, rank_sums: Array, squares: Array) -> Array:
        """Turn the sums of twice the centred ranks in one of two classes into Spearman's rho."""
        n = float(self.X.n_rows)
        of_target = n * float(self._sizes[0]) * float(self._sizes[1])
        return np.clip(n * rank_sums / np.sqrt(squares * of_target).clip(1), -1, 1)

    def _find_sums_of_squares(self, columns: Array) -> Array:
        rank_sums = self._tally.sums.ranks[columns] / (2 * (self.X.n_rows + 1))
        value_sums, squares = self._tally.values
        of_ranks = self._by_class(rank_sums) ** 2 @ (1 / self._sizes)
        explained = self._by_class(value_sums[columns]) ** 2 @ (1 / self._sizes)
        residual = np.maximum(squares[columns] - explained, 0)
        sums = np.array([of_ranks, explained, residual])
        # Rounding orders the sums that are 0 on paper, so those are summed as dense ones are.
        is_zero = (of_ranks == 0) | (explained < NEGLIGIBLE_SQUARES * residual)
        is_rounding = is_zero & (residual > 0)
        sums[:, is_rounding] = super()._find_sums_of_squares(columns[is_rounding])
        return sums

    def _by_class(self, sums: Array) -> Array:
        """Merge the last axis, which has all the classes, into this target's."""
        if self._code < 0:
            return sums
        own = sums[..., self._code]
        return np.stack([sums.sum(axis=-1) - own, own], axis=-1)


def typical_square(squares: Array) -> float:
    """Return the median of the sums of squares that are more than rounding, or else 1."""
    positive = np.sort(squares[squares > NEGLIGIBLE_SQUARES * squares.max()])
    if not len(positive):
        return 1.0
    return float(positive[len(positive) // 2])


def make_problem(X: Table, target: Target, basis: Basis | None = None) -> Problem:
    """Return the problem of these columns and this target, given any covariates."""
    if basis is not None:
        adjustment = Adjustment(basis, X, target)
        adjusted_target = adjustment.of_target(target)
        return Problem(adjustment.of_table(X), adjusted_target, X, adjustment)
    if target.has_classes and _can_be_tallied(X):
        return SparseProblem(Tally(X, target.codes), target)
    return Problem(X, target)


def problems_by_class(X: Table, target: Target, basis: Basis | None) -> Iterator[Problem]:
    """Yield each class against the rest. What does not depend on the class is found once."""
    tally = Tally(X, target.codes) if _can_be_tallied(X) else None
    of_all = Problem(X, target)
    for code in range(target.codes.max() + 1):
        one = target.against_the_rest(code)
        if basis is not None:
            yield make_problem(X, one, basis)
        elif tally is not None:
            yield SparseProblem(tally, one, code)
        else:
            yield of_all.against(one.table)


def _can_be_tallied(X: Table) -> bool:
    """Tell whether a table is sparse, and holds only ordinary numbers."""
    if not sparse.issparse(X.keys) or X.has_gaps or X.originals or X.nominal.any():
        return False
    values = X.keys.data
    largest = max(-float(values.min(initial=0)), float(values.max(initial=0)))
    return fits_in_float(values) and largest < MAX_SQUARABLE
