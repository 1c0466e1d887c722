"""Text formats that say where their genes are: GEO series matrices, GCT, and known headers."""

import csv
import re
from collections import defaultdict

import pandas as pd

from .grid import Grid, clean, read_grid
from .layout import Expression, arrange
from .sheets import typed
from .source import refuse_if_too_large

_GEO_BEGIN, _GEO_END = b"!series_matrix_table_begin", b"!series_matrix_table_end"
_REPLICATE = r"(?i)[\s,_-]*(biological )?rep(licate)?[\s._#-]*\d+$"
_GENES_IN_ROWS = {
    "Geneid": "featureCounts",
    "Hugo_Symbol": "cBioPortal",
    "Entrez_Gene_Id": "cBioPortal",
    "ID_REF": "GEO",
}


def read_known_format(text: bytes, decimal: str, notes: list[str]) -> Expression | None:
    """Read a GEO series matrix or a GCT file; return None for any other text."""
    if re.match(rb'\s*"?!(Series|Sample|series)_', text):
        return _read_geo(text, decimal, notes)
    if re.match(rb'"?#1\.[23]\b', text):
        return _read_gct(text, decimal, notes)
    return None


def program_of(grid: Grid) -> str | None:
    """Name the program, if any, whose header this is; all of them put genes in rows."""
    return _GENES_IN_ROWS.get(grid.header[0])


def _read_geo(text: bytes, decimal: str, notes: list[str]) -> Expression:
    begin, end = text.find(_GEO_BEGIN), text.rfind(_GEO_END)
    if not 0 <= begin < end:
        raise ValueError(
            "the GEO series matrix is truncated: its table does not end. Download it again."
        )
    table = text[text.index(b"\n", begin) + 1 : text.rindex(b"\n", 0, end) + 1]
    if table.count(b"\n") < 2:
        raise ValueError(
            "this GEO series matrix describes samples but holds no values, as is usual for "
            "sequencing; download the series' supplementary table of counts."
        )
    found = arrange(read_grid(table, "." if decimal == "auto" else decimal, notes), True, notes)
    columns: dict[str, list[str | None]] = defaultdict(lambda: [None] * len(found.samples))
    lines = (line for line in text[:begin].decode().split("\n") if line.startswith("!Sample_"))
    for field, *cells in csv.reader(lines, delimiter="\t"):
        field = field.removeprefix("!Sample_").removesuffix("_ch1")
        for sample, cell in enumerate(cells[: len(found.samples)]):
            # Samples need not list their characteristics in one order.
            key, colon, value = cell.partition(":")
            if field.startswith("characteristics") and colon:
                columns[clean(key) + field.removeprefix("characteristics")][sample] = value
            elif field in ("title", "source_name", "description", "characteristics") and cell:
                columns[field][sample] = columns[field][sample] or cell
    samples = typed(pd.DataFrame(columns, found.samples.index, dtype=object))
    if "title" in samples and "group" not in samples:
        groups = samples["title"].astype(str).str.replace(_REPLICATE, "", regex=True)
        if 1 < groups.nunique() <= len(groups) / 2:
            samples["group"] = groups
            notes.append("Made 'group' from the samples' titles, without their replicate numbers.")
    notes.append(f"Read a GEO series matrix, whose samples have: {', '.join(samples)}.")
    return found._replace(samples=samples)


def _read_gct(text: bytes, decimal: str, notes: list[str]) -> Expression:
    _, sizes, table = [*text.split(b"\n", 2), b"", b""][:3]
    numbers = list(map(int, re.findall(rb"\d+", sizes)))
    if len(numbers) not in (2, 4):
        raise ValueError("line 2 of a GCT file must give the numbers of genes and samples.")
    n_genes, n_samples, side_columns, side_rows = [*numbers, 1, 0][:4]
    refuse_if_too_large(8 * n_genes * n_samples, f"A table of {n_genes:,} x {n_samples:,}")
    found = arrange(read_grid(table, decimal, notes), True, notes, (side_rows, side_columns))
    if found.values.shape != (n_samples, n_genes):
        raise ValueError(
            f"the GCT file states {n_genes:,} genes and {n_samples:,} samples, but holds "
            f"{len(found.genes):,} and {len(found.samples):,}; if it is not truncated, "
            "correct line 2."
        )
    return found._replace(samples=typed(found.samples))
