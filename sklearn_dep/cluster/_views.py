"""Views of an expression table, and the embeddings of each that k-means is run on."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from .._engine import Engine, Scheduler
from .._expression import are_unlogged, column_variances, most_variable_first, typical_values
from .._typing import Array
from .._validation import read_samples
from .._warnings import warn
from ..measures import Measure, with_sign

# No one number of genes suits every study, so the views span those in common use.
GENES_OF_VIEWS = (5000, 1000, 300, 100)
N_COMPONENTS = 25  # more than any k that is tried; later components are mostly noise
_NEIGHBOUR_DECAY = 4  # in ranks, so that a cluster of a few samples is still a neighbourhood
_MIXED_UNITS = 50  # a ratio of deviations beyond which few features are scaled
# Of the greatest: a row's length, or an eigenvalue, that is only rounding.
_NO_LENGTH = 1e-12
_NO_VARIANCE = 1e-10
_TINY = 1e-300  # so that nothing is divided by 0
_FARTHEST_RANK = 160  # later neighbours weigh under 1e-17, and smaller weights are slow


def most_variable(X: Any) -> Array:
    """Return the columns that the widest view takes, most variable first."""
    variances = column_variances(X)
    n_varying = max(np.count_nonzero(variances), 1)
    return most_variable_first(variances)[: min(GENES_OF_VIEWS[0], n_varying)]


def feature_scales(values: Array) -> Array:
    """Return what to divide few features by: their deviations, if their units clearly differ."""
    deviations = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1)
    is_mixed = deviations.max() > _MIXED_UNITS * deviations.min()
    return deviations if is_mixed else np.ones(len(deviations))


def standardised_rows(values: Array) -> Array:
    """Give each row mean 0 and length 1; a constant row becomes 0."""
    return unit_rows(values - values.mean(axis=1, keepdims=True))


def unit_rows(points: Array) -> Array:
    """Give each row length 1, unless it has next to none."""
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    return points / np.where(lengths > _NO_LENGTH * lengths.max(), lengths, np.inf)


def warn_if_unlogged(values: Array) -> None:
    """Warn of a long right tail, in which a few genes would decide everything."""
    if are_unlogged(typical_values(values)):
        warn(
            f"X looks unlogged, with values up to {values.max():,.0f}, so a few genes will decide "
            "the clusters. Pass log2(1 + X), as ExpressionNormalizer gives it."
        )


def leading_eigenpairs(matrix: Array, count: int) -> tuple[Array, Array]:
    """Return a symmetric matrix's largest eigenvalues, in decreasing order, and vectors."""
    n = len(matrix)
    count = min(count, len(matrix))
    values, vectors = linalg.eigh(matrix, subset_by_index=[n - count, n - 1])
    if len(values) < count:  # LAPACK's subsets can fail on repeated eigenvalues
        values, vectors = linalg.eigh(matrix)
    return values[: -count - 1 : -1], vectors[:, : -count - 1 : -1]


def principal_axes(centred: Array, count: int) -> tuple[Array, Array]:
    """Return the singular values that are not negligible, and their left vectors."""
    is_tall = len(centred) > centred.shape[1]
    gram = centred.T @ centred if is_tall else centred @ centred.T
    values, vectors = leading_eigenpairs(gram, count)
    kept = max(np.count_nonzero(values > _NO_VARIANCE * values[0]), 1)
    singular = np.sqrt(values[:kept].clip(_TINY))
    vectors = vectors[:, :kept]
    return singular, centred @ vectors / singular if is_tall else vectors


class View(NamedTuple):
    """The spectra of one set of genes."""

    singular: Array
    axes: Array  # (sample, component)
    graph_vectors: Array  # (sample, vector)
    is_expression: bool

    def embeddings(self, k: int) -> list[Array]:
        """Return four placements of the samples, for k clusters."""
        wide = max(min(_generous_width(k), len(self.axes) // 2), 1)
        components = (self.axes * self.singular)[:, :N_COMPONENTS]
        graph = unit_rows(self.graph_vectors[:, :k])
        if not self.is_expression:  # where directions alone, or whitened noise, say little
            return [components, graph]
        damped = self.axes * np.sqrt(self.singular)
        return [components, damped[:, :wide], unit_rows(damped[:, : k + 2]), graph]


def make_view(task: tuple[Array, Measure | None, int]) -> View:
    """Decompose some columns, for at most k clusters; without a measure, they are few features."""
    values, measure, k = task
    values = values if measure is None else standardised_rows(values)
    centred = values - values.mean(axis=0)
    if measure is None:
        distances = cdist(centred, centred)
    else:
        distances = -Engine(with_sign(measure), Scheduler(1)).matrix(read_samples(values))
    singular, axes = principal_axes(centred, max(N_COMPONENTS, _generous_width(k)))
    return View(singular, axes, _graph_vectors(distances, k), measure is not None)


def _generous_width(k: int) -> int:
    """Return a number of components that holds k clusters even if noise takes the first few."""
    return 2 * k + 6


def _graph_vectors(distances: Array, count: int) -> Array:
    """Return eigenvectors of the graph in which a neighbour's weight decays with its rank."""
    np.fill_diagonal(distances, np.inf)
    decay = np.exp(-np.arange(len(distances)).clip(max=_FARTHEST_RANK) / _NEIGHBOUR_DECAY)
    weights = np.empty_like(distances)
    np.put_along_axis(weights, np.argsort(distances, axis=1), decay, axis=1)
    np.fill_diagonal(weights, 0)
    weights = weights + weights.T
    roots = np.sqrt(weights.sum(axis=1))
    return leading_eigenpairs(weights / roots / roots[:, None], count)[1]
