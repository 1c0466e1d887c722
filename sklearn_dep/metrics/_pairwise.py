"""Matrices of dependence between columns, and of distance between rows."""

from typing import Any, Literal

import numpy as np

from .._engine import (
    Engine,
    Scheduler,
    check_enough_features,
    check_fits,
    get_bounded_measure,
    is_signed,
    to_distances,
)
from .._typing import Array, Data, NanPolicy
from .._validation import (
    Table,
    as_table,
    check_same_length,
    check_scorable,
    labels_of,
    read_samples,
    read_table,
    warn_if_misaligned,
)
from ..measures import Measure, MeasureLike, get_measure, with_sign


def pairwise_dependence(
    X: Data,
    Y: Data = None,
    *,
    measure: MeasureLike = "ccc",
    out: Any = None,
    categorical_features: Any = None,
    nan_policy: NanPolicy = "raise",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Any:
    """Score every pair of columns.

    Parameters
    ----------
    X : table of shape (n_samples, n_columns_X)
        An array, list, data frame or sparse matrix of numbers or labels.
    Y : table of shape (n_samples, n_columns_Y), default=None
        The columns, or one variable, to score against, matched by position. None means X.
    measure : str, Measure or callable, default="ccc"
        The dependence measure.
    out : array of shape (n_columns_X, n_columns_Y), default=None
        A floating-point array, such as a ``numpy.memmap``, to fill tile by tile.
    categorical_features : list of int or str, or mask, default=None
        Columns of X to treat as nominal although they hold numbers.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use each pair's complete rows.
    n_jobs : int, default=None
        Workers: threads, unless ``joblib.parallel_config`` says otherwise.
    verbose : int, default=0
        Show a progress bar if positive.

    Returns
    -------
    ndarray or DataFrame of shape (n_columns_X, n_columns_Y)
        `out` if given; else labelled if X is a pandas frame or AnnData. The diagonal is the
        measure of a column with itself, which need not be 1.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import pairwise_dependence
    >>> x = np.linspace(-1, 1, 100)
    >>> pairwise_dependence(np.c_[x, np.exp(x), np.ones(100)])
    array([[1., 1., 0.],
           [1., 1., 0.],
           [0., 0., 0.]])
    """
    left = read_table(X, categorical_features=categorical_features, nan_policy=nan_policy)
    Y = None if Y is None else as_table(Y)
    right = None if Y is None else read_table(Y, name="Y", nan_policy=nan_policy)
    check_same_length(left, right, "rows")
    warn_if_misaligned(X=X, Y=Y)
    if out is not None:
        _check_out(out, left, left if right is None else right)
    scores = _score_all(get_measure(measure), left, right, out, Scheduler(n_jobs, verbose))
    if isinstance(out, np.memmap):
        out.flush()
    if out is not None or labels_of(X) is None:
        return scores
    import pandas as pd

    return pd.DataFrame(scores, labels_of(X), labels_of(X if Y is None else Y), copy=False)


def dependence_distances(
    X: Data,
    Y: Data = None,
    *,
    measure: MeasureLike = "ccc",
    signed: bool | Literal["auto"] = False,
    nan_policy: NanPolicy = "raise",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Array:
    """Return 1 - dependence between rows, fit for ``metric="precomputed"``.

    Parameters
    ----------
    X : table of shape (n_samples_X, n_features)
        Numbers, with at least 3 features.
    Y : table of shape (n_samples_Y, n_features), default=None
        The rows to compare with. None means X, and gives a zero diagonal.
    measure : str, Measure or callable, default="ccc"
        A measure whose values lie in [0, 1].
    signed : bool or "auto", default=False
        Give the measure the sign of Spearman's rho (a correlation keeps its own), so
        that mirror images are far apart. "auto" does so if X's columns are centred.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or use the features that both rows have.
    n_jobs : int, default=None
        Workers: threads, unless ``joblib.parallel_config`` says otherwise.
    verbose : int, default=0
        Show a progress bar if positive.

    Returns
    -------
    ndarray of shape (n_samples_X, n_samples_Y)
        Distances in [0, 1], with a profile and its mirror image at about 0; if
        signed, in [0, 2], with those at about 2.

    Examples
    --------
    >>> from sklearn_dep import dependence_distances
    >>> dependence_distances([[1, 2, 3, 4], [10, 20, 30, 99], [1, 4, 2, 3]])
    array([[0., 0., 1.],
           [0., 0., 1.],
           [1., 1., 0.]])
    """
    bounded = get_bounded_measure(measure)
    left = read_samples(X, nan_policy=nan_policy)
    right = None if Y is None else read_samples(Y, name="Y", nan_policy=nan_policy)
    check_same_length(left, right, "features")
    check_enough_features(left, bounded.min_samples)
    signed = is_signed(signed, left)
    scores = _score_all(bounded, left, right, None, Scheduler(n_jobs, verbose), signed)
    distances = to_distances(scores, signed)
    if right is None:
        np.fill_diagonal(distances, 0)
    return distances


def _score_all(
    measure: Measure,
    left: Table,
    right: Table | None,
    out: Any,
    scheduler: Scheduler,
    signed: bool = False,
) -> Array:
    other = left if right is None else right
    n_pairs = len(left) * len(other)
    if out is None:
        check_fits(
            8 * n_pairs,
            f"The {len(left):,} x {len(other):,} result",
            "Write it to disk with pairwise_dependence(out=numpy.memmap(...)), or keep "
            "only the strongest pairs with top_pairs.",
        )
    engine = Engine(with_sign(measure, signed), scheduler, gaps=left.has_gaps or other.has_gaps)
    check_scorable(measure, left, other, n_pairs=n_pairs // 2 + 1 if right is None else n_pairs)
    return engine.matrix(left, right, out, bar=True)


def _check_out(out: Any, left: Table, right: Table) -> None:
    shape = len(left), len(right)
    if getattr(out, "shape", None) != shape:
        found = getattr(out, "shape", type(out).__name__)
        raise ValueError(f"out must be an array of shape {shape}; got {found}.")
    if getattr(getattr(out, "dtype", None), "kind", None) != "f":
        raise ValueError("out must be an array with a floating-point dtype.")
    if not isinstance(out, np.ndarray):
        return
    if not out.flags.writeable:
        raise ValueError("out is read-only; open a memmap with mode='w+' or 'r+'.")
    inputs = [t.keys for t in (left, right) if isinstance(t.keys, np.ndarray)]
    if any(np.shares_memory(out, keys) for keys in inputs):
        raise ValueError("out shares memory with the input, which it would overwrite.")
