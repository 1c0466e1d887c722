"""10x Genomics' matrices: a folder of three files, or one HDF5 file."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mminfo, mmread

from .._choices import Options, choose, how_to_say
from .layout import Expression
from .numbers import whole_if_possible
from .source import read_bytes, read_text, refuse_if_too_large

MATRIX = "matrix.mtx"
BYTES_PER_ENTRY = 60
_BYTES_PER_NAME = 100


def is_matrix(path: Path) -> bool:
    """Tell whether a file is named as a 10x matrix is."""
    return _has_ending(path, MATRIX)


def read_folder(path: Path, options: Options) -> Expression:
    """Read a folder's only matrix, or a given one, with its barcodes and its features."""
    folder = path if path.is_dir() else path.parent
    matrix = _one_file(folder, None, MATRIX) if path.is_dir() else path
    values = _read_matrix(matrix)
    run = None if path.is_dir() else matrix.name.removesuffix(".gz").removesuffix(MATRIX)
    cells = _read_names(_one_file(folder, run, "barcodes.tsv"), options)
    genes = _read_names(_one_file(folder, run, "features.tsv", "genes.tsv"), options)
    if values.shape != (len(cells), len(genes)):
        raise ValueError(
            f"{matrix.name} has {values.shape[1]:,} genes and {values.shape[0]:,} cells, but the "
            f"folder names {len(genes):,} and {len(cells):,}; a file is truncated or from "
            "another run."
        )
    genes = genes.iloc[:, :3].set_axis(["id", "symbol", "type"][: genes.shape[1]], axis=1)
    return _of_genes_only(values, cells[0].tolist(), genes, options)


def read_hdf5(groups: dict[str, Any], options: Options) -> Expression:
    """Read the matrix of Cell Ranger 3 or later, or one genome's group from version 2."""
    if options.layer is not None:
        if options.layer not in groups:
            advice = how_to_say("layer", list(groups))
            raise ValueError(f"this 10x file has no matrix {options.layer!r}. {advice}")
        groups = {options.layer: groups[options.layer]}
    _, group = choose(groups, "the file holds a matrix for each of several genomes.", "layer")
    refuse_if_too_large(
        BYTES_PER_ENTRY * group["data"].size, f"A matrix of {group['data'].size:,} counts"
    )
    parts = tuple(group[name][()] for name in ("data", "indices", "indptr"))
    values = sparse.csc_array(parts, shape=tuple(group["shape"][()]))
    values.check_format(full_check=True)
    places = {"id": "genes", "symbol": "gene_names"}
    if "features" in group:
        places = {"id": "features/id", "symbol": "features/name", "type": "features/feature_type"}
    genes = pd.DataFrame({title: _texts(group[place]) for title, place in places.items()})
    return _of_genes_only(sparse.csc_array(values.T), _texts(group["barcodes"]), genes, options)


def _texts(dataset: Any) -> list[str]:
    return dataset.asstr("utf-8")[()].tolist()


def _of_genes_only(
    values: Any, cells: list[str], genes: pd.DataFrame, options: Options
) -> Expression:
    genes.index = pd.Index(genes["symbol" if "symbol" in genes else "id"].to_numpy())
    if "type" in genes and 0 < (kept := (genes["type"] == "Gene Expression").to_numpy()).mean() < 1:
        options.notes.append(f"Left out {np.sum(~kept):,} features that are not 'Gene Expression'.")
        values = values[:, kept]
        genes = genes[kept]
    return Expression(values, pd.DataFrame(index=pd.Index(cells, dtype=object)), genes)


def _read_matrix(path: Path) -> Any:
    try:
        raw = read_bytes(path)
        n_genes, n_cells, n_entries, _, field, _ = mminfo(io.BytesIO(raw))
        n_bytes = BYTES_PER_ENTRY * n_entries + _BYTES_PER_NAME * (n_genes + n_cells)
        refuse_if_too_large(n_bytes, f"A matrix of {n_entries:,} counts")
        if field == "integer":  # SciPy would cut 1e3 short to 1, and 5.7 to 5
            banner_end = raw.index(b"\n")
            banner = re.sub(rb"(?i)integer", b"real", raw[:banner_end])
            raw = banner + memoryview(raw)[banner_end:]
        values = sparse.csc_array(mmread(io.BytesIO(raw)).T)
    except MemoryError:
        raise
    except (ValueError, IndexError, OverflowError, RuntimeError) as error:
        raise ValueError(
            f"{path.name} is truncated or no Matrix Market file; download it again."
        ) from error
    if field == "integer":
        values.data = whole_if_possible(values.data)
    return values


def _has_ending(path: Path, *endings: str) -> bool:
    return not path.name.startswith(".") and path.name.removesuffix(".gz").endswith(endings)


def _one_file(folder: Path, run: str | None, *endings: str) -> Path:
    """Return the folder's only such file; given a run, its own, or else one that all runs share."""
    paths = [path for path in sorted(folder.iterdir(), reverse=True) if _has_ending(path, *endings)]
    found = {path.name.removesuffix(".gz"): path for path in paths}
    if run is not None:
        own = {run + ending: found[run + ending] for ending in endings if run + ending in found}
        found = own or {name: p for name, p in found.items() if name in endings}
    if len(found) != 1:
        raise ValueError(
            f"a 10x folder needs one {run or ''}{' or '.join(endings)} file, plain or gzip, but "
            f"this one has {len(found)}; give the folder that holds the three files of one run, "
            "or that run's matrix."
        )
    return next(iter(found.values()))


def _read_names(path: Path, options: Options) -> pd.DataFrame:
    try:
        text = read_text(path, options)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from error
    return pd.read_csv(io.BytesIO(text), sep="\t", header=None, dtype=str, na_filter=False)
