"""Copies: columns with equal or reversed ranks, or with the same levels under other names."""

import hashlib
from typing import NamedTuple

import numpy as np

from .._columns import Columns
from .._kernels import MISSING
from .._typing import Array
from ..measures import Measure

_ROUNDING = 1e-9  # of the correlation between a column and a multiple of it


def fingerprints(columns: Columns) -> list[bytes]:
    """Return bytes for each column that only its copies share."""
    codes = columns.codes
    present = columns.codes != MISSING
    highest = columns.n_levels.astype(codes.dtype)[:, None] - 1
    reverse = np.where(present, highest - codes, codes)
    found = []
    for j, has_order in enumerate(columns.are_ordered.tolist()):
        if has_order:
            text = min(codes[j].tobytes(), reverse[j].tobytes())
        else:  # name each level by the first row that has it
            first_rows = np.unique(codes[j][present[j]], return_index=True)[1]
            text = np.where(present[j], first_rows[codes[j]], MISSING).tobytes()
        found.append(hashlib.sha256(text).digest())
    return found


class _Prepared(NamedTuple):
    numbers: Array  # the fingerprints, cut short
    values: Array | None  # standardised, where equal ranks are not enough


class AreCopies(Measure):
    """1 for two copies, and otherwise 0. Unless `rank_based`, numbers must also lie on a line."""

    supports_nominal = True

    def __init__(self, rank_based: bool) -> None:
        self.rank_based = rank_based

    def prepare(self, columns: Columns) -> _Prepared:
        numbers = np.frombuffer(b"".join(each[:8] for each in fingerprints(columns)), np.int64)
        needs_values = not self.rank_based and columns.has_order
        return _Prepared(numbers, columns.standardised() if needs_values else None)

    def score_block(self, left: _Prepared, right: _Prepared) -> Array:
        are_copies = left.numbers[:, None] == right.numbers
        if left.values is not None and right.values is not None and are_copies.any():
            correlations = left.values @ right.values.T / left.values.shape[1]
            are_copies &= np.abs(correlations) > 1 - _ROUNDING
        return are_copies

    def score_matched(self, left: Columns, right: Columns) -> Array:
        are_copies = np.zeros(len(left))
        if not (left.has_order and right.has_order):
            suspects = left.n_levels == right.n_levels
        else:
            mirrored = left.codes + right.codes == left.n_levels[:, None] - 1
            suspects = (left.codes == right.codes).all(axis=1) | mirrored.all(axis=1)
        which = np.flatnonzero(suspects)
        are_copies[which] = super().score_matched(left.take(which), right.take(which))
        return are_copies

    def prepared_bytes(self, n_samples: int) -> int:
        return 8 if self.rank_based else 8 * n_samples

    def seconds_per_pair(self, n_samples: int) -> float:
        return 1e-8
