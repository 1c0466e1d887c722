"""The result of `differential_test`, as a named table."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._expression import CONSTANT, ONE_CLASS_ONLY, TESTED, GeneTests, Study, discoveries
from .._typing import Array, Scale
from .._validation import Table, Target
from ._results import as_frame, names_at

_NOTABLE_THINNING = 0.995  # a greater share of the reads would be shown as all of them


@dataclass(frozen=True, eq=False)
class DifferentialResult:
    """The result of `differential_test`: arrays with one entry a feature, strongest first.

    The tested features come first, by p-value. Those seen in one class only follow, and
    then the other untested ones.

    Attributes
    ----------
    feature : ndarray
        The column's name or, if X has no names, its position.
    position : ndarray of int
        The column's position.
    effect : ndarray of float
        Given the covariates, the log2 fold change from the first class of `compared` to
        the second. Among more classes, that from the lowest to the highest. For a
        continuous target, the slope; for dates, that of a day. Logged input keeps its own unit.
    pvalue, qvalue : ndarray of float
        The two tests combined, and Benjamini and Hochberg's correction over the tested
        features. NaN for the others.
    shift_pvalue, shape_pvalue : ndarray of float
        Each test alone; NaN where it was not made.
    found_by : ndarray of str
        Where q is under 0.05, "shift" if the mean or the ranks move, and otherwise "shape".
        Elsewhere "". The genes found by shape must also pass a correction of their own.
    status : ndarray of str
        "tested", or why not: "seen in one class only", "too few reads", "too few values"
        or "constant".
    higher_in : ndarray or None
        The compared class in which the feature is highest; None for a continuous target.
    marker_pvalue : ndarray of float, or None
        The test that `higher_in` is above every other compared class, as a marker must be.
    means, detected : ndarray of shape (n_features, n_classes)
        Each class's mean logged value, and its share of samples (or of merged subjects)
        in which the feature is neither 0 nor missing. A continuous target has one column.
    classes, compared : ndarray or None
        All the classes in the order of those columns, and the ones that were tested.
    scale : {"counts", "intensity", "log"}
        How X was read.
    prior_df : float
        How many samples' worth the other genes added to each variance; 0 for the plain F.
    notes : tuple of str
        What was done, in plain sentences.

    Examples
    --------
    >>> from sklearn_dep import differential_test, load_leukemia
    >>> result = differential_test(*load_leukemia(return_X_y=True, as_frame=True))
    >>> result.to_frame().loc[0, ["feature", "higher_in", "found_by"]].tolist()
    ['38319_at', 'T', 'shift']
    """

    feature: Array
    position: Array
    effect: Array
    pvalue: Array
    qvalue: Array
    shift_pvalue: Array
    shape_pvalue: Array
    found_by: Array
    status: Array
    higher_in: Array | None
    means: Array
    detected: Array
    classes: Array | None
    compared: Array | None
    scale: Scale
    prior_df: float
    notes: tuple[str, ...]
    marker_pvalue: Array | None = None

    def __len__(self) -> int:
        return len(self.position)

    def to_frame(self) -> Any:
        """Return the entries as a pandas frame, with ``mean_`` and ``detected_`` by class."""
        tests = ["pvalue", "qvalue", "shift_pvalue", "shape_pvalue", "found_by", "status"]
        frame = as_frame(self, ["feature", "effect", "higher_in", *tests])
        endings = [""] if self.classes is None else [f"_{name}" for name in self.classes]
        by_class = {
            prefix + ending: column
            for prefix, table in [("mean", self.means), ("detected", self.detected)]
            for ending, column in zip(endings, table.T, strict=True)
        }
        return frame.assign(**by_class, position=self.position)


def make_result(table: Table, target: Target, study: Study, tests: GeneTests) -> DifferentialResult:
    """Combine the two tests, correct them, and put the genes in order."""
    classes = target.classes
    compared = study.design.compared
    is_tested = tests.status == TESTED
    pvalues, qvalues, found_by = discoveries(tests)
    effects = np.where(is_tested, _effects(tests, study), np.nan)

    # Equal p-values, as those that underflow to 0 are, go by the F statistic.
    strength = np.where(is_tested, tests.statistics, tests.detected.max(axis=1))
    order = np.lexsort([-strength, tests.status != ONE_CLASS_ONLY, pvalues])
    higher_in = None
    marker_pvalues = None
    means = tests.means
    detected = tests.detected
    if classes is not None and compared is not None:
        higher_in = _higher_in(tests, compared, classes)[order]
        marker_pvalues = tests.lead_pvalues if len(compared) > 2 else tests.shift_pvalues
        marker_pvalues = np.where(is_tested, marker_pvalues, np.nan)[order]
        last_classes = [(0, 0), (0, len(classes) - means.shape[1])]  # which may be left out
        means = np.pad(means, last_classes, constant_values=np.nan)
        detected = np.pad(detected, last_classes)
    return DifferentialResult(
        feature=names_at(table, order),
        position=order,
        effect=effects[order],
        pvalue=pvalues[order],
        qvalue=qvalues[order],
        shift_pvalue=tests.shift_pvalues[order],
        shape_pvalue=tests.shape.whole[order],
        found_by=found_by[order],
        status=tests.status[order],
        higher_in=higher_in,
        means=means[order],
        detected=detected[order],
        classes=classes,
        compared=None if classes is None else classes[compared],
        scale=study.scale,
        prior_df=tests.prior_df,
        notes=tuple(_notes(study, tests, target)),
        marker_pvalue=marker_pvalues,
    )


def _effects(tests: GeneTests, study: Study) -> Array:
    """The model fits log2(1 + x), whose 1 would shrink a rare gene's fold change. Take it out."""
    design = study.design
    coefficients = tests.coefficients
    half_a_read = 0.5 / design.smallest_class  # in a whole class, so that 0 has a logarithm
    if design.compared is None:
        if study.scale == "log":
            return coefficients[:, 0]
        return coefficients[:, 0] * 2**tests.levels / (2**tests.levels - 1 + half_a_read)
    if study.scale != "log":
        sizes = design.tested.sum(axis=1) * ~np.isnan(coefficients)
        centres = np.nansum(coefficients * sizes, axis=1) / sizes.sum(axis=1).clip(1)
        levels = np.maximum(coefficients + (tests.levels - centres)[:, None], 0)
        coefficients = np.log2(2**levels - 1 + half_a_read)
    if len(design.compared) == 2:
        return coefficients[:, 1] - coefficients[:, 0]
    return np.fmax.reduce(coefficients, axis=1) - np.fmin.reduce(coefficients, axis=1)


