"""The reader's one rule, and the options by which a user settles what it cannot.

Wherever a file could be read in more than one way, the readings that fit are listed. If they
agree, or one is left, it is taken. Otherwise the file is refused, and the message names the
option that decides.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

Reading = TypeVar("Reading")
GenesIn: TypeAlias = Literal["auto", "rows", "columns"]
DecimalMark: TypeAlias = Literal["auto", ".", ","]


class Options(NamedTuple):
    """The arguments of `read_expression`, and the notes that reading leaves."""

    notes: list[str]
    genes: GenesIn = "auto"
    columns: str | None = None
    ignore: Sequence[str] = ()
    layer: str | None = None
    sample_column: str | None = None
    separator: str | None = None
    decimal: DecimalMark = "auto"
    encoding: str | None = None
    worksheet: str | None = None


class AmbiguousFileError(ValueError):
    """The file can be read in several ways, among which `option` decides."""

    option: str


def choose(
    readings: Mapping[str, Reading],
    question: str,
    option: str,
    agree: Callable[[Reading, Reading], bool] = lambda one, other: False,
) -> tuple[str, Reading]:
    """Return the first reading if all the others agree with it; each has the option's value."""
    (value, first), *others = readings.items()
    if all(agree(first, other) for _, other in others):
        return value, first
    refusal = AmbiguousFileError(f"{question} {how_to_say(option, list(readings))}")
    refusal.option = option
    raise refusal


def how_to_say(option: str, values: Sequence[Any], opening: str = "Pass") -> str:
    """Name an option with its possible values, in Python and for the command."""
    listed = " or ".join(map(repr, values))
    return f"{opening} {option}={listed} (--{option.replace('_', '-')})."


def some(names: Sequence[str]) -> str:
    """Quote the first few of some names."""
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(repr(name[:60]) for name in names[:5]) + more
