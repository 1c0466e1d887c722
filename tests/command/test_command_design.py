"""The command on studies with batches, subjects and contrasts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import sklearn_dep as sd
from sklearn_dep.__main__ import main
from sklearn_dep._command import analysis, run

from ..cases import counts, gene_means
from .test_command import marked_counts


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    """They take most of a small study's time, and other tests draw them."""
    monkeypatch.setattr(run, "draw_all", lambda found, folder: {})


def test_covariates_give_the_librarys_result(command):
    X, groups = marked_counts((4, 4))
    batch = [1, 1, 2, 3, 1, 2, 2, 3]
    genes = command.write(X, group=groups, batch=batch).run("--target group --covariates batch")
    expected = sd.differential_test(X, groups, covariates=batch)
    assert genes["gene"].tolist() == [f"g{j}" for j in expected.position]
    for column in ("pvalue", "qvalue", "effect"):
        assert_allclose(genes[column], getattr(expected, column), rtol=1e-5)
    assert_allclose(genes[["mean_a", "mean_b"]], expected.means, rtol=1e-5)
    assert (genes["qvalue"][:20] < 0.05).all()
    assert (genes["found_by"][:20] == "shift").all()
    former = ["gene", "score", "coverage", "direction", "higher_in", "pvalue", "qvalue"]
    assert genes.columns[:7].tolist() == former


def test_repeated_runs_are_no_evidence_once_the_subject_is_named(command):
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(12), 4)
    X = rng.normal(size=(12, 300))[subjects] + 0.3 * rng.normal(size=(48, 300))
    command.write(X, group=np.where(subjects % 2, "a", "b"), who=[f"p{s}" for s in subjects])
    assert (command.run("--target group")["qvalue"] < 0.05).sum() > 30
    assert "'who', as those of one subject would" in command.said
    assert command.table("panel")["panel_cv_balanced_accuracy"][0] > 0.85
    assert (command.run("--target group --subject who")["qvalue"] < 0.05).sum() == 0
    assert "--subject" not in command.said
    assert command.table("panel")["panel_cv_balanced_accuracy"][0] < 0.7


def test_unnamed_batches_and_pairs_get_a_warning(command):
    X, groups = marked_counts((12, 12))
    rng = np.random.default_rng(0)
    sheet = {"kit": np.repeat(["old", "new"], [11, 13]), "twins": np.tile(np.arange(12), 2)}
    command.write(X, group=groups, weight=rng.random(24), plate=list("xy") * 12, **sheet)
    command.run("--target group")
    assert "goes together with 'kit'," in command.said
    assert "labels in 'twins'" in command.said
    assert "No allowance was made for 'plate'" in command.said
    assert "weight" not in command.said


def test_single_cells_get_a_warning_unless_their_donors_are_named(tmp_path, capsys):
    anndata = pytest.importorskip("anndata")
    rng, donors = np.random.default_rng(0), np.arange(160) % 8
    about = pd.DataFrame({"group": np.where(donors < 4, "a", "b"), "mouse": donors.astype(str)})
    X = sparse.csr_matrix(rng.poisson(rng.lognormal(-2, 1, 200), (160, 200)))
    anndata.AnnData(X, about.rename(index=str)).write_h5ad(tmp_path / "cells.h5ad")
    arguments = [str(tmp_path / "cells.h5ad"), "--target", "group", "--out", str(tmp_path / "out")]
    main(arguments)
    assert "look like single cells" in capsys.readouterr().out
    main([*arguments, "--subject", "mouse"])
    said = capsys.readouterr().out
    assert "look like single cells" not in said
    assert "summed, which leaves 8 of 160" in said


@pytest.fixture
def stages():
    """Three classes, of which each raises five genes."""
    rng, groups = np.random.default_rng(0), np.repeat(["d8", "d15", "d21"], [5, 20, 30])
    X = rng.normal(size=(55, 100))
    for place, label in enumerate(["d8", "d15", "d21"]):
        X[groups == label, 5 * place : 5 * place + 5] += 4
    X[:, 99] += np.repeat([11.9, 6.1, 0], [5, 20, 30])
    return X, groups


@pytest.mark.parametrize("measure", ["", "--measure ccc"])
def test_each_class_has_markers(command, stages, measure):
    X, groups = stages
    genes = command.write(X, group=groups).run(measure).set_index("gene")
    assert genes.loc["g99", "higher_in"] == "d8"
    assert genes.filter(like="mean_").columns.tolist() == ["mean_d8", "mean_d15", "mean_d21"]
    markers = command.table("markers")
    clear = markers[markers["lead"] > 2].groupby("class", sort=False)["gene"].agg(set)
    assert clear.index.tolist() == ["d8", "d15", "d21"]
    assert clear["d15"] == {"g5", "g6", "g7", "g8", "g9"}
    assert {"cluster_of_2", "cluster_of_4", "cluster_of_8"} <= set(command.table("clusters"))


