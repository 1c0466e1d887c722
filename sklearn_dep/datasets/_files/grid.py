"""From delimited text to a header, each line's name, and the other cells."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from .._choices import Options
from .body import Body, read_body
from .head import read_head
from .lines import cells_of, clean, records
from .names import look_like_data
from .numbers import GAP_WORDS, is_number_like
from .vocabulary import IDENTIFIERS

NO_NUMBERS = "found no numbers; the table needs names first, and numbers elsewhere."


class Grid(NamedTuple):
    """A table as it stands in its file."""

    corner: str  # the header of the names
    header: list[str]  # of the other columns that hold anything
    columns: Array  # their places in the body
    names: list[str]
    body: Body

    @property
    def names_are_numbers(self) -> bool:
        """Whether the first column could be one of values."""
        return all(is_number_like(name) or name.lower() in GAP_WORDS for name in self.names)

    @property
    def lacks_names(self) -> bool:
        """Whether the first column cannot name the lines, and its header does not say it should."""
        if IDENTIFIERS.search(self.corner):
            return False
        n_distinct = len(set(self.names))
        if self.names_are_numbers:
            return n_distinct < len(self.names) or look_like_data(self.names)
        return 2 * n_distinct <= len(self.names)


def read_grid(text: bytes, options: Options) -> Grid:
    """Read a table of names and numbers."""
    head = read_head(text, options)
    header = head.header
    width = head.dialect.width
    first = next(j for j in range(width) if header[j] or any(row[j].strip() for row in head.rows))
    body = read_body(text, head, first, options)
    used = [j for j in range(first + 1, width) if header[j] or not body.is_empty(j)]
    if not used or not len(body.values):
        raise ValueError(NO_NUMBERS)
    names = list(map(clean, body.texts[first]))
    return Grid(header[first], [header[j] for j in used], np.array(used), names, body)


def read_unnamed_grid(text: bytes, options: Options) -> Grid:
    """Read a table that has no column of names, and number its lines from 1."""
    quiet = options._replace(notes=[])  # the first reading has left its notes
    head = read_head(text, quiet)
    body = read_body(text, head, None, quiet)
    used = [j for j, title in enumerate(head.header) if title or not body.is_empty(j)]
    names = [str(number) for number in range(1, len(body.values) + 1)]
    options.notes.append("The table has no column of names, so its rows were numbered from 1.")
    return Grid("row", [head.header[j] for j in used], np.array(used), names, body)


def read_text_frame(text: bytes, options: Options) -> pd.DataFrame:
    """Read a table whose cells all stay text."""
    header, _, dialect = read_head(text, options)
    rows = (cells_of(record, number, dialect) for number, record in records(text, dialect))
    frame = pd.DataFrame(list(filter(None, rows)), columns=header, dtype=object).map(clean)
    return frame.loc[:, (frame.columns != "") | (frame != "").any().to_numpy()]
