"""From a grid to samples by genes, with annotation set aside."""

import re
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from .grid import Grid, clean
from .names import check_names, some
from .numbers import to_numbers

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
    row_names, column_names = list(map(clean, grid.body[0].tolist())), grid.header[1:]
    cells = grid.body.iloc[:, 1:]
    side_rows, side_columns = (np.arange(n) < k for n, k in zip(cells.shape, known, strict=True))
    if genes_in_rows:
        side_columns |= [bool(_ANNOTATION.fullmatch(name)) for name in column_names]
        side_rows |= [bool(_TALLIES.fullmatch(name)) for name in row_names]
    values, unread = _read_cells(cells, grid.decimal, side_rows, side_columns)
    if side_rows.all() or side_columns.all():
        raise ValueError("found no numbers; the table needs names first, and numbers elsewhere.")
    check_names(list(compress(row_names, ~side_rows)), "gene" if genes_in_rows else "sample")
    check_names(list(compress(column_names, ~side_columns)), "sample" if genes_in_rows else "gene")
    has_text = any(dtype.kind == "O" for dtype in cells.dtypes[side_columns])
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
            f"{str(cells.iat[i, j])!r} ({row_names[i]}, {column_names[j]}) is not a finite number; "
            "correct it, or write NA for a gap. For decimal commas, pass --decimal ,."
        )
    rows, columns = (pd.Index(names, dtype=str) for names in (row_names, column_names))
    of_rows, of_columns = (
        pd.DataFrame(index=rows[~side_rows]),
        pd.DataFrame(index=columns[~side_columns]),
    )
    if side_columns.any():
        of_rows = _tidy(
            cells.iloc[:, side_columns][~side_rows], of_rows.index, columns[side_columns]
        )
    if side_rows.any():
        of_columns = _tidy(cells[side_rows].T[~side_columns], of_columns.index, rows[side_rows])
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


def _read_cells(
    cells: pd.DataFrame, decimal: str, side_rows: Array, side_columns: Array
) -> tuple[Array, Array]:
    """Return the values and the unreadable cells; mark lines and columns of words as annotation."""
    is_parsed = np.array([dtype.kind in "iuf" for dtype in cells.dtypes], dtype=bool)
    if is_parsed.all() and cells.shape[1] > cells.shape[0]:
        values = cells.to_numpy(float)
    else:  # column by column spares a tall table a second copy
        values = np.empty(cells.shape, order="F")
        for j, (_, column) in enumerate(cells.items()):
            values[:, j] = column.to_numpy() if is_parsed[j] else np.nan
    has_floats = any(dtype.kind == "f" for dtype in cells.dtypes)
    unread = np.isinf(values) if has_floats else np.zeros(cells.shape, dtype=bool)
    if len(texts := np.flatnonzero(~is_parsed & ~side_columns)):
        found, strays, words = to_numbers(cells.iloc[:, texts].to_numpy(object), decimal)
        values[:, texts], unread[:, texts] = found, strays
        # Many words and next to no numbers: a stray "n.d." must stay an error.
        are_numbers = ~np.isnan(values)
        side_columns[texts] = words.sum(axis=0) > 9 * are_numbers[:, texts].sum(axis=0)
        n_words = words[:, ~side_columns[texts]].sum(axis=1)
        side_rows |= n_words > 9 * are_numbers[:, ~side_columns].sum(axis=1)
    unread[side_rows], unread[:, side_columns] = False, False
    return values, unread


def _tidy(cells: pd.DataFrame, index: pd.Index, columns: pd.Index) -> pd.DataFrame:
    tidy = cells.map(lambda cell: clean(cell) or np.nan if isinstance(cell, str) else cell)
    return tidy.set_axis(index).set_axis(columns, axis=1).infer_objects()
