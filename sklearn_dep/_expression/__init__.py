"""What makes samples of expression comparable: their scale, their depth, and the logarithm."""

from .depth import DepthReference, are_empty
from .normalisation import Normalisation, describe_rows, in_the_form_of, logged
from .scale import SCALES, are_unlogged, extremes, find_scale, typical_values

__all__ = [
    "SCALES",
    "DepthReference",
    "Normalisation",
    "are_empty",
    "are_unlogged",
    "describe_rows",
    "extremes",
    "find_scale",
    "in_the_form_of",
    "logged",
    "typical_values",
]
