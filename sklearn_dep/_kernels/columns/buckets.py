"""Ranking tall variables only as finely as their bins need.

Values are counted into buckets that keep their order. A bucket that lies inside one bin
becomes one tie, and only the few that hold a bin's edge are sorted.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, unsigned
from .ranks import chunks, dense_ranks, rank_few_values

N_BUCKETS = 2**16
_MAX_SORTED = N_BUCKETS  # with fewer samples than buckets, a sort is quicker
_SAMPLES_OF_A_CENTRE = 255
_SAMPLES_THAT_REPEAT = 64  # nearly always, if a variable has few values


class CoarseRanks(NamedTuple):
    """Codes by which each value falls into the bin of its true rank."""

    codes: Array
    n_levels: Array
    most_tied_pairs: Array  # for each variable, a number that the true one does not exceed
    few_values: dict[int, tuple[Array, Array]]  # what `rank_few_values` gives, where it can


def coarse_ranks(values: Array, bin_of_rank: Array, nominal: Array) -> CoarseRanks:
    """Rank complete variables; labels exactly. `bin_of_rank` is indexed by twice a rank."""
    n_variables, n = values.shape
    codes = np.empty(values.shape, np.int32)
    n_levels = np.empty(n_variables, np.int64)
    most_tied_pairs = np.empty(n_variables, np.int64)
    few_values = {}
    firsts = np.sort(values[:, :_SAMPLES_THAT_REPEAT], axis=1)
    may_have_few = (firsts[:, 1:] == firsts[:, :-1]).any(axis=1)
    for part, chunk in chunks(values):
        to_sort = []
        for j, line in enumerate(chunk, part.start):
            if may_have_few[j] and (few := rank_few_values(line)) is not None:
                few_values[j] = few
                codes[j], sizes = few
                n_levels[j] = len(sizes)
            elif nominal[j] or n <= _MAX_SORTED:
                to_sort.append(j)
                continue
            else:
                n_levels[j], sizes = _rank_coarsely(line, bin_of_rank, codes[j])
            most_tied_pairs[j] = sizes @ (sizes - 1) // 2
        if to_sort:
            codes[to_sort], n_levels[to_sort] = dense_ranks(chunk[np.subtract(to_sort, part.start)])
            repeats = n - n_levels[to_sort]
            most_tied_pairs[to_sort] = repeats * (repeats + 1) // 2  # if all are of one value
    return CoarseRanks(codes, n_levels, most_tied_pairs, few_values)


def _rank_coarsely(values: Array, bin_of_rank: Array, codes: Array) -> tuple[int, Array]:
    """Fill `codes`; return their number of levels, and the sizes of the buckets."""
    some = np.sort(values[:: max(len(values) // _SAMPLES_OF_A_CENTRE, 1)])
    centre = float(np.nan_to_num(some[len(some) // 2], posinf=0, neginf=0))
    buckets, sizes = _count_buckets(values, centre)
    members, is_split = _members_of_split_buckets(values, buckets, sizes, bin_of_rank)
    fine = dense_ranks(values[members][None])[0][0] if len(members) else codes[:0]
    n_levels = _number(buckets, sizes, is_split, members, fine, codes)
    return n_levels, sizes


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
