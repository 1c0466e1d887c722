"""Ranking. Arrays hold one variable a row."""

from typing import Any

import numpy as np

from .._typing import Array
from .jit import kernel, step, unsigned

MISSING = -1

_MAX_PACKED = 512  # longer variables leave too few bits for their values
_CHUNK_VALUES = 2**15  # so that the working copies stay in the cache
_ALL_BITS, _SIGN_BIT = np.uint32(2**32 - 1), np.uint32(2**31)


def dense_ranks(values: Array) -> tuple[Array, Array]:
    """Number each variable's distinct values 0, 1, ... in increasing order.

    Returns the int32 codes, `MISSING` for NaN, and each variable's level count.
    """
    values = np.asarray(values)
    n_variables, n = values.shape
    codes, n_levels = np.empty(values.shape, np.int32), np.empty(n_variables, np.int64)
    size = max(_CHUNK_VALUES // n, 1)
    for start in range(0, n_variables, size):
        part = slice(start, start + size)
        chunk = np.array(values[part], order="C")
        # NumPy's sorts are vectorised, and several times faster than numba's.
        if n > _MAX_PACKED:
            # On mostly equal values, as sparse data have, the default sort is 10 times slower.
            is_flat = 3 * np.count_nonzero(chunk[:, 1:] == chunk[:, :-1]) > chunk.size
            order = np.argsort(chunk, axis=1, kind="stable" if is_flat else None)
            _number_sorted(chunk, order, codes[part], n_levels[part])
        else:
            mask: Any = np.uint32(2 ** (n - 1).bit_length() - 1)
            keys = _packed_keys(chunk, mask)
            keys.sort(axis=1)
            _number_packed(chunk, keys, mask, codes[part], n_levels[part])
    return codes, n_levels


@kernel
def _number_sorted(values: Array, order: Array, codes: Array, n_levels: Array) -> None:
    for j in range(len(values)):
        level, previous = MISSING, values[j, 0]
        for sample in order[j]:
            value = values[j, unsigned(sample)]
            is_present = value == value  # NaN sorts last
            level += is_present & ((level == MISSING) | (value != previous))
            codes[j, unsigned(sample)], previous = level if is_present else MISSING, value
        n_levels[j] = level + 1


@kernel
def _packed_keys(values: Array, mask: int) -> Array:
    """Put each value, roughly, above its position in 32 bits: sorting those beats argsort."""
    keys = np.empty(values.shape, np.uint32)
    for j in range(len(values)):
        for i in range(values.shape[1]):
            rough = np.float32(np.float32(values[j, i]) + np.float32(0))  # -0 becomes 0
            bits = rough.view(np.uint32)
            ordered = bits ^ (_ALL_BITS if rough < 0 else _SIGN_BIT)
            keys[j, i] = (ordered if rough == rough else _ALL_BITS) & ~mask | np.uint32(i)
    return keys


@kernel
def _number_packed(values: Array, keys: Array, mask: int, codes: Array, n_levels: Array) -> None:
    for j in range(len(keys)):
        n_present = keys.shape[1]
        while n_present and keys[j, n_present - 1] | mask == _ALL_BITS:
            n_present -= 1
            codes[j, keys[j, n_present] & mask] = MISSING
        n_levels[j] = _number_present(values[j], keys[j, :n_present], mask, codes[j])


@step
def _number_present(values: Array, keys: Array, mask: int, codes: Array) -> int:
    """Number samples by their sorted keys, consulting the values where keys are alike."""
    previous, has_ties = _ALL_BITS, False
    for i in range(len(keys)):
        key = keys[i]
        codes[key & mask] = i
        if key ^ previous <= mask:
            has_ties |= _sink(values, keys, i, mask, codes)
        previous = key
    if not has_ties:
        return len(keys)
    level = 0
    for i in range(1, len(keys)):
        level += values[keys[i] & mask] != values[keys[i - 1] & mask]
        codes[keys[i] & mask] = level
    return level + 1


@step
def _sink(values: Array, keys: Array, i: int, mask: int, codes: Array) -> bool:
    """Move key i below those of greater values; tell whether it then meets its equal."""
    while i > 0 and values[keys[i - 1] & mask] > values[keys[i] & mask]:
        keys[i - 1], keys[i] = keys[i], keys[i - 1]
        codes[keys[i - 1] & mask], codes[keys[i] & mask] = i - 1, i
        i -= 1
    return i > 0 and values[keys[i - 1] & mask] == values[keys[i] & mask]
