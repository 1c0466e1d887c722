"""How covariates are taken out: a flexible linear model, and strata of rows that are alike."""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._columns import Columns
from ..._least_squares import natural_spline, orthonormal, rank_of
from ..._typing import Array
from ..._validation import Covariate, Table, indicators
from ..._warnings import warn
from ..digests import without_names

_ROWS_PER_TERM = 5  # curves and products are added only while each term has so many rows
_MIN_ROWS_PER_TERM = 3  # with fewer, even linear terms cost much of the power
_MIN_ROWS_LEFT = 5  # fewer residuals have too few orders for a p-value of 1%
_OUTER_KNOT = 0.02  # as a quantile, so that no knot rests on one extreme row
# About the range of normal scores, so that strata part labels as readily as numbers.
_LABEL_WIDTH = 4
# Strata hold under this many times the root of the rows. So as the rows grow, strata get
# both narrower, which removes more confounding, and fuller, which keeps the ranks fine.
_STRATUM_SIZE = 1.5


class Basis(NamedTuple):
    """What the covariates can explain, and where they place each row."""

    lines: Array  # (term, row), orthonormal
    covariates: Table  # the normal scores of the numbers, and then the codes of the labels

    def positions(self, digests: Array) -> Array:
        """Place the rows by their covariates, as (coordinate, row), whatever the labels' names."""
        is_label = self.covariates.nominal
        labels = without_names(self.covariates.rank(), digests).codes[is_label]
        scores = self.covariates.dense()[~is_label]
        return np.vstack([scores, *(_LABEL_WIDTH * indicators(codes) for codes in labels)])

    def fitted(self, lines: Array) -> Array:
        """Return the part of each line that the covariates explain."""
        return lines @ self.lines.T @ self.lines


def normal_scores(values: Array) -> Array:
    """Replace each line's values by the normal quantiles of their ranks."""
    return ndtri((Columns.from_numbers(values).average_ranks() - 0.5) / values.shape[1])


def make_basis(covariates: list[Covariate]) -> Basis | None:
    """Return the richest basis that the rows can bear, or None if there are no covariates."""
    if not covariates:
        return None
    n = len(covariates[0].values)
    linear = [each.columns() if each.has_labels else _scores_of(each) for each in covariates]
    plain = orthonormal(np.vstack([np.ones(n), *linear]))
    _check_size(int(rank_of(plain)), n)
    _warn_of_collinear(covariates, linear, plain)

    labels = [each.values for each in covariates if each.has_labels]
    scores = [_scores_of(each)[0] for each in covariates if not each.has_labels]
    table = Table.of_numbers(np.column_stack([*scores, *labels]).astype(float))
    is_label = np.arange(len(table)) >= len(scores)
    lines = np.vstack([plain, orthonormal(_curves_and_products(scores, plain), plain)])
    return Basis(lines[lines.any(axis=1)], replace(table, nominal=is_label))


def _scores_of(covariate: Covariate) -> Array:
    return normal_scores(covariate.values[None].astype(float))


def _curves_and_products(scores: list[Array], plain: Array) -> Array:
    """Return each covariate's spline, of as many terms as fit, and the products of every two."""
    n = plain.shape[1]
    room = n // _ROWS_PER_TERM - rank_of(plain) - len(scores) * (len(scores) - 1) // 2
    if not scores or room < 0:
        return np.empty((0, n))
    n_bends = min(round(n ** (1 / 3)) - 1, room // len(scores))
    knots = np.linspace(_OUTER_KNOT, 1 - _OUTER_KNOT, n_bends + 2)
    products = [one * other for one, other in itertools.combinations(scores, 2)]
    return np.vstack([*(natural_spline(each, knots) for each in scores), *products])


def _check_size(n_terms: int, n: int) -> None:
    problem = f"There are too many covariates: they take {n_terms} terms, and there are {n} rows"
    advice = "Drop some, or merge rare labels. For pairs or donors, use strata= instead."
    if n - n_terms < _MIN_ROWS_LEFT:
        raise ValueError(f"{problem}, so next to nothing is left to test. {advice}")
    if n < _MIN_ROWS_PER_TERM * n_terms:
        warn(f"{problem}, so only their linear effects are removed, and power is low. {advice}")


def _warn_of_collinear(covariates: list[Covariate], linear: list[Array], plain: Array) -> None:
    ends = np.cumsum([1, *map(len, linear)])
    for covariate, added in zip(covariates, np.split(plain, ends)[1:-1], strict=True):
        if not added.any():
            warn(
                f"The {covariate.name} is collinear with the covariates before it, so it adds "
                "nothing to them. Drop it."
            )


def make_strata(positions: Array) -> list[Array]:
    """Halve the rows along their widest coordinate until few remain; equal rows stay together."""
    n = positions.shape[1]
    finished = []
    waiting = [np.arange(n)]
    while waiting:
        rows = waiting.pop()
        widths = np.ptp(positions[:, rows], axis=1)
        if len(rows) < _STRATUM_SIZE * math.sqrt(n) or not widths.any():
            finished.append(rows)
        else:
            is_low = _lower_half(positions[widths.argmax(), rows])
            waiting += [rows[is_low], rows[~is_low]]
    return finished


def _lower_half(values: Array) -> Array:
    """Cut between two different values, as near the middle as their ties allow."""
    levels, counts = np.unique(values, return_counts=True)
    n_below = np.cumsum(counts)[:-1]
    return values <= levels[np.abs(n_below - len(values) / 2).argmin()]
