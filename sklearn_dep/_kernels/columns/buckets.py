"""Ranking tall variables only as finely as their bins need.

Values are counted into buckets that keep their order. A bucket that lies inside one bin is
done, and only the few that hold a bin's edge are divided further.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, signed, step, unsigned
from ..compiling.twins import edges_of, twin_of
from .few_values import GAVE_UP, MAX_BYTE_LEVELS, drop_empty_levels, rank_few_values
from .ranks import pieces

# Each side of the centre has 128 buckets for every doubling of 1 + the distance from it.
_DOUBLINGS = 10
_UNITS_BETWEEN_QUARTILES = 8
_BUCKETS_OF_A_SIDE = 128 * _DOUBLINGS
_CENTRE = _BUCKETS_OF_A_SIDE  # the bucket that holds only the centre's own value
_FARTHEST = np.float32(2**_DOUBLINGS - 1)
_BITS_OF_ONE = 0x3F800000  # as a float32
_SAMPLES_OF_A_CENTRE = 64
_SPLIT = MAX_BYTE_LEVELS - 1  # in the place of a bucket's bin


class CoarseRanks(NamedTuple):
    """Codes, as bytes, by which each value falls into the bin of its true rank."""

    codes: Array  # (variable, sample)
    n_levels: Array
    sizes: Array  # (variable, level), padded with 0
    are_exact: Array  # the levels are the variable's own values, and not its bins
    tied_pairs: Array  # (2, variable): the least and the most pairs of equal values
    bin_of_rank: Array


def coarse_ranks(values: Array, bin_of_rank: Array, nominal: Array) -> CoarseRanks | None:
    """Rank complete variables. `bin_of_rank` is indexed by twice a rank.

    The result is None if there are too many bins for bytes, or a label has too many levels.
    """
    if bin_of_rank[-1] >= _SPLIT:
        return None
    codes = np.empty(values.shape, np.uint8)
    sizes = np.zeros((len(values), MAX_BYTE_LEVELS), np.int64)
    are_exact = np.empty(len(values), dtype=bool)
    bounds = np.zeros((2, len(values)), np.int64)
    for part, piece in pieces(values):
        are_exact[part] = rank_few_values(piece, codes[part], sizes[part]) != GAVE_UP
        others = np.flatnonzero(~are_exact[part])
        if nominal[part][others].any():
            return None
        if len(others):
            guesses = _centres_and_scales(piece)
            bounds[:, part.start + others] = _merge_into_bins(
                piece, others, guesses, bin_of_rank, codes[part], sizes[part]
            )
    tied_pairs = np.where(are_exact, np.einsum("ij,ij->i", sizes, sizes - 1) // 2, bounds)
    n_levels = np.count_nonzero(sizes, axis=1)
    return CoarseRanks(codes, n_levels, sizes, are_exact, tied_pairs, bin_of_rank)


def _centres_and_scales(values: Array) -> tuple[Array, Array]:
    """Guess each centre, and the factor that gives distances their unit.

    The centre is a common value, such as a floor, or else the median. A poor guess only costs time.
    """
    some = np.sort(values[:, :: max(values.shape[1] // _SAMPLES_OF_A_CENTRE, 1)], axis=1)
    eighth = some.shape[1] // 8
    starts_a_tie = some[:, eighth:] == some[:, : some.shape[1] - eighth]
    places = np.where(starts_a_tie.any(axis=1), starts_a_tie.argmax(axis=1), 4 * eighth)
    centres = some[np.arange(len(some)), places]
    centres[~np.isfinite(centres)] = 0
    some = some.astype(float)
    with np.errstate(all="ignore"):
        spreads = some[:, -1 - 2 * eighth] - some[:, 2 * eighth]
        spreads = np.where(spreads > 0, spreads, some[:, -1] - some[:, 0])
        scales = _UNITS_BETWEEN_QUARTILES / spreads
    return centres, np.where(np.isfinite(scales) & (scales > 0), scales, 1)


@kernel
def _merge_into_bins(
    values: Array,
    which: Array,
    guesses: tuple[Array, Array],
    bin_of_rank: Array,
    codes: Array,
    sizes: Array,
) -> Array:
    """Make each used bin of some variables one level; return bounds on their tied pairs."""
    n = values.shape[1]
    bounds = np.zeros((2, len(which)), np.int64)
    buckets = np.empty(n, np.uint16)
    counts = np.empty(2 * _BUCKETS_OF_A_SIDE + 1, np.uint32)
    bin_of_bucket = np.empty(len(counts), np.uint8)
    next_rank = np.empty(len(counts), np.uint32)
    by_rank = np.empty(n, np.uint32)
    ends = np.empty(n, np.uint32)
    level_of_bin = np.empty(MAX_BYTE_LEVELS, np.uint8)
    for place, j in enumerate(which):
        _count_buckets(values[j], guesses[0][j], guesses[1][j], buckets, counts)
        n_lower = 0
        for bucket in range(len(counts)):
            count = signed(counts[bucket])
            if count:
                bin_of_bucket[bucket] = bin_of_rank[2 * n_lower + count + 1]
                if bucket == _CENTRE:
                    bounds[0, place] += count * (count - 1) // 2
                elif _spans_bins(bin_of_rank, n_lower, n_lower + count):
                    bin_of_bucket[bucket] = _SPLIT
                next_rank[bucket] = n_lower
                bounds[1, place] += count * (count - 1) // 2
                n_lower += count

        own_codes = codes[j]
        for sample in range(n):
            own_bucket = buckets[sample]
            own_codes[sample] = bin_of_bucket[own_bucket]
            if bin_of_bucket[own_bucket] == _SPLIT:
                by_rank[next_rank[own_bucket]] = sample
                next_rank[own_bucket] += 1

        n_lower = 0
        for bucket in range(len(counts)):
            count = signed(counts[bucket])
            if count and bin_of_bucket[bucket] == _SPLIT:
                ends[n_lower] = n_lower + count
                bounds[0, place] += _bin_members(
                    values[j], by_rank, ends, n_lower, bin_of_rank, codes[j], sizes[j]
                )
            elif count:
                sizes[j, bin_of_bucket[bucket]] += count
            n_lower += count
        drop_empty_levels(codes[j], sizes[j], level_of_bin)
    return bounds


@twin_of(_merge_into_bins, 2.5, lambda values, which, *_: 6e-8 * len(which) * values.shape[1])
def _merge_in_numpy(
    values: Array,
    which: Array,
    guesses: tuple[Array, Array],
    bin_of_rank: Array,
    codes: Array,
    sizes: Array,
) -> Array:
    bounds = np.zeros((2, len(which)), np.int64)
    for place, j in enumerate(which):
        _, levels, counts = np.unique(values[j], return_inverse=True, return_counts=True)
        edges = edges_of(counts)
        bins = bin_of_rank[edges[:-1] + edges[1:] + 1]
        codes[j] = np.unique(bins, return_inverse=True)[1][levels]
        sizes[j] = np.bincount(codes[j], minlength=MAX_BYTE_LEVELS)
        bounds[:, place] = counts @ (counts - 1) // 2
    return bounds


@step
def _count_buckets(
    values: Array, centre: float, scale: float, buckets: Array, counts: Array
) -> None:
    """A bucket is the leading bits of a value's distance from the centre, so any tail will do."""
    for i in range(len(values)):
        distance = np.float32((np.float64(values[i]) - centre) * scale)
        rough = np.float32(min(np.float32(1) + abs(distance), _FARTHEST))
        outward = np.int32(rough.view(np.int32) - _BITS_OF_ONE) >> 16
        side = np.int32(values[i] > centre) - np.int32(values[i] < centre)
        buckets[i] = _CENTRE + side * (1 + outward)
    for bucket in range(len(counts)):
        counts[bucket] = 0
    for i in range(len(buckets)):
        counts[buckets[i]] += 1


