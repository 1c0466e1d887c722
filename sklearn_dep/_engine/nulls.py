"""Permutation p-values, with one null distribution for each two patterns of ties.

A rank-based score under permutation depends only on the sizes of both variables'
groups of equal values. Each pattern stands for all the variables that have it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._kernels import MISSING
from .._typing import Array, Seed
from .._validation import Table, check_integer, make_generator
from .._warnings import warn
from .grouping import batches, group_positions
from .sides import Shuffles
from .tiles import Engine

_BATCH_VALUES = 2**21
_USUAL_LEVEL = 0.05


class TiePattern(NamedTuple):
    """The sizes of a variable's groups of equal values."""

    n_samples: int
    nominal: bool
    ties: bytes  # int32: the levels that repeat, then how often; empty if untied

    @classmethod
    def of(cls, codes: Array, nominal: bool) -> "TiePattern":
        """Describe the codes of a variable's present values."""
        sizes = np.sort(np.bincount(codes)) if nominal else np.bincount(codes)
        tied = np.flatnonzero(sizes > 1)
        ties = np.concatenate([tied, sizes[tied]]).astype(np.int32).tobytes()
        return cls(len(codes), bool(nominal), ties)

    def example(self) -> Array:
        """Return the sorted variable that has this pattern."""
        tied, repeats = np.frombuffer(self.ties, np.int32).reshape(2, -1)
        sizes = np.ones(self.n_samples - repeats.sum() + len(tied), dtype=np.intp)
        sizes[tied] = repeats
        dtype = np.float32 if len(sizes) < 2**24 else np.float64  # float32 sorts faster
        return np.repeat(np.arange(len(sizes), dtype=dtype), sizes)


