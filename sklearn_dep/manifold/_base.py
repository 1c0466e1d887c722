"""The spectral embedding that the selector and the clusterer share."""

from typing import Any, Literal, get_args

import numpy as np
from scipy import sparse
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._engine import Scheduler, check_enough_features, check_samples_fit, get_bounded_measure
from .._grouping import batches
from .._typing import Array, Data, Seed
from .._validation import (
    check_choice,
    check_enough_samples,
    check_flag,
    check_integer,
    check_real,
    has_names,
    note_features,
    read_estimator_samples,
)
from ..measures import MEASURES, Measure, MeasureHolder, MeasureLike
from ._affinity import GEOMETRIC, MAX_DENSE_ROWS, Affinity, nearest_rows, read_precomputed
from ._relevance import EM_STARTS, EmOptions, EmStart, fit_mixtures
from ._rules import Selection, select_vectors
from ._spectrum import extend, random_walk_spectrum

_BATCH_ROWS = 4096
_BYTES_PER_VALUE = 24  # the least that a fit holds at one time
# "auto" keeps an eighth of the rows as neighbours, so that small clusters stay apart. Fewer than
# 5 let a cluster fall to pieces, and more than 20 add only cost.
_ROWS_PER_NEIGHBOUR = 8
_FEWEST_NEIGHBOURS = 5
_MOST_NEIGHBOURS = 20
_USUAL_NEIGHBOURS = 10  # scikit-learn's default for a graph of nearest neighbours


