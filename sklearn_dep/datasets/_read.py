"""Reading an expression table from the file that a biologist has."""

import os
from pathlib import Path
from typing import Any

from sklearn.utils import Bunch

from .._validation import check_choice


def read_expression(
    path: str | os.PathLike[str],
    *,
    samples: Any = None,
    genes: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
    worksheet: str | None = None,
) -> Bunch:
    r"""Read an expression table as samples by genes, with its names and annotation.

    It takes CSV, TSV and R's tables, gzip, xlsx, GEO series matrices, GCT, featureCounts
    and cBioPortal tables, 10x folders and h5ad. Values are neither normalised nor logged.
    It needs pandas; xlsx also needs openpyxl, and h5ad anndata.

    Parameters
    ----------
    path : str or path
        The file, or a 10x folder.
    samples : str, path or DataFrame, default=None
        A sample sheet, which is matched by name, or a CLS file, which is in order.
    genes : {"auto", "rows", "columns"}, default="auto"
        Where the genes are. "auto" follows the format or the sample sheet, and
        otherwise raises an error that asks.
    decimal : {"auto", ".", ","}, default="auto"
        The decimal mark. "auto" refuses a table in which 1,234 could be either.
    encoding : str, default=None
        None is UTF-8, UTF-16 or, failing those, cp1252.
    worksheet : str, default=None
        Which of a workbook's sheets to read; None is the largest.

    Returns
    -------
    Bunch
        ``data``, a frame of samples by genes, sparse if the file is; ``samples`` and
        ``genes``, frames of annotation in the same orders; and ``notes``, a list of
        all that was skipped, renamed or assumed.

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
    check_choice("genes", genes, ("auto", "rows", "columns"))
    check_choice("decimal", decimal, ("auto", ".", ","))
    try:
        from ._files import read
    except ImportError as error:
        raise ImportError("reading files needs pandas: pip install pandas") from error
    return read(Path(path), samples, genes, decimal, encoding, worksheet)
