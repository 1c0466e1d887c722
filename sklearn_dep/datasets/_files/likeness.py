"""Whether a column of numbers looks like a sample, judged by columns that are known to be."""

import numpy as np
from scipy.stats import rankdata

from ..._typing import Array

_ROWS_TO_JUDGE = 2000
_COLUMNS_TO_JUDGE = 50
# Samples of one study agree on which genes are high. That shows in so many genes, if the known
# ones correlate this well; a column with under half of their correlation is then none of them.
_MIN_GENES = 20
_CLEAR_CORRELATION = 0.6
_SIZE_RATIO = 20  # beyond the known columns' sizes, where correlation cannot tell
_NEARLY_ALL = 0.9  # a sample among positive ones may have a few negative values, as for gaps


def are_like(values: Array, known: list[int], doubtful: list[int], by_ranks: bool = True) -> Array:
    """Tell which doubtful columns of (gene, column) values could be samples like the known."""
    some_rows = values[:: len(values) // _ROWS_TO_JUDGE + 1]
    samples = np.nan_to_num(some_rows[:, known[:: len(known) // _COLUMNS_TO_JUDGE + 1]])
    columns = np.nan_to_num(some_rows[:, doubtful])
    is_like = np.ones(len(doubtful), dtype=bool)
    if (samples % 1 == 0).all():
        is_like &= (columns % 1 == 0).mean(axis=0) > 0.5
    if (samples >= 0).all():
        is_like &= (columns >= 0).mean(axis=0) > _NEARLY_ALL

    if by_ranks and len(samples) >= _MIN_GENES and samples.shape[1] > 1:
        ranks = _unit_ranks(samples)
        among_known = (ranks.T @ ranks)[np.triu_indices(ranks.shape[1], 1)].mean()
        if among_known > _CLEAR_CORRELATION:
            return is_like & ((ranks.T @ _unit_ranks(columns)).mean(axis=0) > among_known / 2)
    sizes = np.abs(columns).mean(axis=0)
    known_sizes = np.abs(samples).mean(axis=0)
    least = known_sizes.min() / _SIZE_RATIO
    most = known_sizes.max() * _SIZE_RATIO
    return is_like & (sizes >= least) & (sizes <= most)


def _unit_ranks(columns: Array) -> Array:
    centred = rankdata(columns, axis=0) - (len(columns) + 1) / 2
    return centred / np.maximum(np.linalg.norm(centred, axis=0), np.finfo(float).tiny)
