"""Fisher and Yates's shuffle from given random words, as NumPy's generators do it."""

from ..._typing import Array
from ..compiling.jit import kernel, signed, unsigned


@kernel
def shuffle_lines(lines: Array, words: Array, line: int, last: int) -> tuple[int, int, int]:
    """Go on shuffling from entry `last` of a line; return how far that got, and the words used.

    A word's low bits are drawn again until they are in range. NumPy branches on that, which
    takes most of its time; here a word that is out of range swaps an entry with itself.
    """
    n_used = 0
    while line < len(lines) and n_used < len(words):
        values, mask = lines[line], 1
        while mask < last:
            mask = 2 * mask + 1
        while 2 * last > mask and n_used < len(words):
            drawn = signed(words[unsigned(n_used)]) & mask
            here, there = unsigned(last), unsigned(min(drawn, last))
            values[here], values[there] = values[there], values[here]
            last -= drawn <= last
            n_used += 1
        if last == 0:
            line, last = line + 1, lines.shape[1] - 1
    return line, last, n_used
