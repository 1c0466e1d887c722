"""Pairs with gaps, scored in bulk, against dropping the rows of one pair at a time."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

import sklearn_dep as sd
from sklearn_dep._engine import gaps

from ..cases import over_measures
from ..naive import ccc, copula, selection


def scattered(seed, n, share, n_labels=4):
    """Return numbers, counts, rare values and labels, with gaps in all but the first column."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=n)
    frame = pd.DataFrame(
        {
            "whole": z + rng.normal(size=n),
            "curve": z**2 + rng.normal(size=n),
            "counts": rng.poisson(np.exp(z)),
            "rare": np.arange(n) < 2,
            "two": np.where(z > 0, "up", "down"),
            "many": rng.choice(list("wxyz")[:n_labels], n),
            "other": np.array(list("pqr")[:n_labels])[np.argsort(z) % min(n_labels, 3)],
        }
    )
    present = rng.random(frame.shape) > share
    present[:, 0] = present[0] = True
    return frame.astype({"rare": float}).where(present)


def on_complete_rows(measure, x, y):
    return measure(x, y, nan_policy="omit") if (x.notna() & y.notna()).sum() >= 3 else 0.0


@over_measures()
@settings(max_examples=6)
@given(st.integers(0, 999), st.sampled_from([12, 45, 130]), st.sampled_from([0.05, 0.3, 0.6]))
def test_bulk_equals_one_pair_at_a_time(measure, seed, n, share):
    frame = scattered(seed, n, share, 4 if measure.supports_nominal else 2)
    options = {"measure": measure, "nan_policy": "omit", "categorical_features": [4, 5, 6]}
    frame.iloc[:3, 4:] = frame.iloc[0, 4:]  # or a few labels might all differ
    expected = [[on_complete_rows(measure, frame[a], frame[b]) for b in frame] for a in frame]
    assert_allclose(sd.pairwise_dependence(frame, **options), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("measure", "naive"),
    [
        (sd.CCC(), lambda x, y: ccc.ccc(x, y, None)),
        (sd.CopulaEntropy(), copula.histogram),
        (sd.CopulaEntropy(bins=30), lambda x, y: copula.histogram(x, y, bins=30)),
    ],
)
def test_more_pairs_than_lanes_match_the_naive_measures(measure, naive):
    rng = np.random.default_rng(0)
    X, y = rng.poisson(9, size=(30, 70)).astype(float), rng.random(30)
    X[rng.permuted(np.tile(np.arange(30) < 3, (70, 1)), axis=1).T] = np.nan  # 27 rows each
    expected = [naive(x[x == x], y[x == x]) for x in X.T]
    found = sd.pairwise_dependence(X, y[:, None], measure=measure, nan_policy="omit")
    assert_allclose(found[:, 0], expected, atol=1e-12)


@given(st.integers(0, 999))
def test_ranks_on_rows(seed):
    rng = np.random.default_rng(seed)
    values = rng.poisson(4, size=(3, 40)).astype(float)
    which, rows = rng.integers(3, size=8), np.argsort(rng.random((8, 40)))[:, :9]
    found = sd.Columns.from_numbers(values).take_on_rows(which, rows)
    expected = rankdata(values[which[:, None], rows], "dense", axis=1)
    assert_array_equal(found.codes + 1, expected)
    assert_array_equal(found.n_levels, expected.max(axis=1))


@pytest.mark.parametrize("normalize", [None, "max", "gauss"])
@pytest.mark.parametrize("classes", [False, True])
def test_hjmi_takes_each_gain_on_its_own_rows(normalize, classes):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(90, 6))
    y = X[:, 0] + X[:, 1] ** 2
    y = np.digitize(y, [0, 1]).astype(str).astype(object) + "c" if classes else y
    X[rng.random(X.shape) < 0.15] = np.nan

    def information(rows, *variables):
        return sd.copula_entropy(*(v[rows] for v in variables), bins=2, normalize=normalize)

    def gain(x, z):
        rows = ~np.isnan(x + z)
        return information(rows, z, x, y) - information(rows, z, x) - information(rows, z, y)

    def merit(j, picked):
        x, rows = X[:, j], ~np.isnan(X[:, j])
        gains = [gain(x, z) for z in X[:, picked].T] or [information(rows, x, y)]
        return np.mean(gains) * rows.mean()

    picked, merits = selection.greedy(6, 4, merit)
    fitted = sd.HJMISelector(4, normalize=normalize, nan_policy="omit").fit(X, y)
    assert fitted.selected_.tolist() == picked
    assert_allclose(fitted.criterion_, np.cumsum(merits), atol=1e-12)


@over_measures(["ccc", "mic", "backmic", "copula_entropy", "sigma", "spearman"])
def test_scattered_gaps_take_the_kernels_and_whole_batches_do_not(measure, monkeypatch):
    rng = np.random.default_rng(0)
    X = rng.random((30, 60))
    with monkeypatch.context() as patch:
        patch.delattr(gaps, "_score_by_pattern")
        spotty = np.where(rng.random(X.shape) < 0.1, np.nan, X)
        assert sd.pairwise_dependence(spotty, measure=measure, nan_policy="omit").any()
    if measure.seconds_per_pair(30) < 1e-6:
        monkeypatch.delattr(gaps, "_score_by_size")
        X = np.tile(X, 4)
        X[:10, :100] = np.nan
        found = sd.pairwise_dependence(X, measure=measure, nan_policy="omit")
        assert found[0, -1] == pytest.approx(measure(X[10:, 0], X[10:, -1]))
