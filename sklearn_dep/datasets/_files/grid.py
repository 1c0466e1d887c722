"""From delimited text to a header, each line's name, and the other cells."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from .body import Body, read_body
from .choices import Options
from .head import read_head
from .lines import cells_of, clean, records

NO_NUMBERS = "found no numbers; the table needs names first, and numbers elsewhere."


class Grid(NamedTuple):
    """A table as it stands in its file."""

    corner: str  # the header of the names
    header: list[str]  # of the other columns that hold anything
    columns: Array  # their places in the body
    names: list[str]
    body: Body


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


def read_text_frame(text: bytes, options: Options) -> pd.DataFrame:
    """Read a table whose cells all stay text."""
    header, _, dialect = read_head(text, options)
    rows = (cells_of(record, number, dialect) for number, record in records(text, dialect))
    frame = pd.DataFrame(list(filter(None, rows)), columns=header, dtype=object).map(clean)
    return frame.loc[:, (frame.columns != "") | (frame != "").any().to_numpy()]
