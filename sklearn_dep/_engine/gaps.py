"""Scoring pairs that have gaps, each on its own complete rows."""

from collections.abc import Iterator

import numpy as np

from .._columns import Columns
from .._grouping import batches, group_positions
from .._kernels import MISSING, gaps
from .._typing import Array
from ..measures import Measure, checked_scores, has_shortcut
from .blocks import N_KINDS, UNSCORED, kinds_of, prepare_block, score_blocks

_BATCH_VALUES = 2**17  # so that the new codes stay in the cache
_SECONDS_PER_TWO_PATTERNS = 3e-4
_SECONDS_PER_RANKED_ROW = 1e-8


def extra_seconds_per_pair(measure: Measure, n_samples: int) -> float:
    """Guess what gaps add to the cost of a pair."""
    if has_shortcut(measure, "score_matched"):
        return _SECONDS_PER_RANKED_ROW * n_samples
    return _SECONDS_PER_TWO_PATTERNS


def score_pairs_with_gaps(measure: Measure, left: Columns, right: Columns, scores: Array) -> None:
    """Fill in the pairs that lack some rows. Those with too few keep their 0."""
    bits = gaps.presence_bits(left.codes), gaps.presence_bits(right.codes)
    if has_shortcut(measure, "score_matched"):
        pair_by_pair = scores.size * extra_seconds_per_pair(measure, left.n_samples)
        n_patterns = _count_patterns(bits[0]) * _count_patterns(bits[1])
        if pair_by_pair < n_patterns * _SECONDS_PER_TWO_PATTERNS:
            _score_by_size(measure, left, right, gaps.count_complete(*bits), scores)
            return
    _score_by_pattern(measure, left, right, scores)


def _count_patterns(bits: Array) -> int:
    """Count the patterns of gaps, roughly: this only chooses between two exact paths."""
    odd_factors = 2 * np.arange(bits.shape[1], dtype=np.uint64) + np.uint64(1)
    return 1 + int(np.count_nonzero(np.diff(np.sort(bits @ odd_factors))))


def _score_by_size(
    measure: Measure, left: Columns, right: Columns, n_complete: Array, scores: Array
) -> None:
    """Hand the measure, as matched variables, the pairs that have equally many rows."""
    mirrors = left is right and measure.symmetric
    is_wanted = (n_complete >= measure.min_samples) & (n_complete < left.n_samples)
    i, j = np.nonzero(np.triu(is_wanted) if mirrors else is_wanted)
    found = np.empty(len(i))
    for pairs, one, other, rows in on_complete_rows(left, i, right, j, n_complete[i, j]):
        found[pairs] = _score_on_rows(measure, one, other, rows)
    scores[i, j] = found
    if mirrors:
        scores[j, i] = found


def on_complete_rows(
    left: Columns, i: Array, right: Columns, j: Array, sizes: Array
) -> Iterator[tuple[Array, Columns, Columns, Array]]:
    """Yield batches of the pairs (left[i], right[j]), ranked on their `sizes` complete rows.

    Each batch has its positions in the list, both sides, and each pair's rows.
    """
    for group in group_positions(sizes):
        size = int(sizes[group[0]])
        for batch in batches(len(group), _BATCH_VALUES // size):
            a = i[group[batch]]
            b = j[group[batch]]
            rows = gaps.complete_rows(left.codes, a, right.codes, b, size)
            yield group[batch], left.take_on_rows(a, rows), right.take_on_rows(b, rows), rows


def _score_on_rows(measure: Measure, left: Columns, right: Columns, rows: Array) -> Array:
    """Score matched variables, whose kinds the loss of rows may have changed."""
    one = kinds_of(left)
    other = kinds_of(right)
    scores = np.zeros(len(left))
    for pairs in group_positions(N_KINDS * one + other):
        if UNSCORED not in (one[pairs[0]], other[pairs[0]]):
            if len(pairs) == len(scores):
                found = measure.for_rows(rows).score_matched(left, right)
            else:
                local = measure.for_rows(rows[pairs])
                found = local.score_matched(left.take(pairs), right.take(pairs))
            scores[pairs] = checked_scores(measure, found, pairs.shape)
    return scores


def _score_by_pattern(measure: Measure, left: Columns, right: Columns, scores: Array) -> None:
    """Rank and score anew, once for each two patterns of gaps."""
    right_groups = list(_group_by_gaps(right))
    for present_left, rows, one in _group_by_gaps(left):
        for present_right, columns, other in right_groups:
            complete = np.flatnonzero(present_left & present_right)
            if measure.min_samples <= len(complete) < left.n_samples:
                local = measure.for_rows(complete[None])
                blocks = [prepare_block(local, c.on_rows(complete)) for c in (one, other)]
                scores[np.ix_(rows, columns)] = score_blocks(local, blocks[0], blocks[1])


def _group_by_gaps(columns: Columns) -> Iterator[tuple[Array, list[int], Columns]]:
    present = columns.codes != MISSING
    groups: dict[bytes, list[int]] = {}
    for j, pattern in enumerate(present):
        groups.setdefault(pattern.tobytes(), []).append(j)
    for positions in groups.values():
        yield present[positions[0]], positions, columns.take(positions)
