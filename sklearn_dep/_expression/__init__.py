"""What makes samples of expression comparable: their scale, their depth, and the logarithm."""

from .depth import DepthReference, are_empty
from .normalisation import Normalisation, describe_rows, logged
from .scale import SCALES, extremes, find_scale

__all__ = [
    "SCALES",
    "DepthReference",
    "Normalisation",
    "are_empty",
    "describe_rows",
    "extremes",
    "find_scale",
    "logged",
]
