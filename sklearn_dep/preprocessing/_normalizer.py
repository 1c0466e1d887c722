"""Counts or intensities, brought to one depth and logged."""

from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._expression import (
    DepthReference,
    Normalisation,
    are_empty,
    describe_rows,
    in_the_form_of,
    logged,
)
from .._typing import Data, Scale
from .._validation import (
    check_flag,
    frames,
    has_names,
    matrix_of,
    note_features,
    output_container,
    read_numbers,
    row_names_of,
)
from .._warnings import warn


class ExpressionNormalizer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Bring samples to one depth, and log them as ``log2(1 + x / depth)``.

    `fit` learns a reference sample, and `transform` measures each sample against it on
    its own, so no test fold leaks into training. Sparse stays sparse, and gaps stay gaps.

    Depth is the median ratio to the reference, over the stronger of the genes that have
    no zeros. With under 100 such genes, as in single cells, it is the ratio of the totals.
    With under 50 genes in all, depth cannot be told from signal, and is left alone.

    Parameters
    ----------
    scale : {"auto", "counts", "intensity", "log"}, default="auto"
        What the values are. "log" leaves them as they are. "auto" takes mostly whole
        numbers that start near 0 as counts, and other unlogged values as intensities.
    normalize_depth : bool, default=True
        If False, only log. Use that where most features may truly move together, as
        the metabolites of one fluid can.

    Attributes
    ----------
    scale_ : {"counts", "intensity", "log"}
        How the values were read.
    depths_ : ndarray of shape (n_samples,)
        The training samples' depths, of which the median is 1.
    depth_method_ : {"ratio", "total", "none"}
        How depth is measured.
    reference_genes_, reference_ : ndarray
        The columns in which it is measured, and their values at depth 1.
    floor_ : float
        10 if there were negative intensities, and lower values are raised to it; else 0.
    zeros_are_gaps_ : bool
        Whether an intensity of 0 means "not detected", because no other value is near 0.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all strings.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import ExpressionNormalizer
    >>> counts = np.outer([1, 2, 4], np.arange(200))
    >>> normalizer = ExpressionNormalizer().fit(counts)
    >>> normalizer.scale_, normalizer.depths_.round(2).tolist()
    ('counts', [0.5, 1.0, 2.0])
    >>> normalizer.transform(counts)[:, 100].round(2).tolist()
    [7.65, 7.65, 7.65]
    """

    def __init__(self, scale: Scale = "auto", normalize_depth: bool = True) -> None:
        self.scale = scale
        self.normalize_depth = normalize_depth

    def fit(self, X: Data, y: Data = None) -> Self:
        """Learn the scale and the reference.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Finite numbers or gaps: an array, a data frame, a sparse matrix or AnnData.
        y : ignored
            Present for scikit-learn's API.

        Returns
        -------
        self
            The fitted normaliser.
        """
        check_flag("normalize_depth", self.normalize_depth)
        values = self._read(X, reset=True)
        normalisation = Normalisation.of(values, self.scale)
        values = normalisation.cleaned(values)
        reference = DepthReference.none()
        if normalisation.scale != "log":
            _warn_of_empty_samples(values, X)
            if self.normalize_depth:
                reference = DepthReference.of(values)
        self.scale_, self.floor_, self.zeros_are_gaps_ = normalisation
        self.depth_method_, self.reference_genes_, self.reference_ = reference
        self.depths_ = reference.depths(values)
        return self

    def transform(self, X: Data) -> Any:
        """Normalise and log each sample.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Values on the scale seen in `fit`.

        Returns
        -------
        ndarray or sparse matrix of shape (n_samples, n_features)
            The logged values, as float64.
        """
        check_is_fitted(self)
        values = self._read(X, reset=False)
        if self.scale_ == "log":
            result = values.astype(float)
        else:
            values = Normalisation(self.scale_, self.floor_, self.zeros_are_gaps_).cleaned(values)
            reference = DepthReference(self.depth_method_, self.reference_genes_, self.reference_)
            result = logged(values, reference.depths(values))
        # scikit-learn makes no frame of a sparse matrix, but a sparse frame was a frame.
        if frames.is_pandas(X) and sparse.issparse(result) and output_container(self) != "default":
            if output_container(self) == "polars":
                return result.toarray()
            return frames.sparse_frame_like(X, result)
        return in_the_form_of(matrix_of(X), result)

    def _read(self, X: Data, reset: bool) -> Any:
        if has_names(X):
            note_features(self, X, reset)
        values = read_numbers(X, nan_policy="omit").keys
        if not has_names(X):
            note_features(self, values, reset)
        return values

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags


def _warn_of_empty_samples(values: Any, X: Data) -> None:
    empty = np.flatnonzero(are_empty(values))
    if len(empty):
        warn(
            f"{len(empty)} sample(s) have no value above 0: "
            f"{describe_rows(empty, row_names_of(X))}. They have no depth, and stay empty. "
            "Drop them, unless that is a true result."
        )
