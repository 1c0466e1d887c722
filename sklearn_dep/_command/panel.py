"""A few genes that predict the target together."""

from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import (
    GroupKFold,
    KFold,
    StratifiedGroupKFold,
    StratifiedKFold,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from .._constants import LEVEL, MAX_LOGISTIC_STEPS
from .._typing import Array
from .._validation import as_dense
from ..feature_selection import ConditionalSelector, SelectorCV
from .design import Comparison, only_rows
from .log import Log, Skipped, counted
from .study import Inputs

_USUAL_SIZE = 10
_FOLDS = 5
_ROWS_FOR_INTERACTIONS = 150
_MOST_SCANNED = 2000
# More rows hardly change ten picks, and more halves of a large table take minutes.
_MOST_ROWS = 3000
_VALUES_OF_HALVES = 5 * 10**7
_MIN_SUBJECTS = 3  # of a class, so that every fold still learns from two
_STEADY_PANEL = 0.5  # of the stability: above it, two half-studies share most of their genes
# Two splits into halves give a rough stability, and ten are the selector's own default.
_FEWEST_HALVES = 2
_MOST_HALVES = 10
_ROWS_OF_A_FOLD = 4  # with fewer, a fold's score says next to nothing


class Panel(NamedTuple):
    """The fitted selector, its genes, and how it was judged."""

    selector: SelectorCV
    table: pd.DataFrame
    n_folds: int


def choose_panel(X: Any, study: Inputs, design: Comparison, options: Namespace, log: Log) -> Panel:
    """Choose the genes, and cross-validate the choosing together with a linear model."""
    size = options.panel
    is_kept, n_folds = _rows_and_folds(design, log)
    if is_kept.sum() > _MOST_ROWS and options.measure is None:
        is_kept = _some_of(is_kept, design)
        log.note(f"The panel is from {is_kept.sum():,} of the samples, drawn at random.")
    X = only_rows(X, np.flatnonzero(is_kept))
    design = design.where(is_kept)
    y = np.unique(design.values, return_inverse=True)[1] if design.has_classes else design.values
    given = {"groups": design.subjects, "covariates": design.covariates}
    given = {name: value for name, value in given.items() if value is not None}
    folds = _splitter(design, n_folds)
    selector = _new_selector(design, folds, size, log)
    affordable = _VALUES_OF_HALVES // np.prod(X.shape)
    selector.set_params(n_halves=int(np.clip(affordable, _FEWEST_HALVES, _MOST_HALVES)))
    metric = "balanced_accuracy" if design.has_classes else "r2"
    try:
        results = selector.fit(X, y, **given).cv_results_
        score = results["mean_test_score"][0]
        deviation = results["std_test_score"][0]
        if size == "auto":
            scores = _nested_scores(selector, X, y, given, design, metric)
            score = scores.mean()
            deviation = scores.std()
    except ValueError as error:  # a part of the rows can be too few for the design
        raise Skipped(str(error)) from error
    _say_findings(selector, score, _interval(score, deviation, n_folds, design), design, log)

    picks = selector.selected_
    columns = {"gene": study.genes[picks], "reason": selector.selector_.reasons_}
    columns |= {f"panel_cv_{metric}": score, **study.symbols_at(picks)}
    columns["frequency"] = np.nan if selector.frequency_ is None else selector.frequency_[picks]
    return Panel(selector, pd.DataFrame(columns, picks), n_folds)


def _rows_and_folds(design: Comparison, log: Log) -> tuple[Array, int]:
    """Return the rows whose class is large enough, and as many folds as all of those can fill."""
    units = _units_of(design)
    if not design.has_classes:
        if len(units) < _ROWS_OF_A_FOLD * _FOLDS or units.nunique() < _FOLDS:
            raise Skipped(
                f"cross-validation needs at least {_ROWS_OF_A_FOLD * _FOLDS} samples, from "
                f"{_FOLDS} subjects."
            )
        return np.ones(len(units), dtype=bool), _FOLDS
    least, unit = (_FOLDS, "samples") if design.subjects is None else (_MIN_SUBJECTS, "subjects")
    of_class = units.groupby(design.values)
    n_units = of_class.transform("nunique").to_numpy()
    is_kept = (n_units >= least) & (of_class.transform("size").to_numpy() >= _FOLDS)
    if len(set(design.values[is_kept].tolist())) < 2:
        also = "" if design.subjects is None else f" from {least} {unit}"
        raise Skipped(f"cross-validation needs two classes of at least {_FOLDS} samples{also}.")
    if not is_kept.all():
        log.note(f"The panel leaves out {counted(np.sum(~is_kept), 'sample')} in small classes.")
    return is_kept, int(min(_FOLDS, n_units[is_kept].min()))


def _some_of(is_kept: Array, design: Comparison) -> Array:
    """Draw the rows so that each class, and each subject in it, gives its first ones in turn."""
    rows = np.random.default_rng(0).permutation(np.flatnonzero(is_kept))
    groups = [design.values[rows] if design.has_classes else np.zeros(len(rows))]
    if design.subjects is not None:
        groups.append(design.subjects.to_numpy()[rows])
    turns = pd.Series(rows).groupby(groups).cumcount()
    return np.isin(np.arange(len(is_kept)), rows[np.argsort(turns, kind="stable")[:_MOST_ROWS]])


def _splitter(design: Comparison, n_folds: int) -> Any:
    if design.subjects is None:
        kind = StratifiedKFold if design.has_classes else KFold
        return kind(n_folds, shuffle=True, random_state=0)
    return StratifiedGroupKFold(n_folds) if design.has_classes else GroupKFold(n_folds)


def _new_selector(design: Comparison, folds: Any, size: int | str | None, log: Log) -> SelectorCV:
    greedy = ConditionalSelector(
        interactions=len(design.rows) >= _ROWS_FOR_INTERACTIONS,
        max_scanned=_MOST_SCANNED,
        target=design.kind,
        nan_policy="omit",
        n_jobs=-1,  # here and not over the folds, each of which copies its rows
    )
    selector = SelectorCV(greedy, cv=folds, verbose=log.verbose)
    return selector if size == "auto" else selector.set_params(sizes=[size or _USUAL_SIZE])


def _nested_scores(
    selector: SelectorCV, X: Any, y: Array, given: dict[str, Any], design: Comparison, metric: str
) -> Array:
    """Choose the size anew in each fold, since the best of many sizes' scores is too good."""
    inner = SelectorCV(selector.selector, cv=selector.cv.n_splits - 1, n_halves=0)
    model = LogisticRegression(max_iter=MAX_LOGISTIC_STEPS) if design.has_classes else Ridge()
    filling = FunctionTransformer(as_dense), SimpleImputer(keep_empty_features=True)
    scores = cross_val_score(
        make_pipeline(inner, *filling, StandardScaler(), model),
        X,
        y,
        groups=given.get("groups"),
        cv=selector.cv,
        scoring=metric,
        params={f"selectorcv__{name}": value for name, value in given.items()},
        error_score="raise",
    )
    return scores


def _interval(
    score: float, deviation: float, n_folds: int, design: Comparison
) -> tuple[float, float]:
    """Return a 95% interval from the folds' spread, widened as they share their training rows.

    That is Nadeau and Bengio's (2003). Folds can agree by luck, so an accuracy's interval also
    holds the exact one of a proportion among as many subjects.
    """
    variance = deviation**2 * n_folds / (n_folds - 1) * (1 / n_folds + 1 / (n_folds - 1))
    margin = stats.t.ppf(1 - LEVEL / 2, n_folds - 1) * np.sqrt(variance)
    if not design.has_classes:
        return score - margin, min(score + margin, 1)
    sizes = _units_of(design).groupby(design.values).nunique()
    n = round(len(sizes) ** 2 / (1 / sizes).sum())
    low, high = stats.binomtest(round(score * n), n).proportion_ci(1 - LEVEL)
    return max(min(low, score - margin), 0), min(max(high, score + margin), 1)


def _units_of(design: Comparison) -> pd.Series:
    return pd.Series(design.rows if design.subjects is None else design.subjects.to_numpy())


def _say_findings(
    selector: SelectorCV, score: float, interval: tuple[float, float], design: Comparison, log: Log
) -> None:
    low, high = interval
    metric = "balanced accuracy" if design.has_classes else "R squared"
    chance = 1 / len(set(design.values)) if design.has_classes else 0
    text = (
        f"A panel of {counted(selector.k_, 'gene')} has a cross-validated {metric} of {score:.2f} "
        f"(95% interval {low:.2f} to {high:.2f}), where chance is {chance:.2f}."
    )
    if low <= chance:
        text += " So it may be no better than chance."
    if selector.stability_ is not None and selector.stability_ < _STEADY_PANEL:
        text += " Other samples would give a panel of mostly other genes."
    log.find(text)
    if design.covariates is not None:
        log.note(
            "The panel was chosen given the covariates, but its accuracy still gains from any "
            "covariate that goes with the target."
        )
