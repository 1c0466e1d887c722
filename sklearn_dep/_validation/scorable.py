"""Checking data against what a measure says that it can score."""

from typing import Protocol

import numpy as np

from .._columns import Columns
from .._constants import EXACT_IN_FLOAT, MIN_ROWS
from .._kernels import dense_ranks
from .._typing import Data, NanPolicy
from .._warnings import warn
from .reading import NAN_POLICIES
from .table import Table
from .variables import read_variables

_ADVICE_ON_LABELS = (
    "Use 'ccc', 'mic' or 'copula_entropy'; or, if the levels have an order, pass numbers (and, "
    "for a target, target='continuous')."
)


class Scorer(Protocol):
    """The members of a measure that say what it takes."""

    @property
    def rank_based(self) -> bool: ...

    @property
    def supports_nominal(self) -> bool: ...

    @property
    def takes_infinity(self) -> bool: ...

    @property
    def min_samples(self) -> int: ...

    def check_parameters(self) -> None: ...

    def advice_if_slow(self, n_samples: int, n_pairs: int) -> str | None: ...


def read_scorable(
    measure: Scorer, nan_policy: NanPolicy, n_pairs: int = 1, **variables: Data
) -> Table:
    """Validate a measure's parameters and the variables of one call."""
    measure.check_parameters()
    table = read_variables(variables, nan_policy).table
    check_scorable(measure, table, n_pairs=n_pairs)
    return table


def read_pair(measure: Scorer, x: Data, y: Data, nan_policy: NanPolicy) -> Columns:
    """Validate and rank one pair; two plain arrays skip all that they cannot need."""
    if _is_plain(x) and _is_plain(y) and len(x) == len(y) and nan_policy in NAN_POLICIES:
        measure.check_parameters()
        values = np.array((x, y), dtype=float)
        # Anything doubtful fails this test, and gets its error from the general path.
        are_ordinary = np.vdot(values, values) < float(EXACT_IN_FLOAT) ** 2
        if are_ordinary and len(x) >= max(measure.min_samples, MIN_ROWS):
            warn_if_slow(measure, len(x), 1)
            codes, n_levels = dense_ranks(values)
            return Columns(
                codes, n_levels, np.zeros(2, bool), None if measure.rank_based else values
            )
    return read_scorable(measure, nan_policy, x=x, y=y).rank(with_values=not measure.rank_based)


def _is_plain(data: Data) -> bool:
    return type(data) is np.ndarray and data.ndim == 1 and data.dtype.char in "?bhilqBHILQfd"


def check_scorable(measure: Scorer, *tables: Table, n_pairs: int = 1) -> None:
    """Refuse data that the measure cannot score, and warn of a very long run."""
    for table in tables:
        if table.n_rows < measure.min_samples:
            raise ValueError(
                f"Too few rows: found {table.n_rows} sample(s), but {measure!r} needs at "
                f"least {measure.min_samples}."
            )
        if not measure.supports_nominal:
            refuse_labels(table, repr(measure), _ADVICE_ON_LABELS)
        if not measure.takes_infinity and (j := table.first_infinite()) is not None:
            raise ValueError(
                f"{table.describe(j)} contains infinity, which {measure!r} cannot take, as it "
                "uses the values. Clip them, or use a measure of ranks, such as 'ccc'."
            )
    warn_if_slow(measure, tables[0].n_rows, n_pairs)


def warn_if_slow(measure: Scorer, n_samples: int, n_pairs: int) -> None:
    """Pass on a measure's advice about a cheaper setting."""
    if advice := measure.advice_if_slow(n_samples, n_pairs):
        warn(advice)


def refuse_labels(table: Table, who: str, advice: str) -> None:
    """Name the first column that has labels with no order."""
    if (j := first_unordered(table)) is not None:
        raise ValueError(
            f"{who} has no form for nominal data of more than two levels, such as "
            f"{table.describe(j)}. {advice}"
        )


def first_unordered(table: Table) -> int | None:
    """Return the first column that has labels of more than two levels."""
    for j in table.nominal.nonzero()[0].tolist():
        if not table.take([j]).rank().has_order:
            return j
    return None
