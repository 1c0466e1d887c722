"""The table at one depth and logged."""

from argparse import Namespace
from typing import Any

import numpy as np
from sklearn.base import clone

from ..preprocessing import ExpressionNormalizer, thin_counts
from .design import Comparison, only_rows
from .log import Log

_SCALES = {"counts": "raw counts", "intensity": "unlogged intensities", "log": "ready to use"}
_NOTABLE_THINNING = 0.01  # of the depth; less is not worth a note


def fit_normalizer(X: Any, options: Namespace, log: Log) -> ExpressionNormalizer:
    """Find the scale and the depths, and say them."""
    normalizer = ExpressionNormalizer(options.scale, not options.no_depth).fit(X)
    log.note(f"{describe(normalizer)} --scale overrides this.")
    return normalizer


def has_depths(normalizer: ExpressionNormalizer) -> bool:
    """Tell whether the samples were brought to one depth."""
    return normalizer.depth_method_ != "none"


def describe(normalizer: ExpressionNormalizer) -> str:
    """Say in a sentence what the normaliser does."""
    steps = []
    if normalizer.floor_:
        steps.append(f"raised to at least {normalizer.floor_:g}")
    if has_depths(normalizer):
        least = normalizer.depths_.min()
        most = normalizer.depths_.max()
        steps.append(f"normalised for depth ({least:.2g} to {most:.2g} times the median)")
    steps.append("left as they are" if normalizer.scale_ == "log" else "logged as log2(1 + x)")
    return f"The values were taken as {_SCALES[normalizer.scale_]}, and {' and '.join(steps)}."


def for_measures(X: Any, design: Comparison, normalizer: ExpressionNormalizer, log: Log) -> Any:
    """Return the design's rows, logged, with no trace of depth that could pass for the target."""
    if normalizer.scale_ != "counts" or not normalizer.normalize_depth or design.is_of_clusters:
        return only_rows(normalizer.transform(X), design.rows)
    counts = thin_counts(only_rows(X, design.rows), design.values, target=design.kind)
    anew = clone(normalizer).set_params(scale="counts").fit(counts)
    if np.ptp(np.log(anew.depths_ / normalizer.depths_[design.rows])) > _NOTABLE_THINNING:
        log.note(
            "For scores and the panel, reads of deeper samples were dropped at random, so that "
            "depth cannot pass for an effect of the target."
        )
    return anew.transform(counts)