def _higher_in(tests: GeneTests, compared: Array, classes: Array) -> Array:
    """Go by the fit, which allows for covariates, and for untested genes by the plain means."""
    is_fitted = (tests.status == TESTED) & ~np.isnan(tests.coefficients).all(axis=1)
    levels = np.where(is_fitted[:, None], tests.coefficients, tests.means[:, compared])
    levels = np.where(np.isnan(levels), -np.inf, levels)
    names = np.array(classes[compared].tolist(), dtype=object)[levels.argmax(axis=1)]
    names[(levels.max(axis=1) == levels.min(axis=1)) | (tests.status == CONSTANT)] = None
    return names


def _notes(study: Study, tests: GeneTests, target: Target) -> list[str]:
    design = study.design
    notes = []
    has_shape = not np.isnan(tests.shape.whole).all()
    if design.members is not None and design.n_units < design.members.shape[1]:
        how = "summed" if study.scale == "counts" else "averaged"
        notes.append(
            f"Each subject's repeated samples were {how}, which leaves {design.n_units:,} "
            f"of {design.members.shape[1]:,}."
        )
    if design.is_within_subjects:
        notes.append("The target varies within subjects, so it was compared within each.")
    if target.days() is not None:
        notes.append("The target holds dates or durations, so a slope is the change in one day.")
    if tests.lacks_shape:
        notes.append(
            "The test of shape was left out, since fewer than 15 samples of a class bear on the "
            "comparison."
        )
    thinnings = [study.shift_thinning, study.shape_thinning if has_shape else None]
    shares = [thinning.shares.min() for thinning in thinnings if thinning is not None]
    if shares and min(shares) < _NOTABLE_THINNING:
        notes.append(
            "Where unequal depth could have passed for an effect, up to "
            f"{1 - min(shares):.0%} of a sample's reads were dropped at random."
        )
    for reason in dict.fromkeys(tests.status[tests.status != TESTED]):
        count = np.count_nonzero(tests.status == reason)
        notes.append(f"{count:,} feature(s) were not tested: {reason}.")
    return notes
