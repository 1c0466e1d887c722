"""Scoring each prefix of a selector's picks on the rows that it has not seen."""

from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import check_scoring
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ..._constants import MAX_LOGISTIC_STEPS
from ..._typing import Array, Data
from ..._validation import (
    Table,
    Target,
    are_whole,
    finite_values,
    indicators,
    take_columns,
    take_rows,
)


class Judge:
    """The user's estimator on the user's columns, or else a linear model on their numbers."""

    def __init__(
        self, estimator: Any, scoring: Any, X: Data, y: Data, table: Table, target: Target
    ) -> None:
        self._X = X
        self._y = y
        self._table = None
        if estimator is None:
            estimator, usual_scoring = _linear_model(target, table.has_gaps)
            scoring = usual_scoring if scoring is None else scoring
            self._table = table
            self._y = _for_the_linear_model(target)
        if isinstance(scoring, list | tuple | set | dict):
            raise ValueError("scoring must be one name or scorer, as it chooses the size.")
        self._estimator = estimator
        self._scorer = check_scoring(estimator, scoring)

    def score(self, columns: Array, train: Array, test: Array) -> float:
        """Fit on some columns, in their original order as a pipeline has them, and score."""
        columns = np.sort(columns)
        if self._table is None:
            values = take_columns(self._X, columns)
        else:
            values = _encoded(self._table.take(columns))
        model = clone(self._estimator).fit(take_rows(values, train), take_rows(self._y, train))
        return self._scorer(model, take_rows(values, test), take_rows(self._y, test))


def _linear_model(target: Target, has_gaps: bool) -> tuple[Any, str]:
    if target.survival is not None:
        raise ValueError(
            "A censored target needs an estimator that can score it. Pass one, such as "
            "estimator=sksurv.linear_model.CoxPHSurvivalAnalysis(alpha=1)."
        )
    steps = [SimpleImputer(keep_empty_features=True)] if has_gaps else []
    steps.append(StandardScaler())
    if target.has_classes:
        classifier = LogisticRegression(max_iter=MAX_LOGISTIC_STEPS)
        return make_pipeline(*steps, classifier), "balanced_accuracy"
    return make_pipeline(*steps, Ridge()), "r2"


def _for_the_linear_model(target: Target) -> Array:
    """Return the user's own classes, which a scorer may name, or else numbers."""
    if target.classes is None:
        return target.numbers() if len(target.table) == 1 else _encoded(target.table)
    classes = np.array(target.classes.tolist())
    # scikit-learn takes only text or whole numbers as classes, and they must stay apart.
    are_taken = classes.dtype.kind in "biuU" or (classes.dtype.kind == "f" and are_whole(classes))
    if are_taken and classes.ndim == 1 and len(np.unique(classes)) == len(classes):
        return classes[target.codes]
    return target.codes


def _encoded(table: Table) -> Array:
    """Return (sample, column) numbers, with an indicator for each further level of a label."""
    numbers = finite_values(table).astype(float)
    if not table.nominal.any():
        return numbers
    levels = [indicators(codes)[1:].T for codes in table.rank().codes[table.nominal]]
    return np.hstack([numbers[:, ~table.nominal], *levels])
