"""Nonlinear dependence measures as scikit-learn scorers, selectors and clusterers."""

import importlib
from typing import TYPE_CHECKING, Any

from . import compat, datasets, measures, metrics
from ._constants import VERSION
from ._warnings import DependenceWarning
from .compat import MINE, cstats, pstats
from .datasets import load_leukemia, read_expression
from .measures import (
    CCC,
    MIC,
    TIC,
    BackMIC,
    ChatterjeeXi,
    ChiMIC,
    Columns,
    CopulaEntropy,
    Correlation,
    DistanceCorrelation,
    KraskovMI,
    Measure,
    SchweizerWolff,
    get_measure,
)
from .metrics import (
    BestGrid,
    DependenceTestResult,
    DifferentialResult,
    FeatureRanking,
    MineStatistics,
    TopPairs,
    backmic,
    best_grid,
    ccc,
    chatterjee_xi,
    chimic,
    copula_entropy,
    dependence_distances,
    dependence_test,
    differential_test,
    distance_correlation,
    kraskov_mi,
    make_dependence_scorer,
    make_score_func,
    make_silhouette_scorer,
    mic,
    mine_statistics,
    pairwise_dependence,
    purity_score,
    purity_scorer,
    rand_score,
    rand_scorer,
    rank_features,
    schweizer_wolff,
    top_pairs,
)

if TYPE_CHECKING:
    from . import cluster, feature_selection, manifold, plotting, preprocessing
    from .cluster import (
        CCCKMeans,
        ConsensusClustering,
        DependenceKMeans,
        MICKMeans,
        SpectralEigenvectorClustering,
    )
    from .feature_selection import (
        ConditionalSelector,
        HJMISelector,
        MostVariableSelector,
        MRMRSelector,
        RedundancyFilter,
        SelectKDependent,
        SelectorCV,
        f_moderated,
    )
    from .manifold import SpectralEigenvectorSelector, eigenvector_relevance
    from .plotting import (
        ConsensusDisplay,
        DependenceMatrixDisplay,
        EigenvectorDisplay,
        GridDisplay,
        SelectionPathDisplay,
        SelectorCVDisplay,
        VolcanoDisplay,
    )
    from .preprocessing import ExpressionNormalizer, thin_counts

__version__ = VERSION

__all__ = [
    "CCC",
    "MIC",
    "MINE",
    "TIC",
    "BackMIC",
    "BestGrid",
    "CCCKMeans",
    "ChatterjeeXi",
    "ChiMIC",
    "Columns",
    "ConditionalSelector",
    "ConsensusClustering",
    "ConsensusDisplay",
    "CopulaEntropy",
    "Correlation",
    "DependenceKMeans",
    "DependenceMatrixDisplay",
    "DependenceTestResult",
    "DependenceWarning",
    "DifferentialResult",
    "DistanceCorrelation",
    "EigenvectorDisplay",
    "ExpressionNormalizer",
    "FeatureRanking",
    "GridDisplay",
    "HJMISelector",
    "KraskovMI",
    "MICKMeans",
    "MRMRSelector",
    "Measure",
    "MineStatistics",
    "MostVariableSelector",
    "RedundancyFilter",
    "SchweizerWolff",
    "SelectKDependent",
    "SelectionPathDisplay",
    "SelectorCV",
    "SelectorCVDisplay",
    "SpectralEigenvectorClustering",
    "SpectralEigenvectorSelector",
    "TopPairs",
    "VolcanoDisplay",
    "backmic",
    "best_grid",
    "ccc",
    "chatterjee_xi",
    "chimic",
    "cluster",
    "compat",
    "copula_entropy",
    "cstats",
    "datasets",
    "dependence_distances",
    "dependence_test",
    "differential_test",
    "distance_correlation",
    "eigenvector_relevance",
    "f_moderated",
    "feature_selection",
    "get_measure",
    "kraskov_mi",
    "load_leukemia",
    "make_dependence_scorer",
    "make_score_func",
    "make_silhouette_scorer",
    "manifold",
    "measures",
    "metrics",
    "mic",
    "mine_statistics",
    "pairwise_dependence",
    "plotting",
    "preprocessing",
    "pstats",
    "purity_score",
    "purity_scorer",
    "rand_score",
    "rand_scorer",
    "rank_features",
    "read_expression",
    "schweizer_wolff",
    "thin_counts",
    "top_pairs",
]

# These import much of scikit-learn, so they wait until one of their names is used.
_ON_DEMAND = ("preprocessing", "feature_selection", "manifold", "cluster", "plotting")

if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> Any:
        if name in __all__:
            for package in _ON_DEMAND:
                module = importlib.import_module(f".{package}", __name__)
                if name == package:
                    return module
                if name in module.__all__:
                    globals()[name] = getattr(module, name)
                    return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
