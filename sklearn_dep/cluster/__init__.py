"""Clustering by dependence between samples, and by selected eigenvectors."""

from ._consensus import ConsensusClustering
from ._ensemble import cut_tree as cut_tree
from ._ensemble import tree_of as tree_of
from ._kmeans import CCCKMeans, DependenceKMeans, MICKMeans
from ._spectral import SpectralEigenvectorClustering

__all__ = [
    "CCCKMeans",
    "ConsensusClustering",
    "DependenceKMeans",
    "MICKMeans",
    "SpectralEigenvectorClustering",
]
