"""Ranking variables of few values with no sort. Arrays hold one variable a row."""

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, step, unsigned
from ..compiling.twins import per_value, twin_of

MAX_BYTE_LEVELS = 256
GAVE_UP = -1  # in the place of a number of levels
_SLOT_BITS = 12  # of the table in which values are looked up; it stays nearly empty
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # times 2**64, which makes a good hash
_VALUES_OF_A_LOOK = 1024
_COUNTERS = 8


@kernel
def rank_few_values(values: Array, codes: Array, sizes: Array) -> Array:
    """Fill byte codes and their levels' sizes; return the numbers of levels.

    A variable with a gap or with many values gets `GAVE_UP`, and its sizes are left alone.
    """
    n_levels = np.empty(len(values), np.int64)
    distinct = np.empty(MAX_BYTE_LEVELS, values.dtype)
    levels = np.empty(MAX_BYTE_LEVELS, np.uint8)
    slots = np.empty(2**_SLOT_BITS, np.uint16)
    counts = np.zeros((_COUNTERS, MAX_BYTE_LEVELS + 16), np.uint32)  # lines that do not alias
    for j in range(len(values)):
        if not _copy_if_bytes(values[j], codes[j]):
            n_levels[j] = _number_as_they_come(values[j], slots, distinct, codes[j])
            if n_levels[j] == GAVE_UP:
                continue
            for one in range(n_levels[j]):
                levels[one] = 0
                for other in range(n_levels[j]):
                    levels[one] += distinct[other] < distinct[one]
            renumber(codes[j], levels, codes[j])
        _count(codes[j], counts, sizes[j])
        n_levels[j] = drop_empty_levels(codes[j], sizes[j], levels)
    return n_levels


@twin_of(rank_few_values, 1.0, per_value(4e-8))
def _rank_in_numpy(values: Array, codes: Array, sizes: Array) -> Array:
    n_levels = np.full(len(values), GAVE_UP)
    for j, line in enumerate(values):
        levels, found, counts = np.unique(line, return_inverse=True, return_counts=True)
        if len(levels) <= MAX_BYTE_LEVELS and not np.isnan(levels[-1]):
            codes[j] = found
            sizes[j, : len(counts)] = counts
            n_levels[j] = len(counts)
    return n_levels


@step
def _copy_if_bytes(values: Array, codes: Array) -> bool:
    """Flags, small counts and the codes of labels need no table."""
    for start in range(0, len(values), _VALUES_OF_A_LOOK):
        some = values[start : start + _VALUES_OF_A_LOOK]
        own = codes[start:]
        n_others = 0
        for i in range(len(some)):  # this loop runs in vectors
            whole = np.int32(some[i] if 0 <= some[i] < MAX_BYTE_LEVELS else 0)
            own[i] = whole
            n_others += whole != some[i]
        if n_others:
            return False
    return True


@step
def _number_as_they_come(values: Array, slots: Array, distinct: Array, codes: Array) -> int:
    """A slot holds 1 more than a value's number, or 0."""
    for empty in range(len(slots)):
        slots[empty] = 0
    n_found = 0
    for i in range(len(values)):
        value = values[i]
        bits = np.float64(np.float64(value) + 0.0).view(np.uint64)  # -0 becomes 0
        slot = (bits * _GOLDEN_RATIO) >> np.uint64(64 - _SLOT_BITS)
        while slots[slot] and distinct[unsigned(slots[slot] - 1)] != value:
            slot = (slot + np.uint64(1)) & np.uint64(2**_SLOT_BITS - 1)
        if not slots[slot]:
            if n_found == len(distinct) or value != value:
                return GAVE_UP
            distinct[n_found] = value
            n_found += 1
            slots[slot] = n_found
        codes[i] = slots[slot] - 1
    return n_found


@step
def _count(codes: Array, counts: Array, sizes: Array) -> None:
    """Samples take turns among several counters, so that one need not wait for the last."""
    n_whole = len(codes) - len(codes) % _COUNTERS
    for start in range(0, n_whole, _COUNTERS):
        for turn in range(_COUNTERS):
            counts[turn, codes[unsigned(start + turn)]] += 1
    for code in codes[n_whole:]:
        counts[0, code] += 1
    for level in range(len(sizes)):
        sizes[level] = 0
        for turn in range(_COUNTERS):
            sizes[level] += counts[turn, level]
            counts[turn, level] = 0


@step
def drop_empty_levels(codes: Array, sizes: Array, new_codes: Array) -> int:
    """Number only the levels that occur, and return how many do."""
    n_used = 0
    has_moved = False
    for level in range(len(sizes)):
        size = sizes[level]
        if size:
            has_moved |= n_used != level
            new_codes[level] = n_used
            sizes[level] = 0
            sizes[n_used] = size
            n_used += 1
    if has_moved:
        renumber(codes, new_codes, codes)
    return n_used


@kernel
def renumbered(codes: Array, new_codes: Array) -> Array:
    """Return ``new_codes[j, codes[j]]`` for each variable j."""
    result = np.empty(codes.shape, np.uint8)
    for j in range(len(codes)):
        renumber(codes[j], new_codes[j], result[j])
    return result


@twin_of(renumbered, 0.4, per_value(5e-9))
def _renumbered_in_numpy(codes: Array, new_codes: Array) -> Array:
    return np.take_along_axis(new_codes, codes, axis=1)


@step
def renumber(codes: Array, new_codes: Array, result: Array) -> None:
    """Do that for one variable. `result` may be `codes`."""
    for i in range(len(codes)):
        result[i] = new_codes[codes[i]]
