"""False discovery rates of pairs, from searching a table whose columns are shuffled apart.

One such search resolves p to one over the number of pairs, whatever the ties and gaps.
"""

import numpy as np

from ..._constants import LEVEL
from ..._engine import lowest_tie
from ..._typing import Array
from ..._warnings import warn
from ..null import Null
from .census import least_from_here_on
from .leaders import Criteria, Leaders


def decoy_qvalues(null: Null, criteria: Criteria, merits: Array, n_searches: int) -> Array:
    """Return the q-values of the real pairs' merits, which are given best first."""
    generator = null.generator()
    floors = lowest_tie(merits)
    # So many decoys in one search make a q-value 1, so no more are looked for.
    most = 2 * len(merits)
    n_decoys = np.zeros(len(merits), dtype=np.int64)
    for _ in range(n_searches):
        shuffled = criteria.with_left_table(null.decoys(criteria.X, generator))
        decoys = Leaders(shuffled, most, least_merit=floors[-1]).search()[0]["merit"]
        found = _count_reaching(decoys, floors)
        n_decoys += np.where(found > most, n_searches * len(merits), found)
    rates = (n_decoys + 1) / (n_searches * _count_reaching(merits, floors))
    rates = least_from_here_on(np.minimum(rates, 1))
    if n_decoys[0] == 0 and rates[0] > LEVEL:
        warn(
            f"The best pair beat all of {n_searches} search(es) of shuffled columns, but that "
            f"is too few permutations for a q-value under {rates[0]:.2g}. Search fewer "
            "columns, such as the most variable ones, with n_permutations of 20 or more."
        )
    return rates


def _count_reaching(merits: Array, floors: Array) -> Array:
    return len(merits) - np.searchsorted(np.sort(merits), floors)
