"""How well two modes describe each eigenvector."""

from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from .._engine import Scheduler
from .._kernels import mixture
from .._typing import Array, Data, Seed
from .._validation import (
    check_choice,
    check_enough_samples,
    check_integer,
    check_real,
    make_generator,
    read_samples,
)

EmStart: TypeAlias = Literal["deterministic", "random", "k-means", "original"]
EM_STARTS = get_args(EmStart)
_MAX_EXACT_VALUES = 4096  # a longer vector is binned, which bounds the cost of a step of EM
_STEPS_PER_DEVIATION = 256  # far finer than the narrowest mode that the floor allows
_NO_MODES = (0.0, 0.5, 0.0, 1.0, 0.0, 1.0)
_CUT_QUANTILES = (0.1, 0.5, 0.9)  # starts that find a small mode at either end, or two halves
_FIRST_WEIGHTS = (0.01, 0.99)  # a random start leaves neither mode empty
_SECONDS_PER_VALUE = 2e-5


def eigenvector_relevance(
    vectors: Data,
    *,
    tol: float = 1e-6,
    max_iter: int = 2500,
    n_trials: int = 25,
    init: EmStart = "deterministic",
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> Array:
    """Estimate the relevance R of each column (Xiang and Gong 2008).

    R is the share of the entries that two Gaussian modes describe better than one.
    It is near 1 for a vector that separates clusters, but also for localised
    noise, and is arbitrary for a Gaussian vector.

    Parameters
    ----------
    vectors : array-like of shape (n_samples, n_vectors) or (n_samples,)
        Finite numbers, one vector a column.
    tol : float, default=1e-6
        EM ends when the mean log-likelihood gains less than this; for "original", the sum.
    max_iter : int, default=2500
        The most EM steps from one start.
    n_trials : int, default=25
        The number of starts, unless they are "deterministic". The likeliest fit is kept.
    init : {"deterministic", "random", "k-means", "original"}, default="deterministic"
        Split the sorted values at the 2-means cut and at 10%, 50% and 90%; draw
        all parameters; or take the 2-means centres and draw the rest. "original" is the
        procedure of Sahadevan's R functions, and gives their numbers. It starts from the 2-means
        split with evenly spaced weights, and keeps the run whose two modes alone are likeliest.
    random_state : int, RandomState, Generator or None, default=None
        Seeds the starts that are drawn.
    n_jobs : int, default=None
        Workers, each taking whole vectors. The result does not depend on it.

    Returns
    -------
    ndarray of shape (n_vectors,)
        R, in [0, 1]; 0 for a constant.

    Examples
    --------
    >>> from sklearn_dep import eigenvector_relevance
    >>> eigenvector_relevance([[-1.0, 5.0]] * 30 + [[2.0, 5.0]] * 20).round(2)
    array([1., 0.])
    """
    check_real("tol", tol, 0)
    check_integer("max_iter", max_iter, 1)
    check_integer("n_trials", n_trials, 1)
    check_choice("init", init, EM_STARTS)
    if np.ndim(vectors) == 1:
        vectors = np.asarray(vectors)[:, None]
    columns = read_samples(vectors, name="vectors", nan_policy=None, finite=True).dense()
    check_enough_samples(len(columns), 3)
    options = EmOptions(float(tol), int(max_iter), n_trials, init)
    return fit_mixtures(columns, Scheduler(n_jobs), options, random_state)[:, 0]


class EmOptions(NamedTuple):
    """The options of `eigenvector_relevance`."""

    tol: float = 1e-6
    max_iter: int = 2500
    n_trials: int = 25
    init: EmStart = "deterministic"


def fit_mixtures(
    vectors: Array, scheduler: Scheduler, options: EmOptions, random_state: Seed
) -> Array:
    """Return (R, w, m2, v2, m3, v3) for each standardised column."""
    seeds: Any = make_generator(random_state).integers(2**63, size=vectors.shape[1])
    tasks = ((vector.astype(float), options, s) for vector, s in zip(vectors.T, seeds, strict=True))
    seconds = _SECONDS_PER_VALUE * min(len(vectors), _MAX_EXACT_VALUES) * vectors.shape[1]
    return np.array(list(scheduler.map(_fit_vector, tasks, seconds)))


def standardise(vector: Array) -> Array:
    """Give a vector mean 0 and variance 1; a constant becomes 0."""
    if vector.min() == vector.max():
        return np.zeros(len(vector))
    scaled = vector / np.abs(vector).max()  # so that squares cannot overflow or vanish
    return (scaled - scaled.mean()) / scaled.std()


def _fit_vector(task: tuple[Array, EmOptions, int]) -> Array:
    vector, options, seed = task
    ordered = standardise(np.sort(vector))
    if not ordered.any():
        return np.array(_NO_MODES)
    values, shares = _summarise(ordered)
    is_original = options.init == "original"
    tol = options.tol / len(vector) if is_original else options.tol
    fits = [
        mixture.fit_mixture(values, shares, start, tol, options.max_iter)
        for start in _starts(ordered, options, np.random.default_rng(seed))
    ]
    if is_original:
        return max(fits, key=lambda fit: _likelihood_of_modes(values, shares, fit[0]))[0]
    return max(fits, key=lambda fit: fit[1][-1])[0]


def _likelihood_of_modes(values: Array, shares: Array, fitted: Array) -> float:
    """Return the mean log-likelihood without the single Gaussian, which is that at R = 1."""
    modes_alone = np.append(1.0, fitted[1:])
    return mixture.fit_mixture(values, shares, modes_alone, 0.0, 0)[1][0]


def _summarise(ordered: Array) -> tuple[Array, Array]:
    """Merge equal values, or in a long vector very close ones, into weighted means."""
    is_long = len(ordered) > _MAX_EXACT_VALUES
    keys = np.round(ordered * _STEPS_PER_DEVIATION) if is_long else ordered
    _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    return np.add.reduceat(ordered, firsts) / counts, counts / len(ordered)


def _starts(ordered: Array, options: EmOptions, generator: np.random.Generator) -> Array:
    n = len(ordered)
    sizes = np.arange(1, n)
    two_means = sizes[np.argmax(np.cumsum(ordered)[:-1] ** 2 / sizes / (n - sizes))]
    if options.init == "deterministic":
        cuts = np.clip([two_means, *(round(share * n) for share in _CUT_QUANTILES)], 1, n - 1)
        return np.array([_split_at(ordered, cut) for cut in np.unique(cuts)])
    starts = np.tile(_split_at(ordered, two_means), (options.n_trials, 1))
    if options.init == "original":
        starts[:, 1] = (np.arange(options.n_trials) + 0.5) / options.n_trials
        return starts
    starts[:, 1] = generator.uniform(*_FIRST_WEIGHTS, options.n_trials)
    starts[:, [3, 5]] = generator.uniform(mixture.VARIANCE_FLOOR, 1, (options.n_trials, 2))
    if options.init == "random":
        starts[:, [2, 4]] = generator.uniform(ordered[0], ordered[-1], (options.n_trials, 2))
    return starts


def _split_at(ordered: Array, cut: int) -> list[float]:
    modes = [
        (part.mean(), max(part.var(), mixture.VARIANCE_FLOOR)) for part in np.split(ordered, [cut])
    ]
    return [0.5, cut / len(ordered), *modes[0], *modes[1]]
