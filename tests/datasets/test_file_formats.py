"""Files that programs write: one for each sample, 10x's, h5ad, GEO's and workbooks."""

import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import sklearn_dep as sd

from .test_files import said
from .test_table_layouts import peak_bytes

COUNTS = pd.DataFrame([[5, 0, 70], [9, 3, 41]], ["wt_1", "ko_1"], ["g1", "g2", "g3"])
STAR_TALLIES = "".join(f"N_{kind}\t8\t8\t8\n" for kind in ["unmapped", "multimapping", "noFeature"])
RSEM = "gene_id\ttranscript_id(s)\tlength\teffective_length\texpected_count\tTPM\tFPKM\n"
# Each program's path, what stands above the genes, a gene's line, and what stands below.
PROGRAMS = {
    "HTSeq": ("{}.counts.txt", "", "{0}\t{1}\n", "__no_feature\t900\n__ambiguous\t1\n"),
    "STAR": ("{}_ReadsPerGene.out.tab", STAR_TALLIES, "{0}\t{1}\t2\t2\n", ""),
    "Salmon": (
        "{}/quant.sf",
        "Name\tLength\tEffectiveLength\tTPM\tNumReads\n",
        "{0}\t900\t750.5\t1.5\t{1}.000\n",
        "",
    ),
    "kallisto": (
        "{}/abundance.tsv",
        "target_id\tlength\teff_length\test_counts\ttpm\n",
        "{0}\t900\t750.5\t{1}\t1.5\n",
        "",
    ),
    "RSEM": ("{}.genes.results", RSEM, "{0}\tt1,t2\t900\t750\t{1}.00\t1.5\t2.5\n", ""),
}


def write_samples(folder, program, counts=COUNTS, line=None):
    name, above, usual_line, below = PROGRAMS[program]
    for sample, row in counts.iterrows():
        path = folder / name.format(sample)
        path.parent.mkdir(exist_ok=True)
        lines = [(line or usual_line).format(*item) for item in row.items()]
        path.write_text("".join([above, *lines, below]))
    return path


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_folder_of_samples_is_merged(tmp_path, program):
    write_samples(tmp_path, program, COUNTS.iloc[:1])
    last = write_samples(tmp_path, program, COUNTS.iloc[1:, ::-1])
    last.with_name("._" + last.name).write_bytes(b"\0\5\x16\7")
    (tmp_path / "sheet.csv").write_text("sample,group\nwt_1,wt\nko_1,ko\n")
    found = sd.read_expression(tmp_path, samples=tmp_path / "sheet.csv")
    assert found.data.to_dict() == COUNTS.to_dict()
    assert found.samples["group"].to_dict() == {"wt_1": "wt", "ko_1": "ko"}
    assert said(found, f"files from {program}")
    assert said(sd.read_expression(last), f"{program}'s file for one sample")


@pytest.mark.parametrize("program", PROGRAMS)
def test_samples_whose_genes_differ_are_refused(tmp_path, program):
    write_samples(tmp_path, program, COUNTS.iloc[:1])
    write_samples(tmp_path, program, COUNTS.iloc[1:, :2])
    with pytest.raises(ValueError, match="different genes, such as 'g3'"):
        sd.read_expression(tmp_path)


def test_an_empty_file_among_the_samples_is_refused(tmp_path):
    write_samples(tmp_path, "HTSeq")
    (tmp_path / "wt_2.counts.txt").touch()
    with pytest.raises(ValueError, match=r"wt_2\.counts\.txt is named like"):
        sd.read_expression(tmp_path)


@pytest.mark.parametrize(
    ("strand", "line"), [("forward", "{0}\t99\t{1}\t1\n"), ("reverse", "{0}\t99\t1\t{1}\n")]
)
def test_stars_strand_is_the_one_with_the_reads(tmp_path, strand, line):
    write_samples(tmp_path, "STAR", line=line)
    found = sd.read_expression(tmp_path)
    assert found.data.to_dict() == COUNTS.to_dict()
    assert said(found, f"STAR's {strand} counts, since")
    assert (sd.read_expression(tmp_path, columns="unstranded").data == 99).all(axis=None)


def write_10x(folder, entries, run=""):
    banner = "%%MatrixMarket matrix coordinate integer general\n2 2 2\n"
    (folder / f"{run}matrix.mtx").write_text(banner + entries)
    (folder / f"{run}barcodes.tsv").write_text("c1\nc2\n")
    (folder / f"{run}features.tsv").write_text("E1\tA\nE2\tB\n")


def test_a_matrix_that_claims_whole_numbers_is_read_as_written(tmp_path):
    write_10x(tmp_path, "1 1 1e3\n2 2 5.7\n")
    (tmp_path / "._matrix.mtx").write_bytes(b"\0\5\x16\7")
    assert_array_equal(sd.read_expression(tmp_path).data, [[1000, 0], [0, 5.7]])


