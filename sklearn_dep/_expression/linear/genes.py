"""Testing every gene of a study, a block at a time."""

import functools
from typing import NamedTuple

import numpy as np

from ..._engine import Scheduler
from ..._grouping import batches
from ..._typing import Array
from ..._validation import indicators
from ..._warnings import warn
from .design import Design, group_means
from .prior import MIN_GENES_FOR_PRIOR
from .shape import MIN_CLASS_SIZE, ShapePvalues, ShapeTest
from .shift import Fit, fit_genes, run_shift_test
from .study import GeneValues, Study

TESTED = "tested"
ONE_CLASS_ONLY = "seen in one class only"
CONSTANT = "constant"
_FEW_READS = "too few reads"
_FEW_VALUES = "too few values"
# Small blocks stay in the cache. Each has its own random numbers, so seeded results follow this.
_BLOCK_VALUES = 2**16
_MIN_BLOCK_GENES = 10
_SECONDS_PER_VALUE = 1e-7


class GeneTests(NamedTuple):
    """The tests of all genes, in the table's order."""

    status: Array
    statistics: Array  # the moderated F
    shift_pvalues: Array
    shape: ShapePvalues
    lead_pvalues: Array
    coefficients: Array  # (gene, tested term)
    levels: Array  # the mean logged value of the compared units, as they were fitted
    means: Array  # (gene, class); one column for a continuous target
    detected: Array  # (gene, class)
    prior_df: float
    lacks_shape: bool  # the classes are large enough for that test, but the design is not


class _Summary(NamedTuple):
    """What is kept of a block."""

    status: Array
    means: Array
    detected: Array
    fitted: Array  # the block's genes that the next two are of
    fit: Fit
    shape_pvalues: Array


def run_gene_tests(
    study: Study, shape: bool, equal_var: bool, seed: int, scheduler: Scheduler
) -> GeneTests:
    """Fit every gene, and then test each with the prior that all of them give."""
    n_rows, n_genes = study.shape
    design = study.design
    depths = None if study.shape_thinning is None else study.shape_thinning.depths
    shape_test = ShapeTest(design, depths) if shape else None
    if shape_test is not None and not shape_test.is_possible:
        shape_test = None
    groups = np.ones((1, design.n_units)) if design.codes is None else indicators(design.codes)
    status = np.empty(n_genes, dtype=object)
    fit = Fit.empty(n_genes, design)
    means, detected = np.empty((2, n_genes, len(groups)))
    shape_pvalues = np.full((len(ShapePvalues._fields), n_genes), np.nan)

    blocks = list(batches(n_genes, max(_BLOCK_VALUES // n_rows, _MIN_BLOCK_GENES)))
    summarise = functools.partial(_summarise, design, groups, shape_test, seed)
    tasks = ((genes.start, study.of_genes(genes)) for genes in blocks)
    summaries = scheduler.map(summarise, tasks, _SECONDS_PER_VALUE * n_rows * n_genes)
    with scheduler.progress(n_genes, "genes") as progress:
        for genes, summary in zip(blocks, summaries, strict=True):
            status[genes], means[genes], detected[genes] = summary[:3]
            fit.put(genes.start + summary.fitted, summary.fit)
            shape_pvalues[:, genes.start + summary.fitted] = summary.shape_pvalues
            progress.update(genes.stop - genes.start)

    shift = run_shift_test(fit, equal_var)
    status[(status == TESTED) & np.isnan(shift.pvalues)] = _FEW_VALUES
    shape_pvalues[:, status != TESTED] = np.nan
    if shift.prior.df == 0 and (status == TESTED).any():
        warn(
            f"Only {len(shift.prior.variances)} feature(s) could be fitted, and sharing "
            f"variances among them takes {MIN_GENES_FOR_PRIOR}, so the plain F test was used. "
            "Pass the whole table, if there is more of it."
        )
    return GeneTests(
        status,
        shift.statistics,
        shift.pvalues,
        ShapePvalues(*shape_pvalues),
        shift.lead_pvalues,
        fit.coefficients,
        fit.level,
        means,
        detected,
        shift.prior.df,
        lacks_shape=shape and shape_test is None and design.smallest_class >= MIN_CLASS_SIZE,
    )


def _summarise(
    design: Design, groups: Array, shape_test: ShapeTest | None, seed: int, task: tuple[int, Study]
) -> _Summary:
    first_gene, study = task
    block = study.values(np.random.default_rng([seed, first_gene]), shape_test is not None)
    n_present = ~np.isnan(block.plain) @ groups.T
    means = group_means(block.plain, groups)
    detected = (np.abs(block.plain) > 0) @ groups.T / np.maximum(groups.sum(axis=1), 1)

    varies = _varies(block.for_shift)
    fitted = np.flatnonzero(block.has_reads)[varies]
    shape_pvalues = np.full((len(ShapePvalues._fields), len(fitted)), np.nan)
    if shape_test is not None and len(fitted):
        shape_pvalues[:] = shape_test.pvalues(block.for_shape[varies])
    fit = fit_genes(block.for_shift[varies], design)
    return _Summary(
        _status(block, fitted, n_present, design), means, detected, fitted, fit, shape_pvalues
    )


def _varies(values: Array) -> Array:
    return np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)


def _status(block: GeneValues, fitted: Array, n_present: Array, design: Design) -> Array:
    """Say why each gene is not tested; of several reasons, the last one here counts."""
    status = np.full(len(block.plain), CONSTANT, dtype=object)
    status[n_present.sum(axis=1) < 2] = _FEW_VALUES
    status[~block.has_reads] = _FEW_READS
    status[fitted] = TESTED
    if design.compared is not None:
        # It may be the best marker of all, unless it is hardly seen in that class either.
        seen = n_present[:, design.compared]
        is_well_seen = (seen > 1) & (2 * seen >= design.tested.sum(axis=1))
        status[(np.count_nonzero(seen, axis=1) == 1) & is_well_seen.any(axis=1)] = ONE_CLASS_ONLY
    return status
