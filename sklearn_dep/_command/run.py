"""The command's steps, in order."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from . import figures, scales, steps
from .report import Report, Skipped
from .study import Study, Target, read_study

_SCALES = {"counts": "raw counts", "intensity": "unlogged intensities", "log": "ready to use"}
_BRIEF_COLUMNS = {
    "ranked_genes.csv": ["gene", "score", "coverage"],
    "clusters.csv": ["sample", "cluster"],
}


def run(options: Namespace, brief: bool) -> None:
    """Read, normalise, cluster, rank, choose a panel, draw and write."""
    inputs = [path for path in (options.path, options.samples) if path is not None]
    report = Report(options.out, inputs, options.plain_names)
    study = read_study(options, report)
    scale = scales.find_scale(study.X) if options.scale == "auto" else options.scale
    X, done = scales.normalised(study.X, scale)
    report.say(f"  The values were taken as {_SCALES[scale]}, and {done}. --scale overrides this.")

    model, target = None, study.target
    with report.step("Clustering samples"):
        model = steps.cluster(X, options.clusters, report)
        report.results["clusters.csv"] = _clusters(study, model)
        if scale == "counts":
            _warn_if_depth_decides(study.X, model.labels_, report)
    if target is None and model is not None and model.n_clusters_ > 1:
        target = Target("cluster", np.arange(X.shape[0]), model.labels_ + 1, True)
    elif target is None and model is None:
        raise ValueError("there are no clusters to rank genes against; pass --target.")

    X = X if target is None else X[target.rows]
    with report.step("Ranking genes"):
        if target is None:
            raise Skipped("there is one cluster, and no --target.")
        if study.target is None:
            report.say(
                "  Against the clusters, which describes them and tests nothing: q is left empty."
            )
        elif scale == "counts":
            X = _at_one_depth(study.X[target.rows], target, report)
        tests = study.target is not None and not brief
        report.results["ranked_genes.csv"] = steps.rank(
            X, study.genes, target, options.measure, tests, report
        )
    if brief:
        report.results = {
            name: table[_BRIEF_COLUMNS[name]] for name, table in report.results.items()
        }
    else:
        _add_panel_and_figures(X, study, target, model, scale, report)
    report.write(with_report=not brief)


def _clusters(study: Study, model: Any) -> pd.DataFrame:
    table = pd.DataFrame(
        {"sample": study.samples, "cluster": model.labels_ + 1, "confidence": model.confidence_}
    )
    if study.target is not None:
        table["target"] = pd.Series(study.target.values, study.target.rows)
    return table


def _warn_if_depth_decides(counts: Any, labels: np.ndarray, report: Report) -> None:
    logs = np.log(scales.sample_depths(counts))
    means = (np.bincount(labels, logs) / np.bincount(labels))[labels]
    if np.ptp(means) > np.log(2) and means.var() > logs.var() / 2:
        report.say(
            f"  Warning: the clusters differ {np.exp(np.ptp(means)):.1f}-fold in depth, which may "
            "be all that parts them. Check them against what you know of the samples."
        )


def _at_one_depth(counts: Any, target: Target, report: Report) -> Any:
    counts, least = scales.thinned(counts, target.values, target.has_classes)
    if least < 0.995:
        report.say(
            f"  Dropped up to {1 - least:.0%} of the reads of deeper samples at random, so that "
            "depth cannot pass for an effect of the target."
        )
    return scales.normalised(counts, "counts")[0]


def _add_panel_and_figures(
    X: Any, study: Study, target: Target | None, model: Any, scale: str, report: Report
) -> None:
    if study.target is not None:
        with report.step("Choosing a gene panel"):
            report.results["panel.csv"] = steps.panel(X, study.genes, study.target, report)
    with report.step("Drawing"):
        if model is not None:
            report.results["clusters.png"] = figures.consensus(model)
        if target is not None:
            best = report.results["ranked_genes.csv"][:6]
            unit = "value" if scale == "log" else "log2(1 + normalised value)"
            values = steps.as_dense(X[:, best.index.to_numpy()])
            report.results["top_genes.png"] = figures.top_genes(
                values, best["gene"].tolist(), target, unit
            )
