"""Other packages' interfaces, on this package's kernels."""

from . import minepy
from .minepy import MINE, cstats, pstats

__all__ = ["MINE", "cstats", "minepy", "pstats"]
