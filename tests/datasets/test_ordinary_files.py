"""Ordinary files that lie close to a form which must be refused, or be read in another way."""

import lzma
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import sklearn_dep as sd

from .test_files import said

REPLICATES = ("REP1", "REP2", "REP3")


def table_of(names):
    rng = np.random.default_rng(0)
    values = rng.poisson(rng.lognormal(4, 1.5, (40, 1)), (40, len(names)))
    return pd.DataFrame(values, columns=names).add_prefix("g", axis=0).rename_axis("gene_id")


@pytest.mark.parametrize(
    "groups",
    [
        ["d8_Tcm", "d8_Tpm", "d15_Tcm", "d15_Tpm"],
        ["d8_Tpm", "d15_Tpm"],
        ["RAW_LPS", "RAW_ctrl"],
        ["RAW", "norm", "tumour"],
    ],
    ids=str,
)
def test_samples_that_are_named_like_a_quantity_are_all_read(read, groups):
    table = table_of([f"{group}_{replicate}" for group in groups for replicate in REPLICATES])
    assert read(table.to_csv(), genes="rows").data.equals(table.T.astype(float))


@pytest.mark.parametrize("others", [[], ["zscore"]], ids=str)
def test_true_quantities_still_ask_for_a_choice(read, others):
    table = table_of([f"{kind}_{name}" for kind in ["counts", "TPM", *others] for name in "123"])
    table = table / np.where(table.columns.str.startswith("counts"), 1, 1.7)
    with pytest.raises(ValueError, match="columns='counts' or 'TPM'"):
        read(table.to_csv(), genes="rows")


@pytest.mark.parametrize("first", ["a", "sample1"])
@pytest.mark.parametrize("value", ["149.5", "149", "NA"])
def test_a_sample_in_the_first_column_is_not_taken_for_names(read, first, value):
    text = f"{first},b,c,gene\n2390,2610,2450,TP53\n7,1,0,MYC\n15,9,12,IL6\n{value},17,16,CD4\n"
    with pytest.raises(ValueError, match="put the names first"):
        read(text, f"sample,group\n{first},x\nb,x\nc,y\n")


def test_star_files_from_the_genomic_data_commons(tmp_path):
    head = "gene_id gene_name gene_type unstranded stranded_first stranded_second tpm_unstranded"
    for i in range(3):
        genes = [
            f"E{j}\tG{j}\tcoding\t{j + i + 20}\t1\t{j + i + 19}\t{j / 7:.4f}" for j in range(9)
        ]
        lines = ["# gene-model: v36", head.replace(" ", "\t"), "N_unmapped\t\t\t9\t9\t9\t", *genes]
        path = tmp_path / f"id{i}" / f"f{i}.rna_seq.augmented_star_gene_counts.tsv"
        path.parent.mkdir()
        path.write_text("\n".join(lines))
    found = sd.read_expression(tmp_path)
    assert found.data["E0"].to_dict() == {"f0": 19, "f1": 20, "f2": 21}
    assert (found.genes["symbol"].iloc[1], found.scale) == ("G1", "counts")
    assert sd.read_expression(path, genes="rows").data.shape == (1, 9)


@pytest.mark.parametrize("place", [1, 2, 3])
def test_a_blank_line_in_a_sheet_whose_labels_hold_spaces(read, place):
    lines = ["sample,group", "a,wild type", "b,wild type", "c,ko"]
    sheet = "\n".join([*lines[:place], "", *lines[place:]])
    found = read(table_of(list("abc")).to_csv(), sheet)
    assert found.samples["group"].tolist() == ["wild type", "wild type", "ko"]


def workbook(path, **frames):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(path) as book:
        for title, frame in frames.items():
            frame.to_excel(book, sheet_name=title, index=False)
    return path


def test_the_worksheet_of_a_sample_sheet_can_be_chosen(tmp_path):
    table_of(list("wxyz")).to_csv(tmp_path / "counts.csv")
    old = pd.DataFrame({"sample": list("wxyz"), "group": list("aabb"), "note": "x"})
    final = pd.DataFrame({"sample": list("wxyz"), "group": [0.125, 1.125, "ctrl", "ctrl"]})
    sheet = workbook(tmp_path / "sheet.xlsx", old=old, final=final)
    assert said(sd.read_expression(tmp_path / "counts.csv", samples=sheet), "pass worksheet=")
    found = sd.read_expression(tmp_path / "counts.csv", samples=sheet, worksheet="final")
    assert found.samples["group"].tolist() == ["0.125", "1.125", "ctrl", "ctrl"]
    with pytest.raises(ValueError, match="the workbook has"):
        sd.read_expression(tmp_path / "counts.csv", samples=sheet, worksheet="finale")


