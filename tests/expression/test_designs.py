"""Designs and kinds of value that invite false genes, or hide true ones."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import sklearn_dep as sd
from benchmarks import nulls

from ..cases import counts
from .test_differential import by_column, discoveries

pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def test_a_sweep_of_null_studies_holds_the_level():
    cells = list(itertools.product(nulls.DESIGNS, nulls.KINDS, (False, True)))
    runs = [nulls.analyse(*cell, seed) for seed, cell in enumerate(cells)]
    n_false = [np.count_nonzero(found_by) for found_by, is_warned in runs if not is_warned]
    assert len(n_false) >= 64
    assert np.count_nonzero(n_false) <= 7
    assert max(n_false) <= 4


def test_shifts_alone_are_not_found_by_shape():
    cells = list(itertools.product(nulls.DESIGNS, ["counts", "logged", "gaps"]))
    runs = [nulls.analyse(*cell, False, seed, 125)[0] for seed, cell in enumerate(cells)]
    assert sum("shape" in found_by for found_by in runs) <= 2
    assert np.median([np.sum(found_by == "shift") for found_by in runs]) > 40


def test_a_gene_that_fails_the_correction_of_shape_keeps_its_shift():
    y = np.arange(60) % 2
    X = np.random.default_rng(0).normal(size=(60, 4000)) + 2 * np.outer(y, np.arange(4000) < 1000)
    X[:, -20:] *= 1 + 5 * y[:, None]
    result = sd.differential_test(X, y)
    by_shape = result.position[result.found_by == "shape"]
    assert np.sum(by_shape >= 3980) >= 18
    assert np.sum(by_shape < 3980) <= 2
    assert_array_equal(result.found_by != "", result.qvalue < 0.05)
    assert (np.diff(result.pvalue) >= 0).all()
    assert (np.diff(result.qvalue) >= 0).all()


def test_few_pairs_among_single_samples():
    subjects = [f"s{i}" for i in [0, 0, 1, 1, 2, 2, *range(3, 33)]]
    X = np.random.default_rng(0).normal(8, 1, (36, 1000))
    with pytest.warns(sd.DependenceWarning, match="the 30 with only one value.*'s3', 's4'"):
        result = sd.differential_test(X, np.arange(36) % 2, subjects=subjects)
    assert not discoveries(result)
    assert np.isnan(result.shape_pvalue).all()
    assert "shape was left out" in " ".join(result.notes)


@pytest.mark.parametrize("covariate", ["unrelated", "depth", "with a batch"])
def test_ties_do_not_become_a_copy_of_a_skewed_covariate(covariate):
    rng, y = np.random.default_rng(0), np.arange(1000) % 2
    skewed = np.exp(0.5 * (rng.normal(size=1000) + 1.5 * y))
    X = rng.poisson(0.3 * (skewed[:, None] if covariate == "depth" else 1), (1000, 300))
    given = pd.DataFrame({"z": X.sum(axis=1) * 1.0 if covariate == "depth" else skewed})
    if covariate == "with a batch":
        given["batch"] = rng.choice(list("abc"), 1000)
    result = sd.differential_test(X, y, covariates=given)
    assert len(discoveries(result)) <= 1
    assert 0.02 < np.mean(result.shape_pvalue < 0.05) < 0.09


@pytest.mark.parametrize("kind", ["TPM", "logged"])
def test_normalised_values_of_unequal_depth_are_warned_of(kind):
    X, y, _ = nulls.make_study("plain", kind, True, 0)
    with pytest.warns(sd.DependenceWarning, match="sequenced deeper"):
        sd.differential_test(X, y, shape=False)
    sd.differential_test(*nulls.make_study("plain", kind, False, 0)[:2])


def test_a_class_that_is_noisier_throughout_is_warned_of():
    y = np.arange(80) % 2
    X = np.random.default_rng(0).normal(size=(80, 300)) * (1 + y[:, None])
    with pytest.warns(sd.DependenceWarning, match="noisier throughout"):
        sd.differential_test(X, y)


@pytest.mark.parametrize("sample", [0, 1])
def test_one_shallow_library_does_not_cost_the_others_their_shapes(sample):
    rng, y = np.random.default_rng(0), np.arange(100) % 2
    spread = np.where(np.outer(y, np.arange(1000) < 100), 0.45, 0.1)
    X = rng.poisson(60 * np.exp(rng.normal(size=spread.shape) * spread))
    X[sample] = rng.binomial(X[sample], 0.1)
    found = discoveries(sd.differential_test(X, y))
    assert len(found & set(range(100))) >= 88
    assert len(found - set(range(100))) <= 5


def test_a_marker_is_above_every_other_class():
    y = np.repeat(list("abc"), 4)
    X = np.random.default_rng(0).normal(8, 0.3, (12, 300))
    X[y == "c", :100] -= 3
    X[y == "b", 100:110] += 3
    markers = by_column(sd.differential_test(X, y), "marker_pvalue")
    assert np.mean(markers[:100] < 0.05) < 0.1
    assert markers[100:110].max() < 1e-6
    two = sd.differential_test(X, y, compare=("a", "b"))
    assert_array_equal(two.marker_pvalue, two.shift_pvalue)


@pytest.mark.parametrize("mean", [0.1, 1, 100])
@pytest.mark.parametrize("target", ["classes", "continuous"])
@pytest.mark.parametrize("depth", [1, 3])
def test_the_fold_change_of_rare_genes_is_not_shrunk(mean, target, depth):
    rng, y = np.random.default_rng(0), np.arange(1000) % 2
    means = np.full((1000, 300), 20.0)
    means[:, :10] = mean * 4.0 ** y[:, None]
    result = sd.differential_test(rng.poisson(means * depth ** y[:, None]), y, target=target)
    assert np.median(by_column(result, "effect")[:10]) == pytest.approx(2, abs=0.45)


def test_a_slope_on_dates_is_that_of_a_day():
    X = np.random.default_rng(0).normal(size=(40, 50)) + 0.5 * np.arange(40)[:, None]
    days = np.datetime64("2020-01-01") + np.arange(40)
    expected = sd.differential_test(X, np.arange(40.0), scale="log").effect
    zoned = pd.Series(days.astype("M8[s]")).dt.tz_localize("UTC")
    for y in (days, days.astype("M8[ns]"), days.tolist(), zoned, (days - days[0]).astype("m8[h]")):
        result = sd.differential_test(X, y, scale="log")
        assert_allclose(result.effect, expected)
        assert "in one day" in " ".join(result.notes)


@pytest.mark.parametrize("scale", ["counts", "log"])
def test_a_donor_with_few_cells_is_named(scale):
    donors = np.repeat(list("abcdef"), [100] * 5 + [4])
    X = np.random.default_rng(0).poisson(0.5, (504, 200))
    with pytest.warns(sd.DependenceWarning, match="under a tenth.*'f'"):
        sd.differential_test(X, donors > "c", subjects=donors, scale=scale)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_gaps_among_a_donors_cells_leave_the_other_cells(form):
    rng, donors = np.random.default_rng(0), np.repeat(np.arange(8), 50)
    whole = rng.poisson(5 * rng.lognormal(0, 0.5, (400, 1)), (400, 200)).astype(float)
    X = np.where(rng.random(whole.shape) < 0.2 * (donors[:, None] % 2), np.nan, whole)
    X[donors == 0, 0] = np.nan
    found, expected = (
        sd.differential_test(form(each), donors % 2, subjects=donors, nan_policy="omit")
        for each in (X, whole)
    )
    assert (found.status == "tested").all()
    assert not discoveries(found)
    assert_allclose(by_column(found, "means"), by_column(expected, "means"), atol=0.1)
    assert by_column(found, "detected")[0, 0] == 0.75


def test_a_gap_does_not_hide_a_genes_reads():
    X = counts(np.random.default_rng(0), np.full((12, 100), 80.0)).astype(float)
    X[0, :5] = np.nan
    assert (sd.differential_test(X, np.arange(12) % 2, nan_policy="omit").status == "tested").all()


@pytest.mark.parametrize("kind", ["numbers", "scattered numbers", "dates"])
def test_numbers_that_act_as_labels_are_named(kind):
    rng, group, y = np.random.default_rng(0), np.repeat(np.arange(25), 2), np.arange(50) % 2
    codes = {
        "numbers": group + 1,
        "scattered numbers": rng.choice(10**5, 25)[group],
        "dates": np.datetime64("2024-01-01") + 30 * group,
    }[kind]
    noise = rng.normal(8, 0.3, (50, 500))
    X = noise + rng.normal(size=(25, 500))[group]
    with pytest.warns(sd.DependenceWarning, match="'visit' was fitted as a straight line"):
        sd.differential_test(X, y, covariates=pd.DataFrame({"visit": codes}))
    line = (codes - codes.min()) / np.ptp(codes)
    sd.differential_test(noise + line[:, None], y, covariates=pd.DataFrame({"visit": codes}))


@pytest.mark.parametrize("pair", [("A", "B"), ("C", "A")])
def test_classes_that_are_left_out_keep_their_columns(pair):
    X, y = np.random.default_rng(0).normal(8, 1, (16, 100)), np.repeat(list("ABCD"), 4)
    table = sd.differential_test(X, y, subjects=np.arange(16), compare=pair).to_frame()
    assert table["mean_A"].notna().all()
    assert table["mean_D"].isna().all()


@pytest.mark.parametrize("n_times", [2, 3])
@pytest.mark.parametrize("n_runs", [1, 3])
def test_treatment_by_time_within_subjects(n_times, n_runs):
    rng, (subject, time) = np.random.default_rng(0), np.indices((20, n_times)).reshape(2, -1)
    is_treated = (time > 0) & (subject >= 10)
    X = 8 + rng.normal(size=(20, 500))[subject] + rng.normal(0, 0.3, (len(time), 500))
    X[:, :50] += 1.2 * is_treated[:, None]
    X[:, 400:] += time[:, None]
    rows = np.repeat(np.arange(len(X)), n_runs)
    result = sd.differential_test(
        X[rows], is_treated[rows], subjects=subject[rows], covariates=time[rows]
    )
    found = discoveries(result)
    assert len(found & set(range(50))) >= 45
    assert len(found - set(range(50))) <= 8
