"""Fisher and Yates's shuffle, giving the very orders that NumPy's default generator gives.

NumPy calls its generator through a pointer, and branches on each word that it rejects.
Those two things take most of its time, so the generator (PCG64) is stepped here.
"""

from typing import Any

import numpy as np

from ..._typing import Array
from ..compiling.intrinsics import multiply_add_128
from ..compiling.jit import kernel, signed, step, unsigned

_MULTIPLIER = (np.uint64(0x2360ED051FC65DA4), np.uint64(0x4385DF649FCCF645))
NO_WORD = np.uint64(2**32)


def new_stream(state: int, increment: int) -> Array:
    """Return a generator's two numbers, each with its high half first, and its unused word."""
    halves = [*divmod(state, 2**64), *divmod(increment, 2**64)]
    return np.array([*halves, int(NO_WORD)], np.uint64)


@kernel
def shuffle_lines(lines: Array, stream: Array) -> None:
    """Shuffle each line in place. A word that is out of range swaps an entry with itself."""
    state = (stream[0], stream[1])
    increment = (stream[2], stream[3])
    unused = stream[4]
    for values in lines:
        last = len(values) - 1
        mask = 2**32 - 1
        while last > 0:
            mask >>= 1
            while 2 * last > mask and last > 0:
                word = unused
                unused = NO_WORD
                if word == NO_WORD:
                    state = multiply_add_128(state, _MULTIPLIER, increment)
                    word, unused = _words_of(state)
                drawn = signed(word) & mask
                here = unsigned(last)
                there = unsigned(min(drawn, last))
                values[here], values[there] = values[there], values[here]
                last -= drawn <= last
    stream[0] = state[0]
    stream[1] = state[1]
    stream[4] = unused


@step
def _words_of(state: Any) -> tuple[Any, Any]:
    """Fold the state and rotate it by its top bits; the lower word is used first."""
    folded = state[0] ^ state[1]
    turn = state[0] >> np.uint64(58)
    draw = (folded >> turn) | (folded << (-turn & np.uint64(63)))
    return draw & np.uint64(2**32 - 1), draw >> np.uint64(32)