def tie_patterns(table: Table) -> tuple[list[TiePattern], Array]:
    """Return the distinct patterns of the columns' present values, and which each has."""
    n = table.n_samples
    numbers, pattern_of = {TiePattern(n, False, b""): 0}, np.zeros(len(table), dtype=np.int64)
    for part in batches(len(table), _BATCH_VALUES // n):
        columns = table.take(part).rank()
        for j in np.flatnonzero((columns.n_levels < n) | columns.nominal):
            codes = columns.codes[j]
            pattern = TiePattern.of(codes[codes != MISSING], columns.nominal[j])
            pattern_of[part.start + j] = numbers.setdefault(pattern, len(numbers))
    used, pattern_of = np.unique(pattern_of, return_inverse=True)
    patterns = list(numbers)
    return [patterns[number] for number in used], pattern_of


def lowest_tie(scores: Array) -> Array:
    """Return the least value that counts as equal to each score, given rounding."""
    return scores - (1e-11 * np.abs(scores) + 1e-14)


def count_as_large(sorted_null: Array, observed: Array) -> Array:
    """Count the null scores that reach each observed one."""
    return len(sorted_null) - np.searchsorted(sorted_null, lowest_tie(observed))


class PermutationTest:
    """The same seeded permutations, for any number of pairs."""

    def __init__(self, engine: Engine, n_permutations: int, random_state: Seed) -> None:
        check_integer("n_permutations", n_permutations, 1)
        self.engine = Engine(engine.measure, engine.scheduler)  # it never sees a gap
        self.n_permutations = int(n_permutations)
        self._seed = make_generator(random_state).integers(2**63)

    def generator(self) -> np.random.Generator:
        """Return the test's random numbers, from their start."""
        return np.random.default_rng(self._seed)

    def to_pvalues(self, n_as_large: Array) -> Array:
        """Count the observed arrangement among the permutations."""
        return (n_as_large + 1) / (self.n_permutations + 1)

    def count(self, X: Table, i: Array, Y: Table, j: Array, observed: Array) -> Array:
        """Count the permutations that score as high as each pair (X[i], Y[j])."""
        counts = np.zeros(len(observed), dtype=np.int64)
        shared: dict[tuple[TiePattern, TiePattern], list[int]] = defaultdict(list)
        is_shared = (X.n_missing[i] == 0) & (Y.n_missing[j] == 0) & self.engine.measure.rank_based
        if is_shared.any():
            positions = np.flatnonzero(is_shared)
            (xs, x_of), (ys, y_of) = _patterns_at(X, i[positions]), _patterns_at(Y, j[positions])
            for group in group_positions(x_of * len(ys) + y_of):
                shared[xs[x_of[group[0]]], ys[y_of[group[0]]]] = positions[group].tolist()
        for pair in np.flatnonzero(~is_shared).tolist():
            one, other = _complete_pair(X.take([i[pair]]), Y.take([j[pair]]))
            if one.n_samples < self.engine.measure.min_samples:
                counts[pair] = self.n_permutations
            elif self.engine.measure.rank_based:
                shared[tie_patterns(one)[0][0], tie_patterns(other)[0][0]].append(pair)
            else:
                for _, null in self._null_scores(one, other, invert=False):
                    counts[pair] += count_as_large(np.sort(null), observed[pair])
        members = list(map(np.array, shared.values()))
        for which, null in self.shared_nulls(list(shared)):
            pairs = members[which]
            counts[pairs] += count_as_large(np.sort(null), observed[pairs])
        return counts

    def count_within(self, strata: Array, X: Table, y: Table, observed: Array) -> Array:
        """Count the shuffles of y within strata that score as high as each column."""
        rows = rows_by_stratum(strata, X, y)
        engine = Engine(self.engine.measure, self.engine.scheduler, X.has_gaps)
        counts, floors = np.zeros(len(X), dtype=np.int64), lowest_tie(observed)[:, None]
        generator = self.generator()
        for batch in batches(self.n_permutations, _BATCH_VALUES // len(rows)):
            orders = shuffles_within(strata, rows, batch.stop - batch.start, generator)
            for part, _, scores in engine.tiles(X, Shuffles(y, orders), bar=True):
                counts[part] += np.count_nonzero(scores >= floors[part], axis=1)
        return counts

    def shared_nulls(
        self, pairs: Sequence[tuple[TiePattern, TiePattern]]
    ) -> Iterator[tuple[int, Array]]:
        """Yield each pair of patterns' position with parts of its null distribution."""
        groups = defaultdict(list)
        for which, (x, y) in enumerate(pairs):
            # Permuting x equals permuting y inversely, so swapped pairs get one null.
            groups[y, self.engine.measure.symmetric and y < x].append(which)
        for (y, invert), group in groups.items():
            for part in batches(len(group), _BATCH_VALUES // y.n_samples):
                batch = group[part]
                xs = _examples([pairs[which][0] for which in batch])
                for row, null in self._null_scores(xs, _examples([y]), invert):
                    yield batch[row], null

    def _null_scores(self, xs: Table, y: Table, invert: bool) -> Iterator[tuple[int, Array]]:
        n, generator = y.n_samples, self.generator()
        for batch in batches(self.n_permutations, _BATCH_VALUES // n):
            orders = np.tile(np.arange(n), (batch.stop - batch.start, 1))
            generator.permuted(orders, axis=1, out=orders)
            if invert:
                np.put_along_axis(orders, orders.copy(), np.arange(n), axis=1)
            for rows, _, scores in self.engine.tiles(xs, Shuffles(y, orders), bar=True):
                yield from enumerate(scores, rows.start)


def rows_by_stratum(strata: Array, X: Table, y: Table) -> Array:
    """Sort the rows, which keeps their order out of the shuffles as far as one column can."""
    rows = np.lexsort([X.take([0]).dense()[0], y.dense()[0], strata])
    if not (np.diff(y.dense()[0][rows]) != 0)[np.diff(strata[rows]) == 0].any():
        warn(
            "y is constant within every stratum, so no shuffle changes it and every "
            "p-value is 1. Use coarser strata, or compare one summary for each stratum."
        )
    return rows


def shuffles_within(
    strata: Array, rows: Array, count: int, generator: np.random.Generator
) -> Array:
    """Return orders that keep each row in its stratum; `rows` lists them stratum by stratum."""
    orders = np.empty((count, len(rows)), dtype=np.intp)
    orders[:, rows] = rows[np.argsort(strata[rows] + generator.random(orders.shape), axis=1)]
    return orders


def warn_if_too_few_permutations(
    n_permutations: int, pvalues: Array, qvalues: Array | None = None
) -> None:
    """Warn if it is the number of permutations that keeps everything above 5%."""
    least = 1 / (n_permutations + 1)
    best = least if qvalues is None else qvalues.min(initial=1)
    if best > _USUAL_LEVEL and (least > _USUAL_LEVEL or least in pvalues):
        needed = max(math.ceil((n_permutations + 1) * best / _USUAL_LEVEL), 19)
        warn(
            f"n_permutations={n_permutations} is too few for anything to be significant: no "
            f"p-value can be under {least:.2g}"
            + ("" if qvalues is None else f", and the best q-value is {best:.2g}")
            + f". Raise n_permutations to {needed:,} or more."
        )


def _patterns_at(table: Table, positions: Array) -> tuple[list[TiePattern], Array]:
    distinct, inverse = np.unique(positions, return_inverse=True)
    patterns, pattern_of = tie_patterns(
        table if len(distinct) == len(table) else table.take(distinct)
    )
    return patterns, pattern_of[inverse]


def _examples(patterns: list[TiePattern]) -> Table:
    keys = np.array([pattern.example() for pattern in patterns]).T
    nominal = np.array([pattern.nominal for pattern in patterns])
    return Table(keys, nominal, np.zeros(len(patterns), dtype=np.int64))


def _complete_pair(x: Table, y: Table) -> tuple[Table, Table]:
    """Return the complete rows, sorted so that the input's row order cannot matter."""
    keys = [table.dense()[0] for table in (x, y)]
    order = np.lexsort(keys)
    rows = order[~(np.isnan(keys[0]) | np.isnan(keys[1]))[order]]
    return x.on_rows(rows), y.on_rows(rows)
