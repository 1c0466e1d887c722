"""Whether a table's genes are its rows or its columns, or whether it is no such table."""

import itertools

import numpy as np
import pandas as pd

from .._choices import Options, choose, some
from .blocks import find_blocks
from .grid import Grid
from .lines import form_of
from .numbers import WORD, is_number_like
from .sheets import Sheet
from .vocabulary import CORNERS

_PROGRAMS = {
    "Geneid": "featureCounts",
    "Hugo_Symbol": "cBioPortal",
    "Entrez_Gene_Id": "cBioPortal",
    "ID_REF": "GEO",
    "Protein IDs": "MaxQuant",
    "Protein.Group": "DIA-NN",
}
_MAX_WIDTH_OF_LONG_FORM = 10


def are_genes_in_rows(grid: Grid, sheet: Sheet | None, options: Options) -> bool:
    """Follow the option, the format or the sheet; otherwise ask."""
    if options.genes == "columns" and options.columns is not None:
        raise ValueError("columns= picks columns of samples, so it needs the genes in rows.")
    if options.genes != "auto" or options.columns is not None:
        return options.genes != "columns"
    if grid.corner in _PROGRAMS:
        options.notes.append(
            f"Took the genes to be in rows, as {_PROGRAMS[grid.corner]} writes them."
        )
        return True
    samples_if = {"rows": grid.header, "columns": grid.names}
    fits = {
        place: (False, 0) if sheet is None else sheet.fit(names)
        for place, names in samples_if.items()
    }
    best = {place: None for place in fits if fits[place] == max(fits.values())}
    if len(best) > 1 and len(find_blocks(grid.header)) > 1:
        options.notes.append("Took the genes to be in rows, as the header has blocks of samples.")
        return True
    if sheet is not None and not sheet.is_in_order and not max(fits.values())[1]:
        raise ValueError(
            f"the sample sheet matches no sample: it has {some(sheet.likeliest_names()[:3])}, the "
            f"table's header {some(grid.header[:3])} and its first column {some(grid.names[:3])}. "
            "Give the sheet a column with the table's names."
        )
    question = (
        f"are the genes in rows ({some(grid.names[:2])}, {len(grid.names):,} in all) or in columns "
        f"({some(grid.header[:2])}, {len(grid.header):,} in all)? No sample sheet tells."
    )
    place, _ = choose(best, question, "genes")
    options.notes.append(f"Took the genes to be in {place}, as the sample sheet fits the others.")
    return place == "rows"


def refuse_long_form(grid: Grid) -> None:
    """Refuse a table with a line for each gene and sample: two columns then make a grid."""
    if len(grid.header) >= _MAX_WIDTH_OF_LONG_FORM:
        return
    named = [(grid.corner, np.array(grid.names, dtype=object), not is_number_like(grid.names[0]))]
    for name, j in zip(grid.header, grid.columns, strict=True):
        named.append((name, grid.body.column(j), grid.body.kinds[0, j] == WORD))
    if len(set(grid.names)) == len(grid.names) and named[0][2]:
        return
    coded = [(name, pd.factorize(cells)[0], is_text) for name, cells, is_text in named]
    for (one, a, a_is_text), (other, b, b_is_text) in itertools.combinations(coded, 2):
        n_a = a.max() + 1
        n_b = b.max() + 1
        n_lines = len(a)
        both_repeat = max(n_a, n_b) <= n_lines / 2 and n_a * n_b <= 2 * n_lines
        if (a_is_text or b_is_text) and both_repeat and len(np.unique(a * n_b + b)) == n_lines:
            raise ValueError(
                f"this table is in long form, with a line for each {one!r} and {other!r}. Make it "
                "wide, with a column for each sample: by pivot in pandas, or pivot_wider in R."
            )


def refuse_missing_header(grid: Grid, sheet: Sheet | None) -> None:
    """Refuse a first line of numbers that is data, and not the numbers of samples."""
    cells = [
        name for name, j in zip(grid.header, grid.columns, strict=True) if j not in grid.body.texts
    ]
    if not cells or not all(cell.isdecimal() for cell in cells):
        return
    form = form_of(grid.corner)
    is_like_the_names = "0" in form and form == form_of(grid.names[0])
    steps = np.diff(list(map(float, cells)))
    counts_up = len(cells) > 2 and steps.min() == steps.max() > 0
    is_listed = sheet is not None and not sheet.is_in_order and sheet.fit(cells)[1] == len(cells)
    if is_like_the_names or not (CORNERS.search(grid.corner) or counts_up or is_listed):
        raise ValueError(
            f"the first line, {some([grid.corner, *cells[:2]])}, looks like data; the table needs "
            "a header line. If those numbers are names, start the line with 'id'."
        )
