"""Pair functions, matrices of dependence, significance and scorers."""

from sklearn.metrics import rand_score

from ._best_grid import BestGrid, best_grid
from ._differential import differential_test
from ._differential_result import DifferentialResult
from ._mine import CharacteristicMatrix as CharacteristicMatrix
from ._mine import MineStatistics, mine_statistics
from ._pairs import (
    backmic,
    ccc,
    chatterjee_xi,
    chimic,
    copula_entropy,
    distance_correlation,
    kraskov_mi,
    mic,
    schweizer_wolff,
)
from ._pairwise import dependence_distances, pairwise_dependence
from ._rank_features import FeatureRanking, rank_features
from ._relevance import make_score_func
from ._scorers import make_dependence_scorer, purity_score, purity_scorer, rand_scorer
from ._significance import DependenceTestResult, dependence_test
from ._silhouette import make_silhouette_scorer
from ._silhouette import silhouette_of as silhouette_of
from ._top_pairs import TopPairs, top_pairs

__all__ = [
    "BestGrid",
    "DependenceTestResult",
    "DifferentialResult",
    "FeatureRanking",
    "MineStatistics",
    "TopPairs",
    "backmic",
    "best_grid",
    "ccc",
    "chatterjee_xi",
    "chimic",
    "copula_entropy",
    "dependence_distances",
    "dependence_test",
    "differential_test",
    "distance_correlation",
    "kraskov_mi",
    "make_dependence_scorer",
    "make_score_func",
    "make_silhouette_scorer",
    "mic",
    "mine_statistics",
    "pairwise_dependence",
    "purity_score",
    "purity_scorer",
    "rand_score",
    "rand_scorer",
    "rank_features",
    "schweizer_wolff",
    "top_pairs",
]
