"""Counts whose depth does not follow the target."""

from typing import Any

import numpy as np

from .._expression import DepthReference, Normalisation, in_the_form_of, shares_by_target, thinned
from .._typing import Data, Seed, TargetOption
from .._validation import (
    Table,
    make_generator,
    matrix_of,
    read_numbers,
    read_target,
    warn_if_misaligned,
)


def thin_counts(X: Data, y: Data, *, target: TargetOption = "auto", random_state: Seed = 0) -> Any:
    """Drop reads at random, until the samples' depth no longer follows a target.

    Normalising leaves a shallow class with more zeros, which any measure of dependence can
    see. Use this before `ExpressionNormalizer` when counts go to `rank_features` or to a
    selector. `differential_test` does not need it.

    Parameters
    ----------
    X : table of shape (n_samples, n_features)
        Raw counts, dense or sparse. Fractions are rounded, and gaps stay gaps.
    y : array-like of shape (n_samples,)
        Classes or a continuous target, with no gaps.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    random_state : int, RandomState, Generator or None, default=0
        Seeds the choice of reads.

    Returns
    -------
    ndarray or sparse matrix of shape (n_samples, n_features)
        The reads that are kept. Each class is then as deep as the shallowest, but at least a
        tenth as deep as the median sample's class was.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import thin_counts
    >>> counts = np.random.default_rng(0).poisson([[400], [400], [100], [100]], (4, 500))
    >>> thin_counts(counts, ["deep", "deep", "shallow", "shallow"]).mean(axis=1).round(-1)
    array([100., 100., 100., 100.])
    """
    counts = Normalisation("counts").cleaned(read_numbers(X, nan_policy="omit").keys)
    rows = Table.of_numbers(np.arange(counts.shape[0])[:, None])
    _, known = read_target(rows, y, target, "raise")
    warn_if_misaligned(X=X, y=y)
    shares = shares_by_target(DepthReference.of(counts).depths(counts), known)
    return in_the_form_of(matrix_of(X), thinned(counts, shares, make_generator(random_state)))
