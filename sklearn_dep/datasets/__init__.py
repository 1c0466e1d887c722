"""Reading users' files, and a small real data set for examples."""

from ._choices import AmbiguousFileError as AmbiguousFileError
from ._leukemia import load_leukemia
from ._read import read_expression

__all__ = ["load_leukemia", "read_expression"]
