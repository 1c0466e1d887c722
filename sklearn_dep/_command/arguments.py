"""The command's flags."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from .._constants import SEPARATORS, VERSION
from ..measures import MEASURES

_DESCRIPTION = """\
Find the genes that change, cluster the samples, choose a gene panel, and write a report. FILE is
a CSV, TSV, xlsx, GEO, GCT, h5ad or 10x file, plain or gzip, or a folder with a file for each
sample."""


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Return the options, or exit with the usage and what is wrong."""
    parser = argparse.ArgumentParser(prog="sklearn-dep", description=_DESCRIPTION)
    parser.add_argument("path", metavar="FILE", type=Path, help="the expression table")
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    _add_design(parser.add_argument_group("the study"))
    _add_analysis(parser.add_argument_group("the analysis"))
    _add_results(parser.add_argument_group("the results"))
    _add_reading(parser.add_argument_group("reading, if a message asks"))
    return parser.parse_args(list(map(_spelled_out, arguments)))


def _spelled_out(word: str) -> str:
    """Keep the abbreviations that were clear before further flags began with the same letters."""
    start, equals, value = word.partition("=")
    for shortest, flag in [("--sa", "--samples"), ("--c", "--clusters"), ("--p", "--plain-names")]:
        if start.startswith(shortest) and flag.startswith(start):
            return flag + equals + value
    return word


def _add_design(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--samples", metavar="SHEET", type=Path, help="a sample sheet, or a CLS file")
    add("--target", metavar="COLUMN", help="the classes or outcome, in the sheet or the table")
    kinds = ["auto", "classes", "continuous"]
    add("--target-kind", default="auto", choices=kinds, help="how to read the target")
    add("--covariates", metavar="COLUMN", nargs="+", action="extend", help="such as batch or sex")
    add("--subject", metavar="COLUMN", help="who each sample is from: for pairs, runs or cells")
    add("--compare", metavar=("REF", "OTHER"), nargs=2, help="test only these two classes")


def _add_analysis(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--scale",
        default="auto",
        choices=["auto", "counts", "intensity", "log"],
        help="counts and intensities are normalised and logged; log leaves values as they are",
    )
    add("--no-depth", action="store_true", help="only log them, without normalising")
    add("--clusters", metavar="K", type=_positive, help="how many; by default, estimated")
    add("--panel", metavar="K", type=_size, help="how many genes, or auto (default: 10)")
    add(
        "--measure",
        metavar="NAME",
        choices=MEASURES,
        help="rank and test by permutations of this measure, such as ccc or mic",
    )


def _add_results(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--out", metavar="DIR", type=Path, default=Path(), help="the folder to write to")
    add("--plain-names", action="store_true", help="write names bare in every table")


def _add_reading(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--genes", default="auto", choices=["auto", "rows", "columns"], help="where the genes are")
    add("--columns", metavar="TEXT", help="the samples are the columns that hold this text")
    add("--ignore", metavar="NAME", nargs="+", action="extend", help="columns to set aside")
    add("--layer", help="the matrix of an h5ad file: a layer, or raw")
    add("--sample-column", metavar="COLUMN", help="the sheet's column of sample names")
    marks = list(SEPARATORS)
    add("--separator", metavar="MARK", type=_mark, choices=marks, help="tab, space, ; , or |")
    add("--decimal", metavar="MARK", default="auto", choices=["auto", ".", ","], help=". or ,")
    add("--encoding", help="such as cp1251")
    add("--worksheet", help="which sheet of a workbook (default: the largest)")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _size(text: str) -> int | str:
    return text if text == "auto" else _positive(text)


def _mark(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
