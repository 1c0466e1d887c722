"""Telling classes from measurements in a target."""

from typing import get_args

import numpy as np

from .._typing import Array, TargetOption
from .._warnings import warn
from .cells import ParsedColumn, RawColumn, parse_column
from .options import check_choice

TARGETS = get_args(TargetOption)
# Studies seldom have more classes than this, and counts or ages usually have more values.
_MAX_AUTO_CLASSES = 20
# Rows a level, on average, from which whole numbers are classes. Ages skip values, and
# codes do not, so numbers that skip must repeat more.
_ROWS_OF_A_CODE = 1.5
_ROWS_OF_A_SKIPPING_NUMBER = 2
# So few classes, or classes so well filled, are not mistaken scores, and need no warning.
_MAX_CLEAR_CLASSES = 5
_ROWS_OF_A_CLEAR_CLASS = 5
# Codes fill their range, even if one class in six happens to be absent.
_MAX_SPAN_OF_CODES = 1.2


def parse_target(raw: RawColumn, name: str, target: TargetOption) -> ParsedColumn:
    """Read a target, which is nominal if it holds classes."""
    check_choice("target", target, TARGETS)
    if target != "auto":
        raw = raw._replace(kind="nominal" if target == "classes" else "unknown")
    column = parse_column(raw, name, "pass target='classes'")
    if target == "continuous" and column.nominal:
        raise ValueError(f"target='continuous' needs numbers, but {name} holds labels.")
    if target != "auto" or column.nominal:
        return column
    levels, n_rows = _levels(column)
    is_graded = raw.kind == "ordinal" and len(levels) < n_rows
    return column._replace(nominal=is_graded or look_like_classes(levels, n_rows))


def warn_if_ambiguous(raw: RawColumn, column: ParsedColumn) -> None:
    """Say how whole numbers were read, where the other reading is plausible too."""
    levels, n_rows = _levels(column)
    if raw.kind != "unknown" or column.original is not None or not are_whole(levels):
        return
    are_filled = n_rows >= _ROWS_OF_A_CLEAR_CLASS * len(levels)
    found = f"y has {len(levels)} different whole numbers in {n_rows} rows, and was read as"
    look_like_codes = levels[0] in (0, 1) and _span(levels) < _MAX_SPAN_OF_CODES
    if column.nominal and len(levels) > _MAX_CLEAR_CLASSES and not are_filled:
        warn(
            f"{found} classes, which have no order. Pass target='continuous' if they are "
            "scores or counts, or target='classes' to confirm."
        )
    elif not column.nominal and are_filled and look_like_codes:
        warn(
            f"{found} continuous. Pass target='classes' if they are codes, or "
            "target='continuous' to confirm."
        )


def are_whole(values: Array) -> bool:
    """Tell whether there are values, all of them whole numbers."""
    return bool(len(values) and np.isfinite(values).all() and (values == values.round()).all())


def _levels(column: ParsedColumn) -> tuple[Array, int]:
    present = column.keys[~np.isnan(column.keys)]
    return np.unique(present), len(present)


def look_like_classes(levels: Array, n_rows: int) -> bool:
    """Tell whether these distinct numbers, in so many rows, are the codes of classes."""
    if not are_whole(levels) or len(levels) > _MAX_AUTO_CLASSES:
        return False
    skips_values = len(levels) > 2 and _span(levels) > 1
    return n_rows >= len(levels) * (_ROWS_OF_A_SKIPPING_NUMBER if skips_values else _ROWS_OF_A_CODE)


def _span(levels: Array) -> float:
    """Return the whole numbers from the least level to the greatest, for each level."""
    return (levels[-1] - levels[0] + 1) / len(levels)
