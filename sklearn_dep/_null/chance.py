"""The mean and deviation of what columns score by chance, from fixed shuffles."""

import numpy as np

from .._engine import Engine, Tally, tally_of
from .._typing import Array
from .budget import shuffles_for_evidence
from .null import Null
from .shuffles import FIXED_SEED
from .ties import Ties, untied


class Chance:
    """Summaries of the null, remembered for each two patterns of ties."""

    def __init__(self, engine: Engine, n_samples: int, most_shuffles: int) -> None:
        n_shuffles = shuffles_for_evidence(engine.measure, n_samples, most_shuffles)
        self._measure = engine.measure
        self._null = Null([engine], n_shuffles, FIXED_SEED)
        self.untied = Ties(untied(n_samples), rank_based=False)
        self._moments: dict[tuple[int, int], tuple[float, float]] = {}

    def of_untied(self, right: Ties, tally: Tally | None = None) -> Array:
        """Return the sorted null scores of an untied column against the only one of `right`."""
        if tally is not None:
            return np.sort(self._null.of_tally(tally, None)[0][0])
        only = np.array([0])
        (nulls,) = self._null.of_patterns(self.untied, only, right, only)
        return np.sort(nulls.scores[0, 0])

    def means_against_untied(self, left: Ties, columns: Array) -> Array:
        """Return the columns' mean null scores against an untied column."""
        return self.moments(left, columns, self.untied, np.zeros_like(columns))[0]

    def moments(self, left: Ties, i: Array, right: Ties, j: Array) -> tuple[Array, Array]:
        """Return the means and the deviations for the pairs (left[i], right[j])."""
        if len(i) and (tally := tally_of(left.table, right.table, self._measure)) is not None:
            distinct, kinds = self._null.of_tally(tally, i)
            return distinct.mean(axis=1)[kinds], distinct.std(axis=1)[kinds]
        keys = list(zip(left.patterns(i).tolist(), right.patterns(j).tolist(), strict=True))
        unknown = {key: pair for pair, key in enumerate(keys) if key not in self._moments}
        new = np.array(list(unknown.values()), dtype=np.intp)
        for nulls in self._null.of_patterns(left, i[new], right, j[new]):
            scores = nulls.scores[:, 0]
            pairs = new[np.concatenate(nulls.members)].tolist()
            found = zip(scores.mean(axis=1).tolist(), scores.std(axis=1).tolist(), strict=True)
            self._moments.update(zip((keys[pair] for pair in pairs), found, strict=True))
        means, deviations = np.reshape([self._moments[key] for key in keys], (-1, 2)).T
        return means, deviations
