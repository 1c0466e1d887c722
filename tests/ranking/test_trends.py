"""Ranking by what a trend does not explain."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sklearn_dep as sd

pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def table(seed=0, n_rare=0):
    """Column 1 is a U in column 0, and columns 2 to 7 are trends in it."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(100, 12))
    X[:, 1] = X[:, 0] ** 2 + 0.1 * X[:, 1]
    X[:, 2:8] = X[:, :1] + 0.1 * X[:, 2:8]
    return np.c_[X, rng.poisson(0.02, (100, n_rare))]


@given(st.integers(0, 999), st.sampled_from(["ccc", "mic"]), st.booleans())
def test_the_order_is_merit_less_rho_squared(seed, measure, has_gaps):
    X = table(seed, n_rare=3)
    X[: 10 * has_gaps, ::3] = np.nan
    options = {"measure": measure, "nan_policy": "omit"}
    every = sd.top_pairs(X, k=105, **options)
    expected = np.sort(every.merit - every.direction**2)[::-1]
    best = sd.top_pairs(X, k=5, beyond_trend=True, **options)
    assert_allclose(best.merit, expected[:5], atol=1e-12)
    assert_array_equal(best.score, sd.pairwise_dependence(X, **options)[best.i, best.j])
    plain, beyond = (sd.rank_features(X, X[:, 2], beyond_trend=b, **options) for b in (False, True))
    expected = (plain.merit - plain.direction**2)[np.argsort(plain.position)]
    assert_allclose(beyond.merit, expected[beyond.position], atol=1e-12)
    assert (np.diff(beyond.merit[beyond.score > 0]) <= 0).all()


def test_curves_come_before_trends_and_rare_genes():
    X = table(n_rare=400)
    assert 1 not in sd.top_pairs(X, k=3).j
    pairs = sd.top_pairs(X, k=7, beyond_trend=True)
    assert ((pairs.i == 1) | (pairs.j == 1)).all()
    tested = sd.top_pairs(X[:, :12], k=7, beyond_trend=True, n_permutations=999, random_state=0)
    assert_array_equal(tested.merit, pairs.merit)
    assert tested.qvalue.max() < 0.05
    assert sd.rank_features(X[:, 1:], X[:, 0], measure="ccc", beyond_trend=True).position[0] == 0


def test_what_has_no_trend_is_refused_or_warned_of():
    X, classes = table(), np.arange(100) % 3
    with pytest.raises(ValueError, match="needs a target with an order"):
        sd.rank_features(X, classes, beyond_trend=True)
    assert len(sd.rank_features(X, classes, beyond_trend=True, per_class=True)) == 36
    with pytest.raises(ValueError, match="needs just one"):
        sd.rank_features(X, X[:, 0], measure=["ccc", "xi"], n_permutations=99, beyond_trend=True)
    with pytest.warns(sd.DependenceWarning, match="sees only trends"):
        sd.top_pairs(X, k=3, measure="pearson", beyond_trend=True)
