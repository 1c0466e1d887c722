"""Type names shared by the package."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.RandomState | np.random.Generator | None
# Arrays, lists, frames, series and sparse matrices have no common static type.
Data: TypeAlias = Any


NanPolicy: TypeAlias = Literal["raise", "omit"]
# Where columns are judged against a target, a gap can also be a value of its own.
FeatureNanPolicy: TypeAlias = Literal["raise", "omit", "level"]
Ranking: TypeAlias = Literal["evidence", "score"]
TargetOption: TypeAlias = Literal["auto", "classes", "continuous"]
CopulaEstimator: TypeAlias = Literal["histogram", "empirical"]
CopulaNormalization: TypeAlias = Literal["max", "gauss"] | None
Scale: TypeAlias = Literal["auto", "counts", "intensity", "log"]
