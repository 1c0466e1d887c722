"""Text formats that say where their genes are: GEO series matrices and GCT."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import pandas as pd

from .._choices import Options
from .grid import read_grid
from .labels import typed
from .layout import Expression, Layout
from .lines import clean, split_line
from .source import refuse_if_too_large

_GEO_BEGIN = b"!series_matrix_table_begin"
_GEO_END = b"!series_matrix_table_end"
_GEO_FIELDS = re.compile(r"(title|source_name|description|characteristics)(_ch\d)?")
_REPLICATE = r"(?i)[\s,_-]*(biological )?rep(licate)?[\s._#-]*\d+$"


def read_known_format(text: bytes, options: Options) -> Expression | None:
    """Read a GEO series matrix or a GCT file; return None for any other text."""
    if re.match(rb"\s*\^(DATABASE|SERIES|DATASET|PLATFORM|SAMPLE) ?=", text):
        raise ValueError(
            "this is GEO's SOFT format, which is not read; download the series matrix instead, "
            "or the series' supplementary table of counts."
        )
    if re.match(rb"(?i)(\s|%.*\n)*+@relation\s", text):
        raise ValueError("this is Weka's ARFF format, which is not read; export it as CSV.")
    if text.startswith(b"%%MatrixMarket"):
        raise ValueError(
            "this Matrix Market file has no names; call it matrix.mtx, and put barcodes.tsv and "
            "features.tsv beside it."
        )
    if re.match(rb'\s*"?!(Series|Sample|series)_', text):
        return _read_geo(text, options)
    if re.match(rb'"?#1\.[23]\b', text):
        return _read_gct(text, options)
    return None


def _read_geo(text: bytes, options: Options) -> Expression:
    begin = text.find(_GEO_BEGIN)
    end = text.rfind(_GEO_END)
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
    grid = read_grid(table, options._replace(decimal=".") if options.decimal == "auto" else options)
    layout = Layout(grid, options)
    found = layout.with_genes_in_rows(None)
    described = _geo_samples(text[:begin].decode(), len(grid.header))
    samples = typed(described[layout.is_column_of_values].set_axis(found.samples.index))
    if "title" in samples and "group" not in samples:
        groups = samples["title"].astype(str).str.replace(_REPLICATE, "", regex=True)
        if 1 < groups.nunique() <= len(groups) / 2:
            samples["group"] = groups
            options.notes.append(
                "Made 'group' from the samples' titles, without their replicate numbers."
            )
    options.notes.append(f"Read a GEO series matrix, whose samples have: {', '.join(samples)}.")
    return found._replace(samples=samples)


def _geo_samples(text: str, n_samples: int) -> pd.DataFrame:
    """Samples need not list their characteristics in one order, and a key may come twice."""
    columns: dict[str, list[str | None]] = defaultdict(lambda: [None] * n_samples)
    uses = [Counter[str]() for _ in range(n_samples)]
    for line in text.split("\n"):
        field, *cells = split_line(line.rstrip("\r"), "\t")
        known = _GEO_FIELDS.fullmatch(field.removeprefix("!Sample_").removesuffix("_ch1"))
        if known is None or not field.startswith("!Sample_"):
            continue
        for sample, cell in enumerate(cells[:n_samples]):
            for key, value in _keyed(known[1], cell):
                key += known[2] or ""
                uses[sample][key] += 1
                if uses[sample][key] > 1:
                    key = f"{key}_{uses[sample][key]}"
                columns[key][sample] = value
    return pd.DataFrame(columns, range(n_samples), dtype=object)


def _keyed(field: str, cell: str) -> Iterator[tuple[str, str]]:
    """Yield what a cell says, such as "sex: F; age: 50", by its keys or else by its field."""
    parts = cell.split("; ")
    has_several_keys = field == "characteristics" and all(": " in part for part in parts)
    if not has_several_keys:
        parts = [cell]
    for part in parts:
        key, colon, value = part.partition(":")
        if field == "characteristics" and colon:
            yield clean(key), value
        elif part:
            yield field, part


def _read_gct(text: bytes, options: Options) -> Expression:
    _, sizes, table = [*text.split(b"\n", 2), b"", b""][:3]
    numbers = list(map(int, re.findall(rb"\d+", sizes)))
    if len(numbers) not in (2, 4):
        raise ValueError("line 2 of a GCT file must give the numbers of genes and samples.")
    n_genes, n_samples, side_columns, side_rows = numbers if len(numbers) == 4 else [*numbers, 1, 0]
    refuse_if_too_large(8 * n_genes * n_samples, f"A table of {n_genes:,} x {n_samples:,}")
    grid = read_grid(table, options)
    held = len(grid.names) - side_rows, len(grid.header) - side_columns
    if held != (n_genes, n_samples):
        raise ValueError(
            f"the GCT file states {n_genes:,} genes and {n_samples:,} samples, but holds "
            f"{held[0]:,} and {held[1]:,}; if it is not truncated, correct line 2."
        )
    found = Layout(grid, options, (side_rows, side_columns)).with_genes_in_rows(None)
    return found._replace(samples=typed(found.samples))
