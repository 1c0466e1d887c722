"""Choosing a file's reader, and joining its table with a sample sheet."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import Bunch

from . import formats, single_cell
from .grid import Grid, read_grid
from .layout import Expression, arrange
from .names import check_samples, distinct_genes, some
from .sheets import Sheet, count_matches, describe_samples, read_sheet, typed
from .source import HDF5, first_bytes, read_text


def read(
    path: Path, samples: Any, genes: str, decimal: str, encoding: str | None, worksheet: str | None
) -> Bunch:
    """Do the work of `read_expression`."""
    notes: list[str] = []
    try:
        sheet = None if samples is None else read_sheet(samples, encoding, notes)
        if path.is_dir() or path.name.removesuffix(".gz").endswith("matrix.mtx"):
            found = single_cell.read_10x(path if path.is_dir() else path.parent, notes)
        elif first_bytes(path) == HDF5:
            found = single_cell.read_h5ad(path, notes)
        else:
            found = _read_table(
                read_text(path, encoding, worksheet, notes), sheet, genes, decimal, notes
            )
    except csv.Error as error:
        raise ValueError(
            "a quotation mark is never closed, or a field is huge; save it again as CSV."
        ) from error
    names = list(map(str, found.samples.index))
    check_samples(names)
    about_samples = found.samples.set_axis(names)
    if sheet is not None:
        described = describe_samples(sheet, names, notes)
        about_samples = pd.concat(
            [described, about_samples.drop(columns=described.columns, errors="ignore")], axis=1
        )
    symbols = list(map(str, found.genes.index.tolist()))
    about_genes = found.genes.set_axis(distinct := distinct_genes(symbols, notes)).rename_axis(
        "gene"
    )
    if distinct != symbols:
        about_genes["original_name"] = symbols
    about_samples = about_samples.rename_axis("sample")
    data = _as_frame(found.values, about_samples.index, about_genes.index, notes)
    return Bunch(data=data, samples=about_samples, genes=about_genes, notes=notes)


def _read_table(
    text: bytes, sheet: Sheet | None, genes: str, decimal: str, notes: list[str]
) -> Expression:
    if found := formats.read_known_format(text, decimal, notes):
        if genes == "columns":
            raise ValueError("this format has its genes in rows; leave out genes (--genes).")
        return found
    grid = read_grid(text, decimal, notes)
    in_rows = genes == "rows" if genes != "auto" else _are_genes_in_rows(grid, sheet, notes)
    found = arrange(grid, in_rows, notes)
    return found._replace(samples=typed(found.samples))


def _are_genes_in_rows(grid: Grid, sheet: Sheet | None, notes: list[str]) -> bool:
    if program := formats.program_of(grid):
        notes.append(f"Took the genes to be in rows, as {program} writes them.")
        return True
    across, down = grid.header[1:], grid.names
    if sheet is not None:
        n_across, n_down = count_matches(sheet, across), count_matches(sheet, down)
        if n_across != n_down:
            place = "rows" if n_across > n_down else "columns"
            notes.append(f"Took the genes to be in {place}, as the sample sheet fits the others.")
            return n_across > n_down
        if not n_across and not sheet.is_in_order:
            describe_samples(sheet, min(across, down, key=len), notes)  # which says why not
    raise ValueError(
        f"are the genes in rows ({some(down[:2])}, {len(down):,} in all) or in columns "
        f"({some(across[:2])}, {len(across):,} in all)? Pass genes='rows' or 'columns' "
        "(--genes), or a sample sheet."
    )


def _as_frame(values: Any, samples: pd.Index, genes: pd.Index, notes: list[str]) -> pd.DataFrame:
    if sparse.issparse(values):
        frame = pd.DataFrame.sparse.from_spmatrix(values, samples, genes)
        if frame.dtypes.iloc[0].fill_value == 0:
            return frame
        # Some versions of pandas take the entries that floats leave out for NaN.
        dtype = pd.SparseDtype(values.dtype, 0)
        arrays = (
            pd.arrays.SparseArray(c.array.sp_values, c.array.sp_index, dtype=dtype)
            for _, c in frame.items()
        )
        return pd.DataFrame(dict(enumerate(arrays)), samples).set_axis(genes, axis=1)
    if values.dtype.kind == "f" and np.isnan(values.min()):
        gaps = np.isnan(values)
        for sample in samples[gaps.all(axis=1)]:
            raise ValueError(f"the sample {sample!r} has no values; remove it.")
        notes.append(
            f"{np.count_nonzero(gaps):,} value(s) are missing, "
            f"in {gaps.any(axis=0).sum():,} gene(s)."
        )
    return pd.DataFrame(values, samples, genes, copy=False)
