"""Curves and interactions in what a linear model leaves: three families of score tests.

A term t scores (sum r t)^2 / sum (r t)^2 against residuals r, which is chi-square with
one degree of freedom whatever their variance. Each family has a third of the level.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..._engine import Scheduler
from ..._grouping import column_batches
from ..._typing import Array
from ..._validation import Table
from .pair_scan import all_pairs
from .terms import FLOOR, presence_of, shared_means, terms_of

# Each curve that is removed from the residuals costs two degrees of freedom, so few are.
_MAX_CURVES = 10
_MAX_COLUMNS = 1000  # of significant ones that compete for a pick; far more than any panel
_COLLINEAR = 1e-4  # of the greatest singular value, in terms that are float32


class Findings(NamedTuple):
    """Each column's best statistic over its threshold, by kind, and the pairs above theirs."""

    curve: Array
    interaction: Array
    pairs: Array  # (pair, 2), strongest first
    scanned: Array  # the columns among which all pairs were tested
    is_shortlist: bool
    best: list[int]  # the strongest of the significant columns

    @classmethod
    def none(cls, n_columns: int) -> "Findings":
        """Return the findings of a search that was not made."""
        nothing = np.zeros(n_columns)
        no_pairs = np.empty((0, 2), np.intp)
        return cls(nothing, nothing, no_pairs, np.empty(0, np.intp), False, [])


def find_nonlinear(
    table: Table,
    residuals: Array,
    picks: list[int],
    relevance: Array,
    alpha: float,
    max_scanned: int,
    scheduler: Scheduler,
) -> Findings:
    """Test each column's square, its products with the picks, and all pairs."""
    level = alpha / 3
    curve, varies = _curves(table, residuals, level)
    bent = np.argsort(-curve, kind="stable")[: min(np.count_nonzero(curve > 1), _MAX_CURVES)]
    if len(bent):  # or any two columns that resemble a curved one would seem to interact
        known = np.vstack(terms_of(table.take(bent)))
        left = residuals - np.linalg.lstsq(known.T, residuals.T, rcond=_COLLINEAR)[0].T @ known
        residuals = np.linalg.qr(left.T)[0].T
    interaction, partners = _with_picks(table, residuals, picks, level)
    varying = np.flatnonzero(varies)
    promise = np.maximum.reduce([relevance, curve, interaction])[varying]
    scanned = np.sort(varying[np.argsort(-promise, kind="stable")[:max_scanned]])
    joined = np.flatnonzero(interaction > 1)
    found = [(joined, partners[joined], interaction[joined])]
    for i, j, ratios in all_pairs(table, scanned, residuals, level, scheduler):
        found.append((i, j, ratios))
        np.maximum.at(interaction, np.append(i, j), np.tile(ratios, 2))
    i, j, ratios = map(np.concatenate, zip(*found, strict=True))
    pairs = np.sort(np.c_[i, j], axis=1)[np.argsort(-ratios, kind="stable")]
    firsts = np.sort(np.unique(pairs, axis=0, return_index=True)[1])
    strengths = np.maximum(curve, interaction)
    best = np.argsort(-strengths, kind="stable")[
        : min(np.count_nonzero(strengths > 1), _MAX_COLUMNS)
    ]
    return Findings(
        curve, interaction, pairs[firsts], scanned, len(scanned) < len(varying), best.tolist()
    )


def _statistics(weights: Array, terms: Array, by_gaps: Array | float = 0) -> Array:
    """Score (line of weights, term). Residuals have length 1, and other factors variance 1."""
    return (weights @ terms.T - by_gaps) ** 2 / np.maximum(weights**2 @ (terms * terms).T, FLOOR)


def _each_batch(table: Table) -> Iterator[tuple[slice, Array, Array]]:
    for batch in column_batches(len(table), table.n_rows):
        yield batch, *terms_of(table.take(batch))


def _curves(table: Table, residuals: Array, level: float) -> tuple[Array, Array]:
    """Return the squares' statistics over their threshold, and which columns vary."""
    statistics = np.empty(len(table))
    varies = np.empty(len(table), dtype=bool)
    for batch, linear, squares in _each_batch(table):
        statistics[batch] = _statistics(residuals, squares).sum(axis=0)
        varies[batch] = linear.any(axis=1)
    return statistics / chdtri(len(residuals), level / len(table)), varies


def _with_picks(
    table: Table, residuals: Array, picks: list[int], level: float
) -> tuple[Array, Array]:
    """Test each column times all the whitened picks; name the pick that matters most to it."""
    own = terms_of(table.take(picks))[0].astype(float)
    mixing, singular, axes = np.linalg.svd(own, full_matrices=False)
    kept = singular > _COLLINEAR * singular[0]
    whitened = axes[kept] * np.sqrt(table.n_rows)
    whitening = (mixing[:, kept] / singular[kept]).T * np.sqrt(table.n_rows)
    jointly, singly = ((residuals[:, None] * f).reshape(-1, table.n_rows) for f in (whitened, own))
    statistics = np.empty(len(table))
    partners = np.empty(len(table), dtype=np.intp)
    for batch, linear, _ in _each_batch(table):
        by_gaps = np.zeros((len(residuals), len(picks), len(linear)))
        if table.has_gaps:
            presence = presence_of(table.take(picks)), presence_of(table.take(batch))
            by_gaps = shared_means(*presence, residuals) * (own @ linear.T)
        of_whitened = (whitening @ by_gaps).reshape(-1, len(linear))
        statistics[batch] = _statistics(jointly, linear, of_whitened).sum(axis=0)
        by_pick = _statistics(singly, linear, by_gaps.reshape(-1, len(linear)))
        by_pick = by_pick.reshape(by_gaps.shape).sum(axis=0)
        by_pick[np.equal.outer(picks, np.arange(batch.start, batch.stop))] = -1
        partners[batch] = np.take(picks, by_pick.argmax(axis=0))
    statistics[partners == np.arange(len(table))] = 0
    return statistics / chdtri(max(len(jointly), 1), level / len(table)), partners
