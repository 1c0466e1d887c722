"""The test that --measure asks for."""

import math
from collections import Counter
from typing import Any

import numpy as np

from .._constants import LEVEL
from .._null import affordable_permutations
from ..measures import get_measure
from .design import Comparison
from .log import Log, counted


def check_measure(name: str, design: Comparison) -> None:
    """Refuse a measure, or a design, for which permutations would not be valid."""
    n_classes = len(design.classes) if design.has_classes else 0
    if n_classes > 2 and not get_measure(name).supports_nominal:
        raise ValueError(
            f"--measure {name} needs an order, and the {n_classes} classes of {design.name!r} have "
            "none. Use another measure such as ccc, or --compare two classes."
        )
    if design.subjects is None or design.subjects.is_unique:
        return
    units = set(zip(design.subjects, design.values, strict=True))
    if len(units) < len(design.rows) or design.covariates is not None:
        raise ValueError(
            "--measure permutes single samples, so it takes --subject only for pairs, with no "
            "repeated runs and no --covariates. Leave out --measure."
        )


def options_of_the_test(name: str, design: Comparison, n_genes: int) -> dict[str, Any]:
    """Return the arguments by which `rank_features` makes the test."""
    is_paired = design.subjects is not None and not design.subjects.is_unique
    return {
        "n_permutations": affordable_permutations(get_measure(name), len(design.rows), n_genes),
        "strata": design.subjects if is_paired else None,
    }


def warn_if_out_of_reach(design: Comparison, test: dict[str, Any], n_genes: int, log: Log) -> None:
    """Say so if a study that found nothing had too few arrangements or permutations to."""
    least = max(_least_pvalue(design, test["strata"]), 1 / (test["n_permutations"] + 1))
    if least * n_genes > LEVEL:
        log.warn(
            f"No p-value can be under {least:.2g} here, so a few genes alone cannot be significant "
            f"among {counted(n_genes, 'gene')}. Read the order as a ranking, not as a test, or "
            "leave out --measure."
        )


def _least_pvalue(design: Comparison, strata: Any) -> float:
    """Return the share of the arrangements that are as extreme as the most extreme one."""
    strata = np.zeros(len(design.rows)) if strata is None else np.asarray(strata)
    of_strata = Counter(strata.tolist())
    of_cells = Counter(zip(strata.tolist(), design.values.tolist(), strict=True))
    log_arrangements = _log_orders(of_strata) - _log_orders(of_cells)
    # Classes of one size can swap their names, and a continuous target can be reversed.
    log_equivalent = math.log(2)
    if design.has_classes:
        log_equivalent = _log_orders(Counter(Counter(design.values.tolist()).values()))
    return math.exp(min(log_equivalent - log_arrangements, 0))


def _log_orders(sizes: Counter[Any]) -> float:
    return sum(math.lgamma(size + 1) for size in sizes.values())
