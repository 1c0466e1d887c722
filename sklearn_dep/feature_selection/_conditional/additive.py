"""What each column adds to a linear model of the picks: a forward, shrunken discriminant."""

import copy

import numpy as np
from scipy.special import chdtri
from sklearn.linear_model import LogisticRegression, Ridge

from ..._typing import Array
from ..._validation import Table, Target
from .standardised import Standardised, main_directions, standardised_outputs

# Against classes, values are clipped at so many deviations, or one outlier would be a marker.
_CLIP = 2.5
# Each column gets this many times its variance, plus a floor, as noise of its own. With far
# more columns than rows, correlations among the picks are mostly noise, so they count little.
_SHRINKAGE = 4
_FLOOR = 0.1
# Each direction of the residuals costs another scan of all pairs, and the first hold the most.
_MAX_DIRECTIONS = 2
# Two normal classes at a squared distance d overlap by exp(-d / 8), Bhattacharyya's coefficient.
_OVERLAP_SCALE = 8
_LOGISTIC_STEPS = 500  # enough for ten standardised columns


class Additive:
    """The columns' contrasts and variances, conditioned on the picks one Cholesky row at a time."""

    def __init__(self, table: Table, target: Target, alpha: float) -> None:
        n = table.n_rows
        has_classes = target.has_classes
        self.values = Standardised(table, _CLIP if has_classes else np.inf)
        totals = table.coverage.astype(np.float32)  # a gap adds no variance
        self._codes = target.codes if has_classes else None
        if self._codes is None:
            self._y = standardised_outputs(target)
            self._means = self.values.products(self._y.T / n)
            # Correlated outputs count as fewer, by Satterthwaite's rule.
            overlap = float(np.square(np.corrcoef(self._y.T)).sum()) / self._y.shape[1]
            explained = np.square(self._means).sum(axis=0) / overlap
            df = self._y.shape[1] / overlap
            # One output gets plain ridge regression; several are shrunk as classes are.
            self._variances = totals + min(df, _SHRINKAGE)
        else:
            sizes = np.bincount(self._codes)
            self._members = np.eye(len(sizes))[self._codes] / sizes
            self._means = self.values.products(self._members.T)
            explained = (sizes / n).astype(np.float32) @ self._means**2
            df = len(sizes) - 1
            within = (totals - explained).clip(0)
            self._variances = within + np.float32(_SHRINKAGE) * (within + np.float32(_FLOOR))
            self._pairs = np.triu_indices(len(sizes), 1)
            self._distances = np.zeros(len(self._pairs[0]))
        self.explained = explained  # of a column's variance, by the target
        self.evidence = n * explained / chdtri(df, alpha / len(table))
        self._rows = np.empty((0, len(table)), np.float32)
        self._n_rows = 0

    def copy(self) -> "Additive":
        """Return a model that can be conditioned without changing this one."""
        twin = copy.copy(self)
        twin._rows = self._rows.copy()
        return twin

    def gains(self) -> Array:
        """Return what each column would add, on no particular scale."""
        if self._codes is None:
            return np.square(self._means).sum(axis=0) / self._variances
        if len(self._distances) == 1:
            return (self._means[0] - self._means[1]) ** 2 / self._variances
        # Pairs of classes that are not yet told apart count most.
        weights = np.exp((self._distances.min() - self._distances) / _OVERLAP_SCALE)
        gains = np.zeros(len(self._variances))
        scales = -(1 + _SHRINKAGE) / _OVERLAP_SCALE / self._variances
        for a, b, weight in zip(*self._pairs, weights, strict=True):
            gains -= weight * np.expm1((self._means[a] - self._means[b]) ** 2 * scales)
        return gains

    def condition_on(self, j: int) -> None:
        """Take a pick's part out of every column."""
        column = self.values.columns([j])[:, 0]
        root = np.sqrt(self._variances[j])
        contrasts = self._means[:, j] / root
        if self._codes is not None:
            column -= (column @ self._members)[self._codes]
            added = (1 + _SHRINKAGE) * np.subtract.outer(contrasts, contrasts)[self._pairs] ** 2
            self._distances = self._distances + added
        earlier = self._rows[: self._n_rows]
        row = (self.values.products(column[None] / len(column))[0] - earlier[:, j] @ earlier) / root
        row[j] = 0
        self._means = self._means - contrasts[:, None] * row
        self._variances = self._variances - row * row
        if self._n_rows == len(self._rows):
            self._rows = np.vstack(
                [earlier, np.empty((max(self._n_rows, 32), len(row)), np.float32)]
            )
        self._rows[self._n_rows] = row
        self._n_rows += 1

    def unlikeness(self, columns: list[int], picked: list[int]) -> Array:
        """Return sqrt(1 - each column's largest squared correlation with a pick)."""
        values = self.values.columns(columns + picked)
        products = values[:, len(columns) :].T @ values[:, : len(columns)] / len(values)
        return np.sqrt(1 - np.abs(products).max(axis=0, initial=0).clip(max=1) ** 2)

    def residuals(self, picked: list[int]) -> Array:
        """Return (direction, sample): what a model of these columns leaves of the target."""
        columns = self.values.columns(picked)
        if self._codes is None:
            left = self._y - Ridge().fit(columns, self._y).predict(columns).reshape(self._y.shape)
            n_directions = left.shape[1]
        else:
            model = LogisticRegression(max_iter=_LOGISTIC_STEPS).fit(columns, self._codes)
            left = (self._members > 0) - model.predict_proba(columns)
            n_directions = left.shape[1] - 1  # the probabilities add up to 1
        return main_directions(left)[: min(n_directions, _MAX_DIRECTIONS)]
