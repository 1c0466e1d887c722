"""Least squares by projection, for many genes and patterns of gaps at once, and splines for it.

Arrays are stacks of shape (pattern, line, sample), with 0 in the gaps. Complete genes
are the lines of one pattern, and each gene with gaps is a pattern of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ._grouping import column_batches
from ._typing import Array

# A term adds nothing if the earlier ones leave less than this share of its length.
_COLLINEAR = 1e-7
# Residuals of values near 1 are rounded to these before they are ranked, so ties stay ties.
DECIMALS = 9


class Stack(NamedTuple):
    """Some of a block's genes, with the samples that each pattern has."""

    genes: Array
    values: Array  # (pattern, gene, sample)
    present: Array | None  # (pattern, 1, sample); None for the complete genes


def stacks_of(values: Array, n_terms: int) -> Iterator[Stack]:
    """Divide (gene, sample) values into the complete genes, and batches of the others."""
    is_missing = np.isnan(values)
    has_gaps = is_missing.any(axis=1)
    if not has_gaps.all():
        complete = np.flatnonzero(~has_gaps)
        yield Stack(complete, (values[complete] if has_gaps.any() else values)[None], None)
    gappy = np.flatnonzero(has_gaps)
    # Each of these genes has its own copy of the terms, and several temporaries of that size.
    for batch in column_batches(len(gappy), 8 * n_terms * values.shape[1]):
        genes = gappy[batch]
        yield Stack(genes, np.nan_to_num(values[genes])[:, None], ~is_missing[genes][:, None])


def coordinates(lines: Array, basis: Array) -> Array:
    """Return each line's product with each line of an orthonormal basis."""
    return lines @ basis.swapaxes(-1, -2)


def without(lines: Array, basis: Array) -> Array:
    """Return what an orthonormal basis leaves of the lines."""
    return lines - coordinates(lines, basis) @ basis


def orthonormal(terms: Array, earlier: Array | None = None) -> Array:
    """Return a basis of what the terms add to an earlier basis, by Gram and Schmidt.

    It has a line for each term, which is 0 where that term adds nothing.
    """
    least_lengths = _COLLINEAR * np.linalg.norm(terms, axis=-1, keepdims=True)
    if earlier is not None:
        terms = without(without(terms, earlier), earlier)  # twice, to remove the rounding too
    basis = np.zeros(terms.shape)
    for t in range(terms.shape[-2]):
        this = np.s_[..., t : t + 1, :]
        before = basis[..., :t, :]
        rest = without(without(terms[this], before), before)
        length = np.linalg.norm(rest, axis=-1, keepdims=True)
        np.divide(rest, length, out=basis[this], where=length > least_lengths[this])
    return basis


def rank_of(basis: Array) -> Array:
    """Count the lines of a basis that are not 0."""
    return np.count_nonzero(basis.any(axis=-1), axis=-1)


class Bases(NamedTuple):
    """Orthonormal bases of a model's nuisance terms, and of what its tested terms add."""

    nuisance: Array
    tested: Array
    n_present: Array  # (pattern,)

    @classmethod
    def of(cls, nuisance: Array, tested: Array, present: Array | None = None) -> "Bases":
        """Decompose (term, sample) terms on each pattern's samples; by default on all."""
        if present is None:
            present = np.ones((1, 1, nuisance.shape[1]), dtype=bool)
        first = orthonormal(nuisance * present)
        return cls(first, orthonormal(tested * present, first), present.sum(axis=(1, 2)))

    @property
    def df_tested(self) -> Array:
        """The degrees of freedom of the tested terms, for each pattern."""
        return rank_of(self.tested)

    @property
    def df_residual(self) -> Array:
        """The degrees of freedom that are left, for each pattern."""
        return self.n_present - rank_of(self.nuisance) - self.df_tested


def natural_spline(x: Array, quantiles: Array) -> Array:
    """Return the terms, one a line, of a spline with knots at these quantiles of x.

    With an intercept, which is not among them, they span every curve that is cubic between
    the knots and straight beyond them. Knots that coincide count once.
    """
    knots = np.unique(np.quantile(x, quantiles))
    if len(knots) < 3:
        return (x - x.mean())[None]
    # On a range of 1, the cubes stay of one size.
    x = (x - knots[0]) / np.ptp(knots)
    knots = (knots - knots[0]) / np.ptp(knots)
    cubes = np.maximum(x - knots[:, None], 0) ** 3
    bends = (cubes[:-1] - cubes[-1]) / (knots[-1] - knots[:-1, None])
    return np.vstack([x, bends[:-1] - bends[-1]])
