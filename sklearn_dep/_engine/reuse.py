"""Scores kept on disk, under a key made of all that decides them."""

from collections.abc import Callable
from typing import Any

import joblib

from .._constants import VERSION
from .._typing import Array
from ..measures import Measure
from .blocks import Blocks, Shuffles, Source


def remembered(
    memory: Any, measure: Measure, sides: list[Source | Blocks], score: Callable[[], Array]
) -> Array:
    """Return what `score` gives for this measure on these columns, or gave earlier."""
    # The wrapper pickles a function from a notebook by its code, and not by its name.
    of_measure = joblib.hash(joblib.wrap_non_picklable_objects(measure))
    key = (VERSION, of_measure, *map(_key_of, sides))
    return memory.cache(_scores, ignore=["score"])(key, score)


def _scores(key: tuple[Any, ...], score: Callable[[], Array]) -> Array:
    return score()


def _key_of(side: Source | Blocks) -> Any:
    source = side.table if isinstance(side, Blocks) else side
    if isinstance(source, Shuffles):
        return source.column.checksum, joblib.hash(source.orders)
    return source.checksum
