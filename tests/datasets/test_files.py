"""`read_expression` on small files of every form, and AnnData as a table."""

import gzip
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, sparse
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import sklearn_dep as sd
from sklearn_dep._engine import memory
from sklearn_dep.datasets._files import body

GENES, SAMPLES = ["TP53", "007", "NA", "1e5", "Zoë"], ["S1", "S2", "S10", "S11"]
TABLE = pd.DataFrame(np.arange(20).reshape(5, 4) * 100.25 - 30, GENES, SAMPLES).rename_axis("id")
CSV, TSV = (TABLE.to_csv(sep=sep, lineterminator="\n") for sep in ",\t")
CONDITIONS = ["ctrl", "ctrl", "drug", "drug"]


def assert_is_table(found, table=TABLE):
    assert found.data.index.tolist() == found.samples.index.tolist() == list(table.columns)
    assert found.data.columns.tolist() == found.genes.index.tolist() == list(table.index)
    assert_allclose(found.data.to_numpy(float), table.T)


def said(found, text):
    return any(text in note for note in found.notes)


PLAIN = {
    "csv": CSV,
    "gzip": gzip.compress(TSV.encode()),
    "R's header": TSV.removeprefix("id\t"),
    "R's spaces": TABLE.to_csv(sep=" ", quoting=2).removeprefix('"id" '),
    "a title": "My study, 2026\n\n" + CSV,
    "a wide title": "My study;;;;\n" + TABLE.to_csv(sep=";"),
    "comments": "# made by: a, b, c, d, e\n" + CSV + "\n,,,,\n# the end\n",
    "decimal commas": TABLE.to_csv(sep=";", decimal=",").encode("cp1252"),
    "quoted commas": TABLE.to_csv(decimal=","),
    "thousands": TABLE.map("{:,.2f}".format).to_csv(),
    "utf-16": TSV.replace("\n", "\r\n").encode("utf-16"),
    "a mark and spaces": CSV.replace(",", " , ").replace("\n", "\r").encode("utf-8-sig"),
    "empty columns": "".join(f",{line},\n" for line in CSV.splitlines()),
}


@pytest.mark.parametrize("form", PLAIN)
def test_plain_tables(read, form):
    assert_is_table(read(PLAIN[form], genes="rows"))


@pytest.mark.parametrize("shape", [(40, 3), (3, 40)])
@pytest.mark.parametrize("decimal", ".,")
def test_tall_and_wide_tables_with_gaps_and_annotation(read, shape, decimal, monkeypatch):
    monkeypatch.setattr(body, "_CHUNK_CELLS", 30)
    table = (
        pd.DataFrame(np.random.default_rng(0).normal(size=shape))
        .add_prefix("s")
        .add_prefix("g", axis=0)
    )
    table.iloc[1, -1] = table.iloc[2, 0] = np.nan
    text = table.assign(chr=[*range(shape[0] - 1), "X"]).to_csv(
        sep=";", decimal=decimal, na_rep="NA"
    )
    found = read(text, genes="rows")
    assert_is_table(found, table)
    assert found.genes["chr"].iloc[-1] == "X"
    for extra in (";1", ";1;2"):
        with pytest.raises(ValueError, match=r"line 2 has \d+ field"):
            read(text.replace(";0\n", f";0{extra}\n"), genes="rows")


def test_orientation_is_asked_for_or_taken_from_the_sheet(read):
    with pytest.raises(ValueError, match=r"genes in rows.*or in columns.*genes='rows'"):
        read(CSV)
    sheet = "batch,name,dose\nx,S11,2.5\ny,S2,NA\nx,S1,1\nz,S99,0\n"
    for text in (CSV, TABLE.T.to_csv()):
        found = read(text, sheet)
        assert_is_table(found)
        assert_array_equal(found.samples["dose"], [1, np.nan, np.nan, 2.5])
        assert said(found, "not in the sample sheet: 'S10'")
        assert said(found, "match no sample: 'S99'")


def test_featurecounts_and_a_sheet_of_short_names(read):
    files = TABLE.rename(columns="bam/{}_sorted.bam".format).rename_axis("Geneid")
    sheet = "sample,condition\n" + "".join(
        f"{s.lower()},{c}\n" for s, c in zip(SAMPLES, CONDITIONS, strict=True)
    )
    for about in ({"Chr": "I;I", "Start": 5, "End": 9, "Strand": "+", "Length": 4}, {"Length": 4}):
        table = pd.concat([pd.DataFrame(about, files.index), files], axis=1)
        found = read("# Program:featureCounts v2\n" + table.to_csv(sep="\t"), sheet)
        assert_is_table(found, files)
        assert found.genes.columns.tolist() == list(about)
        assert found.samples["condition"].tolist() == CONDITIONS
        assert said(found, "'Length'")


