"""Ranking. Arrays hold one variable a row."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._typing import Array
from ..compiling.jit import kernel, step, unsigned
from ..compiling.twins import per_value, twin_of
from .few_values import GAVE_UP, MAX_BYTE_LEVELS, rank_few_values

MISSING = -1

_MAX_NARROW = 2048  # longer variables leave too few of 32 bits for their values
_CHUNK_VALUES = 2**15  # so that the working copies stay in the cache
_PIECE_VALUES = 2**18
_COLUMNS_COPIED = 12  # of a tall table at once, as neighbours share each line of the cache
_ROWS_COPIED = 1024
_MOVES_PER_SAMPLE = 8


def dense_ranks(values: Array) -> tuple[Array, Array]:
    """Number each variable's distinct values 0, 1, ... in increasing order.

    Returns the int32 codes, `MISSING` for NaN, and each variable's level count.
    """
    values = np.asarray(values)
    n_variables, n = values.shape
    codes = np.empty(values.shape, np.int32)
    n_levels = np.empty(n_variables, np.int64)
    index_bits = 2 ** (n - 1).bit_length() - 1
    for part, chunk in _chunks(values):
        if n > _MAX_NARROW and _rank_if_few(chunk, codes[part], n_levels[part]):
            continue
        # NumPy's sorts are vectorised, and several times faster than its argsort or numba's.
        is_done = n <= _MAX_NARROW and _rank_packed(
            chunk, _narrow_keys, np.uint32(index_bits), codes[part], n_levels[part]
        )
        if not (
            is_done
            or _rank_packed(chunk, _wide_keys, np.uint64(index_bits), codes[part], n_levels[part])
        ):
            _number_sorted(chunk, np.argsort(chunk, axis=1), codes[part], n_levels[part])
    return codes, n_levels


def pieces(values: Array) -> Iterator[tuple[slice, Array]]:
    """Yield some variables at a time, each lot in one piece of memory."""
    size = max(_PIECE_VALUES // values.shape[1], _COLUMNS_COPIED)
    for first in range(0, len(values), size):
        piece = _in_one_piece(values[first : first + size])
        yield slice(first, first + len(piece)), piece


def _chunks(values: Array) -> Iterator[tuple[slice, Array]]:
    size = max(_CHUNK_VALUES // values.shape[1], 1)
    for part, piece in pieces(values):
        for start in range(0, len(piece), size):
            chunk = piece[start : start + size]
            yield slice(part.start + start, part.start + start + len(chunk)), chunk


def _in_one_piece(values: Array) -> Array:
    if values.flags.carray:  # which is also writeable, so that one compiled signature serves
        return values
    copied = np.empty(values.shape, values.dtype)
    for start in range(0, values.shape[1], _ROWS_COPIED):
        copied[:, start : start + _ROWS_COPIED] = values[:, start : start + _ROWS_COPIED]
    return copied


def _rank_if_few(values: Array, codes: Array, n_levels: Array) -> bool:
    as_bytes = np.empty(values.shape, np.uint8)
    sizes = np.empty((len(values), MAX_BYTE_LEVELS), np.int64)
    n_levels[:] = rank_few_values(values, as_bytes, sizes)
    if GAVE_UP in n_levels:
        return False
    codes[:] = as_bytes
    return True


def _rank_packed(values: Array, pack: Any, mask: Any, codes: Array, n_levels: Array) -> bool:
    """Sort keys that hold each value, roughly, above its position; tell whether that sufficed."""
    keys = pack(values, mask)
    # Nulls are made from sorted variables, and a long sort costs far more than a look.
    if values.shape[1] <= _MAX_NARROW or (keys[:, 1:] < keys[:, :-1]).any():
        keys.sort(axis=1)
    return _number_packed(values, keys, mask, codes, n_levels)


@kernel
def _number_sorted(values: Array, order: Array, codes: Array, n_levels: Array) -> None:
    for j in range(len(values)):
        level = MISSING
        previous = values[j, 0]
        for sample in order[j]:
            value = values[j, unsigned(sample)]
            is_present = value == value  # NaN sorts last
            level += is_present & ((level == MISSING) | (value != previous))
            codes[j, unsigned(sample)] = level if is_present else MISSING
            previous = value
        n_levels[j] = level + 1


@kernel
def _narrow_keys(values: Array, mask: int) -> Array:
    keys = np.empty(values.shape, np.uint32)
    every = np.uint32(2**32 - 1)
    sign = np.uint32(2**31)
    for j in range(len(values)):
        for i in range(values.shape[1]):
            rough = np.float32(np.float32(values[j, i]) + np.float32(0))  # -0 becomes 0
            ordered = rough.view(np.uint32) ^ (every if rough < 0 else sign)
            keys[j, i] = (ordered if rough == rough else every) & ~mask | np.uint32(i)
    return keys


@kernel
def _wide_keys(values: Array, mask: int) -> Array:
    keys = np.empty(values.shape, np.uint64)
    every = ~np.uint64(0)
    sign = np.uint64(2**63)
    for j in range(len(values)):
        for i in range(values.shape[1]):
            rough = np.float64(np.float64(values[j, i]) + 0.0)
            ordered = rough.view(np.uint64) ^ (every if rough < 0 else sign)
            keys[j, i] = (ordered if rough == rough else every) & ~mask | np.uint64(i)
    return keys


@twin_of(_narrow_keys, 0.4, per_value(1e-8))
@twin_of(_wide_keys, 0.4, per_value(2e-8))
def _keys_in_numpy(values: Array, mask: Any) -> Array:
    bits = mask.dtype.type
    every = ~bits(0)
    sign = every ^ (every >> bits(1))
    with np.errstate(over="ignore"):
        rough = values.astype(f"f{mask.itemsize}") + np.float32(0)
    ordered = rough.view(bits) ^ np.where(rough < 0, every, sign)
    return np.where(np.isnan(rough), every, ordered) & ~mask | np.arange(
        values.shape[1], dtype=bits
    )


@kernel
def _number_packed(values: Array, keys: Array, mask: int, codes: Array, n_levels: Array) -> bool:
    for j in range(len(keys)):
        n_present = keys.shape[1]
        line = values[j]
        while (
            n_present and line[keys[j, n_present - 1] & mask] != line[keys[j, n_present - 1] & mask]
        ):
            n_present -= 1
            codes[j, keys[j, n_present] & mask] = MISSING
        n_levels[j] = _number_present(line, keys[j, :n_present], mask, codes[j])
        if n_levels[j] == GAVE_UP:
            return False
    return True


@twin_of(_number_packed, 1.2, per_value(5e-8))
def _number_in_numpy(values: Array, keys: Array, mask: int, codes: Array, n_levels: Array) -> bool:
    order = np.argsort(values, axis=1)
    ordered = np.take_along_axis(values, order, axis=1)
    is_present = ~np.isnan(ordered)
    opens_a_level = is_present.copy()
    opens_a_level[:, 1:] &= ordered[:, 1:] != ordered[:, :-1]
    levels_so_far = np.cumsum(opens_a_level, axis=1, dtype=np.int32)
    n_levels[:] = levels_so_far[:, -1]
    np.put_along_axis(codes, order, np.where(is_present, levels_so_far - 1, MISSING), axis=1)
    return True


@step
def _number_present(values: Array, keys: Array, mask: int, codes: Array) -> int:
    """Number samples by their sorted keys, consulting the values where keys are alike."""
    if not len(keys):
        return 0
    codes[keys[0] & mask] = 0
    has_ties = False
    moves_left = _MOVES_PER_SAMPLE * len(keys)
    for i in range(1, len(keys)):
        codes[keys[i] & mask] = i
        if keys[i] ^ keys[i - 1] <= mask:
            place = _sink(values, keys, i, mask, codes)
            has_ties |= place > 0 and values[keys[place - 1] & mask] == values[keys[place] & mask]
            moves_left -= i - place
            if moves_left < 0:  # the keys are too rough, as under a large offset
                return GAVE_UP
    if not has_ties:
        return len(keys)
    level = 0
    for i in range(1, len(keys)):
        level += values[keys[i] & mask] != values[keys[i - 1] & mask]
        codes[keys[i] & mask] = level
    return level + 1


@step
def _sink(values: Array, keys: Array, i: int, mask: int, codes: Array) -> int:
    """Move key i below those of greater values; return its new place."""
    while i > 0 and values[keys[i - 1] & mask] > values[keys[i] & mask]:
        keys[i - 1], keys[i] = keys[i], keys[i - 1]
        codes[keys[i - 1] & mask] = i - 1
        codes[keys[i] & mask] = i
        i -= 1
    return i