@pytest.mark.parametrize("measure", ["", "--measure xi"])
def test_a_contrast_goes_from_its_reference(command, stages, measure):
    X, groups = stages
    genes = command.write(X, group=groups).run(f"--compare d21 d15 {measure}").set_index("gene")
    assert genes.loc["g5", "effect"] == pytest.approx(4, abs=1)
    assert genes.loc["g5", "direction"] > 0.8
    assert genes.loc["g10", "higher_in"] == "d21"
    assert genes.loc["g0", "qvalue"] > 0.05
    assert "chance is 0.50" in command.said


def test_symbols_are_in_every_table(command, stages):
    X, groups = stages
    command.write(X, [f"SYM{j}" for j in range(100)], group=groups).run()
    for name in ("ranked_genes", "markers", "panel"):
        table = command.table(name)
        assert table["symbol"].tolist() == table["gene"].str.replace("g", "SYM").tolist()
        assert '"=""SYM' in (command.out / f"{name}.csv").read_text("utf-8-sig")
    assert "The strongest are SYM" in command.said


def test_the_panels_size(command, stages):
    X, groups = stages
    command.write(X[:, :30], group=groups).run("--panel 3")
    panel = command.table("panel")
    assert len(panel) == 3
    assert panel["frequency"].between(0, 1).all()
    noise = np.random.default_rng(1).normal(size=(30, 12))
    command.write(noise, group=list("ab") * 15).run("--panel auto")
    assert command.table("panel")["panel_cv_balanced_accuracy"][0] < 0.65


def test_no_depth_keeps_a_change_of_all_features(command):
    rng, groups = np.random.default_rng(0), np.repeat(["case", "control"], 15)
    X = np.exp(rng.normal(5, 1.5, 60) + rng.normal(0, 0.3, (30, 60)) + (groups == "case")[:, None])
    assert (command.write(X, group=groups).run()["qvalue"] < 0.05).sum() < 5
    assert "pass --no-depth" in command.said
    assert (command.run("--no-depth")["qvalue"] < 0.05).all()


def test_an_empty_sample_is_named(command):
    X, groups = marked_counts((4, 4))
    X[2] = 0
    command.write(X, group=["", *groups[1:]]).run()
    warnings = [line for line in command.said.splitlines() if "no value above 0" in line]
    assert warnings
    assert all("'s2'" in line for line in warnings)


def test_a_protein_seen_in_one_class_is_reported(command):
    X = np.random.default_rng(0).lognormal(14, 1, (12, 80))
    X[6:, 7] = 0
    genes = command.write(X, group=np.repeat(["a", "b"], 6)).run().set_index("gene")
    assert "unlogged intensities" in command.said
    assert "best markers: g7." in command.said
    assert genes.loc["g7", "status"] == "seen in one class only"


def test_estimated_counts_at_unequal_depth_give_no_genes(command):
    rng, groups = np.random.default_rng(0), np.repeat(["deep", "shallow"], 15)
    X = counts(rng, gene_means(rng, 30, 600)).astype(float)
    X[15:] = rng.binomial(X[15:].astype(int), 0.25)
    X[0, 0] += 0.5
    assert not (command.write(X, group=groups).run("--measure ccc")["qvalue"] < 0.05).any()


def test_one_large_z_score_leaves_the_table_as_it_is(command):
    X = np.random.default_rng(0).normal(size=(12, 100))
    X[0, 0] = 40
    command.write(X, group=list("ab") * 6).run()
    assert "left as they are" in command.said
    assert "unlogged" not in command.said


