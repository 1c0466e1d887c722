"""Every example runs, and the one that reads users' files reads them rightly."""

import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from .cases import make_profiles

FOLDER = Path(__file__).parents[1] / "examples"
PRINTS = {
    "plot_leukemia": "purity 0.99",
    "plot_measures": "",
    "plot_interactions": "HJMISelector() picks [0 1]",
    "plot_clustering": "2 clusters",
    "plot_kmeans_pipeline": "MICKMeans chooses 2 clusters",
    "plot_eigenvectors": "After the selector: ARI 1.00",
    "plot_mixed_table": "rare_test",
    "plot_ordinary_table": "region, plan, age, ",
}


@pytest.mark.parametrize(
    "name", sorted({path.stem for path in FOLDER.glob("*.py")} - {"own_table", "dask_cluster"})
)
@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_example(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")
    assert PRINTS[name] in capsys.readouterr().out
    assert (tmp_path / "leukemia.png").exists() == (name == "plot_leukemia")


def test_the_cluster_example_runs_as_a_script(tmp_path):
    command = [sys.executable, FOLDER / "dask_cluster.py"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=500)
    assert result.returncode == 0, result.stderr
    assert "equal to a local run: True" in result.stdout


@pytest.fixture
def table():
    X, labels = make_profiles(2, 6, 20)
    X[:, 3] = labels * 9 + X[:, 3] / 10
    genes = ["SEPT2", "007", "1e5", "MARCH1", "NA", *(f"G{i}" for i in range(15))]
    return pd.DataFrame(X.round(3), [f"Zoë {i}" for i in range(12)], genes).rename_axis("sample")


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(content, *options):
        path = tmp_path / "table.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        monkeypatch.setattr(sys, "argv", ["own_table", str(path), "--out", str(tmp_path), *options])
        runpy.run_path(str(FOLDER / "own_table.py"), run_name="__main__")
        files = (tmp_path / name for name in ("ranked_genes.csv", "clusters.csv"))
        return [
            pd.read_csv(file, dtype=str, keep_default_na=False).to_dict("list") for file in files
        ]

    return run


def test_own_table_gives_one_result_for_ordinary_forms(table, run):
    text = table.to_csv(lineterminator="\n")
    genes, clusters = expected = run(text, "--genes", "columns")
    assert clusters["cluster"] == ["1"] * 6 + ["2"] * 6
    assert set(genes["gene"]) == {f'="{name}"' for name in table.columns}
    assert genes["score"][genes["gene"].index('="MARCH1"')] == "1"
    forms = [
        (table.T.to_csv(sep="\t").encode("utf-16"), "--genes", "rows"),
        (("A title\n\n" + text.replace(",", " , ")).replace("\n", "\r\n").encode("utf-8-sig"),),
        (text.removeprefix("sample,"),),
        (
            table.to_csv(sep=";", decimal=",").encode("cp1252"),
            "--decimal",
            ",",
            "--encoding",
            "cp1252",
        ),
        (table.assign(Tissue=["a"] * 6 + ["b"] * 6).to_csv(), "--target", "tissue"),
    ]
    for content, *options in forms:
        assert run(content, "--genes", "columns", *options) == expected
    assert set(run(text, "--genes", "columns", "--plain-names")[0]["gene"]) == set(table.columns)


def test_own_table_names_what_is_wrong(table, run):
    text = table.to_csv(lineterminator="\n")
    faults = {
        "line 2 is not utf-8": (text.encode("cp1252"), "--encoding", "utf-8"),
        "--decimal": (table.to_csv(sep=";", decimal=","), "--decimal", "."),
        "line 14 has 2 field": (text + "late,1\n",),
        "'Zoë 0' is used twice": (text.replace("Zoë 1,", "Zoë 0,"),),
        "looks like a summary": (text.replace("Zoë 11", "Total"),),
        "look like data": (table.to_csv(header=False),),
        "both 'a' and 'A'": (table.assign(t=list("aAb") * 4).to_csv(), "--target", "t"),
    }
    for message, (content, *options) in faults.items():
        with pytest.raises(SystemExit, match=message):
            run(content, "--genes", "columns", *options)
