"""Mutual information from nearest neighbours."""

import math

from .._columns import Columns
from .._kernels import counting, entropy_table, kraskov, matched
from .._typing import Array
from .._validation import check_integer
from ._base import Measure


class KraskovMI(Measure):
    """Mutual information from nearest neighbours, in nats and at least 0.

    Without ties it equals scikit-learn's ``mutual_info_regression`` (Kraskov et al. 2004)
    and, against labels, ``mutual_info_classif`` (Ross 2014). Ties are counted, where
    those add noise, so no seed is needed. Two labels get their plain mutual information.

    Parameters
    ----------
    n_neighbors : int, default=3
        More neighbours lower the variance, and smooth away fine structure. A sample
        or class with fewer others uses them all.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_dep import KraskovMI
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 5000))
    >>> round(KraskovMI()(x, x + 0.5 * noise), 1)  # log(5) / 2
    0.8
    """

    rank_based = False
    supports_nominal = True
    takes_infinity = False

    def __init__(self, *, n_neighbors: int = 3) -> None:
        self.n_neighbors = n_neighbors

    def check_parameters(self) -> None:
        """Raise a ValueError for a bad parameter."""
        check_integer("n_neighbors", self.n_neighbors, 1)

    @property
    def bounded(self) -> bool:
        """Whether scores lie in [0, 1]."""
        return False

    def prepare(self, columns: Columns) -> kraskov.Scaled:
        """Scale and sort each variable."""
        return self._scaled(columns, is_matched=False)

    def score_block(self, left: kraskov.Scaled, right: kraskov.Scaled) -> Array:
        """Score all pairs of two prepared blocks."""
        if not left.ranked.nominal:
            k = min(int(self.n_neighbors), left.values.shape[1] - 1)
            return kraskov.information(left, right, k).clip(0)
        if not right.ranked.nominal:
            return self.score_block(right, left).T
        a, b = (
            counting.binned(s.ranked.codes, int(s.ranked.n_levels.max())) for s in (left, right)
        )
        is_matched = left.ranked.matched
        found = (
            matched.information(a[:2], b[:2]) if is_matched else counting.mutual_information(a, b)
        )
        return entropy_table(a.labels.shape[1]).to_nats(found)

    def score_matched(self, left: Columns, right: Columns) -> Array:
        """Score each variable against the one in the same position."""
        return self.score_block(*(self._scaled(c, is_matched=True) for c in (left, right)))

    def least_score(self) -> float | None:
        """Return 0, which no score is below."""
        return 0.0

    def prepared_bytes(self, n_samples: int) -> int:
        """Return the size of one prepared variable."""
        return 24 * n_samples

    def work_per_pair(self, n_samples: int) -> float:
        """Return the fixed price of one pair."""
        return n_samples * (4e-8 + 1.5e-9 * math.sqrt(n_samples * self.n_neighbors))

    def _scaled(self, columns: Columns, is_matched: bool) -> kraskov.Scaled:
        ranked = columns.sorted(is_matched)._replace(nominal=bool(columns.nominal[0]))
        return kraskov.scaled(ranked, columns.standardised())
