"""The binned method: forward selection by what a column explains of the picks' residuals.

A column scores its best term by Mallows' Cp. That is its line, or its table of bins: alone, or
crossed with the groups of an early pick or of its partner. A pick's terms are then taken out.
"""

import numpy as np
from scipy.special import chdtri

from ..._engine import Scheduler
from ..._null import Problem
from ..._ranking import GreedySearch
from ..._typing import Array
from .cell_tests import CellTests
from .linear import Reason
from .partners import find_partners
from .residuals import ALONE, BinnedColumns, Residuals, Terms, centred_outputs

_CROSSED_PICKS = 3  # every column is crossed with the first picks; more select no better
_GROUPS_OF_A_LABEL = 4  # as many as a number's quarters
_LINE = -2  # in the place of a crossing


class BinnedMethod:
    """The columns' best terms, given the picks so far."""

    def __init__(
        self, problem: Problem, alpha: float, most_scanned: int, scheduler: Scheduler
    ) -> None:
        """With `most_scanned` at 0, there are no interactions."""
        self._target = problem.target
        self._alpha = alpha
        self._columns = BinnedColumns(problem.X)
        self._residuals = Residuals(self._columns, centred_outputs(problem.target))
        self._n_crossed = _CROSSED_PICKS if most_scanned else 0
        self._picks: list[int] = []
        self._crossings: dict[int, int] = {}  # of the term that each column was proposed for
        self._suspect_pairs: dict[tuple[int, int], None] = {}
        self._partners = np.full(len(problem.X), ALONE)
        self._total = np.square(self._residuals.values).sum()
        columns, _, _, gains = self._score_terms()  # which have no crossings yet
        own_gains = self._best_of(columns, gains)
        self.relevance = np.maximum(own_gains, 0) / self._total
        self.merits: dict[int, float] = {}  # with which each column was proposed
        self.scanned = np.empty(0, dtype=np.intp)
        self.is_shortlist = False
        if most_scanned:
            self._find_partners(own_gains, most_scanned, scheduler)

    def propose(self, search: GreedySearch) -> tuple[int, float]:
        """Return the next column, and its term's statistic over the threshold of significance."""
        columns, crossings, terms, gains = self._score_terms()
        best_gains = self._best_of(columns, gains)
        is_included = search.next_is_included
        # Two partners share one table, so the order of its sums must not decide between them.
        column = search.best(best_gains.astype(np.float32))
        own = np.flatnonzero(columns == column)
        best = own[gains[own].argmax()]
        self._crossings[column] = _LINE if is_included else int(crossings[best])
        self.merits[column] = float(gains[best] / self._total)
        n_searched = len(columns)
        if crossings[best] >= 0 and crossings[best] not in self._picks[: self._n_crossed]:
            n_searched *= len(self.scanned)  # a partner is the best of so many
        return column, self._criterion(Terms(*(each[best] for each in terms)), n_searched)

    def add_pick(self, column: int) -> None:
        """Take out the main effects of all the picks anew, and then this one's interactions."""
        crossings = self._picks[: self._n_crossed]
        partner = int(self._partners[column])
        if partner in self._picks and partner not in crossings:
            crossings.append(partner)
        if not self._columns.has_groups[column]:
            self._group_levels(column)
        if self._crossings[column] >= 0:
            self._suspect_pairs[_pair(column, self._crossings[column])] = None
        self._picks.append(column)
        for pick in reversed(self._picks):
            self._residuals.take_out_main_effect(pick)
        for other in crossings:
            for one, crossing in [(column, other), (other, column)]:
                if self._residuals.take_out_table(one, crossing).any():
                    self._suspect_pairs[_pair(column, other)] = None

    def explain(self) -> tuple[list[Reason], Array]:
        """Return the reason for each pick, and the significant pairs, strongest first."""
        reasons: dict[int, Reason] = dict.fromkeys(self._picks, "additive")
        if not self._n_crossed:
            return list(reasons.values()), np.empty((0, 2), dtype=np.intp)
        tests = CellTests(self._columns, self._target, self._picks, self._alpha)
        pairs = tests.interactions(list(self._suspect_pairs))
        may_curve = []
        for pick in self._picks:
            crossing = self._crossings[pick]
            if _pair(pick, crossing) in pairs:
                reasons[pick] = "interaction"
            elif crossing != _LINE and self._columns.has_line[pick]:
                may_curve.append(pick)
        for pick in tests.curves(may_curve):
            reasons[pick] = "curve"
        return list(reasons.values()), np.array(pairs, dtype=np.intp).reshape(-1, 2)

    def _score_terms(self) -> tuple[Array, Array, Terms, Array]:
        """Score every term of the columns that are left; return whose each is, and its gain."""
        left = np.delete(np.arange(len(self._partners)), self._picks)
        shared = [ALONE, *self._picks[: self._n_crossed]]
        partners = self._partners[left]
        has_partner = ~np.isin(partners, shared) & self._columns.has_groups[partners]
        with_table = np.append(np.tile(left, len(shared)), left[has_partner])
        of_tables = np.append(np.repeat(shared, len(left)), partners[has_partner])
        with_line = left[self._columns.has_line[left]]

        lines = self._residuals.of_lines(with_line)
        tables = self._residuals.of_tables(with_table, of_tables)
        terms = Terms(*map(np.append, lines, tables))
        crossings = np.append(np.full(len(with_line), _LINE), of_tables)
        gains = terms.gains
        costs_two_picks = (crossings >= 0) & ~np.isin(crossings, self._picks)
        gains[costs_two_picks & (gains > 0)] /= 2
        return np.append(with_line, with_table), crossings, terms, gains

    def _best_of(self, columns: Array, gains: Array) -> Array:
        best_gains = np.full(len(self._partners), -np.inf)
        np.maximum.at(best_gains, columns, gains)
        return best_gains

    def _criterion(self, term: Terms, n_searched: int) -> float:
        """By chance, S is about C times a chi-square over its degrees of freedom."""
        if term.by_chance <= 0:
            return 0.0
        covariance = self._residuals.values.T @ self._residuals.values
        n_outputs = np.trace(covariance) ** 2 / np.square(covariance).sum()  # Satterthwaite's
        df = term.n_cells * n_outputs
        return float(df * term.explained / term.by_chance / chdtri(df, self._alpha / n_searched))

    def _find_partners(self, promise: Array, most_scanned: int, scheduler: Scheduler) -> None:
        n_columns = len(self._partners)
        varies = [np.count_nonzero(self._columns.sizes(j)) > 1 for j in range(n_columns)]
        self.scanned = np.flatnonzero(varies)
        self.is_shortlist = len(self.scanned) > most_scanned
        if self.is_shortlist:
            best_first = np.argsort(-promise[self.scanned], kind="stable")
            self.scanned = np.sort(self.scanned[best_first[:most_scanned]])
        if len(self.scanned) > 1:
            found = find_partners(self._columns, self._residuals, self.scanned, scheduler)
            self._partners[self.scanned] = found

    def _group_levels(self, label: int) -> None:
        """Put a label's many levels into a few groups of like size, by their mean residuals."""
        order = self._residuals.level_order(label)
        sizes = self._columns.sizes(label)
        middles = np.cumsum(sizes[order]) - sizes[order] / 2
        group_of_level = np.zeros(len(sizes), dtype=np.intp)
        group_of_level[order] = 1 + (_GROUPS_OF_A_LABEL * middles / sizes[order].sum()).astype(int)
        self._columns.set_groups(label, group_of_level)


def _pair(one: int, other: int) -> tuple[int, int]:
    return min(one, other), max(one, other)
