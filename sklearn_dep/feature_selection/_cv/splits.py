"""Folds and halves of the rows, in which groups stay whole."""

from typing import Any

import numpy as np
from sklearn.model_selection import GroupKFold, StratifiedGroupKFold, check_cv

from ..._constants import MIN_ROWS
from ..._grouping import group_equal
from ..._typing import Array, Data
from ..._validation import Target, check_integer, is_integer, take_rows
from ..._warnings import warn

_ROWS_OF_A_TEST_FOLD = 2  # R squared is not defined for fewer
_DEFAULT_FOLDS = 5  # what None means in scikit-learn


def make_folds(
    cv: Any, X: Data, y: Data, given_groups: Data, target: Target, groups: Array | None
) -> list[tuple[Array, Array]]:
    """Return the training and the test rows of each fold, among those with a known target.

    X, y and `given_groups` are the user's, on all the rows. `groups` holds the groups' codes.
    """
    if cv is None or is_integer(cv):
        check_integer("cv", cv, 2, also=[None])
        wanted = _DEFAULT_FOLDS if cv is None else cv
        splitter = _splitter(_feasible_count(wanted, target, groups), target, groups)
        folds = list(splitter.split(target.codes, target.codes, groups))
    else:
        folds = _users_folds(check_cv(cv), X, y, given_groups, target)
    n_classes = 0 if target.classes is None else len(target.classes)
    fewest = min((len(train) for train, _ in folds), default=0)
    if fewest < max(MIN_ROWS, n_classes + 1):
        raise ValueError(
            f"There are too few rows to cross-validate: a fold has {fewest} to learn from, which "
            "leaves no replicates. Fit the selector itself, with a fixed k."
        )
    if groups is not None and any(np.isin(groups[a], groups[b]).any() for a, b in folds):
        raise ValueError(
            "cv puts rows of one group on both sides of a fold, which would overstate the "
            "scores. Pass a number of folds, or a splitter of groups such as GroupKFold."
        )
    return folds


def draw_halves(
    target: Target, groups: Array | None, generator: np.random.Generator
) -> list[Array]:
    """Deal the groups into two disjoint halves, each with half of every class or of the events."""
    groups = np.arange(len(target.codes)) if groups is None else groups
    kinds = np.zeros(len(groups))
    if target.has_classes:
        kinds = target.codes
    elif target.survival is not None:
        kinds = target.survival.events
    kind_of_group = np.bincount(groups, kinds) / np.bincount(groups)
    dealt = np.concatenate([generator.permutation(alike) for alike in group_equal(kind_of_group)])
    is_first = np.isin(groups, dealt[::2])
    return [np.flatnonzero(is_first), np.flatnonzero(~is_first)]


def _users_folds(
    splitter: Any, X: Data, y: Data, groups: Data, target: Target
) -> list[tuple[Array, Array]]:
    """Split all the rows, as `GridSearchCV` does, unless the splitter refuses unknown targets."""
    try:
        with np.errstate(invalid="ignore"):  # a stratified splitter casts NaN before it refuses
            of_all = list(splitter.split(X, y, groups))
    except (ValueError, TypeError):
        if target.is_known.all():
            raise
        known = np.flatnonzero(target.is_known)
        known_groups = None if groups is None else take_rows(groups, known)
        of_known = splitter.split(take_rows(X, known), take_rows(y, known), known_groups)
        of_all = [(known[train], known[test]) for train, test in of_known]
    folds = [(_among_known(train, target), _among_known(test, target)) for train, test in of_all]
    return [(train, test) for train, test in folds if len(test)]


def _among_known(rows: Any, target: Target) -> Array:
    """Turn positions among all the rows into positions among those with a known target."""
    rows = np.arange(len(target.is_known))[rows]
    return (np.cumsum(target.is_known) - 1)[rows[target.is_known[rows]]]


def _splitter(n_folds: int, target: Target, groups: Array | None) -> Any:
    if groups is None:
        return check_cv(n_folds, target.codes, classifier=target.has_classes)
    return StratifiedGroupKFold(n_folds) if target.has_classes else GroupKFold(n_folds)


def _feasible_count(wanted: int, target: Target, groups: Array | None) -> int:
    """Return as many folds as wanted, or as many as leave something to score in each."""
    units = "row(s)" if groups is None else "group(s)"
    groups = np.arange(len(target.codes)) if groups is None else groups
    if target.classes is None:
        most = min(groups.max() + 1, len(groups) // _ROWS_OF_A_TEST_FOLD)
        cause = f"There are only {groups.max() + 1} {units}"
    else:
        sizes = [len(np.unique(groups[target.codes == c])) for c in range(len(target.classes))]
        most = min(sizes)
        smallest = target.classes.tolist()[np.argmin(sizes)]
        cause = f"The class {smallest!r} has only {most} {units}"
    if most < 2:
        raise ValueError(f"{cause}, which is too few to cross-validate. Drop it, or add samples.")
    if most < wanted:
        warn(f"{cause}, so {most} folds were used instead of {wanted}. Pass cv={most} to confirm.")
    return int(min(most, wanted))
