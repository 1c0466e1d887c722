"""Warnings that a design, though valid, wastes the study's power."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.special import fdtrc

from ..._least_squares import DECIMALS, orthonormal, rank_of, without
from ..._typing import Array
from ..._validation import Covariate
from ..._warnings import warn
from .design import Design, group_means
from .study import Study

_SMALL_SHARE = 0.1  # of the median unit's reads or samples; its noise then swamps the others'
_GENES_FOR_A_CHECK = 300
_ROWS_OF_A_LEVEL = 1.5  # numbers that repeat less are no codes
# Numbers act as labels if a line fails this clearly in this share of the genes.
_CLEAR_F = 2
_CLEAR_PVALUE = 0.01
_NOTABLE_SHARE = 0.15


def warn_of_weak_subjects(study: Study, name_subjects: Callable[[Array], str]) -> None:
    """Name the subjects that count for nothing, or add only noise. The namer takes samples."""
    design = study.design
    if design.members is None:
        return
    first_samples = design.members.indices[design.members.indptr[:-1]]
    if design.is_within_subjects and design.is_used_up.any():
        lone = first_samples[design.is_used_up]
        warn(
            f"The target was compared within subjects, so the {len(lone):,} with only one value "
            f"of it count for nothing: {name_subjects(lone)}. "
            "If they are most of the study, keep one sample of each subject."
        )
    sizes = study.depths if study.scale == "counts" else design.members.sum(axis=1)
    is_small = sizes < _SMALL_SHARE * np.median(sizes)
    if is_small.any():
        what = "reads" if study.scale == "counts" else "samples"
        warn(
            f"Some subjects have under a tenth of the usual number of {what}, and their noise may "
            f"hide true genes: {name_subjects(first_samples[is_small])}. Consider leaving them out."
        )


def warn_of_codes(study: Study) -> None:
    """Warn of numbers or dates that the genes follow as they would follow labels."""
    design = study.design
    repeating = [
        covariate
        for covariate in design.quantities
        if 2 < len(np.unique(covariate.values)) <= design.n_units / _ROWS_OF_A_LEVEL
    ]
    if not repeating:
        return
    some = study.of_genes(slice(None, None, study.shape[1] // _GENES_FOR_A_CHECK + 1))
    values = some.values(np.random.default_rng(0), with_shape=False).for_shift
    values = values[~np.isnan(values).all(axis=1)]
    values = np.where(np.isnan(values), np.nanmean(values, axis=1, keepdims=True), values)
    for covariate in repeating:
        is_off_the_line = _are_off_the_line(values, design, covariate)
        if np.count_nonzero(is_off_the_line) > _NOTABLE_SHARE * len(values):
            warn(
                f"The {covariate.name} was fitted as a straight line, but the genes differ among "
                f"its {len(np.unique(covariate.values))} values far more than a line does. If "
                "they are patients, pass them as subjects=. If they are batches, write them as "
                "text."
            )


def _are_off_the_line(values: Array, design: Design, covariate: Covariate) -> Array:
    """Tell which genes need a mean at each of the covariate's values, by the F of lack of fit."""
    levels = np.unique(covariate.values, return_inverse=True)[1]
    members = sparse.csr_array((np.ones(len(levels)), (levels, np.arange(len(levels)))))

    def within_levels(lines: Array) -> Array:
        return lines - group_means(lines, members)[:, levels]

    model = np.vstack([design.bases().nuisance[0], design.bases().tested[0]])
    basis = orthonormal(within_levels(model).round(DECIMALS))
    with_line = np.square(without(values, model)).sum(axis=1)
    with_levels = np.square(without(within_levels(values), basis)).sum(axis=1)
    df_left = design.n_units - members.shape[0] - rank_of(basis)
    df_added = design.bases().df_residual[0] - df_left
    with np.errstate(divide="ignore", invalid="ignore"):  # nothing may be left, or be added
        statistics = (with_line / with_levels - 1) * df_left / df_added
    return (statistics > _CLEAR_F) & (fdtrc(df_added, df_left, statistics) < _CLEAR_PVALUE)