def test_a_missing_matrix_is_not_taken_for_its_neighbour(tmp_path):
    write_10x(tmp_path, "1 1 1\n2 2 5\n", run="GSM1_")
    with pytest.raises(FileNotFoundError):
        sd.read_expression(tmp_path / "GSM9_matrix.mtx")
    write_10x(tmp_path, "1 1 2\n2 2 6\n", run="GSM2_")
    assert_array_equal(sd.read_expression(tmp_path / "GSM2_matrix.mtx").data, [[2, 0], [0, 6]])


def test_10x_hdf5(tmp_path):
    h5py = pytest.importorskip("h5py")
    stored = sparse.csc_array(COUNTS.to_numpy().T)
    with h5py.File(tmp_path / "cells.h5", "w") as file:
        for part in ("data", "indices", "indptr", "shape"):
            file[f"matrix/{part}"] = getattr(stored, part)
        file["matrix/barcodes"] = [b"c1", b"c2"]
        file["matrix/features/id"] = [b"E1", b"E2", b"E3"]
        file["matrix/features/name"] = [b"A", b"B", b"CD3"]
        file["matrix/features/feature_type"] = [*[b"Gene Expression"] * 2, b"Antibody Capture"]
    found = sd.read_expression(tmp_path / "cells.h5")
    assert found.data.to_dict() == {"A": {"c1": 5, "c2": 9}, "B": {"c1": 0, "c2": 3}}
    assert found.genes["id"].tolist() == ["E1", "E2"]
    assert found.data.sparse.density == 0.75


@pytest.mark.parametrize("is_packed", [False, True])
def test_h5ad_layers_and_raw(tmp_path, is_packed):
    anndata = pytest.importorskip("anndata")
    cells, path = anndata.AnnData(COUNTS.astype(float)), tmp_path / "a.h5ad"
    cells.raw = cells.copy()
    cells = cells[:, :2].copy()
    cells.layers["doubled"] = sparse.csr_matrix(2 * cells.X)
    cells.write_h5ad(path)
    if is_packed:
        path = tmp_path / "a.h5ad.gz"
        path.write_bytes(gzip.compress((tmp_path / "a.h5ad").read_bytes()))
    assert said(sd.read_expression(path), "layer='doubled' or 'raw'")
    assert_array_equal(sd.read_expression(path, layer="doubled").data, 2 * COUNTS.iloc[:, :2])
    assert sd.read_expression(path, layer="raw").data.to_dict() == COUNTS.to_dict()
    with pytest.raises(ValueError, match=r"no matrix 'counts'.*'X' or 'doubled' or 'raw'"):
        sd.read_expression(path, layer="counts")


def test_other_layers_are_not_loaded(tmp_path):
    anndata = pytest.importorskip("anndata")
    values = np.ones((500, 1000))
    layers = dict.fromkeys("abcdef", values)
    anndata.AnnData(values, layers=layers).write_h5ad(tmp_path / "a.h5ad")
    assert peak_bytes(lambda: sd.read_expression(tmp_path / "a.h5ad")) < 2 * values.nbytes


def test_forms_that_are_not_read_are_named(tmp_path, read):
    h5py = pytest.importorskip("h5py")
    with pytest.raises(ValueError, match=r"SOFT.*series matrix"):
        read("^DATABASE = GeoMiame\n!Database_name = GEO\n")
    with h5py.File(tmp_path / "a.loom", "w") as file:
        file["matrix"], file["row_attrs/Gene"] = np.ones((2, 2)), [b"A", b"B"]
    with pytest.raises(ValueError, match=r"loom.*h5ad"):
        sd.read_expression(tmp_path / "a.loom")
    (tmp_path / ".zgroup").write_text("{}")
    with pytest.raises(ValueError, match=r"zarr.*h5ad"):
        sd.read_expression(tmp_path)


@pytest.mark.parametrize("key", ["treatment: ", ""])
def test_geo_keeps_both_of_two_characteristics_with_one_key(read, key):
    field = "!Sample_characteristics_ch1"
    found = read(
        f'{field}\t"{key}drug"\t"{key}saline"\n{field}\t"{key}6 h"\t"{key}24 h"\n'
        "!series_matrix_table_begin\nID_REF\tGSM1\tGSM2\np1\t1\t2\np2\t3\t4\n"
        "!series_matrix_table_end\n"
    )
    assert found.samples.to_numpy().tolist() == [["drug", "6 h"], ["saline", "24 h"]]


def test_a_styled_cell_far_out_in_a_workbook_costs_nothing(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book, path = openpyxl.Workbook(), tmp_path / "far.xlsx"
    for row in [["id", "a", "b"], ["g1", 1, 2], ["g2", 3, 4]]:
        book.active.append(row)
    book.active["XFD1048576"].font = openpyxl.styles.Font(bold=True)
    book.save(path)
    assert_array_equal(sd.read_expression(path, genes="rows").data, [[1, 3], [2, 4]])
    assert peak_bytes(lambda: sd.read_expression(path, genes="rows")) < 20e6
