"""Choosing a file's reader, and joining its table with a sample sheet."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import Bunch

from .._choices import Options, some
from . import per_sample, tenx
from .blocks import pick_block
from .formats import read_known_format
from .grid import read_grid, read_unnamed_grid
from .hdf5 import read_hdf5
from .labels import typed
from .layout import Expression, Layout
from .names import check_samples, distinct_genes, find_symbols, refuse_second_header
from .orientation import are_genes_in_rows, refuse_long_form, refuse_missing_header
from .sheets import Sheet, read_sheet
from .source import HDF5, first_bytes, read_table_text


def read(path: Path, samples: Any, options: Options) -> Bunch:
    """Do the work of `read_expression`."""
    path.stat()  # a missing file must not pass for one of its neighbours
    if samples is None and options.sample_column is not None:
        raise ValueError("sample_column= names a column of the sample sheet; pass the sheet too.")
    sheet = None if samples is None else read_sheet(samples, path, options)
    found = _read_any(path, sheet, options)
    about_samples = _about_samples(found.samples, sheet, options.notes)
    about_genes = _about_genes(found.genes, options.notes)
    data = _as_frame(found.values, about_samples.index, about_genes.index, options.notes)
    return Bunch(
        data=data, samples=about_samples, genes=about_genes, scale=found.scale, notes=options.notes
    )


def _read_any(path: Path, sheet: Sheet | None, options: Options) -> Expression:
    if path.is_file() and first_bytes(path, len(HDF5)) == HDF5:
        return _narrowed(read_hdf5(path, options), options)
    if any((path / name).exists() for name in (".zgroup", "zarr.json")):
        raise ValueError("this is a zarr store, which is not read; write it as .h5ad with anndata.")
    if options.layer is not None:
        raise ValueError("layer= picks a matrix of an h5ad file, and this is none.")
    if any(map(tenx.is_matrix, path.iterdir() if path.is_dir() else [path])):
        return _narrowed(tenx.read_folder(path, options), options)
    if path.is_dir():
        return _read_folder(path, options)
    if options.genes != "columns" and (program := per_sample.program_of(path)) is not None:
        return _read_one_sample_files({path: program}, options)
    return _read_table(path, sheet, options)


def _read_folder(folder: Path, options: Options) -> Expression:
    files = per_sample.find_files(folder, options)
    if not files:
        raise ValueError(
            "this folder holds neither a 10x matrix.mtx with its barcodes and features, nor a "
            "file for each sample from HTSeq, STAR, Salmon, kallisto or RSEM."
        )
    return _read_one_sample_files(files, options)


def _read_one_sample_files(files: dict[Path, per_sample.Program], options: Options) -> Expression:
    found = per_sample.read_files(files, options)
    if per_sample.is_choice(options.columns):
        options = options._replace(columns=None)
    return _narrowed(found, options)


def _read_table(path: Path, sheet: Sheet | None, options: Options) -> Expression:
    text, options = read_table_text(path, options)
    if (found := read_known_format(text, options)) is not None:
        if options.genes == "columns":
            raise ValueError("this format has its genes in rows; leave out genes= (--genes).")
        return found
    grid = read_grid(text, options)
    refuse_long_form(grid)
    refuse_missing_header(grid, sheet)
    is_by_genes = are_genes_in_rows(grid, sheet, options)
    if not is_by_genes and sheet is None and grid.lacks_names:
        grid = read_unnamed_grid(text, options)
    del text  # before the values are copied
    if is_by_genes:
        found = Layout(grid, options).with_genes_in_rows(sheet)
        refuse_second_header(found.samples)
    else:
        found = Layout(grid, options).with_genes_in_columns()
    return found._replace(samples=typed(found.samples))


def _narrowed(found: Expression, options: Options) -> Expression:
    """Apply `columns` and `ignore` to a format that has no annotation among its values."""
    values, samples, genes, scale = found
    if options.columns is not None:
        block = pick_block(list(map(str, samples.index)), options.columns)
        places = list(block.values())
        values = values[places]
        samples = samples.iloc[places].set_axis(list(block))
    if not options.ignore:
        return Expression(values, samples, genes, scale)
    if unknown := sorted(set(options.ignore) - {*samples.index, *genes.index}):
        raise ValueError(f"ignore= names {some(unknown)}, which is neither a sample nor a gene.")
    rows, columns = (np.flatnonzero(~each.index.isin(options.ignore)) for each in (samples, genes))
    options.notes.append(f"Left out {some(options.ignore)}.")
    return Expression(values[rows][:, columns], samples.iloc[rows], genes.iloc[columns], scale)


def _about_samples(own: pd.DataFrame, sheet: Sheet | None, notes: list[str]) -> pd.DataFrame:
    names = list(map(str, own.index))
    check_samples(names)
    about = own.set_axis(names)
    if sheet is not None:
        described = sheet.describe(names, notes)
        about = pd.concat(
            [described, about.drop(columns=described.columns, errors="ignore")], axis=1
        )
    return about.rename_axis("sample")


def _about_genes(own: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    names = list(map(str, own.index.tolist()))
    distinct = distinct_genes(names, notes)
    about = own.set_axis(distinct).rename_axis("gene")
    if distinct != names:
        about["original_name"] = names
    if (symbols := find_symbols(own)) is not None:
        about["symbol"] = symbols
    return about


def _as_frame(values: Any, samples: pd.Index, genes: pd.Index, notes: list[str]) -> pd.DataFrame:
    if 0 in values.shape:
        raise ValueError(f"the table has {len(samples)} samples and {len(genes)} genes.")
    if sparse.issparse(values):
        return _as_sparse_frame(values, samples, genes)
    if values.dtype.kind == "f" and np.isnan(values.min()):
        gaps = np.isnan(values)
        if empty := samples[gaps.all(axis=1)].tolist():
            raise ValueError(_of_empty_samples(empty))
        n_genes = gaps.any(axis=0).sum()
        notes.append(f"{np.count_nonzero(gaps):,} value(s) are missing, in {n_genes:,} gene(s).")
    return pd.DataFrame(values, samples, genes, copy=False)


def _of_empty_samples(names: list[str]) -> str:
    if len(names) == 1:
        return f"the sample {names[0]!r} has no values; remove it, or pass ignore= (--ignore)."
    listed = ", ".join(map(repr, names))
    return f"{len(names):,} samples have no values; remove {listed}, or pass ignore= (--ignore)."


def _as_sparse_frame(values: Any, samples: pd.Index, genes: pd.Index) -> pd.DataFrame:
    values.sum_duplicates()  # which is what repeated entries mean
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
