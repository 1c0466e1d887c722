"""Columns and a target as they are scored, and the scores with their p-values."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from .._engine import Engine, TalliedClasses, Tallies, Tally, group_positions
from .._typing import Array, Seed
from .._validation import Survival, Table, Target, check_integer, check_scorable
from .covariates import Adjustment, Basis
from .pvalues import PermutationTest


class Problem(NamedTuple):
    """Columns and a target, with any covariates taken out of both."""

    X: Table
    target: Target
    as_given: Table
    adjustment: Adjustment | None = None

    @classmethod
    def of(cls, X: Table, target: Target, basis: Basis | None = None) -> "Problem":
        """Adjust the columns and the target, if there are covariates."""
        if basis is None:
            return cls(X, _with_tally(target, _tallies_for(X, target), -1), X)
        adjustment = Adjustment(basis, X, target)
        adjusted_target = adjustment.of_target(target)
        return cls(adjustment.of_table(X), adjusted_target, X, adjustment)

    @classmethod
    def for_each_class(cls, X: Table, target: Target, basis: Basis | None) -> Iterator["Problem"]:
        """Yield each class against the rest. A sparse table is tallied once for them all."""
        tallies = _tallies_for(X, target) if basis is None else None
        for code in range(target.codes.max() + 1):
            one = _with_tally(target.against_the_rest(code), tallies, code)
            yield cls(X, one, X) if basis is None else cls.of(X, one, basis)

    @property
    def y(self) -> Table:
        """What the columns are scored against."""
        return self.target.table

    def outputs(self) -> list["Problem"]:
        """Return the same columns against each output alone."""
        return [self._replace(target=output) for output in self.target.outputs]


def _tallies_for(X: Table, target: Target) -> Tallies | None:
    return Tallies(X, target.codes) if target.has_classes and Tallies.suit(X) else None


def _with_tally(target: Target, tallies: Tallies | None, code: int) -> Target:
    if tallies is None:
        return target
    parts = {field.name: getattr(target.table, field.name) for field in fields(Table)}
    return replace(target, table=TalliedClasses(**parts, tally=Tally(tallies, code)))


def score_against_target(
    engines: Sequence[Engine],
    problem: Problem,
    n_permutations: int,
    random_state: Seed,
    strata: Array | None = None,
) -> tuple[Array, Array | None]:
    """Return each column's score by the first measure, and its p-value if asked for."""
    check_integer("n_permutations", n_permutations, 0)
    for engine in engines:
        n_pairs = len(problem.X) + n_permutations
        check_scorable(engine.measure, problem.X, problem.y, n_pairs=n_pairs)
    scores = _score(engines, problem.X, problem.y)
    if not n_permutations:
        return scores[0], None
    _, pvalues = find_pvalues(engines, problem, scores, n_permutations, random_state, strata)
    return scores[0], pvalues


def find_pvalues(
    engines: Sequence[Engine],
    problem: Problem,
    scores: Array,
    n_permutations: int,
    random_state: Seed,
    strata: Array | None,
) -> tuple[Array, Array]:
    """Return the least and the calibrated p-value of each column's (measure, column) scores."""
    survival = problem.target.survival
    y = problem.y
    if problem.adjustment is not None and strata is not None:
        raise ValueError("Pass strata or covariates, not both: make the strata a covariate.")
    if problem.adjustment is not None and survival is not None:
        raise ValueError(
            "p-values for a censored target given covariates are not valid here, since what is "
            "known of a censored row would have to depend on them. Pass strata= instead, or "
            "rank without permutations."
        )
    test = PermutationTest(engines, n_permutations, random_state, problem.adjustment)
    if survival is not None:
        y = _uncensored(survival, problem.X, strata, test.null.generator().spawn(1)[0])
        scores = _score(engines, problem.X, y)
    return test.against_target(problem.X, y, scores, strata)


def _score(engines: Sequence[Engine], X: Table, y: Table) -> Array:
    return np.array([engine.against_target(X, y) for engine in engines])


def _uncensored(
    survival: Survival, X: Table, strata: Array | None, generator: np.random.Generator
) -> Table:
    """Return a target that says nothing of who was censored, for a valid test.

    A martingale residual shows whether its row was censored, so a column that predicts only
    censoring would depend on it. On the scale of the cumulative hazard, every lifetime is
    exponential, and what is left of a censored one is so too. It is drawn, and added.
    """
    n = len(survival.times)
    strata = np.zeros(n, dtype=np.intp) if strata is None else strata
    lifetimes = np.empty(n)
    for rows in group_positions(strata):
        lifetimes[rows] = Survival(survival.events[rows], survival.times[rows]).cumulative_hazard()
    # Sorting keeps the order of the rows out of the draws, as far as one column can.
    rows = np.lexsort([X.take([0]).dense()[0], survival.times, strata])
    censored = rows[~survival.events[rows]]
    lifetimes[censored] += generator.exponential(size=len(censored))
    return Table.of_numbers(-lifetimes[:, None])