class BaseSpectral(MeasureHolder):
    """Embed the training rows, choose eigenvectors, and place new rows."""

    n_eigenvectors: int
    affinity: MeasureLike
    selection: Selection
    weight_by_relevance: bool
    em_init: EmStart
    gamma: float | None
    n_neighbors: int | Literal["auto"] | None
    random_state: Seed
    n_jobs: int | None
    verbose: int

    def _fit_embedding(self, X: Data, n_wanted: int | None = None) -> None:
        """Fit; `n_wanted` leading vectors take the place of the guarded rule."""
        self._check_parameters()
        scheduler = Scheduler(self.n_jobs, self.verbose)
        count = max(self.n_eigenvectors, n_wanted or 0)
        with scheduler.progress(3, "stages") as progress:
            weights, node_of = self._fit_graph(X)
            progress.update()
            # One more eigenvalue shows the gap after the last vector.
            spectrum = random_walk_spectrum(weights, count + 1)
            progress.update()
            self.eigenvalues_ = spectrum.values[:count]
            self.node_vectors_ = spectrum.vectors[:, :count]
            self.eigenvectors_ = self.node_vectors_[node_of]
            self.n_connected_components_ = spectrum.n_components
            self.mixtures_ = fit_mixtures(
                self.eigenvectors_, scheduler, EmOptions(init=self.em_init), self.random_state
            )
            progress.update()
        self.relevance_ = self.mixtures_[:, 0].copy()
        if n_wanted is not None and self.selection == "guarded":
            self.support_ = np.arange(len(self.relevance_)) < n_wanted
            self.selection_rule_ = "given"
        else:
            values = np.append(spectrum.values, 0)[: len(self.relevance_) + 1]
            self.support_, self.selection_rule_ = select_vectors(
                self.selection, values, self.eigenvectors_, self.relevance_
            )
        self.embedding_ = self._keep(self.eigenvectors_)

    def _embed(self, X: Data) -> Array:
        return self._keep(self._place(X))

    def _place(self, X: Data) -> Array:
        """Place samples among the training rows, along every eigenvector."""
        check_is_fitted(self, "embedding_")
        if self.affinity == "precomputed":
            affinities = self._read_affinities(X, reset=False)
            return extend(affinities, self.eigenvalues_, self.node_vectors_)
        samples = self._read_rows(X, reset=False)
        nearest, closeness = nearest_rows(samples, self.nodes_)
        vectors = self.node_vectors_[nearest]
        new = np.flatnonzero(closeness < 1)
        vectors[new] = self._extend(samples[new])
        # A row is not its own neighbour in the graph, but is that of a sample beside it. So
        # the extension misses the row's place, by an error that is made good near it.
        near = new[closeness[new] > 0]
        errors = self.node_vectors_[nearest[near]] - self._extend(self.nodes_[nearest[near]])
        vectors[near] += closeness[near, None] * errors
        return vectors

    def _extend(self, samples: Array) -> Array:
        vectors = np.empty((len(samples), len(self.eigenvalues_)))
        affinity = self._affinity()
        for batch in batches(len(samples), _BATCH_ROWS):
            weights = affinity.of_new(samples[batch], self.node_scales_)
            weights = weights @ sparse.diags_array(self.node_counts_.astype(float))
            vectors[batch] = extend(weights, self.eigenvalues_, self.node_vectors_)
        return vectors

    def _keep(self, vectors: Array) -> Array:
        weighted = vectors * self.relevance_ if self.weight_by_relevance else vectors
        return weighted[:, self.support_]

    def _check_parameters(self) -> None:
        check_integer("n_eigenvectors", self.n_eigenvectors, 1)
        check_choice("selection", self.selection, get_args(Selection))
        check_choice("em_init", self.em_init, EM_STARTS)
        check_flag("weight_by_relevance", self.weight_by_relevance)
        check_integer("n_neighbors", self.n_neighbors, 1, also=[None, "auto"])
        if self.gamma is not None:
            check_real("gamma", self.gamma, 0, strict=True)
        if not callable(self.affinity):
            check_choice("affinity", self.affinity, (*GEOMETRIC, "precomputed", *MEASURES))

    def _fit_graph(self, X: Data) -> tuple[Any, Array]:
        """Return the graph of the distinct rows, and each sample's node in it."""
        if self.affinity == "precomputed":
            weights = self._read_affinities(X, reset=True)
            check_enough_samples(weights.shape[0], 3)
            return weights, np.arange(weights.shape[0])
        rows = self._read_rows(X, reset=True)
        check_enough_samples(len(rows), 3)
        self.nodes_, node_of, self.node_counts_ = np.unique(
            rows, axis=0, return_inverse=True, return_counts=True
        )
        if len(self.nodes_) < 2:
            raise ValueError("All rows of X are identical; at least 2 distinct rows are needed.")
        weights, self.node_scales_ = self._affinity().graph()
        # A node stands for all its copies, each of which has affinity 1 to the others.
        counts = sparse.diags_array(self.node_counts_.astype(float))
        return counts @ weights @ counts + (counts @ counts - counts), node_of.ravel()

    def _kind(self) -> str | Measure:
        if isinstance(self.affinity, str) and self.affinity in GEOMETRIC:
            return self.affinity
        return get_bounded_measure(self.affinity)

    def _affinity(self) -> Affinity:
        n_neighbors = self.n_neighbors
        if isinstance(n_neighbors, str):
            wanted = max(len(self.nodes_) // _ROWS_PER_NEIGHBOUR, _FEWEST_NEIGHBOURS)
            n_neighbors = min(wanted, _MOST_NEIGHBOURS, len(self.nodes_) - 1)
        elif n_neighbors is None and self.affinity == "nearest_neighbors":
            n_neighbors = _USUAL_NEIGHBOURS
        elif n_neighbors is None and len(self.nodes_) > MAX_DENSE_ROWS:
            n_neighbors = _MOST_NEIGHBOURS
        gamma = self.gamma or 1 / (self.nodes_.var(axis=0).sum() or 1)
        scheduler = Scheduler(self.n_jobs, self.verbose)
        return Affinity(self._kind(), self.nodes_, gamma, n_neighbors, scheduler)

    def _read_rows(self, X: Data, reset: bool) -> Array:
        table = read_estimator_samples(self, X, None, reset)
        check_samples_fit(type(self).__name__, table, _BYTES_PER_VALUE)
        kind = self._kind()
        if isinstance(kind, Measure):
            check_enough_features(table, kind.min_samples)
            if kind.rank_based:  # rows that the measure cannot tell apart become equal
                return table.rank().average_ranks()
        return np.asarray(table.dense(), dtype=float)

    def _read_affinities(self, X: Data, reset: bool) -> Any:
        weights = read_precomputed(X, square=reset)
        note_features(self, X if has_names(X) else weights, reset)
        return weights

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = self.affinity == "precomputed"
        tags.input_tags.positive_only = tags.input_tags.pairwise
        return tags
