"""10x Genomics folders and h5ad files."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mminfo, mmread

from .layout import Expression
from .source import read_bytes, read_text, refuse_if_too_large

_BYTES_PER_ENTRY, _BYTES_PER_NAME = 60, 100


def read_10x(folder: Path, notes: list[str]) -> Expression:
    """Read a matrix, its barcodes and its features."""
    matrix, barcodes, features = (
        _one_file(folder, *stems)
        for stems in (["matrix.mtx"], ["barcodes.tsv"], ["features.tsv", "genes.tsv"])
    )
    try:
        raw = read_bytes(matrix)
        n_genes, n_cells, n_entries, *_ = mminfo(io.BytesIO(raw))
        n_bytes = _BYTES_PER_ENTRY * n_entries + _BYTES_PER_NAME * (n_genes + n_cells)
        refuse_if_too_large(n_bytes, f"A matrix of {n_entries:,} counts")
        values = sparse.csc_array(mmread(io.BytesIO(raw)).T)
    except MemoryError:
        raise
    except (ValueError, IndexError, OverflowError, RuntimeError) as error:
        raise ValueError(
            f"{matrix.name} is truncated or no Matrix Market file; download it again."
        ) from error
    cells, genes = (_read_names(path, notes) for path in (barcodes, features))
    if values.shape != (len(cells), len(genes)):
        raise ValueError(
            f"{matrix.name} has {n_genes:,} genes and {n_cells:,} cells, but the folder names "
            f"{len(genes):,} and {len(cells):,}; a file is truncated or from another run."
        )
    genes = genes.iloc[:, :3].set_axis(["id", "symbol", "type"][: genes.shape[1]], axis=1)
    genes.index = pd.Index(genes.iloc[:, :2].iloc[:, -1].to_numpy())
    if "type" in genes and 0 < (kept := (genes["type"] == "Gene Expression").to_numpy()).mean() < 1:
        notes.append(f"Left out {np.sum(~kept):,} features that are not 'Gene Expression'.")
        values, genes = values[:, kept], genes[kept]
    return Expression(values, pd.DataFrame(index=pd.Index(cells[0].to_numpy())), genes)


def _one_file(folder: Path, *endings: str) -> Path:
    found = [p for p in sorted(folder.iterdir()) if p.name.removesuffix(".gz").endswith(endings)]
    if len({path.name.removesuffix(".gz") for path in found}) != 1:
        raise ValueError(
            f"a 10x folder needs one {' or '.join(endings)} file, plain or gzip, but this one has "
            f"{len(found)}; give the folder that holds the three files of one run."
        )
    return found[0]


def _read_names(path: Path, notes: list[str]) -> pd.DataFrame:
    try:
        text = read_text(path, None, None, notes)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from error
    return pd.read_csv(io.BytesIO(text), sep="\t", header=None, dtype=str, na_filter=False)


def read_h5ad(path: Path, notes: list[str]) -> Expression:
    """Read the main matrix of an AnnData file, with its annotation."""
    try:
        import anndata
    except ImportError as error:
        raise ImportError("reading h5ad needs anndata: pip install anndata") from error
    try:
        with warnings.catch_warnings(action="ignore"):  # about repeated names, which get a note
            data = anndata.read_h5ad(path, backed="r")
            stored: Any = data.X
    except Exception as error:  # anndata and h5py have many kinds
        raise ValueError(
            "this HDF5 file is truncated, or is no h5ad with a matrix X; for 10x's .h5, give the "
            "matrix folder instead."
        ) from error
    try:
        is_sparse = hasattr(stored, "to_memory")
        n_entries = stored.group["data"].size if is_sparse else stored.size
        n_bytes = n_entries * (_BYTES_PER_ENTRY if is_sparse else 8)
        refuse_if_too_large(n_bytes, f"A matrix of {data.n_obs:,} x {data.n_vars:,}")
        values = sparse.csc_array(stored.to_memory()) if is_sparse else stored[()]
        if others := [*filter(None, data.layers), *["raw"] * (data.raw is not None)]:
            notes.append(f"Read the matrix X, and not {', '.join(others)}.")
        return Expression(values, data.obs, data.var)
    finally:
        data.file.close()
