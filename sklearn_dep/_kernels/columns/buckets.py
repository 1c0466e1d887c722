"""Ranking tall variables only as finely as their bins need.

Values are counted into buckets that keep their order. A bucket that lies inside one bin
becomes one tie, and only the few that hold a bin's edge are sorted.
"""

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, unsigned
from .ranks import chunks, dense_ranks

N_BUCKETS = 2**16
_SAMPLES_OF_A_CENTRE = 255


def coarse_ranks(values: Array, bin_of_rank: Array) -> tuple[Array, Array, Array]:
    """Number complete variables' values so that each falls into the bin of its true rank.

    `bin_of_rank` is indexed by twice a rank. Returns the codes, their numbers of levels, and
    for each variable a number of tied pairs that the true one does not exceed.
    """
    codes = np.empty(values.shape, np.int32)
    n_levels, most_tied_pairs = np.empty((2, len(values)), np.int64)
    for part, chunk in chunks(values):
        for j, line in enumerate(chunk, part.start):
            n_levels[j], most_tied_pairs[j] = _rank_coarsely(line, bin_of_rank, codes[j])
    return codes, n_levels, most_tied_pairs


def _rank_coarsely(values: Array, bin_of_rank: Array, codes: Array) -> tuple[int, int]:
    some = np.sort(values[:: max(len(values) // _SAMPLES_OF_A_CENTRE, 1)])
    centre = float(np.nan_to_num(some[len(some) // 2], posinf=0, neginf=0))
    buckets, sizes = _count_buckets(values, centre)
    members, is_split = _members_of_split_buckets(values, buckets, sizes, bin_of_rank)
    fine = dense_ranks(values[members][None])[0][0] if len(members) else codes[:0]
    n_levels = _number(buckets, sizes, is_split, members, fine, codes)
    return n_levels, int(sizes @ (sizes - 1)) // 2


@kernel
def _count_buckets(values: Array, centre: float) -> tuple[Array, Array]:
    """A bucket is the leading bits of a value less the centre, so any scale or tail will do."""
    buckets = np.empty(len(values), np.uint16)
    sizes = np.zeros(N_BUCKETS, np.int64)
    every = np.uint32(2**32 - 1)
    sign = np.uint32(2**31)
    for i in range(len(values)):
        rough = np.float32(np.float32(values[i] - centre) + np.float32(0))  # -0 becomes 0
        buckets[i] = (rough.view(np.uint32) ^ (every if rough < 0 else sign)) >> 16
    for bucket in buckets:
        sizes[bucket] += 1
    return buckets, sizes


@kernel
def _members_of_split_buckets(
    values: Array, buckets: Array, sizes: Array, bin_of_rank: Array
) -> tuple[Array, Array]:
    """Find the buckets that reach into several bins and are not one tie, and their samples."""
    is_split = np.zeros(N_BUCKETS, np.bool_)
    n_lower = 0
    n_members = 0
    for bucket in range(N_BUCKETS):
        size = sizes[bucket]
        if size > 0:
            is_split[bucket] = bin_of_rank[2 * (n_lower + 1)] != bin_of_rank[2 * (n_lower + size)]
            n_members += size * is_split[bucket]
            n_lower += size
    members = np.empty(n_members + 1, np.int64)
    place = 0
    for i in range(len(buckets)):  # always writing is faster than a branch
        members[unsigned(place)] = i
        place += is_split[buckets[i]]
    examples = np.empty(N_BUCKETS, values.dtype)
    varies = np.zeros(N_BUCKETS, np.bool_)
    for sample in members[:n_members]:
        examples[buckets[sample]] = values[sample]
    for sample in members[:n_members]:
        if values[sample] != examples[buckets[sample]]:
            varies[buckets[sample]] = True
    place = 0
    for sample in members[:n_members]:
        members[unsigned(place)] = sample
        place += varies[buckets[sample]]
    return members[:place], varies


@kernel
def _number(
    buckets: Array, sizes: Array, is_split: Array, members: Array, fine: Array, codes: Array
) -> int:
    """Fill `codes` and count their levels. `fine` ranks the split buckets' members."""
    fine_ends = np.zeros(N_BUCKETS, np.int32)
    for m, sample in enumerate(members):
        fine_ends[buckets[sample]] = max(fine_ends[buckets[sample]], fine[m] + 1)
    offsets = np.empty(N_BUCKETS, np.int32)
    n_whole = 0
    n_fine = 0
    for bucket in range(N_BUCKETS):
        if is_split[bucket]:
            offsets[bucket] = n_whole
            n_fine = fine_ends[bucket]
        else:
            offsets[bucket] = n_whole + n_fine
            n_whole += sizes[bucket] > 0
    for i in range(len(buckets)):
        codes[i] = offsets[buckets[i]]
    for m, sample in enumerate(members):
        codes[sample] += fine[m]
    return n_whole + n_fine
