"""A small real data set, bundled for examples."""

from ._leukemia import load_leukemia

__all__ = ["load_leukemia"]
