"""HDF5 files: h5ad, of which only one matrix is read, and 10x's."""

import contextlib
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scipy import sparse

from .._choices import Options, how_to_say
from . import tenx
from .layout import Expression
from .source import DAMAGED_GZIP, open_unpacked, refuse_if_too_large


def read_hdf5(path: Path, options: Options) -> Expression:
    """Read an h5ad or a 10x file, plain or gzip."""
    try:
        import h5py
    except ImportError as error:
        raise ImportError("reading HDF5 needs anndata and h5py: pip install anndata") from error
    try:
        with _unpacked(path) as plain, h5py.File(plain, "r") as file:
            if "obs" in file and "var" in file:
                return _read_h5ad(file, plain, options)
            groups = {name: item for name, item in file.items() if isinstance(item, h5py.Group)}
            if matrices := {name: group for name, group in groups.items() if "barcodes" in group}:
                return tenx.read_hdf5(matrices, options)
            is_loom = "row_attrs" in file
    except (OSError, KeyError, RuntimeError, *DAMAGED_GZIP) as error:
        raise ValueError(_cause_of(error)) from error
    form = "a loom file" if is_loom else "an HDF5 file, but neither an h5ad nor 10x's matrix"
    raise ValueError(f"this is {form}, which is not read; convert it to .h5ad, as anndata can.")


def _cause_of(error: BaseException) -> str:
    said = f"{error} {error.__cause__}"
    if isinstance(error, BlockingIOError) or re.search("unable to lock|already open", said):
        return "another program has this HDF5 file open for writing; close it there, or copy it."
    if isinstance(error, PermissionError):
        return "this HDF5 file may not be read; check its permissions."
    if re.search("filter.*not registered|plugin|can't open directory", said):
        return (
            "this HDF5 file is compressed by a filter that h5py lacks, such as zstd; import "
            "hdf5plugin first, or write the file again with compression='gzip'."
        )
    return "this HDF5 file is truncated or damaged; download it again."


@contextlib.contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    with open_unpacked(path) as stream:
        if not hasattr(stream, "fileobj"):
            yield path
            return
        with tempfile.TemporaryDirectory() as folder:
            with Path(folder, "unpacked").open("wb") as plain:
                shutil.copyfileobj(stream, plain)
            yield Path(folder, "unpacked")


def _read_h5ad(file: Any, path: Path, options: Options) -> Expression:
    try:
        import anndata
    except ImportError as error:
        raise ImportError("reading h5ad needs anndata: pip install anndata") from error
    places = {"X": "X"} if "X" in file else {}
    for name in file.get("layers", ()):
        places[f"layers/{name}" if name in places else name] = f"layers/{name}"
    places.setdefault("raw", "raw.X" if "raw.X" in file else "raw/X")
    places = {name: place for name, place in places.items() if place in file}
    layer = options.layer or "X"
    if layer not in places:
        raise ValueError(
            f"this h5ad file has no matrix {layer!r}. {how_to_say('layer', list(places))}"
        )
    if options.layer is None and len(places) > 1:
        advice = how_to_say("layer", list(places)[1:], "For another, pass")
        options.notes.append(f"Read the matrix X. {advice}")
    stored = file[places[layer]]
    is_raw = places[layer].startswith("raw")
    is_dense = hasattr(stored, "size")
    n_bytes = 8 * stored.size if is_dense else tenx.BYTES_PER_ENTRY * stored["data"].size
    refuse_if_too_large(n_bytes, f"The matrix {layer}")
    try:
        with warnings.catch_warnings(action="ignore"):  # about repeated names, which get a note
            # The parts of a file from before anndata 0.7 cannot be read apart.
            if hasattr(file["obs"], "dtype"):
                data = anndata.read_h5ad(path)
                source = data.raw if is_raw else data
                values = (
                    source.X
                    if is_raw or places[layer] == "X"
                    else data.layers[places[layer].removeprefix("layers/")]
                )
                cells = data.obs
                genes = source.var
            else:
                parts = stored, file["obs"], file["raw/var" if is_raw else "var"]
                values, cells, genes = map(anndata.io.read_elem, parts)
    except MemoryError:
        raise
    except Exception as error:  # anndata has many kinds
        raise ValueError(_cause_of(error)) from error
    return Expression(sparse.csc_array(values) if sparse.issparse(values) else values, cells, genes)
