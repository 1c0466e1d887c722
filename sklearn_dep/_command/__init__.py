"""From a file to ranked genes, clusters and a gene panel."""

from .entry import main

__all__ = ["main"]
