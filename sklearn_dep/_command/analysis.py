"""The command's steps, in order."""

import warnings
from argparse import Namespace
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..preprocessing import ExpressionNormalizer
from . import values
from .cautions import warn_of_unnamed_design
from .clusters import Clusters, find_clusters
from .design import Comparison
from .genes import Genes, rank_genes, run_test, score_genes
from .log import Log, Skipped
from .panel import Panel, choose_panel
from .permutations import check_measure
from .study import Inputs


@dataclass
class Analysis:
    """All that was found. A step that was skipped leaves None."""

    study: Inputs
    normalizer: ExpressionNormalizer
    design: Comparison | None = None  # what the genes were ranked against
    clusters: Clusters | None = None
    genes: Genes | None = None
    panel: Panel | None = None

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables by the names of their files."""
        tables = {
            "ranked_genes.csv": self.genes and self.genes.table,
            "clusters.csv": self.clusters and self.clusters.table,
            "panel.csv": self.panel and self.panel.table,
            "markers.csv": self.genes and self.genes.markers,
        }
        return {name: table for name, table in tables.items() if table is not None}


def analyse(study: Inputs, options: Namespace, log: Log) -> Analysis:
    """Take every step. The test comes first, since it also checks the design."""
    found = _start(study, options, log)
    if study.design is None:
        _cluster(found, options, log)
        _describe_clusters(found, options, log)
    else:
        _test_and_choose(found, study.design, options, log)
        _cluster(found, options, log)
    return found


def analyse_briefly(study: Inputs, options: Namespace, log: Log) -> dict[str, pd.DataFrame]:
    """Return only the clusters and the genes' scores, by the names of their files."""
    found = _start(study, options, log)
    tables = dict[str, Any]()
    _cluster(found, options, log)
    if found.clusters is not None:
        tables["clusters.csv"] = found.clusters.table[["sample", "cluster"]]
    with log.step("Ranking genes"):
        design = _design_to_rank_by(found, options)
        X = values.for_measures(study.X, design, found.normalizer, log)
        scores = score_genes(X, design, options.measure or "ccc", log, covariates=design.covariates)
        scores["gene"] = study.genes[scores.index]
        tables["ranked_genes.csv"] = scores[["gene", "score", "coverage"]]
    return tables


def _start(study: Inputs, options: Namespace, log: Log) -> Analysis:
    if (options.clusters or 0) > len(study.about):
        raise ValueError(f"--clusters {options.clusters} is more than there are samples.")
    if options.measure and study.design is not None:
        check_measure(options.measure, study.design.of_the_compared())
    with log.step("Normalising", study.samples):
        normalizer = values.fit_normalizer(study.X, options, log)
    return Analysis(study, normalizer)


def _test_and_choose(found: Analysis, design: Comparison, options: Namespace, log: Log) -> None:
    study = found.study
    normalizer = found.normalizer
    with log.step("Testing genes", study.about.index[design.rows]):
        result = run_test(study, design, normalizer, not options.measure, log)
        design = _design_to_rank_by(found, options)
        warn_of_unnamed_design(study, design, log)
    with log.step("Ranking genes", study.about.index[design.rows]):
        X = values.for_measures(study.X, design, normalizer, log)
        found.genes = rank_genes(X, study, design, result, options.measure, log)
    with log.step("Choosing a gene panel"):
        found.panel = choose_panel(X, study, design, options, log)


def _describe_clusters(found: Analysis, options: Namespace, log: Log) -> None:
    study = found.study
    normalizer = found.normalizer
    with log.step("Ranking genes", study.samples):
        design = _design_to_rank_by(found, options)
        with warnings.catch_warnings(action="ignore"):  # they are about a test that is not shown
            result = run_test(study, design, normalizer, False, log)
        X = values.for_measures(study.X, design, normalizer, log)
        found.genes = rank_genes(X, study, design, result, options.measure, log)


def _cluster(found: Analysis, options: Namespace, log: Log) -> None:
    with log.step("Clustering samples", found.study.samples):
        found.clusters = find_clusters(found.study, found.normalizer, options.clusters, log)


def _design_to_rank_by(found: Analysis, options: Namespace) -> Comparison:
    if found.study.design is not None:
        found.design = found.study.design.of_the_compared()
    elif found.clusters is None:
        raise ValueError("there are no clusters to rank genes against; pass --target.")
    elif found.clusters.model.n_clusters_ == 1:
        raise Skipped("there is one cluster, and no --target.")
    else:
        found.design = found.clusters.as_design()
        check_measure(options.measure or "ccc", found.design)
    return found.design
