"""Files that hold one sample each, from HTSeq, STAR, Salmon, kallisto or RSEM."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._choices import Options, choose, how_to_say, some
from .grid import read_grid
from .layout import Expression, Layout
from .source import first_bytes, read_text

STRANDS = ("unstranded", "forward", "reverse")
_ONE_STRAND = 0.8  # of the reads; a stranded library has over 0.9, and any other about 0.5
_STANDARD_NAMES = re.compile(r"quant(\.genes)?\.sf|abundance\.tsv|ReadsPerGene\.out\.tab")


class Program(NamedTuple):
    """A program's file: how it starts, the header that it lacks, and its column of counts."""

    name: str
    start: bytes
    counts: tuple[str, ...]
    header: str = ""


_PROGRAMS = [
    Program("Salmon", rb"Name\tLength\tEffectiveLength\tTPM\tNumReads", ("NumReads",)),
    Program("kallisto", rb"target_id\tlength\teff_length\test_counts\t", ("est_counts",)),
    Program("RSEM", rb"(gene|transcript)_id\t.*\texpected_count\t", ("expected_count",)),
    Program("STAR", rb"N_unmapped(\t\d+){3}\r?\n", STRANDS, "\t".join(["id", *STRANDS])),
    Program(
        "STAR",  # as the Genomic Data Commons gives it
        rb"(#.*\n)?gene_id\t(gene_name\tgene_type\t)?unstranded\tstranded_first\tstranded_second",
        ("unstranded", "stranded_first", "stranded_second"),
    ),
    Program("HTSeq", rb"([^\t\n]+\t\d+\r?\n){2}", ("count",), "id\tcount"),
    Program(
        "HTSeq", rb"([^\t\n]+\t(?![\d.]+\t)[^\t\n]*\t\d+\r?\n){2}", ("count",), "id\tsymbol\tcount"
    ),
]


def program_of(path: Path) -> Program | None:
    """Return the program that wrote a file of one sample, or None for any other file."""
    start = first_bytes(path, 1024).removeprefix(b"\xef\xbb\xbf")
    return next((program for program in _PROGRAMS if re.match(program.start, start)), None)


def is_choice(columns: str | None) -> bool:
    """Tell whether the option names a strand or a kind of file, and not some of the samples."""
    return columns in (*STRANDS, "genes", "isoforms", *(program.name for program in _PROGRAMS))


def find_files(folder: Path, options: Options) -> dict[Path, Program]:
    """Return the files of one sample each, in a folder or one level below it."""
    paths = sorted([*folder.glob("*"), *folder.glob("*/*")])
    paths = [path for path in paths if path.is_file() and not _is_hidden(path.relative_to(folder))]
    kinds: dict[str, dict[Path, Program]] = defaultdict(dict)
    for path in paths:
        if (program := program_of(path)) is not None:
            level = re.search(r"\.(genes|isoforms)\.", path.name)
            kinds[level[1] if level else program.name][path] = program
    if not kinds:
        return {}
    if options.columns in kinds:
        kinds = {options.columns: kinds[options.columns]}
    _, files = choose(
        kinds, "the folder holds more than one kind of file for its samples.", "columns"
    )
    ending = _shared_ending([path.name for path in files])
    for path in paths:
        if path not in files and len(ending) > len(path.suffix) and path.name.endswith(ending):
            raise ValueError(
                f"{path.relative_to(folder)} is named like the other samples' files, but is "
                "empty, damaged or of another kind."
            )
    if others := [p.name for p in paths if p not in files and p.parent == folder]:
        options.notes.append(f"Passed over the files that hold no sample: {some(others)}.")
    return files


def read_files(files: dict[Path, Program], options: Options) -> Expression:
    """Merge the files' estimated counts."""
    program = next(iter(files.values()))
    names = _sample_names(list(files))
    parts = [_read_one(path, each, options) for path, each in files.items()]
    genes = parts[0].genes.rename(columns={"gene_name": "symbol"}).filter(["symbol"])
    first = next(iter(files))
    counts = np.stack(
        [_in_order_of(genes.index, *each, first) for each in zip(parts, files, strict=True)]
    )
    column = _choose_strand(counts, options) if program.name == "STAR" else 0
    if len(files) == 1:
        options.notes.append(
            f"This is {program.name}'s file for one sample. For a study, give the folder that "
            "holds all of them."
        )
    else:
        options.notes.append(
            f"Merged the counts of {len(files):,} one-sample files from {program.name}."
        )
    tallies = pd.DataFrame([part.samples.iloc[column] for part in parts], names).infer_objects()
    return Expression(counts[:, column], tallies, genes, scale="counts")


def _is_hidden(path: Path) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in path.parts)


def _read_one(path: Path, program: Program, options: Options) -> Expression:
    """Return a file as a table whose samples are the program's columns of counts."""
    plain = Options([], separator="\t", decimal=".", encoding=options.encoding)
    try:
        grid = read_grid(f"{program.header}\n".encode() + read_text(path, plain), plain)
        others = [name for name in grid.header if name not in program.counts]
        return Layout(grid, plain._replace(ignore=others)).with_genes_in_rows(None)
    except ValueError as error:
        raise ValueError(f"in {path.parent.name}/{path.name}, {error}") from error


def _in_order_of(genes: pd.Index, part: Expression, path: Path, first: Path) -> np.ndarray:
    if part.genes.index.equals(genes):
        return part.values
    differing = list(genes.symmetric_difference(part.genes.index))
    if differing or not genes.is_unique or not part.genes.index.is_unique:
        raise ValueError(
            f"{path.parent.name}/{path.name} and {first.parent.name}/{first.name} have different "
            f"genes, such as {some(differing[:3])}; one is truncated, or was counted against "
            "another annotation."
        )
    return part.values[:, part.genes.index.get_indexer(genes)]


def _choose_strand(counts: np.ndarray, options: Options) -> int:
    """Take a strand only if every library has its reads on it; all reads fit any library."""
    if options.columns in STRANDS:
        return STRANDS.index(options.columns)
    _, forward, reverse = np.nansum(counts, axis=2).T
    shares = forward / np.maximum(forward + reverse, 1)
    strand = "unstranded"
    if shares.min() > _ONE_STRAND:
        strand = "forward"
    elif shares.max() < 1 - _ONE_STRAND:
        strand = "reverse"
    least_and_most = dict.fromkeys([f"{shares.min():.0%}", f"{shares.max():.0%}"])
    options.notes.append(
        f"Took STAR's {strand} counts, since {' to '.join(least_and_most)} of a sample's reads are "
        f"on the forward strand. {how_to_say('columns', STRANDS, 'To choose, pass')}"
    )
    return STRANDS.index(strand)


def _sample_names(paths: list[Path]) -> list[str]:
    """Name the samples by their folders, or else by their files less the shared ending."""
    folders = [path.resolve().parent.name for path in paths]
    if len(paths) == 1:
        name = paths[0].name.removesuffix(".gz")
        return folders if _STANDARD_NAMES.fullmatch(name) else [name.split(".")[0]]
    names = [path.name.removesuffix(".gz") for path in paths]
    if len(set(names)) < len(names):
        return folders
    return [name.removesuffix(_shared_ending(names)) for name in names]


def _shared_ending(names: list[str]) -> str:
    ending = names[0]
    while not all(name.endswith(ending) for name in names):
        ending = ending[1:]
    whole_words = re.search(r"ReadsPerGene.*|\..*|[_-][^\W\d].*", ending)
    if len(set(names)) == 1:
        return ending
    return "" if whole_words is None else whole_words[0]
