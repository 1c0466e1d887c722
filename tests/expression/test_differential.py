"""The differential test: its values, its level, its designs and its errors."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.feature_selection import SelectFdr, SelectKBest, f_classif

import sklearn_dep as sd

from ..cases import counts
from ..naive import differential as naive

pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")
REFERENCES = sorted((Path(__file__).parents[1] / "reference" / "limma").glob("*.json"))
PLAIN = {"scale": "log", "shape": False, "equal_var": True, "nan_policy": "omit"}


def by_column(result, field):
    return getattr(result, field)[np.argsort(result.position)]


def discoveries(result):
    return set(result.position[result.qvalue < 0.05].tolist())


def study(y, seed=0, n_genes=1000, fold=1.0, depths=1.0, n_changed=50):
    """Return counts at uneven depths, whose first genes are `fold` times as high where y is 1."""
    rng, y = np.random.default_rng(seed), np.asarray(y)
    means = np.tile(rng.lognormal(2.5, 2, n_genes), (len(y), 1))
    means[:, :n_changed] = 200 * np.where(y == 1, fold, 1)[:, None]
    return counts(rng, means * (rng.lognormal(0, 0.2, len(y)) * depths)[:, None])


@pytest.mark.parametrize("path", REFERENCES, ids=lambda path: path.stem)
def test_values_are_limmas(path):
    case = json.loads(path.read_text())
    X, expected = np.array(case["X"], float), np.array(case["trend"]["p"], float)
    result = sd.differential_test(X, case["y"], covariates=case["covariates"], **PLAIN)
    is_tested = ~np.isnan(expected) & (np.array(case["df_residual"]) > 0)
    assert_array_equal(by_column(result, "status") == "tested", is_tested)
    assert_allclose(by_column(result, "pvalue")[is_tested], expected[is_tested], rtol=1e-8)
    assert result.prior_df == pytest.approx(float(case["trend"]["df_prior"]))
    coefficients = np.array(case["coefficients"], float)[is_tested]
    if coefficients.shape[1] == 1:
        assert_allclose(by_column(result, "effect")[is_tested], coefficients[:, 0], atol=1e-9)
    else:
        options = {"covariates": case["covariates"], "compare": (2, 1), **PLAIN}
        effects = by_column(sd.differential_test(X, case["y"], **options), "effect")
        assert_allclose(effects, coefficients[:, 0] - coefficients[:, 1], atol=1e-9)
    if case["covariates"] is None:
        assert_allclose(sd.f_moderated(X, case["y"]), [case["trend"][k] for k in "Fp"], rtol=1e-8)
    if path.stem == "paired":
        paired = sd.differential_test(X, case["y"], subjects=np.arange(8) // 2, **PLAIN)
        assert_allclose(by_column(paired, "pvalue"), expected, rtol=1e-8)


@given(st.integers(0, 10**6), st.sampled_from([0, 2, 3]), st.booleans(), st.booleans())
def test_both_tests_match_the_naive_ones(seed, n_classes, has_covariates, equal_var):
    rng, n = np.random.default_rng(seed), 90
    y = rng.normal(size=n) if not n_classes else np.minimum(np.arange(n) // 22, n_classes - 1)
    X = np.c_[rng.normal(size=(n, 3)), rng.poisson(1, (n, 2)), rng.random(n) < 0.3]
    X[rng.choice(n, 5), 1:4:2] = np.nan
    frame = pd.DataFrame({"age": rng.random(n), "batch": rng.choice(list("abc"), n)})
    nuisance, curves = np.ones((n, 1)), np.empty((n, 0))
    if has_covariates:
        curves = naive.powers_of_ranks(frame["age"].to_numpy(), 3)
        nuisance = np.c_[frame["age"], pd.get_dummies(frame["batch"])]
    linear = pd.get_dummies(y).to_numpy(float) if n_classes else y[:, None]
    curved = linear if n_classes else naive.powers_of_ranks(y, 3)
    options = {"scale": "log", "nan_policy": "omit", "equal_var": equal_var}
    with pytest.warns(sd.DependenceWarning, match="plain F"):
        result = sd.differential_test(X, y, covariates=frame if has_covariates else None, **options)
    shifts = np.array([naive.plain_f_pvalue(x, nuisance, linear, equal_var) for x in X.T])
    shapes = np.array([naive.shape_pvalue(x, nuisance, curves, curved) for x in X.T])
    assert_allclose(by_column(result, "shift_pvalue"), shifts, rtol=1e-6)
    assert_allclose(by_column(result, "shape_pvalue"), shapes, rtol=1e-6)
    combined = np.minimum(shifts / 0.8, shapes / 0.2).clip(max=1)
    qvalues = stats.false_discovery_control(combined)
    is_kept = (qvalues >= 0.05) | (by_column(result, "found_by") != "")
    assert_allclose(by_column(result, "qvalue")[is_kept], qvalues[is_kept], rtol=1e-6)
    if n_classes == 3 and not equal_var:
        markers = [naive.marker_pvalue(x, nuisance.astype(float), linear) for x in X[:, :3].T]
        assert_allclose(by_column(result, "marker_pvalue")[:3], markers, rtol=1e-6)


def test_a_handful_of_genes_get_the_plain_f_and_a_warning():
    X, y = np.random.default_rng(0).normal(size=(12, 4)), np.arange(12) % 3
    with pytest.warns(sd.DependenceWarning, match="Only 4 feature.*plain F"):
        assert_allclose(sd.f_moderated(X, y), f_classif(X, y))


@pytest.mark.parametrize("size", [3, 4])
def test_small_studies_find_their_genes(size):
    y = np.arange(2 * size) % 2
    found = discoveries(sd.differential_test(study(y, fold=4), y))
    assert len(found & set(range(50))) >= 45
    assert len(found) <= 56


def test_a_named_batch_gives_no_false_discoveries():
    batch, y = np.arange(24) // 12, np.repeat([0, 1, 0, 1], [9, 3, 3, 9])
    studies = [study(batch, seed, 500, fold=5, n_changed=100) for seed in range(20)]
    assert (
        sum(bool(discoveries(sd.differential_test(X, y, covariates=batch))) for X in studies) <= 2
    )
    assert min(sd.differential_test(X, y).pvalue[20] for X in studies) < 0.02


@pytest.mark.parametrize("scale", ["counts", "intensity", "log"])
def test_repeated_runs_are_no_replicates(scale):
    rng, subjects = np.random.default_rng(0), np.arange(32) // 4
    X = rng.poisson(study(np.zeros(8), n_genes=500)[subjects] + 1.0)
    X = {"counts": X, "intensity": X + rng.random(X.shape), "log": np.log1p(X)}[scale]
    y, options = subjects % 2, {"scale": scale, "normalize_depth": scale == "counts"}
    assert len(discoveries(sd.differential_test(X, y, **options))) > 30
    merged = sd.differential_test(X, y, subjects=subjects, **options)
    assert not discoveries(merged)
    assert "leaves 8 of 32" in merged.notes[0]


def test_cells_are_summed_within_donors_and_classes():
    rng, donors, y = np.random.default_rng(0), np.arange(400) // 100, np.arange(400) % 2
    cells = rng.poisson(rng.lognormal(-1, 1, 300), (400, 300))
    summed = pd.DataFrame(cells).groupby([donors, y]).sum()
    found = sd.differential_test(sparse.csr_array(cells), y, subjects=donors)
    expected = sd.differential_test(summed.to_numpy(), [0, 1] * 4, covariates=np.arange(8) // 2)
    assert_allclose(by_column(found, "pvalue"), by_column(expected, "pvalue"))


def test_subjects_absorb_their_own_covariates_and_allow_contrasts_between_them():
    subjects, after = np.arange(24) // 2, np.arange(24) % 2
    arm = np.where(subjects < 6, "drug", "placebo")
    y = np.char.add(arm, np.where(after, " after", " before"))
    X = study(y == "drug after", fold=4)
    for compare in [("drug before", "drug after"), ("placebo after", "drug after")]:
        result = sd.differential_test(X, y, subjects=subjects, compare=compare)
        assert len(discoveries(result) & set(range(50))) == 50
    plain, with_arm = (
        sd.differential_test(X, after, subjects=subjects, covariates=c) for c in (None, arm)
    )
    assert_allclose(with_arm.pvalue, plain.pvalue)
    with pytest.raises(ValueError, match=r"confounded with the subjects.*compare="):
        sd.differential_test(X, y, subjects=subjects)


@pytest.mark.parametrize(("size", "fold"), [(5, 4), (30, 4), (300, 3), (20, 15)])
def test_unequal_depth_gives_no_false_discoveries(size, fold):
    y, shares = np.arange(2 * size) % 2, []
    for seed in range(5):
        X = study(y, seed, 600, depths=float(fold) ** -y).astype(float)
        X[0, 0] += 0.5  # as estimated counts have
        result = sd.differential_test(X, y)
        assert result.scale == "counts"
        assert len(discoveries(result)) <= 1
        shares.append(np.mean(result.pvalue[result.status == "tested"] < 0.05))
    assert np.mean(shares) < 0.065


def test_a_small_noisy_class_holds_the_level():
    y = np.arange(55) < 5
    X = np.random.default_rng(0).normal(size=(55, 2000)) * np.where(y, 1.5, 1)[:, None]
    shares = [np.mean(sd.differential_test(X, y, equal_var=e).pvalue < 0.05) for e in (False, True)]
    assert shares[0] < 0.1 < 0.13 < shares[1]


def test_rare_genes_in_a_small_class_hold_the_level():
    rng, y = np.random.default_rng(0), np.arange(500) < 15
    X = np.log1p(rng.poisson(rng.lognormal(-3, 2, 1000), (500, 1000)) * rng.uniform(1, 2, (500, 1)))
    assert not discoveries(sd.differential_test(X, y))


def test_shape_finds_spread_and_curves():
    rng, y = np.random.default_rng(0), np.arange(100) % 2
    X, dose = rng.normal(size=(100, 500)), rng.uniform(-1, 1, 100)
    X[:, 0] *= 1 + 4 * y
    X[:, 1] += 2 * y
    X[:, 2] += 5 * dose**2
    result = sd.differential_test(X, y)
    assert by_column(result, "found_by")[:4].tolist() == ["shape", "shift", "", ""]
    assert 0 not in discoveries(sd.differential_test(X, y, shape=False))
    curved = sd.differential_test(X, dose)
    assert (curved.position[0], curved.found_by[0], curved.higher_in) == (2, "shape", None)
    assert np.isnan(sd.differential_test(X[:29], y[:29]).shape_pvalue).all()


def test_every_form_and_order_gives_one_result():
    y = np.arange(40) % 2
    X, rows = study(y, n_genes=4000, fold=10, depths=2.0**y), np.arange(40)[::-1]
    expected = sd.differential_test(X, y)
    assert len(discoveries(expected) - set(range(50))) <= 8
    annotated = pytest.importorskip("anndata").AnnData(sparse.csr_matrix(X.astype(np.float32)))
    for table, labels in [(sparse.csr_array(X), y), (annotated, y), (X[rows], y[rows])]:
        found = sd.differential_test(table, labels, n_jobs=2)
        assert_allclose(by_column(found, "pvalue"), by_column(expected, "pvalue"), rtol=1e-6)
    assert_array_equal(X, annotated.X.toarray())


def test_the_result_has_effects_means_and_reasons():
    rng, y = np.random.default_rng(0), np.repeat(["case", "control"], 10)
    frame = pd.DataFrame(rng.normal(20, 0.3, (20, 60))).add_prefix("p")
    frame["p0"] += 3 * (y == "case")
    frame["p1"] = 7.0
    frame.loc[y == "case", "p2"] = np.nan
    frame.loc[1:, "p3"] = np.nan
    result = sd.differential_test(frame, y, compare=("control", "case"), nan_policy="omit")
    table = result.to_frame().set_index("feature")
    assert (len(result), result.feature[0], result.compared.tolist()) == (
        60,
        "p0",
        list(y[[10, 0]]),
    )
    assert table.loc["p0", "effect"] == pytest.approx(3, abs=0.3)
    assert_allclose(
        table.loc["p0", ["mean_case", "mean_control"]].tolist(), frame["p0"].groupby(y).mean()
    )
    assert table["status"][-3:].to_dict() == {
        "p2": "seen in one class only",
        "p1": "constant",
        "p3": "too few values",
    }
    assert table.loc["p2", ["higher_in", "detected_case"]].tolist() == ["control", 0]
    assert table[-3:][["pvalue", "qvalue"]].isna().all(axis=None)
    assert (np.diff(result.pvalue[:-3]) >= 0).all()


def test_higher_in_goes_by_the_mean_and_compare_by_two_classes():
    y = np.repeat(["a", "b", "c"], [5, 20, 30])
    X = np.random.default_rng(0).normal(size=(55, 50))
    X[:, 0] += np.repeat([11.9, 6.1, 0], [5, 20, 30])
    X[:, 1] += 5 * (y == "c")
    result = sd.differential_test(X, y)
    assert by_column(result, "higher_in")[:2].tolist() == ["a", "c"]
    assert by_column(result, "effect")[0] == pytest.approx(11.9, abs=1)
    assert discoveries(sd.differential_test(X, y, compare=("a", "b"))) == {0}


def test_genes_with_few_reads_are_listed_and_not_corrected_for():
    y = np.arange(6) % 2
    X = study(y)
    X[:, -1] = [3, 3, 3, 3, 3, 0]
    result = sd.differential_test(X, y)
    is_tested = result.status == "tested"
    assert by_column(result, "status")[-1] == "too few reads"
    assert_allclose(
        result.qvalue[is_tested], stats.false_discovery_control(result.pvalue[is_tested])
    )


def test_a_shift_of_everything_is_removed_with_a_warning_or_kept():
    rng, y = np.random.default_rng(0), np.arange(30) % 2
    X = np.exp(rng.normal(4, 1.5, 60) + rng.normal(0, 0.3, (30, 60)) + 0.7 * y[:, None])
    with pytest.warns(sd.DependenceWarning, match="follows the target.*normalize_depth=False"):
        assert len(discoveries(sd.differential_test(X, y))) < 5
    assert len(discoveries(sd.differential_test(X, y, normalize_depth=False))) == 60


def test_an_empty_sample_is_named_and_left_out():
    y = np.arange(8) % 2
    frame = pd.DataFrame(study(y, fold=4), [f"s{i}" for i in range(8)])
    frame.loc["s7"] = 0
    with pytest.warns(sd.DependenceWarning, match="no value above 0: 's7'"):
        result = sd.differential_test(frame, y, covariates=np.arange(8) // 4)
    expected = sd.differential_test(frame[:7], y[:7], covariates=np.arange(7) // 4)
    assert_allclose(result.pvalue, expected.pvalue)


def test_tests_of_dependence_warn_when_raw_depth_follows_the_target():
    y = np.arange(40) % 2
    X = study(y, n_genes=300, depths=2.0**y)
    calls = [
        lambda X: sd.rank_features(sparse.csr_array(X), y),
        lambda X: sd.SelectKDependent(n_permutations=99).fit(X, y),
    ]
    for call in calls:
        with pytest.warns(
            sd.DependenceWarning, match="depth follows the target.*differential_test"
        ):
            call(X)
        call(study(y, n_genes=300, fold=3, n_changed=10))
    sd.rank_features(X, np.arange(40) % 4 > 1)


Y = np.arange(12) % 2
BAD_DESIGNS = {
    "confounded with the covariate 'group'": {
        "covariates": pd.DataFrame({"age": np.arange(12.0) ** 2, "group": np.where(Y, "x", "y")})
    },
    "confounded with the covariate:": {"y": np.arange(12) / 7, "covariates": np.arange(12) + 0.5},
    "no replicates": {"y": list("abcdefghijkl")},
    "too few samples": {"covariates": np.random.default_rng(0).random((12, 10))},
    "too few subjects": {"subjects": Y},
    "too few subjects: their": {"subjects": np.zeros(12)},
    "'c', which is no class of y. The classes are 0, 1": {"compare": (0, "c")},
    "two different classes": {"compare": (1, 1)},
    "must be two classes": {"compare": "ab"},
    "read as continuous": {"compare": (0, 1), "target": "continuous"},
    "covariate 'age' has 1 missing": {"covariates": pd.Series([np.nan, *range(11)], name="age")},
    "covariate 'id' has a different label": {
        "covariates": pd.DataFrame({"id": list("abcdefghijkl")})
    },
    "subjects contains NaN": {"subjects": [None, *range(11)]},
    "covariates must have the same length": {"covariates": [0, 1]},
    "not the name 'batch'": {"covariates": "batch"},
    "negative values": {"scale": "counts"},
    "scale must be": {"scale": "tpm"},
}


@pytest.mark.parametrize("message", BAD_DESIGNS)
def test_bad_designs_are_refused_in_the_users_terms(message):
    X = np.random.default_rng(0).normal(size=(12, 40))
    with pytest.raises(ValueError, match=message):
        sd.differential_test(X, **{"y": Y, **BAD_DESIGNS[message]})


def test_one_sample_a_class_has_no_replicates():
    with pytest.raises(ValueError, match="no replicates"):
        sd.differential_test(study([0, 1]), ["a", "b"])


def test_repeated_integers_are_batches_and_floats_are_quantities():
    X, batch = np.random.default_rng(0).normal(size=(12, 40)), np.arange(12) // 4
    as_labels = sd.differential_test(X, Y, covariates=np.take(list("abc"), batch))
    assert_allclose(sd.differential_test(X, Y, covariates=batch).pvalue, as_labels.pvalue)
    with pytest.warns(sd.DependenceWarning, match="taken as a quantity"):
        sd.differential_test(X, Y, covariates=1.0 * batch)
    with pytest.warns(sd.DependenceWarning, match="same in every row"):
        sd.differential_test(X, Y, covariates=["a"] * 12)


def test_f_moderated_serves_scikit_learns_selectors():
    y = np.arange(6) % 2
    X = np.c_[sd.ExpressionNormalizer().fit_transform(study(y, fold=6)), np.ones(6)]
    assert (SelectKBest(sd.f_moderated, k=20).fit(X, y).get_support(indices=True) < 50).all()
    selector = SelectFdr(sd.f_moderated).fit(sparse.csr_array(X), y)
    assert selector.get_support()[:50].all()
    assert (selector.scores_[-1], selector.pvalues_[-1]) == (0, 1)


def test_the_volcano_draws_the_tested_genes_and_names_the_best():
    y = np.arange(8) % 2
    result = sd.differential_test(study(y, fold=5), np.where(y, r"$\bad$", "a"))
    names = [rf"$\gene{j}$" for j in range(1000)]
    display = sd.VolcanoDisplay.from_result(result, names=names)
    display.figure_.canvas.draw()
    n_drawn = sum(len(points.get_offsets()) for points in display.scatters_.values())
    assert n_drawn == np.count_nonzero(result.status == "tested")
    assert display.texts_[0].get_text() == names[result.position[0]]
    assert display.ax_.get_xlabel() == r"log2 fold change, a over $\bad$"
    with pytest.raises(ValueError, match="names must have one entry"):
        sd.VolcanoDisplay.from_result(result, names=names[1:])
