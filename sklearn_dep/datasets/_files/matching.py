"""Pairing a table's sample names with the names in a column of a sheet."""

import functools
import itertools
import re
from collections import Counter, defaultdict
from typing import NamedTuple, TypeAlias

Words: TypeAlias = tuple[str, ...]
_MAX_WORDS = 20  # longer cells are descriptions


class Match(NamedTuple):
    """Each matched name of the table, and the sheet's spelling of it."""

    id_of: dict[str, str]
    n_exact: int


class Matcher:
    """Names match exactly, or up to case, punctuation, leading zeros and folders.

    The names on one side may also share a beginning and an ending that the other side lacks,
    as "bam/S1_sorted.bam" and "LFQ intensity S1" do beside "S1".
    """

    def __init__(self, names: list[str]) -> None:
        self._names = names

    def match(self, ids: list[str]) -> Match:
        """Pair the names with a column's distinct cells."""
        distinct = set(ids)
        exact = {name: name for name in self._names if name in distinct}
        if len(exact) in (len(self._names), len(distinct)):
            return Match(exact, len(exact))
        ours = {words: name for words, name in self._by_words.items() if name not in exact}
        theirs = _unique_words([each for each in dict.fromkeys(ids) if each not in exact])
        loose = {ours[words]: theirs[words] for words in ours.keys() & theirs.keys()}
        # Beside exact names, further words may well mark another sample, as S1_2 beside S1.
        if not exact:
            loose = max(loose, self._with_shared_words(ours, theirs), key=len)
        return Match(exact | loose, len(exact))

    @functools.cached_property
    def _by_words(self) -> dict[Words, str]:
        return _unique_words(self._names)

    def _with_shared_words(
        self, ours: dict[Words, str], theirs: dict[Words, str]
    ) -> dict[str, str]:
        readings = list(_by_surroundings(ours, theirs).values())
        for found in _by_surroundings(theirs, ours).values():
            readings.append({name: spelling for spelling, name in found.items()})
        best = max(readings, key=len, default={})
        if any(len(found) == len(best) and found != best for found in readings):
            best = {}  # rivals that disagree
        return max(best, _by_own_endings(ours, theirs), key=len)


def _by_surroundings(
    longer: dict[Words, str], shorter: dict[Words, str]
) -> dict[tuple[Words, Words], dict[str, str]]:
    """Find each shorter name within longer ones, and group the finds by the words around it."""
    groups: dict[tuple[Words, Words], dict[str, str]] = defaultdict(dict)
    first_words = {words[0] for words in shorter if words}
    for words, name in longer.items():
        starts = [start for start, word in enumerate(words) if word in first_words]
        for start, end in itertools.product(starts, range(len(words) + 1)):
            if start < end and words[start:end] in shorter:
                groups[words[:start], words[end:]][name] = shorter[words[start:end]]
    # A few numbers turn up at the end of names by chance, so a beginning must be common.
    least = max(min(len(longer), len(shorter)) / 2, 1)
    return {
        around: found for around, found in groups.items() if not around[0] or len(found) > least
    }


def _by_own_endings(ours: dict[Words, str], theirs: dict[Words, str]) -> dict[str, str]:
    """Let each name have an ending of its own, as sequencers add, if all then pair off."""
    if len(ours) != len(theirs):
        return {}
    pairs = [
        (name, theirs[words[:end]])
        for words, name in ours.items()
        for end in range(1, len(words))
        if words[:end] in theirs
    ]
    is_one_to_one = all(
        len(set(side)) == len(ours) == len(pairs) for side in zip(*pairs, strict=True)
    )
    return dict(pairs) if is_one_to_one else {}


def _unique_words(names: list[str]) -> dict[Words, str]:
    keys = list(map(_words, names))
    uses = Counter(keys)
    return {
        key: name
        for key, name in zip(keys, names, strict=True)
        if uses[key] == 1 and 0 < len(key) <= _MAX_WORDS
    }


def _words(name: str) -> Words:
    if "/" in name or "\\" in name:
        name = re.sub(r"^.*[/\\](?=.*\.[a-z]+$)", "", name)
    # R puts an X before a name that starts with a digit.
    name = re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"^X(?=\d)", "", name))
    return tuple(re.findall(r"[^\W_]+|[+-]$", name.casefold()))