@pytest.mark.parametrize("worksheet", [None, "counts"])
def test_one_workbook_as_both_table_and_sheet(tmp_path, worksheet):
    table = table_of(list("wxyz")).astype(float)
    table.iloc[0, 0] = 1.125
    design = pd.DataFrame({"sample": list("wxyz"), "group": list("abab")})
    path = workbook(tmp_path / "study.xlsx", counts=table.reset_index(), design=design)
    found = sd.read_expression(path, samples=path, worksheet=worksheet)
    assert_array_equal(found.data, table.T)
    assert found.samples["group"].tolist() == list("abab")


@pytest.mark.parametrize("first", [[0, 1, 1, 0], [0.5, 1.5, 2.5, 3.5], list("xxyy")], ids=str)
def test_rows_with_no_names_are_numbered(read, first):
    table = pd.DataFrame({"petal_width": first, "a": [1, 2, 3, 4], "b": [7, 5, 3, 2]})
    found = read(table.to_csv(index=False), genes="columns")
    assert found.data.index.tolist() == list("1234")
    assert pd.concat([found.samples, found.data], axis=1)["petal_width"].tolist() == first
    with pytest.raises(ValueError, match=r"twice|look like data"):
        read(
            table.rename(columns={"petal_width": "patientID"}).to_csv(index=False), genes="columns"
        )


def test_a_layer_named_x_and_repeated_entries(tmp_path):
    anndata = pytest.importorskip("anndata")
    X = sparse.csr_matrix(([1.0, 2, 5, 1], [0, 0, 1, 2], [0, 3, 4, 4]), shape=(3, 3))
    anndata.AnnData(X, layers={"X": np.ones((3, 3))}).write_h5ad(tmp_path / "a.h5ad")
    assert_array_equal(sd.read_expression(tmp_path / "a.h5ad").data, X.toarray())
    assert_array_equal(sd.read_expression(tmp_path / "a.h5ad", layer="layers/X").data, 1)


@pytest.mark.parametrize(
    ("content", "genes", "message"),
    [
        (
            b"REF\tA\tA\tB\tB\nid\tn\trpm\tn\trpm\nm1\t1\t2\t3\t4\nm2\t5\t6\t7\t8\n",
            "rows",
            "two header lines.*'n', 'rpm'",
        ),
        (b"% A title\n@RELATION r\n@ATTRIBUTE g REAL\n@DATA\n1,2\n3,4\n", "columns", "ARFF"),
        (b"id,a,b\ns1,1,2\ns2,,\ns3,3,4\ns4,,\ns5,5,6\n", "columns", "2 samples.*'s2', 's4'"),
        (lzma.compress(b"id,a\ng,1\n"), "rows", "packed by xz"),
    ],
    ids=["two headers", "arff", "empty samples", "xz"],
)
def test_the_cause_of_a_refusal_is_named(tmp_path, content, genes, message):
    (tmp_path / "table").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        sd.read_expression(tmp_path / "table", genes=genes)


def test_an_h5ad_that_is_locked_or_needs_a_filter_is_not_called_damaged(tmp_path):
    anndata = pytest.importorskip("anndata")
    h5py = pytest.importorskip("h5py")
    path = tmp_path / "a.h5ad"
    anndata.AnnData(np.ones((4, 3))).write_h5ad(path)
    with h5py.File(path, "r+") as file:
        attributes = dict(file["X"].attrs)
        del file["X"]
        zstd = {"compression": 32015, "allow_unknown_filter": True, "chunks": (4, 3)}
        file.create_dataset("X", (4, 3), float, **zstd).id.write_direct_chunk((0, 0), b"packed")
        file["X"].attrs.update(attributes)
    with pytest.raises(ValueError, match="zstd"):
        sd.read_expression(path)
    hold = "import h5py, sys; f = h5py.File(sys.argv[1], 'r+'); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, path], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(ValueError, match="another program"):
            sd.read_expression(path)
