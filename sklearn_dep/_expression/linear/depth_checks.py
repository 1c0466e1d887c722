"""Warnings that the samples' depth follows the target."""

import numpy as np
from scipy.special import logit

from ..._constants import MIN_GENES
from ..._null import Basis
from ..._typing import Array
from ..._validation import Table, Target, as_dense, indicators
from ..._warnings import warn
from ..depth import DepthReference
from ..scale import extremes, find_scale
from .design import Design
from .study import Study

# Depth follows the target if it differs by a tenth, and chance would seldom do that.
_NOTABLE_FOLD = 1.1
_NOTABLE_PVALUE = 0.01
_NOTABLE_SHARE_AT_FLOOR = 0.005  # of the genes; fewer are too few to mislead
_GENES_FOR_A_CHECK = 1000  # enough for a depth within a percent or two


def warn_if_depth_was_signal(study: Study) -> None:
    """Warn that normalising intensities has removed a difference that may be real.

    The number of reads says nothing of a sample, but the level of its metabolites may.
    """
    if study.scale != "intensity":
        return
    log_depths = study.design.average(np.log(study.depths)[None])[0]
    if (fold := _fold_by_target(log_depths, study.design)) is not None:
        warn(
            f"The samples' depth, or overall level, follows the target by {fold:.1f}-fold, and "
            "normalising has removed that. If most features may truly change together, pass "
            "normalize_depth=False."
        )


def warn_if_depth_is_hidden(study: Study) -> None:
    """Warn that values such as TPM still show a depth that follows the target.

    Normalising leaves a shallow sample more zeros and more noise. Only counts can be thinned.
    """
    if study.scale == "counts" or study.shape[1] < MIN_GENES:
        return
    shares = study.shares_at_floor().clip(1 / study.shape[1])
    if shares.mean() < _NOTABLE_SHARE_AT_FLOOR:
        return
    if _fold_by_target(logit(shares), study.design) is not None:
        warn(
            "The share of undetected genes follows the target, as it does when some samples were "
            "sequenced deeper. In TPM and other normalised values, that makes rare genes seem to "
            "change. Pass the raw counts, with scale='counts' if they are estimated ones."
        )


def warn_if_depth_misleads(
    X: Table, target: Target, strata: Array | None = None, basis: Basis | None = None
) -> None:
    """Warn a test of dependence that its table is not normalised, and that depth follows y."""
    if len(X) < MIN_GENES or X.originals or X.nominal.any() or len(target.table) > 1:
        return
    some = X.take(slice(None, None, len(X) // _GENES_FOR_A_CHECK + 1)).with_gaps()
    if some.first_infinite() is not None or find_scale(some.keys) == "log":
        return
    values = some.keys if extremes(some.keys)[0] >= 0 else np.maximum(as_dense(some.keys), 0)
    log_depths = np.log(DepthReference.of(values).depths(values))
    nuisance = np.ones((1, X.n_rows)) if strata is None else indicators(strata)
    if basis is not None:
        nuisance = basis.lines
    design = Design(nuisance, target.terms(), codes=None, compared=None)
    if (fold := _fold_by_target(log_depths, design)) is not None:
        warn(
            "X looks like raw counts or intensities, and the samples' depth follows the target "
            f"by {fold:.1f}-fold, so nearly every gene will seem to depend on it. Use "
            "differential_test, which normalises and thins to equal depth; or thin_counts and "
            "then ExpressionNormalizer; or pass each sample's depth in covariates."
        )


def _fold_by_target(log_depths: Array, design: Design) -> float | None:
    """Return the factor by which depth follows the target, if that is notable."""
    fold = float(np.exp(np.ptp(design.effects_on(log_depths))))
    return fold if fold > _NOTABLE_FOLD and design.pvalue_of(log_depths) < _NOTABLE_PVALUE else None
