"""Recognising counts and unlogged intensities, and making their samples comparable."""

from typing import Any

import numpy as np
from scipy import sparse

from .._constants import MIN_GENES
from .._typing import Array
from .._validation import looks_unlogged

_LEAST_INTENSITY = 10  # of arrays whose background subtraction leaves values below 0
_MOST_THINNING = 10


def find_scale(X: Any) -> str:
    """Return "counts", "intensity" or "log"."""
    values = X.data if sparse.issparse(X) else X[~np.isnan(X)]
    values = values[:: len(values) // 2**22 + 1]
    if not len(values):
        return "log"
    if values.min() >= 0 and values.max() > 2 and (values == values.round()).all():
        return "counts"
    return "intensity" if looks_unlogged(values) else "log"


def sample_depths(X: Any) -> Array:
    """Return each sample's depth over the median one, or 1 where the genes are too few.

    Median ratios are used where possible, as a few strong genes would sway the totals.
    """
    if X.shape[1] < MIN_GENES:
        return np.ones(X.shape[0])
    if not sparse.issparse(X) and (everywhere := (X > 0).all(axis=0)).sum() >= 2 * MIN_GENES:
        logs = np.log(X[:, everywhere])
        means = logs.mean(axis=0)
        strong = means >= np.median(means)  # small counts have few possible ratios
        depths = np.exp(np.median((logs - means)[:, strong], axis=1))
    else:
        depths = np.ravel(X.sum(axis=1)) if sparse.issparse(X) else np.nansum(X, axis=1)
    typical = np.median(depths[depths > 0]) if depths.any() else 1
    return np.where(depths > 0, depths / typical, 1)


def normalised(X: Any, scale: str) -> tuple[Any, str]:
    """Return the table at one depth and logged, and what was done in words."""
    if scale == "log":
        return X, "left as they are"
    is_sparse = sparse.issparse(X)
    floor = _LEAST_INTENSITY if (X.min() if is_sparse else np.nanmin(X)) < 0 else 0
    if floor and (scale == "counts" or is_sparse):
        raise ValueError(f"--scale {scale} does not fit negative values; try --scale log.")
    X = X.clip(floor) if floor else X
    depths = sample_depths(X)
    done = f"raised to at least {floor}, " * bool(floor)
    if X.shape[1] >= MIN_GENES:
        done += (
            f"normalised for depth ({depths.min():.2g} to {depths.max():.2g} times the median) and "
        )
    scaled = sparse.diags_array(1 / depths) @ X if is_sparse else X / depths[:, None]
    logged = sparse.csc_array(scaled).log1p() if is_sparse else np.log1p(scaled)
    return logged / np.log(2), done + "logged as log2(1 + x)"


def thinned(X: Any, y: Array, has_classes: bool) -> tuple[Any, float]:
    """Drop reads at random until depth no longer follows the target; give the least share kept.

    Scaling cannot do that: a shallow group keeps more zeros, which any measure can see.
    """
    logs = np.log(sample_depths(X))
    if has_classes:
        codes = np.unique(y, return_inverse=True)[1]
        expected = (np.bincount(codes, logs) / np.bincount(codes))[codes]
    else:
        ranks = np.unique(y, return_inverse=True)[1]
        expected = np.polyval(np.polyfit(ranks, logs, 1), ranks).astype(float)
    least = max(expected.min(), np.median(expected) - np.log(_MOST_THINNING))
    shares, generator = np.exp(least - expected).clip(max=1), np.random.default_rng(0)
    if sparse.issparse(X):
        X = sparse.csc_array(X, copy=True)
        X.data = 1.0 * generator.binomial(X.data.round().astype(np.int64), shares[X.indices])
        return X, shares.min()
    kept = generator.binomial(np.nan_to_num(X).round().astype(np.int64), shares[:, None])
    return np.where(np.isnan(X), np.nan, kept), shares.min()