@pytest.mark.parametrize(
    ("sizes", "least"), [((3, 3), "0.1"), ((2, 3), "0.1"), ((2, 2, 2), "0.067")]
)
def test_the_least_pvalue_counts_swaps_of_equal_classes(command, sizes, least):
    X, groups = marked_counts(sizes)
    genes = command.write(X, group=groups).run("--measure ccc")
    assert f"No p-value can be under {least} here" in command.said
    assert genes["pvalue"].min() > 0.85 * float(least)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--target group --covariates sex", "--covariates 'sex' is neither"),
        ("--target group --covariates age", "'age' is missing for s1"),
        ("--target group --covariates copy", "confounded with the covariate 'copy'"),
        ("--target group --covariates group", "named twice"),
        ("--target group --subject copy", "too few subjects"),
        ("--target group --compare a z", "'z' is no class of 'group', which has a, b and c"),
        ("--target group --measure xi", "--measure xi needs an order"),
        ("--target group --measure ccc --subject copy", "--subject only for pairs"),
        ("--target group --clusters 10", "more than there are samples"),
        ("--covariates copy", "--covariates needs a --target"),
    ],
)
def test_bad_flags_are_refused_before_the_work(command, monkeypatch, flags, message):
    for step in ("find_clusters", "rank_genes"):
        monkeypatch.setattr(analysis, step, None)
    X, groups = marked_counts((3, 3, 3))
    command.write(X, group=groups, copy=np.char.upper(groups), age=[40, None, *range(50, 57)])
    with pytest.raises(SystemExit, match=message):
        command.run(flags)
    assert not command.out.exists()


def test_abbreviated_flags_keep_their_meaning(command):
    X, groups = marked_counts((3, 3))
    arguments = command.write(X, group=groups).arguments("--c 3 --p")
    main([word.replace("--samples", "--sample") for word in arguments])
    assert pd.read_csv(command.out / "clusters.csv")["sample"][0] == "s0"
    assert command.table("clusters")["cluster"].max() == 3


def test_estimated_counts_are_thinned_as_counts(tmp_path, capsys):
    rng, groups = np.random.default_rng(0), np.repeat(["a", "b"], 20)
    X = counts(rng, rng.lognormal(0, 2, 500) * np.where(groups == "a", 3, 1)[:, None])
    for i, x in enumerate(X * rng.uniform(0.9, 1.1, X.shape)):
        lines = [f"t{j}\t1000\t850\t{value:.4f}\t1.5" for j, value in enumerate(x)]
        (tmp_path / "runs" / f"S{i}").mkdir(parents=True)
        text = "\n".join(["target_id\tlength\teff_length\test_counts\ttpm", *lines])
        (tmp_path / "runs" / f"S{i}" / "abundance.tsv").write_text(text)
    pd.DataFrame({"group": groups}).add_prefix("S", axis=0).to_csv(tmp_path / "sheet.csv")
    main([str(tmp_path / "runs"), f"--samples={tmp_path / 'sheet.csv'}", f"--out={tmp_path / 'o'}"])
    assert "taken as raw counts" in capsys.readouterr().out
    assert (pd.read_csv(tmp_path / "o" / "plain" / "ranked_genes.csv")["qvalue"] < 0.05).sum() <= 1


def test_two_classes_of_one_population_have_no_markers(command):
    groups = np.repeat(list("abc"), 4)
    X = np.random.default_rng(0).normal(8, 0.3, (12, 300))
    X[groups == "c", :100] -= 3
    X[groups == "c", 100:110] += 3
    command.write(X, group=groups).run("--target group")
    markers = command.table("markers").query("qvalue < 0.05")
    assert (markers["class"] == "c").sum() >= 10
    assert (markers["class"] != "c").sum() <= 3
    assert ">log2 fold change<" not in (command.out / "report.html").read_text("utf-8")


def test_a_lucky_panel_has_an_interval_that_holds_chance(command):
    command.write(np.random.default_rng(21).normal(size=(10, 500)), group=["a", "b"] * 5)
    command.run("--target group")
    assert "(95% interval" in command.said
    assert "may be no better than chance" in command.said


@pytest.mark.parametrize(
    ("moved", "sentence"),
    [("group", "The clusters follow group."), ("kit", "do not follow group. They do follow kit.")],
)
def test_the_report_says_what_the_clusters_follow(command, moved, sentence):
    rng, sheet = np.random.default_rng(0), {"group": list("aaabbb"), "kit": list("xyxyxy")}
    X = rng.normal(8, 1, 500) + rng.normal(0, 0.2, (6, 500))
    X[np.isin(sheet[moved], ["a", "x"]), :100] += rng.normal(0, 2, 100)
    command.write(X, **sheet).run("--target group")
    assert sentence in command.said
    assert "One cloud" not in command.said


def test_a_target_among_the_columns_settles_a_table_with_no_names(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).integers(2, size=(80, 6)), columns=list("Gabcde"))
    table.assign(c=table["G"]).to_csv(tmp_path / "t.csv", index=False)
    main([str(tmp_path / "t.csv"), "--target", "G", "--out", str(tmp_path / "out")])
    assert pd.read_csv(tmp_path / "out" / "plain" / "ranked_genes.csv")["gene"][0] == "c"
