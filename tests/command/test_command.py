"""The command, from files to files."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from sklearn_dep.__main__ import main

from ..cases import counts, gene_means


def write_study(folder, X, groups):
    names = [f"s{i}" for i in range(len(X))]
    pd.DataFrame(X.T, [f"MARCH{j}" for j in range(X.shape[1])], names).to_csv(folder / "table.csv")
    pd.DataFrame({"group": groups, "batch": "x"}, names)[::-1].to_csv(folder / "sheet.csv")
    return [
        str(folder / "table.csv"),
        "--samples",
        str(folder / "sheet.csv"),
        "--out",
        str(folder / "out"),
    ]


def marked_counts(sizes, n_genes=300):
    """Genes 0 to 19 are up in the last group."""
    rng, groups = np.random.default_rng(0), np.repeat(list("abc")[: len(sizes)], sizes)
    means = gene_means(rng, len(groups), n_genes)
    means[:, :20] = np.where(groups == groups[-1], 800, 50)[:, None]
    return counts(rng, means * rng.uniform(0.5, 2, (len(groups), 1))), groups


def result(folder, name):
    return pd.read_csv(folder / "out" / f"{name}.csv")


@pytest.mark.parametrize("sizes", [(12, 12), (8, 8, 8)])
def test_raw_counts_to_markers_clusters_and_a_panel(tmp_path, capsys, sizes):
    X, groups = marked_counts(sizes)
    main(
        [*write_study(tmp_path, X, groups), "--target", "group", "--plain-names", "--clusters", "2"]
    )
    said, genes, clusters = (
        capsys.readouterr().out,
        result(tmp_path, "ranked_genes"),
        result(tmp_path, "clusters"),
    )
    assert "raw counts" in said
    assert "cross-validated balanced accuracy" in said
    assert set(genes["gene"][:20]) == {f"MARCH{j}" for j in range(20)}
    top = genes[:20]
    assert (
        (top["direction"] > 0) & (top["higher_in"] == groups[-1]) & (top["qvalue"] < 0.05)
    ).all()
    assert pd.crosstab(clusters["cluster"], groups == groups[-1]).min(axis=1).sum() == 0
    assert clusters["confidence"].between(0.5, 1).all()
    assert len(result(tmp_path, "panel")) == 10
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"clusters.png", "top_genes.png", "report.txt", "report.html"} <= written
    assert ("markers.csv" in written) == (len(sizes) > 2)


def test_a_shallow_group_gives_no_significant_genes(tmp_path):
    rng, groups = np.random.default_rng(0), np.repeat(["deep", "shallow"], 15)
    X = counts(rng, gene_means(rng, 30, 1500))
    X[15:] = rng.binomial(X[15:], 0.25)
    arguments = [*write_study(tmp_path, X, groups), "--target", "group"]
    main(arguments)
    genes = result(tmp_path, "ranked_genes")
    assert (genes["qvalue"] < 0.05).sum() == 0
    assert (genes["pvalue"] < 0.05).mean() < 0.06
    assert genes["gene"][0].startswith('="MARCH')
    main([*arguments, "--scale", "log"])
    assert (result(tmp_path, "ranked_genes")["qvalue"] < 0.05).mean() > 0.3


def test_small_studies_skip_steps_with_a_reason(tmp_path, capsys):
    main([*write_study(tmp_path, *marked_counts((1, 2))), "--target", "group"])
    said = capsys.readouterr().out
    assert "Skipped: clustering needs at least 4 samples" in said
    assert "Skipped: cross-validation needs" in said
    assert "not as a test" in said
    assert {path.name for path in (tmp_path / "out").glob("*.csv")} == {"ranked_genes.csv"}


def test_a_continuous_target_with_gaps_everywhere(tmp_path, capsys):
    rng = np.random.default_rng(0)
    X = np.exp(rng.normal(5, 2, 100) + rng.normal(size=(40, 100)))
    dose = np.where(np.arange(40) < 3, np.nan, -np.log(X[:, 7]))
    X[rng.random(X.shape) < 0.05] = np.nan
    main([*write_study(tmp_path, X, dose), "--target", "GROUP", "--plain-names"])
    best, said = result(tmp_path, "ranked_genes").iloc[0], capsys.readouterr().out
    assert (best["gene"], best["direction"] < -0.9) == ("MARCH7", True)
    assert "unlogged intensities" in said
    assert "3 sample(s) lack it" in said


def test_a_failure_while_writing_leaves_no_result(tmp_path, monkeypatch):
    def full_disk(self, path, **options):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full_disk)
    with pytest.raises(SystemExit, match="No space left"):
        main(write_study(tmp_path, *marked_counts((3, 3))))
    assert not list((tmp_path / "out").iterdir())


def test_bad_input_is_one_line(tmp_path):
    arguments = write_study(tmp_path, *marked_counts((3, 3)))
    faults = {
        "No such file": ["nowhere.csv"],
        "samples have: group, batch": [*arguments, "--target", "x"],
        "only one class": [*arguments, "--target", "batch"],
    }
    for message, words in faults.items():
        with pytest.raises(SystemExit, match=message):
            main(words)
    (tmp_path / "table.csv").write_bytes(b"\x00\x01" * 99 + bytes(99))
    run = subprocess.run(
        [sys.executable, "-m", "sklearn_dep", *arguments], capture_output=True, text=True
    )
    assert (run.returncode, len(run.stderr.splitlines())) == (1, 1)
    assert "binary" in run.stderr
