"""Which cells of a table are values, and how they are written."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from .test_files import said

SAMPLES = ["s1", "s2", "s3", "s4"]
SHEET = "sample,group\ns1,x\ns2,x\ns3,y\ns4,y\n"


@pytest.fixture
def counts():
    rng = np.random.default_rng(0)
    values = rng.poisson(rng.lognormal(4, 1.5, (60, 1)), (60, 5))
    return pd.DataFrame(values, columns=[*SAMPLES, "s5"]).add_prefix("g", axis=0).rename_axis("id")


def peak_bytes(call):
    call()  # imports are no part of it
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_column_that_the_sheet_lacks_stays_only_if_it_is_like_the_samples(read, counts):
    rng = np.random.default_rng(1)
    extra = {"padj": rng.random(60), "shift": rng.normal(size=60), "size": rng.integers(1, 999, 60)}
    found = read(counts.assign(**extra).to_csv(), SHEET)
    assert_array_equal(found.data, counts.T)
    assert list(found.genes) == list(extra)
    assert said(found, "'shift', 'size' for no sample")
    assert said(found, "not in the sample sheet: 's5'")


def test_ignore_sets_a_column_aside(read, counts):
    found = read(counts.to_csv(), SHEET, ignore="s5")
    assert found.data.index.tolist() == SAMPLES
    assert_array_equal(found.genes["s5"], counts["s5"])
    with pytest.raises(ValueError, match="ignore= names 's6'"):
        read(counts.to_csv(), SHEET, ignore=["s5", "s6"])


def test_clinical_columns_are_no_genes(read, counts):
    table = counts.T.assign(age=50, os_days=range(5), crp=3.5).rename_axis("id")
    found = read(table.to_csv(), genes="columns", ignore=["crp"])
    assert_array_equal(found.data, counts.T)
    assert list(found.samples) == ["age", "os_days", "crp"]


PROTEINS = (
    "Protein IDs\tGene names\tPeptide counts (all)\tcalc. pI\tIntensity\tIntensity A\t"
    "Intensity B\tLFQ intensity A\tLFQ intensity B\tReverse\tPotential contaminant\n"
    "P1\tALB\t4;3\t5.1\t30\t10\t20\t11\t21\t\t\n"
    "P2\tTTR\t2\t6.2\t70\t30\t40\t31\t41\t\t\n"
    "REV__P3\t\t1\t7.0\t3\t1\t2\t1\t2\t+\t\n"
    "P4\tKRT1\t9\t8.1\t9\t4\t5\t4\t5\t\t+\n"
)


@pytest.mark.parametrize("sheet", [None, "sample,group\nA,x\nB,y\n"])
def test_blocks_of_columns_need_the_option(read, sheet):
    with pytest.raises(ValueError, match="columns='Intensity' or 'LFQ intensity'"):
        read(PROTEINS, sheet)
    found = read(PROTEINS, sheet, columns="LFQ intensity")
    assert found.data.to_dict() == {"P1": {"A": 11, "B": 21}, "P2": {"A": 31, "B": 41}}
    assert found.genes["symbol"].tolist() == ["ALB", "TTR"]
    assert found.genes["Peptide counts (all)"].tolist() == ["4;3", "2"]
    assert said(found, "2 decoys and contaminants")


def test_a_sheet_that_names_a_block_in_full_decides(read):
    found = read(PROTEINS, "sample,group\nIntensity A,x\nIntensity B,y\n")
    assert found.data["P2"].to_dict() == {"Intensity A": 30, "Intensity B": 40}


def test_classes_of_replicates_are_no_blocks(read):
    assert read("id,WT 1,WT 2,KO 1,KO 2\ng,1,2,3,4\nh,5,6,7,8\n", genes="rows").data.shape == (4, 2)


def test_one_long_cell_costs_only_its_own_length(read, counts):
    table = pd.concat([counts] * 10).assign(note="short", other="words")
    table.iloc[3, -1] = "x" * 100_000
    text = table.to_csv()
    assert peak_bytes(lambda: read(text, genes="rows")) < 10e6  # padded cells would take 240e6


def test_a_wide_table_needs_no_more_memory_than_a_tall_one(read):
    values = np.random.default_rng(0).poisson(30, (40, 5000))
    table = pd.DataFrame(values).add_prefix("g").add_prefix("s", axis=0)
    wide, tall = table.to_csv().encode(), table.T.to_csv().encode()
    of_tall = peak_bytes(lambda: read(tall, genes="rows"))
    assert peak_bytes(lambda: read(wide, genes="columns")) < 1.5 * of_tall


@pytest.mark.parametrize("gap", [1, 2])
def test_lone_quotation_marks_swallow_no_line(read, gap):
    notes = ["one", '"', "three", "four"]
    notes[1 + gap] = '"'
    lines = [f"g{i}\t{note}\t{i}\t{10 + i}" for i, note in enumerate(notes)]
    found = read("\n".join(["id\tdescription\ta\tb", *lines]), genes="rows")
    assert_array_equal(found.data, [[0, 1, 2, 3], [10, 11, 12, 13]])


@pytest.mark.parametrize("place", [0, 250, 30_000])
def test_a_point_that_may_group_thousands_is_refused_wherever_it_stands(read, place):
    lines = [f"g{i};{i % 900};7" for i in range(max(place, 250))]
    lines.insert(place, "ACTB;12.345;9.870")
    text = "\n".join(["id;a;b", *lines])
    with pytest.raises(ValueError, match="decimal"):
        read(text, genes="rows")
    assert read(text, genes="rows", decimal=",").data["ACTB"].tolist() == [12345, 9870]


def test_counts_without_a_header_are_refused(read):
    with pytest.raises(ValueError, match="looks like data"):
        read("ACTB,5,0,17\nTP53,1,2,3\nMYC,9,8,8\n", genes="rows")


def test_samples_named_like_annotation_are_kept_if_the_sheet_lists_them(read):
    found = read("id,GC,End,c\ng,1,2,3\nh,4,5,6\n", "sample,group\nGC,x\nEnd,x\nc,y\n")
    assert found.data.index.tolist() == ["GC", "End", "c"]


def test_two_separators_that_both_fit_need_the_option(read):
    text = "id;a,b\ng;1,2\nh;3,4\n"
    with pytest.raises(ValueError, match="separator=';' or ','"):
        read(text, genes="rows")
    assert read(text, genes="rows", separator=",").data.loc["b"].tolist() == [2, 4]


@pytest.mark.parametrize("order", [["type", "gene", "count"], ["gene", "type", "count"]])
def test_long_form_is_named(read, counts, order):
    long = counts.stack().rename_axis(["gene", "type"]).rename("count").reset_index()
    with pytest.raises(ValueError, match=r"long form.*pivot"):
        read(long[order].to_csv(index=False), genes="rows")


def test_floats_are_exact(read):
    values = np.random.default_rng(0).lognormal(0, 20, (200, 5))
    table = pd.DataFrame(values, columns=[*SAMPLES, "s5"]).add_prefix("g", axis=0)
    assert_array_equal(read(table.to_csv(), genes="rows").data, values.T)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Контроль один", "Контроль два", "Опухоль один", "Опухоль два"]),
        ("gbk", ["对照组一", "对照组二", "肿瘤组一", "肿瘤组二"]),
        ("cp1252", ["Zoë", "André", "Müller", "Peña"]),
    ],
)
def test_code_pages_are_detected_and_noted(read, encoding, names):
    found = read(f"id,{','.join(names)}\ng,1,2,3,4\nh,5,6,7,9\n".encode(encoding), genes="rows")
    assert found.data.index.tolist() == names
    assert said(found, "encoding=")


@pytest.mark.parametrize("title", ["gene_name", "Symbol", "external_gene_name", "Gene Symbol"])
def test_symbols_are_in_one_column(read, title):
    found = read(f"gene_id,{title},a,b\nENSG1,TP53,1,2\nENSG2,MYC,3,4\n", genes="rows")
    assert found.genes["symbol"].to_dict() == {"ENSG1": "TP53", "ENSG2": "MYC"}
