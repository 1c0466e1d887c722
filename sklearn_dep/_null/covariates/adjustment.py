"""Taking covariates out of columns, and out of a target.

A column's normal scores lose what the basis explains, and are then ranked within strata.
Residuals alone fail where the covariates change a column's spread, and ranks within strata
alone fail with several covariates.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from ..._columns import Columns
from ..._constants import MIN_ROWS
from ..._grouping import batches
from ..._kernels import MISSING
from ..._least_squares import DECIMALS, orthonormal, rank_of, stacks_of, without
from ..._typing import Array
from ..._validation import SEVERAL, Table, Target, refuse_labels
from ..digests import digests_of_rows, without_names
from ..shuffles import free_shuffles
from .basis import Basis, make_strata, normal_scores
from .jitter import places_of_rows, untied_codes

_BLOCK_VALUES = 2**17  # so that the steps run in the cache
_MAX_STORED_VALUES = 2**24  # a larger sparse table is adjusted anew for each use of a block


class Adjustment:
    """The transform for tests against one target, or with no target for pairs of columns."""

    def __init__(self, basis: Basis, X: Table, target: Target | None = None) -> None:
        self._basis = basis
        self._normal_scores = ndtri((np.arange(X.n_rows) + 0.5) / X.n_rows)
        of_target = [] if target is None else [target.table]
        self._digests = digests_of_rows(basis.covariates, *of_target, X)
        positions = basis.positions(self._digests)
        description = positions
        if target is not None:
            target = self._without_names(target)
            description = np.vstack([positions, target.table.dense()])
        self._places = places_of_rows(description, X, self._digests)
        if target is None or target.kind == SEVERAL:
            self._strata = make_strata(positions)
        else:
            self._strata = make_strata(self._what_matters_to(target))

    def of_target(self, target: Target) -> Target:
        """Return the target in which classes stay, and numbers are residual normal scores."""
        lines = []
        for output in target.outputs:
            terms = output.terms() if output.has_classes else normal_scores(output.table.dense())
            residuals = (terms - self._basis.fitted(terms)).round(DECIMALS)
            if not residuals.any():
                raise ValueError(
                    "The target is confounded with the covariates: they determine it, so nothing "
                    "can depend on it given them. Drop the one that is the target in disguise."
                )
            lines.append(output.codes if output.has_classes else residuals[0])
        table = Table.of_numbers(np.array(lines, dtype=float).T)
        return replace(
            target, table=replace(table, nominal=target.table.nominal, names=target.table.names)
        )

    def of_table(self, X: Table, first_position: int = 0) -> Table:
        """Return the adjusted columns. A second table's positions must follow the first's."""
        refuse_labels(X, "covariates=", "One-hot encode it, or use strata= instead.")
        keys: Any = _AdjustedKeys(self, X, first_position)
        if not sparse.issparse(X.keys) or X.n_rows * len(X) <= _MAX_STORED_VALUES:
            keys = keys[:, :]
        return Table(keys, np.zeros(len(X), dtype=bool), X.n_missing, X.names, is_adjusted=True)

    def noise(self, is_present: Array, generator: np.random.Generator) -> Table:
        """Return adjusted noise with the gaps of a (column, row) mask."""
        count, n = is_present.shape
        codes = free_shuffles(count, n, generator)[:, self._places]
        if not is_present.all():
            codes = Columns.from_numbers(np.where(is_present, codes, np.nan)).codes
        blocks = [self.of_codes(codes[batch]) for batch in batches(count, _BLOCK_VALUES // n)]
        return replace(Table.of_numbers(np.vstack(blocks).T), is_adjusted=True)

    def of_columns(self, columns: Columns, positions: Array) -> Array:
        """Return ranked columns adjusted, as (column, row); a constant stays one."""
        columns = without_names(columns, self._digests)
        values = self.of_codes(untied_codes(columns, positions, self._places))
        values[columns.n_levels < 2] *= 0
        return values

    def of_codes(self, codes: Array) -> Array:
        """Return untied (column, row) ranks adjusted, with NaN in the gaps."""
        residuals = self._residuals(codes)
        values = np.empty(codes.shape, dtype=np.float32)
        for rows in self._strata:
            ranked = Columns.from_numbers(residuals[:, rows])
            sizes = np.count_nonzero(ranked.codes != MISSING, axis=1, keepdims=True)
            values[:, rows] = (ranked.present_ranks() - 0.5) / np.maximum(sizes, 1)
        return values

    def _residuals(self, codes: Array) -> Array:
        """Return what the basis leaves of each column's normal scores, on the rows it has."""
        scores = self._normal_scores[codes]
        is_missing = codes == MISSING
        if is_missing.any():
            n_present = np.count_nonzero(~is_missing, axis=1, keepdims=True)
            scores = ndtri(np.where(is_missing, np.nan, codes + 0.5) / np.maximum(n_present, 1))
        residuals = np.empty(codes.shape)
        lines = self._basis.lines
        for stack in stacks_of(scores, len(lines)):
            if stack.present is None:
                residuals[stack.genes] = without(stack.values[0], lines)
                continue
            own_basis = orthonormal(lines * stack.present)
            has_rows_left = stack.present.sum(axis=(1, 2)) - rank_of(own_basis) >= MIN_ROWS
            left = without(stack.values, own_basis)[:, 0] * has_rows_left[:, None]
            residuals[stack.genes] = np.where(stack.present[:, 0], left, np.nan)
        return residuals.round(DECIMALS)

    def _without_names(self, target: Target) -> Target:
        codes = without_names(target.table.rank(), self._digests).codes
        keys = np.where(target.table.nominal, codes.T, target.table.keys)
        return replace(target, table=replace(target.table, keys=keys))

    def _what_matters_to(self, target: Target) -> Array:
        """Place the rows by what the covariates say of the target: only that can confound."""
        if target.has_classes:
            return self._basis.fitted(target.terms()).round(DECIMALS)
        scores = normal_scores(target.table.dense())
        means = self._basis.fitted(scores)
        spreads = self._basis.fitted(np.abs(scores - means))
        return normal_scores(np.vstack([means, spreads]).round(DECIMALS))


class _AdjustedKeys:
    """The keys of an adjusted table, computed when ``keys[:, columns]`` asks for them."""

    def __init__(self, adjustment: Adjustment, X: Table, first_position: int) -> None:
        self._adjustment = adjustment
        self._X = X
        self._first_position = first_position
        self.shape = X.n_rows, len(X)

    def __getitem__(self, place: tuple[slice, Any]) -> Array:
        columns = np.arange(len(self._X))[place[1]]
        values = np.empty((len(columns), self._X.n_rows), dtype=np.float32)
        for batch in batches(len(columns), _BLOCK_VALUES // self._X.n_rows):
            ranked = self._X.take(columns[batch]).rank()
            values[batch] = self._adjustment.of_columns(
                ranked, self._first_position + columns[batch]
            )
        return values.T
