"""The table of genes: the test, the scores, and each class's markers."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from .._constants import LEVEL
from .._typing import Array
from ..metrics import DifferentialResult, differential_test, rank_features
from ..preprocessing import ExpressionNormalizer
from .design import Comparison, only_rows
from .findings import say_findings
from .log import Log
from .permutations import options_of_the_test, warn_if_out_of_reach
from .study import Inputs

_FORMER_COLUMNS = ["gene", "score", "coverage", "direction", "higher_in", "pvalue", "qvalue"]
_OF_THE_TEST = ["pvalue", "qvalue", "found_by", "shift_pvalue", "shape_pvalue", "status"]
_MARKERS_OF_A_CLASS = 100


class Genes(NamedTuple):
    """Tables that are indexed by the genes' positions, strongest first."""

    table: pd.DataFrame
    markers: pd.DataFrame | None
    result: DifferentialResult  # with the table's p and q
    n_permutations: int


def run_test(
    study: Inputs, design: Comparison, normalizer: ExpressionNormalizer, is_shown: bool, log: Log
) -> DifferentialResult:
    """Fit the linear model. Unless its p-values are shown, only effects and means are needed."""
    result = differential_test(
        only_rows(study.X, design.rows),
        design.values,
        covariates=design.covariates,
        subjects=design.subjects,
        compare=design.compare,
        scale=normalizer.scale_,
        normalize_depth=normalizer.normalize_depth,
        shape=is_shown,
        target=design.kind,
        nan_policy="omit",
        n_jobs=-1,
        verbose=log.verbose,
    )
    if is_shown:
        for note in result.notes:
            log.note(note)
    return result


def score_genes(X: Any, design: Comparison, measure: str, log: Log, **options: Any) -> pd.DataFrame:
    """Return `rank_features` as a frame. With --compare, a direction is from REF to OTHER."""
    y = design.values if design.compare is None else design.values == design.compare[1]
    options |= {"target": design.kind, "nan_policy": "omit", "random_state": 0, "n_jobs": -1}
    ranking = rank_features(X, y, measure=measure, verbose=log.verbose, **options)
    return ranking.to_frame().set_index(ranking.position)


def rank_genes(
    X: Any,
    study: Inputs,
    design: Comparison,
    result: DifferentialResult,
    measure: str | None,
    log: Log,
) -> Genes:
    """Join the linear model's result with scores on the logged rows of the design."""
    table = result.to_frame().set_index("position")
    test = {"n_permutations": 0}
    if measure is None:
        scores = score_genes(X, design, "ccc", log, ranking="score")
    else:
        if not design.is_of_clusters:
            test = options_of_the_test(measure, design, len(table))
        scores = score_genes(X, design, measure, log, covariates=design.covariates, **test)
        table = _with_the_permutation_test(table, scores, result.compared)
    if design.is_of_clusters:
        table = table.drop(columns=_OF_THE_TEST[2:], errors="ignore")
        table = table.assign(pvalue=np.nan, qvalue=np.nan)
    table[["score", "coverage", "direction"]] = scores[["score", "coverage", "direction"]]
    table = table.assign(gene=study.genes[table.index], **study.symbols_at(table.index))

    markers = None
    if design.has_classes and len(design.classes) > 2:
        directions = _directions_by_class(X, design, log)
        if measure is not None:
            table["higher_in"] = _highest_by_ranks(directions, design)
        table["direction"] = _of_the_highest(directions.loc[table.index], table["higher_in"])
        markers = _markers(table.assign(qvalue=_marker_qvalues(table, result, design)), design)
    say_findings(table, study, design, test["n_permutations"], log)
    if test["n_permutations"] and not (table["qvalue"] < LEVEL).any():
        warn_if_out_of_reach(design, test, len(table), log)
    if test["n_permutations"]:
        result = _with_pvalues_of(table, result)
    return Genes(_in_order_of_columns(table, design), markers, result, test["n_permutations"])


