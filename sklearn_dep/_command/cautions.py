"""Warnings that the study has a design which the flags did not name."""

import re
import warnings

import numpy as np
import pandas as pd
from scipy import sparse

from .._constants import LEVEL
from ..metrics import dependence_test
from .design import Comparison
from .log import Log, listed
from .study import Inputs

_SUBJECT = re.compile(
    r"(?i)subj|patient|donor|individual|participant|person|specimen|mouse|animal|pair"
)
_BATCH = re.compile(r"(?i)batch|plate|lane|flow_?cell|slide|cent(er|re)\b|site\b|date\b")
_REPLICATE_NUMBER = re.compile(r"(?i)rep(licate)?s?\b")
_BARCODE = re.compile(r"[ACGT]{12}")
_MIN_SUBJECTS = 4  # fewer labels are more likely batches
_MIN_CELLS = 100
# Enough to see what matters, on a sheet of any size.
_MOST_ROWS = 1000
_MOST_COLUMNS = 200
_PERMUTATIONS = 999
_MOST_FILLED_IN_CELLS = 0.25  # tables of single cells are mostly zeros


def warn_of_unnamed_design(study: Inputs, design: Comparison, log: Log) -> None:
    """Look for cells, subjects and batches among what is known of the samples."""
    others = _other_columns(study.about.iloc[design.rows], design)
    subjects = []
    if design.subjects is None:
        subjects = [name for name, column in others.items() if _is_like_subjects(column, design)]
        if _are_single_cells(study):
            log.warn(
                "These look like single cells, and they were tested as if each were a replicate. "
                "That describes these cells, but p and q are far too small for a claim about "
                "people or animals. Name the donors with --subject."
            )
    if subjects:
        log.warn(
            f"Samples share the labels in {_quoted(subjects)}, as those of one subject would. "
            "Repeated samples pass for evidence, and pairs lose power, unless --subject names them."
        )
    others = others.drop(columns=subjects)
    following = [name for name, column in others.items() if _follows(column, design)]
    if following:
        log.warn(
            f"The target goes together with {_quoted(following)}, so a gene that differs may "
            "follow that instead. Unless it is a result of the target, or the target in other "
            "words, name it with --covariates."
        )
    if batches := [n for n in others if _BATCH.search(str(n)) and n not in following]:
        log.warn(f"No allowance was made for {_quoted(batches)}. Name batches with --covariates.")
    if design.has_classes:
        _warn_of_lone_samples(design, log)


def _quoted(names: list[str]) -> str:
    return listed([repr(name) for name in names], 5)


def _other_columns(about: pd.DataFrame, design: Comparison) -> pd.DataFrame:
    """Return the annotation that is not in the design, and neither constant nor a name."""
    used = [*design.named.columns, *([] if design.subjects is None else [design.subjects.name])]
    others = about.loc[:, ~about.columns.isin(used) & ~about.columns.duplicated()]
    others = others.iloc[:, :_MOST_COLUMNS]
    n_labels = others.nunique()
    are_numbers = np.array([dtype.kind in "if" for dtype in others.dtypes], dtype=bool)
    return others.loc[:, (n_labels > 1) & (are_numbers | (n_labels < others.count()))]


def _are_single_cells(study: Inputs) -> bool:
    X = study.X
    n_samples = len(study.about)
    if all(map(_BARCODE.search, study.samples)):
        return n_samples >= _MIN_CELLS
    n_nonzero = X.nnz if sparse.issparse(X) else np.count_nonzero(X)
    return n_samples >= _MIN_CELLS and n_nonzero < _MOST_FILLED_IN_CELLS * n_samples * X.shape[1]


def _is_like_subjects(column: pd.Series, design: Comparison) -> bool:
    """Go by the title, or by labels that each stay in one class, or come once in every class."""
    is_known = column.notna().to_numpy()
    n_labels = column.nunique()
    if n_labels == is_known.sum():
        return False
    if _SUBJECT.search(str(column.name)):
        return True
    if column.dtype.kind == "f" and (column.dropna() % 1).any():
        return False
    by_label = pd.Series(design.values[is_known]).groupby(pd.factorize(column[is_known])[0])
    if n_labels < _MIN_SUBJECTS or by_label.size().median() < 2:
        return False
    if (by_label.nunique() == 1).all():
        return not design.has_classes or by_label.first().value_counts().min() > 1
    is_paired = design.has_classes and (by_label.nunique() == by_label.size()).all()
    return bool(is_paired and not _REPLICATE_NUMBER.search(str(column.name)))


def _follows(column: pd.Series, design: Comparison) -> bool:
    rows = np.flatnonzero(column.notna())
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    values = column.iloc[rows].to_numpy()
    target = design.named.iloc[rows, 0].array
    if column.dtype.kind not in "if":
        values = pd.Categorical(values.astype(str))
    # Three against three are too few for any test, but a label for each class is plain to see.
    n_pairs = len(set(zip(values, target, strict=True)))
    if 1 < n_pairs == len(set(values)) == len(set(target)) < len(rows):
        return True
    with warnings.catch_warnings(action="ignore"):
        try:
            test = dependence_test(values, target, n_permutations=_PERMUTATIONS, random_state=0)
        except ValueError:  # too few rows have it
            return False
    return test.pvalue < LEVEL


def _warn_of_lone_samples(design: Comparison, log: Log) -> None:
    if lone := [label for label in design.classes if np.sum(design.values == label) == 1]:
        log.warn(
            f"There is only one sample of {listed(lone)}, so nothing shows how much it varies. "
            "Read what differs there as a ranking, not as a test."
        )
