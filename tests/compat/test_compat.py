"""minepy's interface, beyond the reference values."""

import importlib
import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_dep.compat.minepy import MINE, cstats, pstats


@pytest.mark.parametrize("est", ["mic_approx", "mic_e"])
def test_batches_equal_single_pairs(est):
    X = np.random.default_rng(0).random((5, 30))
    mine, expected = MINE(9, 5, est), np.empty((2, 5, 5))
    for i, j in itertools.product(range(5), repeat=2):
        mine.compute_score(X[i], X[j])
        expected[:, i, j] = mine.mic(), mine.tic(norm=True)
    assert np.allclose(expected[1], expected[1].T) == (est == "mic_approx")
    assert_allclose(pstats(X, 9, 5, est), expected[:, *np.triu_indices(5, 1)])
    assert_allclose(cstats(X[:2].tolist(), X, alpha=9, c=5, est=est), expected[:, :2])


def test_asking_without_a_score_is_an_error():
    mine = MINE()
    for method in ("mic", "mas", "mev", "mcn", "mcn_general", "gmic", "tic", "get_score"):
        with pytest.raises(ValueError, match="compute_score"):
            getattr(mine, method)()
    mine.compute_score(range(9), range(9))
    assert mine.computed()
    with pytest.raises(ValueError, match="same length"):
        mine.compute_score(range(9), range(8))
    assert not mine.computed()


@pytest.mark.parametrize("option", [{"est": "e"}, {"alpha": 2}, {"c": 0}])
def test_bad_options_fail_at_once(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        MINE(**option)


def test_the_inner_module_is_where_minepy_has_it():
    assert importlib.import_module("sklearn_dep.compat.minepy.mine").MINE is MINE
