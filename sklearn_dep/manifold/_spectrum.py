"""The leading eigenvectors of a graph's random walk, without the constant one."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh, splu

from .._typing import Array
from ._affinity import MAX_DENSE_ROWS

_NEGLIGIBLE = 1e-12  # a weight or an eigenvalue that rounding could have made
_NEARLY_SEPARATE = 1e-5  # Lanczos can miss repeats among eigenvalues this close to 1
_LANCZOS_RESTARTS = 60  # after these, factorising the graph is the quicker way
_TOLERANCE = 1e-9  # of the eigenvalues that Lanczos finds
_SHIFT = 1 + 1e-7  # just above the greatest eigenvalue, so that the shifted matrix has an inverse
_NEARLY_EQUAL = 1e-6  # entries of a vector that the solvers may give in either order


class Spectrum(NamedTuple):
    """Eigenvalues in decreasing order, and vectors of unit variance under the degrees."""

    values: Array
    vectors: Array  # (node, vector)
    n_components: int


def random_walk_spectrum(weights: Any, count: int) -> Spectrum:
    """Solve W u = value D u for at most `count` vectors."""
    degrees = np.asarray(weights.sum(axis=1)).ravel()
    # A node that barely touches the graph would take a vector to itself.
    core = np.flatnonzero(degrees > _NEGLIGIBLE * degrees.max())
    if len(core) < 2:
        raise ValueError(
            "All affinities between distinct rows are 0, so there is no graph to embed. "
            "Lower gamma or choose another affinity; a measure needs varying rows."
        )
    inner = weights if len(core) == len(degrees) else weights[core][:, core]
    values, inner_vectors, n_components = _core_spectrum(inner, min(count, len(core) - 1))
    vectors = np.zeros((len(degrees), len(values)))
    vectors[core] = inner_vectors
    loose = np.setdiff1d(np.arange(len(degrees)), core)
    vectors[loose] = extend(weights[loose], values, vectors)
    return Spectrum(values, vectors * _signs(inner_vectors), n_components + len(loose))


def extend(affinities: Any, values: Array, vectors: Array) -> Array:
    """Place samples by the eigenvector equation (Nystrom); one with no affinity gets 0."""
    scales = np.outer(np.asarray(affinities.sum(axis=1)).ravel(), values)
    placed = affinities @ vectors
    usable = (scales != 0) & (np.abs(values) > _NEGLIGIBLE)
    return np.divide(placed, scales, out=np.zeros_like(placed), where=usable)


def _core_spectrum(weights: Any, count: int) -> tuple[Array, Array, int]:
    degrees = np.asarray(weights.sum(axis=1)).ravel()
    inverse_roots = sparse.diags_array(1 / np.sqrt(degrees))
    normalised = inverse_roots @ weights @ inverse_roots
    # Each component repeats the eigenvalue 1. Iterative solvers miss repeats, so
    # those vectors are written down, and the solver is kept away from them.
    n_components, component = connected_components(normalised > _NEGLIGIBLE, directed=False)
    volumes = np.bincount(component, degrees)
    vectors = _contrasts(volumes / volumes.sum(), min(n_components - 1, count))[component]
    values = np.ones(vectors.shape[1])
    if len(values) < count:
        entries = np.sqrt(degrees / volumes[component])
        known = sparse.csr_array((entries, (np.arange(len(degrees)), component)))
        more_values, more = _leading(normalised, known, count - len(values))
        order = np.argsort(-more_values)
        values = np.concatenate([values, np.minimum(more_values[order], 1)])
        vectors = np.hstack([vectors, inverse_roots @ more[:, order] * np.sqrt(degrees.sum())])
    return values, vectors, n_components


def _contrasts(shares: Array, count: int) -> Array:
    """Set each of the largest components against all the smaller ones."""
    order = np.argsort(-shares, kind="stable")
    contrasts = np.zeros((len(shares), count))
    for j in range(count):
        contrasts[order[j], j] = 1 / shares[order[j]]
        contrasts[order[j + 1 :], j] = -1 / shares[order[j + 1 :]].sum()
    return contrasts / np.sqrt(shares @ contrasts**2)


def _leading(matrix: Any, known: Any, count: int) -> tuple[Array, Array]:
    """Return the largest eigenpairs that are orthogonal to the `known` columns."""
    n = matrix.shape[0]
    if n <= max(MAX_DENSE_ROWS, 3 * count):
        dense = matrix.toarray() if sparse.issparse(matrix) else matrix
        deflated = dense - 3 * (known @ known.T).toarray()
        values, vectors = linalg.eigh(deflated, subset_by_index=[n - count, n - 1])
        if len(values) < count:  # LAPACK's subsets can fail on repeated eigenvalues
            values, vectors = linalg.eigh(deflated)
        return values[-count:], vectors[:, -count:]
    values, vectors = _by_lanczos(matrix, known, count)
    # Lanczos finds only some of nearly equal eigenvalues, as nearly separate parts have.
    # So search again, away from those found, until nothing better turns up.
    while values.max() > 1 - _NEARLY_SEPARATE:
        found = sparse.hstack([known, sparse.csr_array(vectors)], format="csr")
        more_values, more = _by_lanczos(matrix, found, min(count, 2))
        if more_values.max() <= values.min() + _TOLERANCE:
            break
        values = np.append(values, more_values)
        vectors = np.hstack([vectors, more])
        best = np.argsort(-values)[:count]
        values = values[best]
        vectors = vectors[:, best]
    return values, vectors


def _by_lanczos(matrix: Any, known: Any, count: int) -> tuple[Array, Array]:
    n = matrix.shape[0]

    def along_known(x: Array) -> Array:
        return known @ (known.T @ x)

    options = {"k": count, "which": "LA", "tol": _TOLERANCE, "ncv": min(2 * count + 20, n)}
    options["v0"] = np.random.default_rng(known.nnz).normal(size=n)  # fixed, so fits repeat
    operator = LinearOperator((n, n), lambda x: matrix @ x - 3 * along_known(x), dtype=float)
    try:
        return eigsh(operator, maxiter=_LANCZOS_RESTARTS, **options)
    except ArpackNoConvergence:
        # Crowded eigenvalues come from low-dimensional data, whose graph factorises cheaply.
        shifted = sparse.csc_array(_SHIFT * sparse.eye_array(n) - matrix)
        factors = splu(shifted, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})

    def solve(x: Array) -> Array:
        solution = factors.solve(x - along_known(x))
        return solution - along_known(solution)

    inverses, vectors = eigsh(LinearOperator((n, n), solve, dtype=float), **options)
    return _SHIFT - 1 / inverses, vectors


def _signs(vectors: Array) -> Array:
    """Make each vector's largest entry positive, or of nearly equal ones the first."""
    sizes = np.abs(vectors)
    largest = np.argmax(sizes >= sizes.max(axis=0) * (1 - _NEARLY_EQUAL), axis=0)
    return np.sign(vectors[largest, np.arange(vectors.shape[1])])
