"""Clustering by dependence between samples, and by selected eigenvectors."""

from ._consensus import ConsensusClustering
from ._kmeans import CCCKMeans, DependenceKMeans, MICKMeans
from ._spectral import SpectralEigenvectorClustering

__all__ = [
    "CCCKMeans",
    "ConsensusClustering",
    "DependenceKMeans",
    "MICKMeans",
    "SpectralEigenvectorClustering",
]
