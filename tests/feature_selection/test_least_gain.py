"""HJMISelector(scheme="min"), which is CMIM."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sklearn_dep as sd

from ..naive import selection as naive
from ..naive.copula import histogram


def sources_and_copies(seed=0, n=2000):
    """Columns 0 to 2 matter less and less; 3 to 6 are noisy copies of 0, and the rest is noise."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 12))
    X[:, 3:7] = X[:, :1] + 0.3 * X[:, 3:7]
    return X, X[:, :3] @ [3, 1.5, 1] + rng.normal(size=n)


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from([(60, 3), (400, 6)]))
def test_plain_picks_match_the_naive_search(seed, sizes):
    n, bins = sizes
    X, y = sources_and_copies(seed, n)
    fitted = sd.HJMISelector(5, scheme="min", bins=bins, ranking="score").fit(X, y)
    picks, totals = naive.cmim(X, y, 5, partial(histogram, bins=bins))
    assert fitted.selected_.tolist() == picks
    assert_allclose(fitted.criterion_, totals, atol=1e-9)


@pytest.mark.parametrize("normalize", [None, "max", "gauss"])
@pytest.mark.parametrize("nan_policy", ["raise", "omit", "level"])
def test_copies_lose_under_every_normalisation(normalize, nan_policy):
    X, y = sources_and_copies()
    if nan_policy != "raise":
        X[np.random.default_rng(1).random(X.shape) < 0.02] = np.nan
    selector = sd.HJMISelector(3, scheme="min", normalize=normalize, nan_policy=nan_policy)
    assert selector.fit(X, y > 0).selected_.tolist() == [0, 1, 2]


def test_the_empirical_estimator():
    X, y = sources_and_copies(n=300)
    selector = sd.HJMISelector(2, scheme="min", estimator="empirical", include=[0])
    assert selector.fit(X[:, [0, 1, 3, 8]], y > 0).selected_.tolist() == [0, 1]


@pytest.mark.parametrize("stop", ["permutation", "relative"])
def test_the_stops_and_include(stop):
    selector = sd.HJMISelector(scheme="min", stop=stop, tol=0.04, bins=6)
    panels = [selector.fit(*sources_and_copies(seed, 4000)).selected_.tolist() for seed in range(6)]
    assert panels.count([0, 1, 2]) >= 5  # the stop has a level of 5%
    assert selector.rejected_gain_ < 0.05
    bits = np.random.default_rng(0).integers(2, size=(400, 20))
    selector.set_params(include=[3])
    assert selector.fit(bits, bits[:, 3] ^ bits[:, 11]).selected_.tolist() == [3, 11]


def test_the_stop_holds_its_level():
    n_passed = 0
    for seed in range(40):
        X = np.random.default_rng(seed).poisson(2, (200, 11))
        selector = sd.HJMISelector(scheme="min", include=[0], random_state=seed)
        n_passed += len(selector.fit(X[:, :10], X[:, 10] > 1).selected_) > 1
    assert n_passed <= 5


def test_chance_favours_neither_fine_labels_nor_numbers_over_a_flag():
    n_right = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame(rng.normal(size=(1000, 6)))
        frame[6] = pd.Categorical(rng.integers(80, size=1000))
        frame[7] = rng.random(1000) < 0.3
        y = frame[0] + frame[7] + rng.normal(size=1000) > 0
        n_right += set(sd.HJMISelector(2, scheme="min").fit(frame, y).selected_) == {0, 7}
    assert n_right >= 9
    plain = sd.HJMISelector(2, scheme="min", ranking="score", include=[0]).fit(frame, y)
    assert plain.selected_[1] == 6
