"""What the table of genes says, in plain sentences."""

import numpy as np
import pandas as pd

from .._constants import LEVEL
from .._expression import ONE_CLASS_ONLY
from ..plotting import shortened
from .design import Comparison
from .log import Log, counted, listed
from .study import Inputs


def say_findings(
    table: pd.DataFrame, study: Inputs, design: Comparison, n_permutations: int, log: Log
) -> None:
    """Say how many genes were found, and which."""
    if design.is_of_clusters:
        log.find(
            "Genes are ranked against the clusters, which describes them and tests nothing: p and "
            "q are left empty. Pass --target for a test."
        )
        return
    found = table[table["qvalue"] < LEVEL]
    n_tested = table["qvalue"].count()
    method = f", by {n_permutations:,} permutations" if n_permutations else ""
    change = _what_they_do(design, len(found))
    log.find(
        f"Of {counted(n_tested, 'tested gene')}, {len(found):,} {change} at q < {LEVEL}{method}."
    )
    strongest = listed([shortened(label) for label in study.gene_labels[found.index[:5]]])
    if len(found) == 1:
        log.find(f"That is {strongest}.")
    elif len(found):
        log.find(f"{_directions_in_words(found, design)} The strongest are {strongest}.")
    if n_by_shape := np.count_nonzero(found["found_by"] == "shape"):
        log.find(
            f"The test of shape alone found {n_by_shape:,} of them. Such a gene changes in its "
            "spread, or along a curve, more than in its mean."
        )
    if "status" in table and len(lone := table.index[table["status"] == ONE_CLASS_ONLY]):
        log.find(
            "Seen in one class only, so not tested, though they may be the best markers: "
            f"{listed([shortened(label) for label in study.gene_labels[lone]], 6)}."
        )


def _what_they_do(design: Comparison, number: int) -> str:
    ending = "s" if number == 1 else ""
    text = f"change{ending} with {design.name}"
    if design.has_classes and len(design.classes) == 2:
        text = f"differ{ending} between {listed(design.classes)}"
    elif design.has_classes:
        text = f"differ{ending} among the {len(design.classes)} classes of {design.name}"
    given = list(design.named.columns[1:])
    if design.subjects is not None:
        given.append(design.subjects.name)
    return f"{text}, allowing for {listed(given)}," if given else text


def _directions_in_words(found: pd.DataFrame, design: Comparison) -> str:
    if not design.has_classes:
        n_up = np.sum(found["effect"] > 0)
        n_down = np.sum(found["effect"] < 0)
        return f"Of these, {n_up:,} rise and {n_down:,} fall."
    counts = [f"{np.sum(found['higher_in'] == label):,} in {label}" for label in design.classes]
    counts[0] = counts[0].replace(" in ", " are highest in ", 1)
    return f"Of these, {listed(counts, 12)}."