def test_a_longer_name_beside_exact_ones_is_another_sample(read):
    found = read(CSV.replace("S11", "S3_2"), "id,x\nS1,a\nS2,b\nS10,c\nS3,d\n")
    assert found.samples["x"].isna().tolist() == [False, False, False, True]


def test_cbioportal_with_repeated_symbols(read):
    table = TABLE.set_axis(["A", "A", "A_2", "", "A"]).rename_axis("Hugo_Symbol")
    table.insert(0, "Entrez_Gene_Id", range(5))
    found = read(table.to_csv(sep="\t"))
    assert_is_table(found, TABLE.set_axis(["A", "A_3", "A_2", "unnamed_1", "A_4"]))
    assert found.genes["original_name"].tolist() == ["A", "A", "A_2", "", "A"]


def test_geo_series_matrix(read):
    lines = [
        '!Series_title\t"A study"',
        '!Sample_title\t"ctrl rep1"\t"ctrl rep2"\t"drug rep1"\t"drug rep2"',
        '!Sample_characteristics_ch1\t"age: 50"\t"sex: F"\t"age: 61"\t"age: 7"',
        '!Sample_characteristics_ch1\t"sex: M"\t"age: 33"\t"sex: F"\t""',
        "!series_matrix_table_begin",
        TABLE.to_csv(sep="\t", quoting=2) + "!series_matrix_table_end\n",
    ]
    found = read(gzip.compress("\n".join(lines).encode()))
    assert_is_table(found)
    assert found.samples["age"].tolist() == [50, 33, 61, 7]
    assert found.samples["group"].tolist() == CONDITIONS
    with pytest.raises(ValueError, match="truncated"):
        read("\n".join(lines)[:-40])


@pytest.mark.parametrize("labels", ["ctrl ctrl drug drug", "0 0 1 1"])
def test_gct_and_cls(read, labels):
    text = "#1.2\n5\t4\n" + pd.concat([pd.Series(7, TABLE.index, name="x"), TABLE], axis=1).to_csv(
        sep="\t"
    )
    found = read(text, f"4 2 1\n# ctrl drug\n{labels}\n")
    assert_is_table(found)
    assert found.samples["class"].tolist() == CONDITIONS
    with pytest.warns(sd.DependenceWarning, match="taken as 'ctrl'.*GenePattern.*GSEA.*'drug'"):
        backwards = read(text, "4 2 1\n# drug ctrl\n1 1 0 0\n")
    assert backwards.samples["class"].tolist() == CONDITIONS
    with pytest.raises(ValueError, match="states 6 genes"):
        read(text.replace("5\t4", "6\t4", 1))
    with pytest.raises(ValueError, match="3 labels but the table 4"):
        read(text, "3 2 1\n# a b\na a b\n")


def test_a_workbook(tmp_path, monkeypatch):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"read": ["me"]}).to_excel(book, sheet_name="about", index=False)
        TABLE.to_excel(book, sheet_name="values", startrow=2, startcol=1)
    found = sd.read_expression(path, samples=pd.Series(CONDITIONS, SAMPLES, name="condition"))
    assert_is_table(found)
    assert said(found, "'values'")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(ValueError, match="truncated workbook"):
        sd.read_expression(path)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="pip install openpyxl"):
        sd.read_expression(path)


@pytest.mark.parametrize("dtype", [int, float])
def test_a_10x_folder_stays_sparse(tmp_path, dtype):
    counts = pd.DataFrame(np.eye(5, 4, dtype=dtype) * 3, GENES, SAMPLES)
    with gzip.open(tmp_path / "matrix.mtx.gz", "wb") as file:
        io.mmwrite(file, sparse.coo_matrix(counts))
    (tmp_path / "barcodes.tsv").write_text("\n".join(SAMPLES))
    (tmp_path / "features.tsv").write_text(
        "".join(f"E{g}\t{g}\tGene Expression\n" for g in GENES), "utf-8"
    )
    found = sd.read_expression(tmp_path)
    assert_is_table(found, counts)
    assert found.data.sparse.density == 0.2
    assert_array_equal(sd.pairwise_dependence(found.data), sd.pairwise_dependence(counts.T))
    (tmp_path / "barcodes.tsv").write_text("S1\nS2")
    with pytest.raises(ValueError, match="truncated"):
        sd.read_expression(tmp_path)


