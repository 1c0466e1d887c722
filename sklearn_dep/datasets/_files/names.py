"""Checking the names of samples and genes."""

import re
from collections import Counter

import pandas as pd

from ..._typing import Array
from .._choices import some
from .vocabulary import SYMBOLS

_SUMMARY = re.compile(r"(?i)(grand |sub)?(total|sum|mean|average)s?:?")
_MOSTLY = 0.8
_DATE = re.compile(r"\d{1,2}-(Mar|Sep|Dec|Oct|Nov|Feb)(-\d+)?|\d{4}-\d\d-\d\d")
_NAMES_TO_JUDGE = 100  # enough to tell a line of data from one of names


def find_symbols(genes: pd.DataFrame) -> Array | None:
    """Return the genes' symbols, if the names or a column of annotation are that."""
    if "symbol" in genes:
        return None
    if SYMBOLS.fullmatch(str(genes.index.name)) and "symbol" in str(genes.index.name).lower():
        return genes.index.to_numpy(object)
    for title, column in genes.items():
        words = column.dropna().astype(str)
        if pd.api.types.is_numeric_dtype(column) or not len(words):
            continue
        # GCT files have their symbols, if any, as the description.
        are_single_words = words.str.fullmatch(r"\S{1,20}").mean() > _MOSTLY
        is_description = title == "Description" and are_single_words and words.nunique() > 1
        if is_description and not any(SYMBOLS.fullmatch(str(other)) for other in genes):
            return column.to_numpy(object)
        if SYMBOLS.fullmatch(str(title)):
            return column.to_numpy(object)
    return None


def check_names(names: list[str], what: str) -> None:
    """Refuse names that betray a summary line, or a table that has no names."""
    if not any(names):
        raise ValueError(f"the {what}s have no names; they belong in the header and first column.")
    if summaries := list(filter(_SUMMARY.fullmatch, names)):
        raise ValueError(
            f"{summaries[0]!r} looks like a summary, not a {what}; remove it, or pass ignore= "
            "(--ignore)."
        )
    if look_like_data(names):
        raise ValueError(
            f"the {what} names look like data, such as {names[0]!r}; the table needs a header "
            "line, and names in its first column."
        )


def look_like_data(names: list[str]) -> bool:
    """Tell whether most names are fractions."""
    are_decimals = [bool(re.fullmatch(r"-?\d+[.,]\d+", name)) for name in names[:_NAMES_TO_JUDGE]]
    return sum(are_decimals) > len(are_decimals) / 2


def refuse_second_header(samples: pd.DataFrame) -> None:
    """Refuse a header whose names all repeat, and are told apart by the line under it."""
    if not samples.index.duplicated(keep=False).all():
        return
    for _, line in samples.items():
        if line.notna().all() and len(set(zip(samples.index, line, strict=True))) == len(line):
            raise ValueError(
                "the table has two header lines: each sample has a column for each of "
                f"{some(list(map(str, line.unique())))}. Keep the columns of one of these, and "
                "delete the second line."
            )


def check_samples(names: list[str]) -> None:
    """Refuse samples that cannot be told apart."""
    if "" in names:
        raise ValueError(
            f"sample {names.index('') + 1} has no name; the table needs one complete header "
            "line, and names in its first column."
        )
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"the sample name {twice[0]!r} is used twice; give each sample its own.")


def distinct_genes(names: list[str], notes: list[str]) -> list[str]:
    """Keep repeated symbols apart, as TP53, TP53_2, TP53_3."""
    if dates := list(filter(_DATE.fullmatch, names)):
        notes.append(f"A spreadsheet seems to have turned gene names into dates: {some(dates)}.")
    taken = set(names)
    if len(taken) == len(names) and "" not in taken:
        return names
    uses: Counter[str] = Counter()
    distinct = []
    for name in names:
        uses[name] += 1
        new = name
        while not new or (uses[name] > 1 and new in taken):
            if new != name:
                uses[name] += 1
            new = f"{name or 'unnamed'}_{uses[name]}"
        taken.add(new)
        distinct.append(new)
    renamed = [new for new, name in zip(distinct, names, strict=True) if new != name]
    notes.append(f"Kept {len(renamed):,} repeated or empty gene name(s) apart, as {some(renamed)}.")
    return distinct
