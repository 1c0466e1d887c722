"""From a grid to samples by genes, with annotation set aside."""

import re
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from .body import Body
from .grid import Grid, clean
from .names import check_names, some
from .numbers import to_numbers, whole_if_possible

# Columns that describe genes and may hold numbers.
_ANNOTATION = re.compile(
    r"(?i)(gene|transcript|tx|effective|eff|exon|ncbi|feature)?[ _.]?"
    r"(length|len|width|id|ids|start|end|stop|strand|chr|chrom|chromosome|seqnames|gc|biotype|"
    r"name|symbol|description|entrez.*|hugo_symbol)([ _.]?\(?(bp|position|content)\)?)?"
)
_NAMES = re.compile(r"(?i)^$|id|gene|entrez|probe|name|sample|patient|index|row|cluster")
_TALLIES = re.compile(r"__[a-z_Q]+|N_(unmapped|multimapping|noFeature|ambiguous)")  # HTSeq, STAR


class Expression(NamedTuple):
    """Values of shape (sample, gene), and frames about both, indexed by their names."""

    values: Array
    samples: pd.DataFrame
    genes: pd.DataFrame


def arrange(
    grid: Grid, genes_in_rows: bool, notes: list[str], known: tuple[int, int] = (0, 0)
) -> Expression:
    """Part values from annotation; a format may state how many rows and columns are that."""
    row_names, column_names = grid.names, grid.header[1:]
    body, values = grid.body, grid.body.values
    side_rows, side_columns = (np.arange(n) < k for n, k in zip(values.shape, known, strict=True))
    if genes_in_rows:
        side_columns |= [bool(_ANNOTATION.fullmatch(name)) for name in column_names]
        side_rows |= [bool(_TALLIES.fullmatch(name)) for name in row_names]
    unread = _read_texts(body, grid.decimal, side_rows, side_columns)
    if side_rows.all() or side_columns.all():
        raise ValueError("found no numbers; the table needs names first, and numbers elsewhere.")
    check_names(list(compress(row_names, ~side_rows)), "gene" if genes_in_rows else "sample")
    check_names(list(compress(column_names, ~side_columns)), "sample" if genes_in_rows else "gene")
    has_text = side_columns[list(body.texts)].any()
    if (
        has_text
        and not any(known)
        and not _NAMES.search(grid.header[0])
        and all(map(str.isdigit, row_names))
    ):
        raise ValueError(
            f"the first column, {grid.header[0]!r}, holds numbers while a later one holds text; "
            "put the names first or, if these are the names, head them 'id'."
        )
    for i, j in np.argwhere(unread)[:1] if unread.any() else ():
        raise ValueError(
            f"{str(body.column(j)[i])!r} ({row_names[i]}, {column_names[j]}) is not a finite "
            "number; correct it, or write NA for a gap. For decimal commas, pass --decimal ,."
        )
    rows, columns = (pd.Index(names, dtype=str) for names in (row_names, column_names))
    about = [body.column(j)[~side_rows] for j in np.flatnonzero(side_columns).tolist()]
    of_rows = _annotation(about, rows[~side_rows], columns[side_columns])
    kept = np.flatnonzero(~side_columns).tolist()
    about = [np.array([body.column(j)[i] for j in kept], object) for i in np.flatnonzero(side_rows)]
    of_columns = _annotation(about, columns[~side_columns], rows[side_rows])
    for what, side in [("column", of_rows), ("line", of_columns)]:
        if side.shape[1]:
            notes.append(f"Set aside {side.shape[1]} {what}(s) of annotation: {some(list(side))}.")
    if side_rows.any() or side_columns.any():
        values = values.T[np.ix_(~side_columns, ~side_rows)].T
    return (
        Expression(values.T, of_columns, of_rows)
        if genes_in_rows
        else Expression(values, of_rows, of_columns)
    )


def _read_texts(body: Body, decimal: str, side_rows: Array, side_columns: Array) -> Array:
    """Parse the other columns into the values, and mark lines and columns of words as annotation.

    Returns which cells are unreadable.
    """
    values, texts = body.values, [j for j in body.texts if not side_columns[j]]
    unread = np.isinf(values)
    if texts:
        cells = np.column_stack([body.texts[j] for j in texts])
        values[:, texts], strays, words = to_numbers(cells, decimal)
        unread[:, texts] = strays | np.isinf(values[:, texts])
        # Many words and next to no numbers: a stray "n.d." must stay an error.
        are_numbers = ~np.isnan(values)
        side_columns[texts] = words.sum(axis=0) > 9 * are_numbers[:, texts].sum(axis=0)
        n_words = words[:, ~side_columns[texts]].sum(axis=1)
        side_rows |= n_words > 9 * are_numbers[:, ~side_columns].sum(axis=1)
    unread[side_rows], unread[:, side_columns] = False, False
    return unread


def _annotation(columns: list[Array], index: pd.Index, names: pd.Index) -> pd.DataFrame:
    def tidy(cells: Array) -> Any:
        if cells.dtype.kind == "f":
            return whole_if_possible(cells)
        return [clean(cell) or np.nan if isinstance(cell, str) else cell for cell in cells]

    return pd.DataFrame(dict(enumerate(map(tidy, columns))), index).set_axis(names, axis=1)
