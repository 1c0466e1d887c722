"""Each sample's depth: how much of it was measured, against a reference sample."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._constants import MIN_GENES
from .._grouping import batches
from .._typing import Array
from .._validation import as_dense, count_missing

_BATCH_VALUES = 2**17  # small, so that the work needs little memory beside the table


class DepthReference(NamedTuple):
    """A sample of depth 1, against which any other is measured on its own.

    A few strong genes can sway a total, so depth is the median of the genes' ratios to
    the reference. That needs genes with no zeros; without them, totals are compared.
    """

    method: str  # "ratio", "total" or "none"
    genes: Array
    values: Array

    @classmethod
    def none(cls) -> "DepthReference":
        """Return the reference that gives every sample the depth 1."""
        return cls("none", np.empty(0, dtype=np.intp), np.empty(0))

    @classmethod
    def of(cls, X: Any) -> "DepthReference":
        """Return the reference that gives the median sample of X the depth 1."""
        is_empty = are_empty(X)
        if X.shape[1] < MIN_GENES or is_empty.all():
            return cls.none()
        if is_empty.any():
            X = X[np.flatnonzero(~is_empty)]
        genes = _genes_without_zeros(X)
        if len(genes):
            logs = _column_means(X, genes, of_logs=True)
            is_strong = logs >= np.median(logs)  # small counts have few possible ratios
            reference = cls("ratio", genes[is_strong], np.exp(logs[is_strong]))
        else:
            genes = np.arange(X.shape[1])
            reference = cls("total", genes, _column_means(X, genes, of_logs=False))
        return reference._replace(values=reference.values * np.median(reference.depths(X)))

    def depths(self, X: Any) -> Array:
        """Return each sample's depth; 1 for an empty one."""
        if self.method == "none":
            return np.ones(X.shape[0])
        depths = self._by_totals(X)
        if self.method == "ratio":
            by_ratios = self._by_ratios(X)
            # A very shallow new sample can lack half of the genes, and so have no median.
            depths = np.where(by_ratios > 0, by_ratios, depths)
        return np.where(depths > 0, depths, 1)

    def _by_ratios(self, X: Any) -> Array:
        genes = self.genes
        if sparse.issparse(X):
            X = X[:, genes].tocsr()
            genes = np.arange(len(genes))
        medians = np.empty(X.shape[0])
        for rows in batches(X.shape[0], _BATCH_VALUES // len(genes)):
            ratios = as_dense(X[rows][:, genes]) / self.values
            # Zeros have no logarithm, and a sample may have only gaps.
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                median = np.nanmedian if np.isnan(ratios).any() else np.median
                medians[rows] = np.exp(median(np.log(ratios), axis=1))
        return medians

    def _by_totals(self, X: Any) -> Array:
        """Compare each sample's total with that of the reference in the genes that it has."""
        # Without the sum's rounding error, the median total of counts gives exactly the depth 1.
        whole = float(f"{self.values.sum():.12g}")
        totals = np.zeros(X.shape[0])
        expected = np.full(X.shape[0], whole)
        for batch in _gene_batches(X, len(self.genes)):
            part = X[:, self.genes[batch]]
            if count_missing(part).any():
                part = as_dense(part)
                expected -= np.isnan(part) @ self.values[batch]
                part = np.nan_to_num(part)
            totals += part @ np.ones(part.shape[1])
        return np.divide(totals, expected, out=np.zeros(len(totals)), where=expected > 0)


def are_empty(X: Any) -> Array:
    """Tell which samples have no value above 0."""
    n_positive = np.zeros(X.shape[0], dtype=np.int64)
    for batch in _gene_batches(X, X.shape[1]):
        n_positive += (X[:, batch] > 0).sum(axis=1)
    return n_positive == 0


def _genes_without_zeros(X: Any) -> Array:
    """Return enough such genes for a median, those with the fewest gaps; or else none."""
    n_positive = np.concatenate([(X[:, b] > 0).sum(axis=0) for b in _gene_batches(X, X.shape[1])])
    n_missing = count_missing(X)
    usable = np.flatnonzero((n_positive + n_missing == X.shape[0]) & (n_positive > n_missing))
    needed = 2 * MIN_GENES  # as only the stronger half is used
    if len(usable) < needed:
        return usable[:0]
    return usable[n_missing[usable] <= np.sort(n_missing[usable])[needed - 1]]


def _column_means(X: Any, genes: Array, of_logs: bool) -> Array:
    means = np.empty(len(genes))
    for batch in _gene_batches(X, len(genes)):
        part = X[:, genes[batch]]
        n_present = X.shape[0] - count_missing(part)
        if of_logs:
            part = np.log(as_dense(part))
        if (n_present < X.shape[0]).any():
            part = np.nan_to_num(as_dense(part))
        means[batch] = np.ones(X.shape[0]) @ part / np.maximum(n_present, 1)
    return means


def _gene_batches(X: Any, n_genes: int) -> Any:
    """Cut genes into batches that hold about as many stored values, dense or sparse."""
    stored_per_gene = X.nnz // X.shape[1] + 1 if sparse.issparse(X) else X.shape[0]
    return batches(n_genes, _BATCH_VALUES // stored_per_gene)
