"""Counting the taken slots below a given one, with no branch.

A slot is a bit in a word. A tree over the words, with sixteen branches at each node, holds
the taken slots of the earlier words. Its root is passed around as lanes, since updating it
in memory would make each sample wait for the last.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import count_bits
from ..compiling.jit import signed, step, unsigned
from ..compiling.lanes import MEDIUM, aligned_zeros, load_medium, store

_WORD_BITS = 6
_DIGIT_BITS = 4


class Slots(NamedTuple):
    """Working space for the slots 0..n."""

    words: Array
    counts: Array  # (level, node and branch): those taken in the node's earlier branches
    later: Array  # (branch, lane): 1 in the lanes after the branch
    levels: tuple[int, ...]  # 0, 1, ...: a tuple's length is fixed at compilation


def new_slots(n: int) -> Slots:
    """Allocate working space."""
    n_words = (n >> _WORD_BITS) + 1
    n_levels = max(-(-(n_words - 1).bit_length() // _DIGIT_BITS), 1)
    counts = aligned_zeros((n_levels, -(-n_words // MEDIUM) * MEDIUM), np.int32)
    later = aligned_zeros((MEDIUM, MEDIUM), np.int32)
    later[np.triu_indices(MEDIUM, 1)] = 1
    return Slots(np.zeros(n_words, np.uint64), counts, later, tuple(range(n_levels)))


@step
def clear(slots: Slots) -> Any:
    """Free every slot, and return the root."""
    for word in range(len(slots.words)):
        slots.words[word] = 0
        for level in range(len(slots.levels)):
            slots.counts[level, word] = 0
    return load_medium(slots.later, (MEDIUM - 1, 0))


@step
def take(slots: Slots, root: Any, slot: int) -> Any:
    """Take a slot, and return the new root."""
    node = slot >> _WORD_BITS
    top = len(slots.levels) - 1
    slots.words[unsigned(node)] |= np.uint64(1) << np.uint64(slot & 63)
    for level in range(top):
        branch = node & (MEDIUM - 1)
        place = (level, node - branch)
        added = load_medium(slots.later, (branch, 0))
        store(slots.counts, place, load_medium(slots.counts, place) + added)
        node >>= _DIGIT_BITS
    root += load_medium(slots.later, (node, 0))
    store(slots.counts, (top, 0), root)
    return root


@step
def taken_below(slots: Slots, slot: int) -> int:
    """Count the taken slots under this one."""
    node = slot >> _WORD_BITS
    one = np.uint64(1)
    lower_bits = (one << np.uint64(slot & 63)) - one
    total = signed(count_bits(slots.words[unsigned(node)] & lower_bits))
    for level in range(len(slots.levels)):
        total += slots.counts[level, unsigned(node)]
        node >>= _DIGIT_BITS
    return total