@step
def _spans_bins(bin_of_rank: Array, start: int, end: int) -> bool:
    return bin_of_rank[2 * (start + 1)] != bin_of_rank[2 * end]


@step
def _bin_members(
    values: Array,
    by_rank: Array,
    ends: Array,
    start: int,
    bin_of_rank: Array,
    codes: Array,
    sizes: Array,
) -> int:
    """Divide a bucket, as quicksort would, until each part is one tie or lies in one bin.

    The part that starts at a place of `by_rank` ends at ``ends[place]``. The result is the
    number of pairs in those ties.
    """
    tied_pairs = 0
    last = signed(ends[start])
    while start < last:
        end = signed(ends[start])
        if _spans_bins(bin_of_rank, start, end):
            low, high = _divide(values, by_rank, start, end)
            if high - low < end - start:
                if high < end:
                    ends[high] = end
                ends[start] = low
                ends[low] = high
                continue
            tied_pairs += (end - start) * (end - start - 1) // 2
        own_bin = bin_of_rank[start + end + 1]
        for sample in by_rank[start:end]:
            codes[sample] = own_bin
        sizes[own_bin] += end - start
        start = end
    return tied_pairs


@step
def _divide(values: Array, samples: Array, start: int, end: int) -> tuple[int, int]:
    """Put lower values before the middle one and higher ones after; return where it then lies."""
    pivot = values[samples[(start + end) // 2]]
    low = start
    high = end
    place = start
    while place < high:
        sample = samples[unsigned(place)]
        if values[sample] < pivot:
            samples[unsigned(place)] = samples[unsigned(low)]
            samples[unsigned(low)] = sample
            low += 1
            place += 1
        elif values[sample] > pivot:
            high -= 1
            samples[unsigned(place)] = samples[unsigned(high)]
            samples[unsigned(high)] = sample
        else:
            place += 1
    return low, high
