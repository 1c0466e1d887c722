"""Random tables, written in random ordinary forms, come back equal or are refused."""

import csv
import gzip
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given, note, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import sklearn_dep as sd

GENES = ["TP53", "HLA-A", "7SK", "007", "NA", "1e5", "MARCH1", "a b", "x,y", "p;q", "5'UTR", "Zoë"]
SAMPLES = ["S1", "S2", "S10", "wt 1", "wt 2", "KO_1", "KO_2", "1", "2", "día.3", "a,b", "T0;r1"]
VALUES = {
    "counts": lambda rng, shape: rng.poisson(rng.lognormal(4, 3, shape)),
    "floats": lambda rng, shape: rng.normal(0, 10.0 ** rng.integers(-6, 7), shape),
    "rounded": lambda rng, shape: rng.lognormal(2, 2, shape).round(rng.integers(1, 5)),
}


@st.composite
def tables(draw):
    """Genes by samples."""
    genes = draw(st.lists(st.sampled_from(GENES), min_size=2, max_size=8, unique=True))
    samples = draw(st.lists(st.sampled_from(SAMPLES), min_size=2, max_size=6, unique=True))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    values = VALUES[draw(st.sampled_from(list(VALUES)))](rng, (len(genes), len(samples)))
    table = pd.DataFrame(values, genes, samples)
    if draw(st.booleans()):
        table = table.mask(np.eye(*table.shape, dtype=bool))
    return table


@st.composite
def forms(draw):
    """A way to turn a frame into a file's bytes."""
    separator = draw(st.sampled_from(",\t;"))
    written = {
        "sep": separator,
        "decimal": draw(st.sampled_from(".," if separator != "," else ".")),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])),
        "na_rep": draw(st.sampled_from(["", "NA", "NaN", "#N/A"])),
        "lineterminator": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        "index_label": draw(st.sampled_from(["id", "", False])),
    }
    above = draw(st.sampled_from(["", "# exported\n", "Results\n\n"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    pack = draw(st.sampled_from([bytes, gzip.compress]))
    return lambda frame: pack((above + frame.to_csv(**written)).encode(encoding))


def read_or_refuse(table, sheet=None, **options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table").write_bytes(table)
        if sheet is not None:
            options["samples"] = Path(folder, "sheet")
            options["samples"].write_bytes(sheet)
        try:
            return sd.read_expression(Path(folder, "table"), **options)
        except ValueError:
            return None


def assert_equal(found, table):
    assert found.data.index.tolist() == table.columns.tolist()
    assert found.data.columns.tolist() == table.index.tolist()
    assert_array_equal(found.data, table.T)


def test_tables():
    was_read = []

    @settings(max_examples=400)
    @given(tables(), forms(), st.sampled_from(["rows", "columns"]))
    def check(table, form, genes):
        found = read_or_refuse(form(table if genes == "rows" else table.T), genes=genes)
        was_read.append(found is not None)
        if found is not None:
            assert_equal(found, table)

    check()
    assert np.mean(was_read) > 0.9


def test_tables_with_sheets():
    was_read = []

    @settings(max_examples=300)
    @given(tables(), forms(), forms(), st.booleans(), st.data())
    def check(table, form, sheet_form, is_turned, data):
        groups = pd.DataFrame({"group": [f"class {i}" for i in range(table.shape[1])]}, list(table))
        sheet = groups.loc[data.draw(st.permutations(list(table)))]
        if data.draw(st.booleans()):  # as R saves it, with the rows numbered
            sheet = sheet.reset_index(names="sample").rename(lambda row: row + 1)
        note(sheet_form(sheet))
        found = read_or_refuse(form(table.T if is_turned else table), sheet_form(sheet))
        was_read.append(found is not None)
        if found is not None:
            assert_equal(found, table)
            assert found.samples["group"].tolist() == groups["group"].tolist()

    check()
    assert np.mean(was_read) > 0.7  # a header of one name, above unlike lines, may be a title
