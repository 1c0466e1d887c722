"""The three analyses. Each raises `Skipped` if the study is too small for it."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import KFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from .._constants import LEVEL
from .._inference import affordable_permutations
from .._typing import Array
from ..cluster import ConsensusClustering
from ..feature_selection import ConditionalSelector
from ..measures import get_measure
from ..metrics import rank_features
from .report import Report, Skipped
from .study import Target

_PANEL_SIZE, _FOLDS, _ROWS_FOR_INTERACTIONS = 10, 5, 150


def as_dense(X: Any) -> Array:
    """Return a few columns as an array."""
    return X.toarray() if sparse.issparse(X) else np.asarray(X)


def cluster(X: Any, n_clusters: int | None, report: Report) -> ConsensusClustering:
    """Cluster the samples, on the genes that are mostly present."""
    if X.shape[0] < 4:
        raise Skipped(f"clustering needs at least 4 samples, and there are {X.shape[0]}.")
    if not sparse.issparse(X) and np.isnan(X).any():
        X = X[:, np.isnan(X).mean(axis=0) <= 0.2]
        if not X.shape[1]:
            raise Skipped("no gene is present in 80% of the samples.")
        report.say(f"  Used the {X.shape[1]:,} genes with up to 20% gaps, filled by their means.")
        X = np.where(np.isnan(X), np.nanmean(X, axis=0), X)
    options: dict[str, Any] = {"random_state": 0, "n_jobs": -1, "verbose": int(report.shows_bars)}
    model = ConsensusClustering(n_clusters or "auto", **options).fit(X)
    sizes = ", ".join(map(str, np.bincount(model.labels_)))
    report.say(f"  {model.n_clusters_} clusters, of {sizes} samples (p = {model.pvalue_:.2g}).")
    if model.pvalue_ > LEVEL:
        report.say("  Warning: one cloud of samples would often look as clustered as this.")
    return model


def rank(
    X: Any, genes: pd.Index, target: Target, measure: str, tests: bool, report: Report
) -> pd.DataFrame:
    """Rank the genes; unless `tests`, leave their p-values and q-values empty."""
    n, n_permutations = len(target.rows), 0
    if tests:
        n_permutations = affordable_permutations(get_measure(measure), n, len(genes))
    options: dict[str, Any] = {"target": target.kind, "nan_policy": "omit", "n_jobs": -1}
    ranking = rank_features(
        X,
        target.values,
        measure=measure,
        n_permutations=n_permutations,
        random_state=0,
        verbose=int(report.shows_bars),
        **options,
    )
    table = ranking.to_frame().set_index(ranking.position).assign(gene=genes[ranking.position])
    columns = ["gene", "score", "coverage", "direction", "pvalue", "qvalue"]
    if ranking.classes is not None:
        table = _with_highest_class(table, X, target, ranking.classes, options)
        columns.insert(4, "higher_in")
    if tests:
        _say_significance(table, target, n_permutations, report)
    return table.reindex(columns=columns)


def _with_highest_class(
    table: pd.DataFrame, X: Any, target: Target, classes: Array, options: dict[str, Any]
) -> pd.DataFrame:
    """Add the class in which a gene is highest; with over two, its direction is for that class."""
    if len(classes) == 2:
        higher = pd.Series(classes[1 * (table["direction"] > 0)], table.index, dtype=object)
        return table.assign(higher_in=higher.mask(table["direction"] == 0))
    each = rank_features(
        X, target.values, measure="spearman", per_class=True, ranking="score", **options
    )
    best = each.to_frame().sort_values("direction", kind="stable").groupby("feature").last()
    return table.assign(
        direction=best["direction"], higher_in=best["group"].mask(best["direction"] == 0)
    )


def _say_significance(
    table: pd.DataFrame, target: Target, n_permutations: int, report: Report
) -> None:
    n_found = (table["qvalue"] < LEVEL).sum()
    report.say(f"  {n_found:,} gene(s) have q < {LEVEL}, by {n_permutations:,} permutations.")
    sizes = np.unique(target.values, return_counts=True)[1]
    log_orders = math.lgamma(sizes.sum() + 1) - sum(math.lgamma(size + 1) for size in sizes)
    least = max(math.exp(-log_orders), 1 / (n_permutations + 1))
    if not n_found and least * len(table) > LEVEL:
        report.say(
            f"  No p-value can be under {least:.2g} here, so a few genes alone cannot reach "
            "that among so many. Read the order as a ranking, not as a test."
        )


def panel(X: Any, genes: pd.Index, target: Target, report: Report) -> pd.DataFrame:
    """Choose a few genes, and cross-validate the choosing together with a linear model."""
    y, rows = target.values, np.arange(len(target.values))
    if target.has_classes:
        _, y, sizes = np.unique(y, return_inverse=True, return_counts=True)
        rows = np.flatnonzero(sizes[y] >= _FOLDS)
        if (n_classes := np.count_nonzero(sizes >= _FOLDS)) < 2:
            raise Skipped(f"cross-validation needs two classes of at least {_FOLDS} samples.")
        if len(rows) < len(y):
            report.say(f"  Left out {len(y) - len(rows)} sample(s) in classes of under {_FOLDS}.")
        model, folds, metric = (
            LogisticRegression(max_iter=1000),
            StratifiedKFold,
            "balanced_accuracy",
        )
        about = f"balanced accuracy (chance is {1 / n_classes:.2f})"
    elif len(y) < 4 * _FOLDS:
        raise Skipped(f"cross-validation needs at least {4 * _FOLDS} samples.")
    else:
        model, folds, metric, about = Ridge(), KFold, "r2", "R squared"
    X, y = X[rows], y[rows]
    selector = ConditionalSelector(
        min(_PANEL_SIZE, len(genes)),
        interactions=len(rows) >= _ROWS_FOR_INTERACTIONS,
        max_scanned=2000,
        target=target.kind,
        nan_policy="omit",
    )
    filled = (
        FunctionTransformer(as_dense),
        SimpleImputer(keep_empty_features=True),
        StandardScaler(),
    )
    splits = folds(_FOLDS, shuffle=True, random_state=0)
    pipeline = make_pipeline(selector, *filled, model)
    scores = cross_val_score(pipeline, X, y, cv=splits, scoring=metric, error_score="raise")
    report.say(f"  {selector.k} genes; cross-validated {about}: {scores.mean():.2f}")
    picks = selector.fit(X, y).selected_
    return pd.DataFrame(
        {"gene": genes[picks], "reason": selector.reasons_, f"panel_cv_{metric}": scores.mean()}
    )
