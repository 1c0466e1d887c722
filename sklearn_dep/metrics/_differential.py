"""The genes that change with a target, in a study with covariates and subjects."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._constants import MIN_ROWS
from .._engine import Scheduler
from .._expression import (
    Normalisation,
    Study,
    are_empty,
    describe_rows,
    make_design,
    run_gene_tests,
    warn_if_depth_is_hidden,
    warn_if_depth_was_signal,
    warn_of_codes,
    warn_of_weak_subjects,
)
from .._typing import Array, Data, NanPolicy, Scale, Seed, TargetOption
from .._validation import (
    Target,
    check_flag,
    make_generator,
    read_covariates,
    read_labels,
    read_numbers,
    read_target,
    row_names_of,
    warn_if_misaligned,
)
from .._warnings import warn
from ._differential_result import DifferentialResult, make_result


def differential_test(
    X: Data,
    y: Data,
    *,
    covariates: Data = None,
    subjects: Data = None,
    compare: Sequence[Any] | None = None,
    scale: Scale = "auto",
    normalize_depth: bool = True,
    shape: bool = True,
    equal_var: bool = False,
    target: TargetOption = "auto",
    nan_policy: NanPolicy = "raise",
    random_state: Seed = 0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> DifferentialResult:
    """Find the genes that change with a target, given the design of the study.

    One linear model holds two tests. The test of shift is a moderated F test (Smyth 2004),
    which borrows each gene's variance from the others and so works from two samples a
    class. The test of shape uses ranks to find changes of spread, and curves.

    Parameters
    ----------
    X : table of shape (n_samples, n_features)
        Raw counts, intensities or logged values, dense or sparse. Pass all the genes.
    y : array-like of shape (n_samples,)
        Classes or a continuous target, matched by position.
    covariates : array, series or frame with a row for each sample, default=None
        What else may move the genes, such as batch, sex or age. Labels, and a few
        repeated integers, are categories; other numbers have a linear effect.
    subjects : array-like of shape (n_samples,), default=None
        Who each sample is from. A subject's samples of one class are merged, since
        repeated runs and cells are no replicates. If subjects have samples in several
        classes, as pairs do, the comparison is made within each subject. For
        treatment by time, let y mark the treated samples, and pass the time as a covariate.
    compare : pair of classes, default=None
        ``(reference, other)``: test only these two, with `effect` as other less reference.
        None tests for any difference among all the classes.
    scale : {"auto", "counts", "intensity", "log"}, default="auto"
        What the values are, as in `ExpressionNormalizer`. "log" leaves them as they are.
    normalize_depth : bool, default=True
        If False, counts and intensities are only logged.
    shape : bool, default=True
        Also test shape, among classes of at least 15 or on 30 rows of a continuous target.
        Only samples that bear on the comparison count, so unpaired ones among pairs do not.
    equal_var : bool, default=False
        Assume that all classes have one variance. If False, a small class that is noisier
        than the others gives no false discoveries, at a small cost in power.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    nan_policy : {"raise", "omit"}, default="raise"
        Whether to refuse missing values or fit each gene on the samples that have it.
    random_state : int, RandomState, Generator or None, default=0
        Seeds the thinning of counts to equal depth. Nothing else is random.
    n_jobs : int, default=None
        Workers. The result does not depend on it.
    verbose : int, default=0
        Show a progress bar if positive.

    Returns
    -------
    DifferentialResult
        Its ``to_frame()`` gives a pandas frame.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import differential_test
    >>> group = ["control"] * 3 + ["treated"] * 3
    >>> means = np.tile(np.geomspace(1, 1000, 500), (6, 1))
    >>> means[3:, 400] *= 4
    >>> result = differential_test(np.random.default_rng(0).poisson(means), group)
    >>> result.feature[0].item(), result.higher_in[0], result.effect[0].round().item()
    (400, 'treated', 2.0)
    """
    for name, flag in [("normalize_depth", normalize_depth), ("shape", shape)]:
        check_flag(name, flag)
    check_flag("equal_var", equal_var)
    scheduler = Scheduler(n_jobs, verbose)
    seed = int(make_generator(random_state).integers(2**63))
    table = read_numbers(X, nan_policy=nan_policy)
    if table.n_rows < MIN_ROWS:
        raise ValueError(
            f"There are no replicates in {table.n_rows} sample(s), so nothing shows how much "
            "a gene varies by chance. At least one class needs two samples."
        )
    kind = "classes" if compare is not None and target == "auto" else target
    table, known = read_target(table, y, kind, nan_policy)
    warn_if_misaligned(X=X, y=y, covariates=covariates, subjects=subjects)
    normalisation = Normalisation.of(table.keys, scale)
    values = normalisation.cleaned(table.keys)

    samples = _UsedRows.read(known, compare, subjects)
    if normalisation.scale != "log":
        samples = samples.without_empty(values, row_names_of(X))
    if not samples.is_used.all():
        values = values[np.flatnonzero(samples.is_used)]
    design = make_design(
        samples.y[samples.is_used],
        samples.compared,
        read_covariates(covariates, samples.among_given),
        samples.used_subjects,
    )
    study = Study(values, normalisation.scale, design, normalize_depth)
    warn_if_depth_was_signal(study)
    warn_if_depth_is_hidden(study)
    warn_of_codes(study)
    warn_of_weak_subjects(study, functools.partial(samples.name_subjects, subjects))
    tests = run_gene_tests(study, shape, equal_var, seed, scheduler)
    return make_result(table, known, study, tests)


class _UsedRows(NamedTuple):
    """The rows whose target is known, and which of them the test uses."""

    target: Target
    y: Array  # codes of classes, or numbers
    compared: Array | None
    subjects: Array | None
    is_used: Array

    @classmethod
    def read(cls, target: Target, compare: Sequence[Any] | None, subjects: Data) -> "_UsedRows":
        subjects = read_labels("subjects", subjects, target.is_known)
        compared = target.codes_to_compare(compare)
        y = target.codes if target.has_classes else target.days()
        if y is None:
            y = target.numbers()
        is_used = np.ones(len(y), dtype=bool)
        if compared is not None and compare is not None and subjects is not None:
            # Classes that share no subject can only be compared between subjects, and the
            # subjects' other samples would make that look confounded.
            one, other = (subjects[y == code] for code in compared)
            if not np.isin(one, other).any():
                is_used = np.isin(y, compared)
        return cls(target, y, compared, subjects, is_used)

    @property
    def among_given(self) -> Array:
        """Mask the used rows among all of the user's."""
        mask = self.target.is_known.copy()
        mask[mask] = self.is_used
        return mask

    @property
    def used_subjects(self) -> Array | None:
        """The codes of the used rows' subjects."""
        return None if self.subjects is None else self.subjects[self.is_used]

    def name_subjects(self, subjects: Data, samples: Array) -> str:
        """Name the subjects of some of the used rows, for a message."""
        names = np.ravel(np.asarray(subjects, dtype=object))[self.among_given]
        return describe_rows(np.sort(samples), names.tolist())

    def without_empty(self, values: Any, names: Sequence[Any] | None) -> "_UsedRows":
        """Leave out the samples in which nothing was measured."""
        is_empty = are_empty(values)
        if not is_empty.any():
            return self
        rows = np.flatnonzero(self.target.is_known)[is_empty]
        problem = f"{len(rows)} sample(s) have no value above 0: {describe_rows(rows, names)}."
        is_used = self.is_used & ~is_empty
        needed = self.y[is_used] if self.compared is None else self.compared
        if len(np.unique(needed)) < 2 or not np.isin(needed, self.y[is_used]).all():
            raise ValueError(f"{problem} Without them, a class or the whole target is missing.")
        warn(f"{problem} They were left out of the test.")
        return self._replace(is_used=is_used)
