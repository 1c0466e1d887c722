"""The table that the command was given, and what is known of its samples and genes."""

from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import Bunch

from .._engine import check_fits
from .._typing import Array
from .._validation import read_table
from ..datasets import AmbiguousFileError, read_expression
from .design import Comparison, find_columns, read_design
from .log import Log

_READERS_OPTIONS = (
    *("samples", "genes", "columns", "ignore", "layer", "sample_column"),
    *("separator", "decimal", "encoding", "worksheet"),
)
# At its peak the command holds the table, its thinned and logged copies, and some ranks.
_BYTES_PER_VALUE = 28
_BYTES_PER_STORED_VALUE = 60
_BYTES_BESIDES = 4e8


class Inputs(NamedTuple):
    """Samples by genes, dense or sparse, and their names."""

    X: Any
    about: pd.DataFrame  # the samples' annotation, by their names
    genes: pd.Index
    symbols: Array | None
    design: Comparison | None

    @property
    def samples(self) -> list[str]:
        """The samples' names."""
        return self.about.index.tolist()

    @property
    def gene_labels(self) -> Array:
        """Each gene's symbol, or else its name."""
        if self.symbols is None:
            return self.genes.to_numpy(object)
        return np.where(pd.isna(self.symbols), self.genes, self.symbols)

    def symbols_at(self, positions: Any) -> dict[str, Array]:
        """Return the column of symbols for a table of some genes, if the file has any."""
        return {} if self.symbols is None else {"symbol": self.symbols[positions]}


def read_study(options: Namespace, log: Log) -> Inputs:
    """Read the files, check the flags against them, and say what was assumed."""
    found = _read_files(options)
    if options.scale == "auto":
        options.scale = found.scale
    data = found.data
    about = found.samples
    if options.target is None and options.samples is not None and about.shape[1] == 1:
        options.target = about.columns[0]
        found.notes.append(f"Took the sheet's only column, {options.target!r}, as the target.")
    columns = find_columns(options, about, data)
    if of_the_table := [each.name for each in columns.all() if each.name not in about]:
        data = data.drop(columns=of_the_table)
    X = _values_of(data)
    symbols = None
    if "symbol" in found.genes:
        symbols = found.genes["symbol"].reindex(data.columns).to_numpy(object)
    design = None
    with log.step(f"Read {len(data):,} samples and {data.shape[1]:,} genes"):
        for note in found.notes:
            log.note(note)
        if columns.target is not None:
            design = read_design(columns, options, log)
        elif about.shape[1]:
            titles = ", ".join(map(str, about))
            log.note(f"With --target, genes are ranked against one of: {titles}.")
    return Inputs(X, about, data.columns, symbols, design)


def _read_files(options: Namespace) -> Bunch:
    """Where nothing else says how the table lies, a --target among its columns does."""
    given = {name: getattr(options, name) for name in _READERS_OPTIONS}
    try:
        return read_expression(options.path, **given)
    except AmbiguousFileError as refusal:
        if refusal.option != "genes" or options.target is None:
            raise
        try:
            given["genes"] = "columns"
            found = read_expression(options.path, **given)
            find_columns(options, found.samples, found.data)
        except ValueError:
            raise refusal from None
    found.notes.append(f"Took the genes to be in columns, as {options.target!r} is one.")
    return found


def _values_of(data: pd.DataFrame) -> Any:
    if not data.shape[1]:
        raise ValueError("the table has no genes; it needs names first, and numbers elsewhere.")
    if len(data) == 1:
        raise ValueError("this holds only one sample; give the table or the folder of a study.")
    table = read_table(data, nan_policy="omit")
    X = table.keys
    n_bytes = _BYTES_PER_STORED_VALUE * X.nnz if sparse.issparse(X) else _BYTES_PER_VALUE * X.size
    check_fits(
        int(n_bytes + _BYTES_BESIDES),
        f"Analysing {X.shape[0]:,} samples and {X.shape[1]:,} genes",
        "Keep fewer genes or samples, or use a larger machine.",
    )
    if (j := table.first_infinite()) is not None:
        raise ValueError(f"the gene {data.columns[j]!r} has an infinite value; correct it.")
    return X.astype(float, copy=False) if sparse.issparse(X) else _compact(X)


def _compact(X: Array) -> Array:
    """Halve the memory of counts, which float32 holds exactly. Every step computes in float64."""
    with np.errstate(over="ignore"):
        narrow = X.astype(np.float32)
    return narrow if np.array_equal(narrow, X) else X.astype(float, copy=False)
