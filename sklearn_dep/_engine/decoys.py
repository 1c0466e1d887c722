"""False discovery rates of pairs, from searching a table whose columns are shuffled apart.

One such search resolves p to one over the number of pairs, whatever the ties and gaps.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .._typing import Array
from .._validation import Table
from .chance import in_order
from .evidence import Evidence
from .grouping import batches
from .layout import pair_seconds
from .leaders import Leaders
from .nulls import lowest_tie
from .tiles import Engine

_BATCH_VALUES = 2**21
_SECONDS, _SECONDS_OF_SET_UP = 10, 0.2


def count_searches(engine: Engine, n_samples: int, n_pairs: int, n_permutations: int) -> int:
    """Return how many searches fit in some seconds; at least one."""
    each = n_pairs * pair_seconds(engine.measure, n_samples, engine.gaps) + _SECONDS_OF_SET_UP
    return max(min(int(_SECONDS / each), n_permutations), 1)


def decoy_qvalues(
    engine: Engine,
    evidence: Evidence,
    merits: Array,
    threshold: float | None,
    n_searches: int,
    generator: np.random.Generator,
) -> tuple[Array, bool]:
    """Return the q-values of merits, given best first, and whether the best beat every decoy."""
    X, Y = evidence.left.table, evidence.right.table
    floors, n_decoys = lowest_tie(merits), np.zeros(len(merits), dtype=np.int64)
    for _ in range(n_searches):
        left = _shuffled_apart(X, generator)
        right = left if Y is X else Y
        # More decoys than this would make every q-value further down 1.
        most = 2 * len(merits)
        leaders = Leaders(
            left, right, evidence.for_tables(left, right), most, threshold, floors[-1]
        )
        for tile in engine.tiles(left, None if Y is X else Y, bar=True, to_beat=leaders.to_beat):
            leaders.add(tile)
        found = np.searchsorted(np.sort(-leaders.result()[0]["merit"]), -floors, side="right")
        n_decoys += np.where(found > most, n_searches * len(merits), found)
    n_real = np.searchsorted(np.sort(-merits), -floors, side="right")
    rates = np.minimum((n_decoys + 1) / (n_searches * n_real), 1)
    return np.minimum.accumulate(rates[::-1])[::-1], not n_decoys[0]


def _shuffled_apart(table: Table, generator: np.random.Generator) -> Table:
    """Shuffle each column on its own. A sparse table stays sparse."""
    parts, is_sparse = [], sparse.issparse(table.keys)
    originals: dict[int, Array] = {}
    for batch in batches(len(table), _BATCH_VALUES // table.n_samples):
        orders = np.tile(np.arange(table.n_samples), (batch.stop - batch.start, 1))
        part = in_order(table.take(batch)).reordered(generator.permuted(orders, axis=1))
        parts.append(sparse.csc_array(part.keys) if is_sparse else part.keys)
        originals |= {batch.start + j: values for j, values in part.originals.items()}
    keys = sparse.hstack(parts, format="csc") if is_sparse else np.hstack(parts)
    return replace(table, keys=keys, originals=originals)