def _with_the_permutation_test(
    table: pd.DataFrame, scores: pd.DataFrame, compared: Array | None
) -> pd.DataFrame:
    table = table.drop(columns=_OF_THE_TEST).loc[scores.index]
    table[["pvalue", "qvalue"]] = scores.reindex(columns=["pvalue", "qvalue"])
    table["found_by"] = np.where(table["qvalue"] < LEVEL, "permutations", "")
    if compared is not None and len(compared) == 2:  # by ranks, as the order is
        higher = np.array(compared.tolist(), dtype=object)[(scores["direction"] > 0).astype(int)]
        table["higher_in"] = np.where(scores["direction"] == 0, None, higher)
    return table


def _with_pvalues_of(table: pd.DataFrame, result: DifferentialResult) -> DifferentialResult:
    in_order = table.loc[result.position]
    return dataclasses.replace(
        result,
        pvalue=in_order["pvalue"].to_numpy(),
        qvalue=in_order["qvalue"].to_numpy(),
        found_by=np.where(in_order["qvalue"] < LEVEL, "shift", ""),
    )


def _directions_by_class(X: Any, design: Comparison, log: Log) -> pd.DataFrame:
    """Return Spearman's rho of each gene with each class against the rest."""
    each = score_genes(X, design, "spearman", log, per_class=True, ranking="score")
    return each.pivot(columns="group", values="direction")


def _highest_by_ranks(directions: pd.DataFrame, design: Comparison) -> pd.Series:
    """Go by a class's mean rank. Rho itself also grows with the class's size."""
    shares = pd.Series(design.values).value_counts(normalize=True)[directions.columns]
    mean_ranks = directions.fillna(0) * np.sqrt((1 - shares) / shares)
    highest = mean_ranks.iloc[:, ::-1].idxmax(axis=1)
    return highest.mask(mean_ranks.max(axis=1) == 0)


def _of_the_highest(directions: pd.DataFrame, higher_in: pd.Series) -> Array:
    places = directions.columns.get_indexer(higher_in)
    return np.where(places < 0, 0.0, directions.to_numpy()[np.arange(len(places)), places])


def _marker_qvalues(
    table: pd.DataFrame, result: DifferentialResult, design: Comparison
) -> pd.Series:
    """Test that each gene is higher in the class that the table names than in every other."""
    qvalues = pd.Series(np.nan, table.index)
    if design.is_of_clusters:
        return qvalues
    pvalues = pd.Series(result.marker_pvalue, result.position).dropna()
    highest = pd.Series(result.higher_in, result.position)[pvalues.index]
    pvalues[highest != table.loc[pvalues.index, "higher_in"]] = 1  # by ranks, another may lead
    qvalues[pvalues.index] = false_discovery_control(pvalues)
    return qvalues


def _markers(table: pd.DataFrame, design: Comparison) -> pd.DataFrame:
    """List for each class the genes that are highest in it, the significant and clearest first."""
    parts = []
    for label in design.classes:
        own = table[(table["higher_in"] == label) & table["effect"].notna()]
        others = own[[f"mean_{other}" for other in design.classes if other != label]]
        own = own.assign(
            lead=own[f"mean_{label}"] - others.max(axis=1),
            mean=own[f"mean_{label}"],
            detected=own[f"detected_{label}"],
        )
        order = np.lexsort([-own["direction"], ~(own["qvalue"] < LEVEL)])
        parts.append(own.iloc[order[:_MARKERS_OF_A_CLASS]])
    columns = ["higher_in", "gene", "symbol", "direction", "lead", "mean", "detected", "qvalue"]
    return pd.concat(parts).filter(columns).rename(columns={"higher_in": "class"})


def _in_order_of_columns(table: pd.DataFrame, design: Comparison) -> pd.DataFrame:
    endings = [""]
    if design.has_classes:
        endings = [f"_{label}" for label in design.classes]
    by_class = [start + ending for start in ("mean", "detected") for ending in endings]
    return table.filter([*_FORMER_COLUMNS, "symbol", "effect", *by_class, *_OF_THE_TEST[2:]])
