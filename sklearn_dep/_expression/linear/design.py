"""A study's design: its independent units, and the terms of its linear model.

A unit is a sample or, where samples repeat subjects, all of a subject's samples that have
one value of the target. If that would hide the target, as in a study of treatment by time, the
samples of a unit also agree in a covariate.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import fdtrc

from ..._least_squares import Bases, coordinates, rank_of, without
from ..._typing import Array
from ..._validation import Covariate, indicators
from ..._warnings import warn

# With less of the target left by the covariates, estimates are over four times as noisy.
_LEAST_SHARE_LEFT = 0.05
_MOST_OCCASIONS = 20  # a covariate with more values describes single cells or runs
_NO_SAY = 1e-12  # in a test, where a unit's share of it is only rounding


@dataclass(frozen=True)
class Design:
    """The model's terms, one a line, with an entry for each unit."""

    nuisance: Array  # the intercept, subjects, covariates, and classes that are not compared
    tested: Array  # an indicator for each compared class, or a continuous target
    codes: Array | None  # each unit's class
    compared: Array | None  # the codes of the classes that `tested` stands for
    members: Any = None  # sparse (unit, sample), where samples are merged
    is_within_subjects: bool = False
    quantities: tuple[Covariate, ...] = ()  # the covariates that are numbers, by unit

    @property
    def n_units(self) -> int:
        """The number of independent units."""
        return self.nuisance.shape[1]

    @property
    def n_terms(self) -> int:
        """The number of lines in the model."""
        return len(self.nuisance) + len(self.tested)

    @property
    def smallest_class(self) -> float:
        """The units in the smallest compared class; half of all for a continuous target."""
        return self.n_units / 2 if self.codes is None else float(self.tested.sum(axis=1).min())

    @functools.cached_property
    def is_used_up(self) -> Array:
        """Mask the units that the nuisance terms fit exactly, whatever their values."""
        return np.square(self.bases().nuisance[0]).sum(axis=0) > 1 - _NO_SAY

    @functools.cached_property
    def _complete_bases(self) -> Bases:
        return Bases.of(self.nuisance, self.tested)

    def average(self, values: Array) -> Array:
        """Return (line, sample) values as the means of each unit, leaving out gaps."""
        return values if self.members is None else group_means(values, self.members)

    def bases(self, present: Array | None = None) -> Bases:
        """Decompose the model on each pattern's units; by default on all."""
        if present is None:
            return self._complete_bases
        return Bases.of(self.nuisance, self.tested, present)

    def effects_on(self, values: Array) -> Array:
        """Return the part of one variable that follows the target, given the other terms."""
        basis = self.bases().tested[0]
        return basis @ values @ basis

    def residuals_of(self, values: Array) -> Array:
        """Return what the whole model leaves of one variable."""
        return without(values[None], self.bases().nuisance[0])[0] - self.effects_on(values)

    def pvalue_of(self, values: Array) -> float:
        """Return the plain F test's p-value for one variable."""
        bases = self.bases()
        df_tested = bases.df_tested[0]
        df_residual = bases.df_residual[0]
        if not df_tested or not df_residual:
            return 1.0
        mean_square = np.square(bases.tested[0] @ values).sum() / df_tested
        residuals = self.residuals_of(values)
        variance = max(np.square(residuals).sum() / df_residual, np.finfo(float).eps)
        return float(fdtrc(df_tested, df_residual, mean_square / variance))


def have_a_say(bases: Bases) -> Array:
    """Mask, as (pattern, unit), the units whose values can move the test."""
    return np.square(bases.tested).sum(axis=1) > _NO_SAY


def group_means(values: Array, members: Any) -> Array:
    """Return each line's mean over each line of 0 and 1 in `members`; NaN if it has only gaps."""
    is_missing = np.isnan(values)
    if is_missing.any():
        sums = np.where(is_missing, 0, values) @ members.T
        n_present = ~is_missing @ members.T
    else:
        sums = values @ members.T
        n_present = members.sum(axis=1)
    return np.divide(sums, n_present, out=np.full(sums.shape, np.nan), where=n_present > 0)


def make_design(
    y: Array,
    compared: Array | None,
    covariates: list[Covariate],
    subjects: Array | None = None,
) -> Design:
    """Build and check the model. `y` holds codes of classes, unless `compared` is None."""
    model = _build(y, compared, covariates, subjects)
    if model.design.is_within_subjects and model.share_left < _LEAST_SHARE_LEFT:
        for covariate in covariates:
            if len(np.unique(covariate.values)) <= _MOST_OCCASIONS:
                by_occasion = _build(y, compared, covariates, subjects, covariate.values)
                if by_occasion.share_left >= _LEAST_SHARE_LEFT:
                    model = by_occasion
                    break
    _check_replicates(model)
    return model.design


