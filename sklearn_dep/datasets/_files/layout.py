"""From a grid to samples by genes, with annotation set aside."""

import re
from itertools import compress, permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array, Scale
from .._choices import Options, choose, some
from . import vocabulary
from .blocks import Block, find_blocks, may_be_samples, pick_block
from .grid import NO_NUMBERS, Grid
from .likeness import are_like
from .lines import clean
from .names import check_names
from .numbers import WORD, whole_if_possible
from .sheets import Sheet

# Annotation has so many words for each number. A stray "n.d." must stay an error.
_WORDS_PER_NUMBER = 9
_LIST_OF_NUMBERS = re.compile(r"[\d.]++(;[\d.]++)++")


class Expression(NamedTuple):
    """Values of shape (sample, gene), and frames about both, indexed by their names."""

    values: Any
    samples: pd.DataFrame
    genes: pd.DataFrame
    scale: Scale = "auto"  # as far as the format says


class Layout:
    """Which of a grid's rows and columns hold values, and which only describe them."""

    def __init__(self, grid: Grid, options: Options, stated: tuple[int, int] = (0, 0)) -> None:
        """`stated` has the numbers of rows and columns of annotation that a format declares."""
        self._grid = grid
        self._options = options
        self._is_stated = any(stated)
        self._header = list(grid.header)
        self._side_rows = np.arange(len(grid.names)) < stated[0]
        self._side_columns = np.arange(len(grid.header)) < stated[1]
        self._is_dropped = np.zeros(len(grid.names), dtype=bool)
        if unknown := sorted(set(options.ignore) - {*grid.header, *grid.names}):
            raise ValueError(
                f"ignore= names {some(unknown)}, but the columns are {some(grid.header)}."
            )
        if options.ignore:
            self._side_columns |= [name in options.ignore for name in grid.header]
            self._side_rows |= [name in options.ignore for name in grid.names]

    @property
    def is_column_of_values(self) -> Array:
        """Mask the columns that are not annotation."""
        return ~self._side_columns

    def with_genes_in_rows(self, sheet: Sheet | None) -> Expression:
        """Find the columns that are samples, and the rows that are genes."""
        grid = self._grid
        if sheet is not None and grid.names_are_numbers:
            _refuse_sample_as_names(grid, sheet)
        self._side_rows |= _matching(vocabulary.TALLIES, grid.names)
        if self._options.columns is None:
            is_listed = np.isin(grid.header, [] if sheet is None else sheet.listed(grid.header))
            self._side_columns |= _matching(vocabulary.ABOUT_GENES, grid.header) & ~is_listed
            self._set_words_aside()
            self._find_the_samples(is_listed)
        else:
            self._keep_block(pick_block(grid.header, self._options.columns))
            self._set_words_aside()
        self._drop_decoys()
        values, of_rows, of_columns = self._parted("gene", "sample")
        return Expression(values.T, of_columns, of_rows.rename_axis(grid.corner))

    def with_genes_in_columns(self) -> Expression:
        """Find the columns that are genes."""
        self._side_columns |= _matching(vocabulary.ABOUT_SAMPLES, self._header)
        self._set_words_aside()
        return Expression(*self._parted("sample", "gene"))

    def _set_words_aside(self) -> None:
        """Take columns of words, and then lines of words, as annotation."""
        body = self._grid.body
        columns = self._grid.columns
        for place in np.flatnonzero(body.has_text()[columns] & ~self._side_columns):
            j = columns[place]
            words = body.column(j)[body.kinds[:, j] == WORD]
            n_numbers = np.count_nonzero(~np.isnan(body.values[:, j]))
            has_lists = any(map(_LIST_OF_NUMBERS.fullmatch, words))
            self._side_columns[place] = has_lists or len(words) > _WORDS_PER_NUMBER * n_numbers
        kept = columns[~self._side_columns]
        for i in np.flatnonzero(self._has_strays(kept)):
            n_words = np.count_nonzero(body.kinds[i, kept] == WORD)
            n_numbers = np.count_nonzero(~np.isnan(body.values[i, kept]))
            self._side_rows[i] |= n_words > _WORDS_PER_NUMBER * n_numbers

    def _has_strays(self, columns: Array) -> Array:
        body = self._grid.body
        return np.asarray(body.kinds[:, columns[body.has_text()[columns]]].any(axis=1))

    def _find_the_samples(self, is_listed: Array) -> None:
        """Choose among blocks, and set aside the numbers that are unlike the known samples."""
        usable = [
            "" if aside else name
            for name, aside in zip(self._header, self._side_columns, strict=True)
        ]
        blocks = find_blocks(usable)
        if len(blocks) > 1 and may_be_samples(blocks, usable) and self._are_all_alike(blocks):
            self._options.notes.append(
                f"Took {some(list(blocks))} for groups of samples. If they are quantities, choose "
                "one with columns= (--columns)."
            )
            blocks = {}
        named_in_full = [
            words
            for words, block in blocks.items()
            if words and is_listed[list(block.values())].any()
        ]
        is_known = is_listed & ~self._side_columns
        if len(blocks) > 1 and len(named_in_full) < len(blocks):
            readings = {words: blocks[words] for words in named_in_full or blocks}
            names = some(list(next(iter(blocks.values()))))
            question = f"the table has {len(blocks)} blocks of columns for the samples {names}."
            words, block = choose(readings, question, "columns")
            self._options.notes.append(f"Took the columns of {words!r}, as the sheet names them.")
            self._keep_block({self._header[j]: j for j in block.values()})
            return
        if not is_known.any() and len(blocks) == 1:
            is_known[list(next(iter(blocks.values())).values())] = True
        self._set_unlike_aside(is_known)

    def _are_all_alike(self, blocks: dict[str, Block]) -> bool:
        """Tell whether each block's values could be samples beside those of each other."""
        columns = [self._grid.columns[list(block.values())].tolist() for block in blocks.values()]
        return all(
            are_like(self._grid.body.values, known, doubtful, by_ranks=False).all()
            for known, doubtful in permutations(columns, 2)
        )

    def _set_unlike_aside(self, is_known: Array) -> None:
        doubtful = np.flatnonzero(~is_known & ~self._side_columns)
        if not is_known.any() or not len(doubtful):
            return
        columns = self._grid.columns
        is_like = are_like(
            self._grid.body.values, columns[is_known].tolist(), columns[doubtful].tolist()
        )
        self._side_columns[doubtful[~is_like]] = True
        if unlike := [self._header[place] for place in doubtful[~is_like]]:
            self._options.notes.append(
                f"Took {some(unlike)} for no sample(s), as their values are unlike the samples'. "
                "To keep one, list it in the sample sheet."
            )

    def _keep_block(self, block: dict[str, int]) -> None:
        is_in_block = np.zeros(len(self._header), dtype=bool)
        for name, place in block.items():
            is_in_block[place] = name not in self._options.ignore
            self._header[place] = name
        self._side_columns |= ~is_in_block

    def _drop_decoys(self) -> None:
        """Leave out what a search engine marks as reversed or as a contaminant."""
        grid = self._grid
        self._is_dropped = np.array([bool(vocabulary.DECOY_NAMES.match(n)) for n in grid.names])
        for j in grid.columns[_matching(vocabulary.DECOY_FLAGS, grid.header) & self._side_columns]:
            self._is_dropped |= [
                str(cell).strip().lower() in ("+", "true") for cell in grid.body.column(j)
            ]
        if self._is_dropped.any():
            self._options.notes.append(
                f"Left out {self._is_dropped.sum():,} decoys and contaminants."
            )

    def _parted(self, row: str, column: str) -> tuple[Array, pd.DataFrame, pd.DataFrame]:
        """Return the values, and the annotation of their rows and of their columns."""
        grid = self._grid
        is_row = ~self._side_rows & ~self._is_dropped
        if not is_row.any() or self._side_columns.all():
            raise ValueError(NO_NUMBERS)
        rows = np.flatnonzero(is_row)
        columns = grid.columns[~self._side_columns]
        row_names = list(compress(grid.names, is_row))
        column_names = list(compress(self._header, ~self._side_columns))
        check_names(row_names, row)
        check_names(column_names, column)
        self._check_names_come_first()
        self._check_all_are_numbers(is_row, columns)

        about = [grid.body.column(j)[rows] for j in grid.columns[self._side_columns]]
        of_rows = _annotation(about, row_names, list(compress(self._header, self._side_columns)))
        about = [
            np.array([grid.body.cell(i, j) for j in columns], object)
            for i in np.flatnonzero(self._side_rows).tolist()
        ]
        of_columns = _annotation(about, column_names, list(compress(grid.names, self._side_rows)))
        for what, side in [("column", of_rows), ("line", of_columns)]:
            if side.shape[1]:
                self._options.notes.append(
                    f"Set aside {side.shape[1]} {what}(s) of annotation: {some(list(side))}."
                )
        return grid.body.values[np.ix_(rows, columns)], of_rows, of_columns

    def _check_names_come_first(self) -> None:
        grid = self._grid
        has_text = grid.body.has_text()[grid.columns[self._side_columns]].any()
        are_names = self._is_stated or vocabulary.NAMES.search(grid.corner)
        if has_text and not are_names and grid.names_are_numbers:
            raise ValueError(
                f"the first column, {grid.corner!r}, holds numbers while a later one holds text; "
                "put the names first or, if these are the names, head them 'id'."
            )

    def _check_all_are_numbers(self, is_row: Array, columns: Array) -> None:
        grid = self._grid
        if faulty := np.flatnonzero(self._has_strays(columns) & is_row).tolist():
            i = faulty[0]
            j = columns[np.flatnonzero(grid.body.kinds[i, columns])[0]]
            column = grid.header[np.searchsorted(grid.columns, j)]
            raise ValueError(
                f"{str(grid.body.cell(i, j))[:60]!r} ({grid.names[i]}, {column}) is not a finite "
                "number; correct it, or write NA for a gap. If its column is annotation, pass "
                "ignore= (--ignore); for decimal commas, pass decimal=',' (--decimal ,)."
            )


def _refuse_sample_as_names(grid: Grid, sheet: Sheet) -> None:
    if grid.corner and grid.corner in sheet.described([grid.corner, *grid.header]):
        raise ValueError(
            f"the first column, {grid.corner!r}, is a sample in the sheet, so the genes' names are "
            "not there; put the names first."
        )


def _matching(pattern: re.Pattern[str], names: list[str]) -> Array:
    return np.array([bool(pattern.fullmatch(name)) for name in names])


def _as_text(cell: str | float) -> str:
    if isinstance(cell, str):
        return clean(cell)
    return "" if np.isnan(cell) else str(cell).removesuffix(".0")


def _annotation(columns: list[Array], index: list[str], names: list[str]) -> pd.DataFrame:
    def tidy(cells: Array) -> Any:
        if cells.dtype.kind == "f":
            return whole_if_possible(cells)
        return [_as_text(cell) or np.nan for cell in cells]

    frame = pd.DataFrame(dict(enumerate(map(tidy, columns))), pd.Index(index, dtype=object))
    return frame.set_axis(pd.Index(names, dtype=object), axis=1)
