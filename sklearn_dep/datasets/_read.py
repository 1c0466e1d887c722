"""Reading an expression table from the file that a biologist has."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np
from sklearn.utils import Bunch

from .._constants import SEPARATORS
from .._validation import check_choice
from ._choices import DecimalMark, GenesIn, Options


def read_expression(
    path: str | os.PathLike[str],
    *,
    samples: Any = None,
    genes: GenesIn = "auto",
    columns: str | None = None,
    ignore: str | Sequence[str] | None = None,
    layer: str | None = None,
    sample_column: str | None = None,
    separator: str | None = None,
    decimal: DecimalMark = "auto",
    encoding: str | None = None,
    worksheet: str | None = None,
) -> Bunch:
    r"""Read an expression table as samples by genes, with its names and annotation.

    It takes CSV, TSV and R's tables, gzip, xlsx, GEO series matrices, GCT, the tables of
    featureCounts, cBioPortal and proteomics programs, 10x's matrices, h5ad, and folders with
    a file for each sample. Values are neither normalised nor logged. Where a file can be read
    in two ways that disagree, it is refused, and the message names the option that decides.
    It needs the ``files`` extra, and for HDF5 files the ``anndata`` extra.

    Parameters
    ----------
    path : str or path
        The file; a 10x folder; or a folder of one-sample files from HTSeq, STAR, Salmon,
        kallisto or RSEM, which may each be in a subfolder.
    samples : str, path or DataFrame, default=None
        A sample sheet, which is matched by name, or a CLS file, which is in order.
    genes : {"auto", "rows", "columns"}, default="auto"
        Where the genes are. "auto" follows the format or the sample sheet, and
        otherwise raises an error that asks. Samples in rows that have no names are numbered.
    columns : str, default=None
        Keep as samples the columns that hold this text, which is cut from their names, such
        as "LFQ intensity". For a folder, it may also name STAR's strand or a kind of file.
    ignore : str or list of str, default=None
        Columns or lines that hold no values. They are set aside as annotation.
    layer : str, default=None
        The matrix of an h5ad file: a layer, or "raw". None is X.
    sample_column : str, default=None
        The sheet's column of sample names, where more than one could be that.
    separator : str, default=None
        The separator of a table or a sheet, where more than one fits: a tab, a space,
        ";", "," or "|".
    decimal : {"auto", ".", ","}, default="auto"
        The decimal mark. "auto" refuses a table in which 1,234 could be either.
    encoding : str, default=None
        None is UTF-8, UTF-16 or, failing those, the likeliest code page, with a note.
    worksheet : str, default=None
        Which of a workbook's sheets to read; None is the largest. It is the table's or, if
        the table is no workbook, the sample sheet's.

    Returns
    -------
    Bunch
        ``data``, a frame of samples by genes, sparse if the file is; ``samples`` and
        ``genes``, frames of annotation in the same orders; ``scale``, which is "counts" if
        the format says so and otherwise "auto", to pass on as ``scale=``; and ``notes``, a list of
        all that was skipped, renamed or assumed. Any gene symbols are in ``genes["symbol"]``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sklearn_dep import read_expression
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "counts.csv")
    ...     _ = path.write_text("Geneid,Length,a,b\nTP53,2500,7,9\nMYC,1300,0,4\n")
    ...     study = read_expression(path)
    >>> study.data.loc["b"].to_dict(), study.genes.columns.tolist()
    ({'TP53': 9.0, 'MYC': 4.0}, ['Length'])
    """
    check_choice("genes", genes, get_args(GenesIn))
    check_choice("decimal", decimal, get_args(DecimalMark))
    check_choice("separator", separator, (None, *SEPARATORS))
    for name, text in [("columns", columns), ("layer", layer), ("sample_column", sample_column)]:
        if not isinstance(text, str | None):
            raise ValueError(f"{name} must be one piece of text; got {text!r}.")
    try:
        from ._files import read
    except ImportError as error:
        raise ImportError("reading files needs pandas: pip install pandas") from error
    options = Options(
        notes=[],
        genes=genes,
        columns=columns,
        ignore=[] if ignore is None else np.atleast_1d(ignore).astype(str).tolist(),
        layer=layer,
        sample_column=sample_column,
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        worksheet=worksheet,
    )
    return read(Path(path), samples, options)
