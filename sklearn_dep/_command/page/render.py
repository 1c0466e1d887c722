"""Filling the report's template."""

import base64
from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from ..._constants import LEVEL, VERSION
from ..._expression import ONE_CLASS_ONLY
from ...plotting import natural_order
from ..analysis import Analysis
from ..figures import top_genes
from ..log import Log, Skipped, listed
from ..values import describe

_LEADERS = 500
_MARKERS_OF_A_CLASS = 8
_MOST_CLASSES_WITH_MEANS = 5


def write_page(
    path: Path, found: Analysis, pictures: dict[str, Path], options: Namespace, log: Log
) -> None:
    """Write the page, with its pictures inside it."""
    try:
        import jinja2
    except ImportError as error:
        raise Skipped("report.html needs Jinja2: pip install jinja2") from error
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"listed": listed, "shown": _shown}
    labels = found.study.gene_labels
    page = environment.get_template("report.html").render(
        found=found,
        design=found.design,
        options=options,
        log=log,
        level=LEVEL,
        version=VERSION,
        normalising=describe(found.normalizer),
        pictures={n: base64.b64encode(file.read_bytes()).decode() for n, file in pictures.items()},
        top={name: labels[genes].tolist() for name, genes in top_genes(found).items()},
        against_target=_against_the_target(found),
        leaders=_leaders(found),
        markers=_markers(found),
        panel=_panel(found),
    )
    path.write_text(page, "utf-8", "backslashreplace")


def _shown(value: Any) -> str:
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return str(value)
    return f"{value:.1e}" if 0 < abs(value) < 0.001 else f"{value:.3g}"


def _against_the_target(found: Analysis) -> pd.DataFrame | None:
    """Count each class in each cluster, or give each cluster's range of a continuous target."""
    design = found.study.design
    if found.clusters is None or design is None:
        return None
    clusters = pd.Series(found.clusters.model.labels_[design.rows] + 1, name="Cluster")
    if design.has_classes:
        counts = pd.crosstab(clusters, design.values)
        table = counts[sorted(counts.columns, key=natural_order)]
    else:
        summaries = {"Samples": "size", "Least": "min", "Median": "median", "Greatest": "max"}
        table = pd.Series(design.values).groupby(clusters).agg(**summaries)
    return table.reset_index(allow_duplicates=True)


def _leaders(found: Analysis) -> pd.DataFrame | None:
    if found.genes is None or found.design is None:
        return None
    design = found.design
    table = found.genes.table
    is_shown = pd.RangeIndex(len(table)) < _LEADERS
    if "status" in table:  # these have no p-value, so they come late
        is_lone = table["status"] == ONE_CLASS_ONLY
        is_shown |= (is_lone & (is_lone.cumsum() <= _LEADERS)).to_numpy()
    titles = {"symbol": "Symbol", "gene": "Gene", "higher_in": "Higher in", "effect": "Slope"}
    if design.has_classes:
        titles["effect"] = "Difference" if found.normalizer.scale_ == "log" else "log2 fold change"
    if design.has_classes and len(design.classes) <= _MOST_CLASSES_WITH_MEANS:
        titles |= {f"mean_{label}": f"Mean, {label}" for label in design.classes}
    titles["score"] = "Score"
    if not design.is_of_clusters:
        titles |= {"qvalue": "q", "found_by": "Found by"}
    if "status" in table:
        table = table.assign(
            found_by=table["found_by"].where(table["qvalue"].notna(), table["status"])
        )
    return _titled(table[is_shown], titles)


def _markers(found: Analysis) -> pd.DataFrame | None:
    if found.genes is None or found.genes.markers is None or found.design is None:
        return None
    markers = found.genes.markers
    lines = []
    markers = markers[~(markers["qvalue"] >= LEVEL)]
    for label in found.design.classes:
        best = markers.index[markers["class"] == label][:_MARKERS_OF_A_CLASS]
        lines.append((str(label), ", ".join(map(str, found.study.gene_labels[best])) or "none"))
    return pd.DataFrame(lines, columns=[found.design.name, "Markers"])


def _panel(found: Analysis) -> pd.DataFrame | None:
    if found.panel is None:
        return None
    titles = {"symbol": "Symbol", "gene": "Gene", "frequency": "Frequency"}
    if found.panel.table["reason"].nunique() > 1:
        titles["reason"] = "Kind of effect"
    return _titled(found.panel.table, titles)


def _titled(table: pd.DataFrame, titles: dict[str, str]) -> pd.DataFrame:
    """Return the columns that have titles, without symbols that only repeat the names."""
    if "symbol" in table and (table["symbol"] == table["gene"]).all():
        table = table.drop(columns="symbol")
    return table.filter(list(titles)).rename(columns=titles)