@pytest.mark.parametrize(
    ("content", "sheet", "message"),
    [
        ("", None, "empty"),
        (bytes(range(256)) * 9, None, "binary"),
        (gzip.compress(CSV.encode())[:-20], None, "truncated"),
        (CSV[:-20], None, "line 6 has .* truncated"),
        (CSV.replace("70.25", "70.25,1"), None, "line 2 has 6"),
        (CSV.replace("70.25", "n.d."), None, r"'n\.d\.' \(TP53, S2\)"),
        (CSV.replace("70.25", "inf"), None, "not a finite number"),
        ("g;a;b\nx;1.234;7\ny;12;5\n", None, "fraction or a thousand"),
        ("just one line\n", None, "no table"),
        (CSV, "id,x\nA,1\nB,2\n", r"matches no sample.*'S1'.*'A'"),
        (CSV, "id,x\nS1,1\nS1,2\n", "different lines for 'S1'"),
        (CSV, "S1,a\nS2,b\nS10,b\n", "no header"),
    ],
)
def test_bad_files_name_their_cause(read, content, sheet, message):
    with pytest.raises(ValueError, match=message):
        read(content, sheet, genes="rows")


def test_a_table_beyond_memory_is_refused_before_it_is_unpacked(read, monkeypatch):
    monkeypatch.setattr(memory, "_memory_limit", lambda: 10**9)
    member = gzip.compress(b"g,1,2,3,4,5,6,7,8,9\n" * 10**6)
    with pytest.raises(MemoryError, match=r"about \d+\.\d GB of text needs"):
        read(member * 500, genes="rows")


@pytest.fixture
def cells():
    anndata = pytest.importorskip("anndata")
    rng, types = np.random.default_rng(0), np.arange(90) % 3
    rates = np.exp(rng.normal(-0.5, 1, size=(3, 80)))
    names = [
        pd.Index([f"{p}{i}" for i in range(n)], dtype=object) for p, n in [("c", 90), ("g", 80)]
    ]
    X = sparse.csr_matrix(np.log1p(rng.poisson(rates[types])))
    return anndata.AnnData(X, pd.DataFrame({"type": types}, names[0]), pd.DataFrame(index=names[1]))


def test_anndata_is_a_table_everywhere(cells):
    y, names = cells.obs["type"], cells.var_names
    for selector in (sd.SelectKDependent(), sd.ConditionalSelector()):
        search = GridSearchCV(
            make_pipeline(selector, LogisticRegression()), {"logisticregression__C": [1, 9]}, cv=3
        )
        fitted = search.fit(cells, y).best_estimator_[0]
        assert search.best_score_ > 0.9
        assert_array_equal(fitted.get_feature_names_out(), names[selector.fit(cells.X, y).support_])
        assert sparse.issparse(fitted.transform(cells))
    with pytest.raises(ValueError, match="feature names"):
        fitted.transform(cells[:, ::-1])
    for model in (
        sd.ConsensusClustering(3),
        sd.DependenceKMeans(3, measure="spearman"),
        sd.SpectralEigenvectorClustering(3),
    ):
        assert sd.rand_score(y, model.fit(cells).predict(cells)) > 0.95
        assert_array_equal(model.feature_names_in_, names)
    pairs = sd.top_pairs(cells, k=3)
    assert_array_equal(pairs.feature_j, names[sd.top_pairs(cells.X, k=3).j])
    assert sd.pairwise_dependence(cells[:, :3], cells[:, 3:5]).columns.tolist() == ["g3", "g4"]


def test_an_h5ad_file(cells, tmp_path):
    with pd.option_context("future.infer_string", False):  # which older anndata cannot write
        cells.obs_names, cells.var_names = (
            n.astype(object) for n in (cells.obs_names, cells.var_names)
        )
        cells.write_h5ad(tmp_path / "cells.h5ad")
    found = sd.read_expression(tmp_path / "cells.h5ad")
    assert_array_equal(found.data.sparse.to_dense(), cells.X.toarray())
    assert_array_equal(found.samples["type"], cells.obs["type"])


def test_any_other_object_is_refused_at_once():
    class Endless:
        def __len__(self):
            return 10**9

        def __getitem__(self, index):
            raise AssertionError("taken apart")

    with pytest.raises(ValueError, match="X is a Endless, which cannot be read"):
        sd.SelectKDependent().fit(Endless(), [0, 1])
