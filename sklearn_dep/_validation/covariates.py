"""Reading covariates: what else is known of each row."""

from typing import NamedTuple

import numpy as np

from .._kernels import from_least
from .._typing import Array, Data
from .._warnings import warn
from . import frames
from .cells import ParsedColumn, RawColumn, parse_column
from .target_kinds import look_like_classes
from .variables import check_one_for_each_row, named_columns


class Covariate(NamedTuple):
    """One covariate on the rows that are kept."""

    name: str  # for messages
    values: Array  # numbers, or the codes of labels from 0
    has_labels: bool

    def columns(self) -> Array:
        """Return its part of a linear model, one line a term: indicators, or centred numbers."""
        if self.has_labels:
            return indicators(self.values)[1:]
        return (self.values - self.values.mean())[None]


def indicators(codes: Array) -> Array:
    """Return a line of zeros and ones for each code from 0."""
    return (codes == np.arange(codes.max() + 1)[:, None]).astype(float)


def read_covariates(covariates: Data, is_kept: Array) -> list[Covariate]:
    """Validate an array, a series or a frame of covariates; those that are constant go."""
    if covariates is None:
        return []
    if isinstance(covariates, str):
        raise ValueError(
            f"covariates must hold a value for each row, not the name {covariates!r}. Pass the "
            f"column itself, such as sheet[{covariates!r}]."
        )
    if frames.is_frame(covariates) and not covariates.shape[1]:  # as sheet[[]] gives
        return []
    found = []
    for name, raw in named_columns(covariates, "covariate"):
        check_one_for_each_row("covariates", len(raw.values), len(is_kept))
        covariate = _parse(raw, name, is_kept)
        if np.ptp(covariate.values) > 0:
            found.append(covariate)
        else:
            warn(f"The {name} is the same in every row, so it was left out. Drop it.")
    return found


def _parse(raw: RawColumn, name: str, is_kept: Array) -> Covariate:
    if raw.kind == "ordinal":  # the steps between grades need not be equal
        raw = raw._replace(kind="nominal")
    column = parse_column(raw, f"The {name}", "pass them as a pandas.Categorical")
    keys = column.keys[is_kept]
    if np.isnan(keys).any():
        rows = np.flatnonzero(is_kept)[np.isnan(keys)]
        raise ValueError(
            f"The {name} has {len(rows)} missing value(s), the first in row {rows[0]}. Fill "
            "them, or drop those samples."
        )
    if np.isinf(keys).any():
        raise ValueError(f"The {name} contains infinity. Clip it.")
    if column.nominal or _are_codes(raw, column, name, keys):
        return Covariate(name, np.unique(keys, return_inverse=True)[1], has_labels=True)
    numbers = keys if column.original is None else from_least(column.original[is_kept])
    return Covariate(name, numbers, has_labels=False)


def _are_codes(raw: RawColumn, column: ParsedColumn, name: str, keys: Array) -> bool:
    """Tell whether numbers stand for labels, as batches 1, 2 and 3 do. Floats never do."""
    levels = np.unique(keys)
    if column.original is not None or not look_like_classes(levels, len(keys)):
        return False
    if raw.values.dtype.kind != "f":
        return True
    if len(levels) > 2:
        warn(
            f"The {name} has only {len(levels)} different whole numbers, but is stored as "
            "floats, so it was taken as a quantity. If they are codes, such as batches, pass "
            "them as integers or labels."
        )
    return False
