"""Blocks of columns that give one quantity for each sample, as in proteomics tables.

"Intensity A", "Intensity B", "Peptides A" and "Peptides B" are two blocks of two samples.
"WT 1", "WT 2", "KO 1" and "KO 2" have the same form, so a block's own words must also name
a quantity.
"""

import itertools
import re
from collections import defaultdict
from typing import TypeAlias

from .._choices import how_to_say, some
from .vocabulary import PLAIN_QUANTITIES, QUANTITIES, REPLICATES, SHORT_QUANTITIES

Block: TypeAlias = dict[str, int]  # each sample's name, and the place of its column
_JOINTS = " _.:-"
_MOST_RIVALS = 30


def find_blocks(header: list[str]) -> dict[str, Block]:
    """Return the blocks that cover most columns, by their own words; "" for bare names."""
    rivals = _shared_words(header)
    largest = sorted(rivals, key=lambda words: (-len(rivals[words]), -len(words)))[:_MOST_RIVALS]
    rivals = {words: rivals[words] for words in largest}
    if not rivals:
        return {}
    rivals[""] = {name: j for j, name in enumerate(header)}

    def blocks_with(names: set[str]) -> dict[str, Block]:
        return {
            words: {name: j for name, j in block.items() if name in names}
            for words, block in rivals.items()
            if names <= block.keys()
        }

    common = [
        one.keys() & other.keys() for one, other in itertools.combinations(rivals.values(), 2)
    ]
    common = [names for names in common if len(names) > 1]
    if not common:
        return {largest[0]: rivals[largest[0]]}
    blocks = blocks_with(max(common, key=lambda n: (len(n) * len(blocks_with(n)), len(n))))
    return dict(sorted(blocks.items(), key=lambda item: min(item[1].values())))


def may_be_samples(blocks: dict[str, Block], header: list[str]) -> bool:
    """Tell whether the names leave room for these blocks to be groups of samples instead.

    Blocks of quantities account for the table, and differ in their quantity. Neither holds
    for "d8_Tpm_1" and "d15_Tpm_1" beside "d8_Tcm_1".
    """
    if any(not words or PLAIN_QUANTITIES.search(words) for words in blocks):
        return False
    names = next(iter(blocks.values()))
    places = {place for block in blocks.values() for place in block.values()}
    others = [column for j, column in enumerate(header) if column and j not in places]
    if all(any(name in column for column in others) for name in names):
        return True
    quantities = {frozenset(SHORT_QUANTITIES.findall(words.lower())) for words in blocks}
    return len(quantities) == 1 and (len(others) > 1 or all(map(REPLICATES.fullmatch, names)))


def pick_block(header: list[str], text: str) -> Block:
    """Return the block with these words, or else the columns that hold them, less the words."""
    blocks = find_blocks(header)
    if text.strip(_JOINTS) in blocks and len(blocks) > 1:
        return blocks[text.strip(_JOINTS)]
    names = {
        j: name.replace(text, "", 1).strip(_JOINTS) for j, name in enumerate(header) if text in name
    }
    picked = {name: j for j, name in names.items() if name}
    if len(picked) < sum(map(bool, names.values())):
        raise ValueError(f"without {text!r}, two of the columns that hold it have the same name.")
    if not picked:
        advice = (
            how_to_say("columns", list(blocks)) if blocks else f"The columns are {some(header)}."
        )
        raise ValueError(f"no column's name holds {text!r} and more. {advice}")
    return picked


def _shared_words(header: list[str]) -> dict[str, Block]:
    """Group the columns by each beginning or ending that names a quantity."""
    groups: dict[str, Block] = defaultdict(dict)
    for j, column in enumerate(header):
        if not QUANTITIES.search(column):
            continue
        for joint in re.finditer(f"[{_JOINTS}]+", column):
            start = column[: joint.start()]
            end = column[joint.end() :]
            for words, name in [(start, end), (end, start)]:
                if name and QUANTITIES.search(words):
                    groups[words][name] = j
    return {words: block for words, block in groups.items() if len(block) > 1}
