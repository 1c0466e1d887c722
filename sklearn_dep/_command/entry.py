"""The command's arguments, and its errors as single lines."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ..measures import MEASURES

_DESCRIPTION = """\
Rank genes, cluster samples and, with a target, choose a gene panel. FILE is a CSV, TSV, xlsx,
GEO, GCT, featureCounts, cBioPortal or h5ad file, plain or gzip, or a 10x folder."""


def main(arguments: Sequence[str] | None = None, *, brief: bool = False) -> None:
    """Run the command; on bad input, exit with one line that names the cause.

    With `brief`, write only ``ranked_genes.csv`` (gene, score, coverage) and
    ``clusters.csv`` (sample, cluster).
    """
    options = _parser().parse_args(arguments)
    try:
        try:
            from .run import run
        except ImportError as error:
            raise ImportError("the command needs pandas: pip install pandas") from error
        run(options, brief)
    except OSError as error:
        sys.exit(f"{error.filename or options.path}: {error.strerror or error}; check the path.")
    except (ValueError, ImportError, MemoryError) as error:
        cause = str(error) or "out of memory; keep fewer genes or samples."
        sys.exit(f"{options.path}: {' '.join(cause.split())}")
    except KeyboardInterrupt:
        sys.exit("Interrupted; no result was written.")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sklearn-dep", description=_DESCRIPTION)
    add = parser.add_argument
    add("path", metavar="FILE", type=Path, help="the expression table")
    add("--samples", metavar="SHEET", type=Path, help="a sample sheet, or a CLS file")
    add("--target", metavar="COLUMN", help="the classes or outcome, in the sheet or the table")
    add("--out", metavar="DIR", type=Path, default=Path(), help="the folder to write to")
    add("--genes", default="auto", choices=["auto", "rows", "columns"], help="where the genes are")
    add(
        "--scale",
        default="auto",
        choices=["auto", "counts", "intensity", "log"],
        help="counts and intensities are normalised and logged; log leaves values as they are",
    )
    add("--clusters", metavar="K", type=_positive, help="how many; by default, estimated")
    add(
        "--measure",
        metavar="NAME",
        default="ccc",
        choices=MEASURES,
        help="ranks the genes (default: ccc)",
    )
    add(
        "--target-kind",
        default="auto",
        choices=["auto", "classes", "continuous"],
        help="how to read the target",
    )
    add(
        "--decimal",
        metavar="MARK",
        default="auto",
        choices=["auto", ".", ","],
        help=". or , (default: detected)",
    )
    add("--encoding", help="by default UTF-8, UTF-16 or cp1252")
    add("--worksheet", help="which sheet of a workbook (default: the largest)")
    add("--plain-names", action="store_true", help="write names bare, for programs")
    return parser
