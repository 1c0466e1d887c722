"""Running sums over the codes below a given one, in log n steps with no branch.

Each level of the tree handles one base-8 digit of a code. An entry holds the sum over
the codes that agree with it in the higher digits and are less in that one.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import prefetch
from ..compiling.jit import signed, step, unsigned
from ..compiling.lanes import WIDTH, aligned_zeros, load, store

_BITS = 3
_AHEAD = 12


class PrefixTree(NamedTuple):
    """Working space for codes up to some n."""

    sums: Array  # the levels, one after the other
    starts: Array  # (level,)
    later: Array  # (digit, lane): 1 in the lanes after the digit


def new_tree(n: int) -> PrefixTree:
    """Allocate a tree for the codes 0..n."""
    sizes = [(n >> shift) // WIDTH * WIDTH + WIDTH for shift in range(0, n.bit_length(), _BITS)]
    starts = np.cumsum([0, *sizes[:-1]])
    return PrefixTree(
        aligned_zeros((sum(sizes),), np.float64), starts, np.triu(np.ones((WIDTH, WIDTH)), 1)
    )


@step
def clear(tree: PrefixTree) -> None:
    """Empty the tree."""
    for i in range(len(tree.sums)):
        tree.sums[i] = 0


@step
def look_ahead(tree: PrefixTree, codes: Array, position: int) -> None:
    """Fetch the two large levels of a code that is soon due; they may exceed the cache."""
    code = signed(codes[min(position + _AHEAD, len(codes) - 1)])
    prefetch(tree.sums, code)
    prefetch(tree.sums, tree.starts[min(1, len(tree.starts) - 1)] + (code >> _BITS))


@step
def add(tree: PrefixTree, code: int, value: float) -> None:
    """Add a value at a code."""
    for start in tree.starts:
        digit = code & (WIDTH - 1)
        place = (start + code - digit,)
        store(tree.sums, place, load(tree.sums, place) + load(tree.later, (digit, 0)) * value)
        code >>= _BITS


@step
def below(tree: PrefixTree, code: int) -> float:
    """Return the sum of the values added at lower codes."""
    total = 0.0
    for start in tree.starts:
        total += tree.sums[unsigned(start + code)]
        code >>= _BITS
    return total