@dataclass(frozen=True)
class _Model:
    """A design, with its nuisance terms apart, so that a message can name them."""

    design: Design
    base: Array  # the intercept, and the classes that are not compared
    named: list[tuple[str, Array]]

    @functools.cached_property
    def share_left(self) -> float:
        """The share of the target that the named terms do not explain."""
        alone = Bases.of(self.base, self.design.tested)
        along = coordinates(alone.tested, self.design.bases().tested)
        return float(np.square(along).sum() / max(alone.df_tested[0], 1))


def _build(
    y: Array,
    compared: Array | None,
    covariates: list[Covariate],
    subjects: Array | None,
    occasions: Array | None = None,
) -> _Model:
    named = [(f"the {covariate.name}", covariate.columns()) for covariate in covariates]
    quantities = [covariate for covariate in covariates if not covariate.has_labels]
    members = None
    is_within_subjects = False
    if subjects is not None:
        members, firsts = _merge_repeats(
            [subjects, y] if occasions is None else [subjects, y, occasions]
        )
        y = y[firsts]
        subjects = subjects[firsts]
        named = [(name, group_means(terms, members)) for name, terms in named]
        quantities = [
            each._replace(values=group_means(each.values[None], members)[0]) for each in quantities
        ]
        is_within_subjects = len(np.unique(subjects)) < len(subjects)
        if is_within_subjects:
            named.insert(0, ("the subjects", indicators(subjects)[1:]))
    base = np.ones((1, len(y)))
    if compared is None:
        codes = None
        tested = (y - y.mean())[None]
    else:
        codes = y
        tested = (y == compared[:, None]).astype(float)
        base = np.vstack([base, y == np.setdiff1d(y, compared)[:, None]])
    nuisance = np.vstack([base, *(terms for _, terms in named)])
    design = Design(
        nuisance, tested, codes, compared, members, is_within_subjects, tuple(quantities)
    )
    return _Model(design, base, named)


def _merge_repeats(keys: list[Array]) -> tuple[Any, Array]:
    """Return which samples agree in all keys, and so make a unit, and each unit's first sample."""
    _, firsts, units = np.unique(
        np.column_stack(keys), axis=0, return_index=True, return_inverse=True
    )
    samples = np.arange(len(keys[0]))
    return sparse.csr_array((np.ones(len(samples)), (units.ravel(), samples))), firsts


def _check_replicates(model: _Model) -> None:
    design = model.design
    named = model.named
    alone = Bases.of(model.base, design.tested)
    bases = design.bases()
    if alone.df_residual[0] < 1:
        raise ValueError(_no_replicates(design))
    if bases.df_tested[0] < alone.df_tested[0]:
        if rank_of(bases.nuisance)[0] == design.n_units and len(named) > 1:
            raise ValueError(_too_many_terms(design, named))
        raise ValueError(_confounded(design, model.base, named, alone.df_tested[0]))
    if bases.df_residual[0] < 1:
        raise ValueError(_too_many_terms(design, named))
    if model.share_left < _LEAST_SHARE_LEFT:
        warn(
            f"{1 - model.share_left:.0%} of the target is explained by {_listed(named)}, so little "
            "is left to test. Drop any covariate that is the target in another form."
        )


def _no_replicates(design: Design) -> str:
    if design.members is None:
        return (
            "There are no replicates: each class has one sample, so nothing shows how much a "
            "gene varies by chance. At least one class needs two samples."
        )
    return (
        f"There are too few subjects: their samples merge into {design.n_units} independent "
        "values a gene, with no replicate of any class. Repeated runs or cells of one subject "
        "cannot show how much subjects differ, so at least one class needs two subjects."
    )


def _too_many_terms(design: Design, named: list[tuple[str, Array]]) -> str:
    units = "samples" if design.members is None else "subjects"
    return (
        f"There are too few {units}: the target and {_listed(named)} use up all "
        f"{design.n_units} independent values, so no replicates are left to show how much a "
        f"gene varies by chance. Add {units}, or drop a covariate."
    )


def _confounded(design: Design, base: Array, named: list[tuple[str, Array]], df: int) -> str:
    culprits = [
        (name, terms)
        for name, terms in named
        if Bases.of(np.vstack([base, terms]), design.tested).df_tested[0] < df
    ]
    culprit = _listed(culprits[:1] or named)
    advice = "Drop it, if it is the target in disguise; if not, this study cannot part the two."
    if design.bases().df_tested[0] > 0:
        advice = "Pass compare= with two classes that can be told apart."
    return (
        f"The target is confounded with {culprit}: a difference that follows the target could "
        f"as well follow {culprit}. {advice}"
    )


def _listed(named: list[tuple[str, Array]]) -> str:
    return " and ".join(name for name, _ in named)
