"""The claims of Cao et al. (2021) that are quick to check."""

import numpy as np
import pytest

import sklearn_dep as sd
from benchmarks.shapes import CHEQUERBOARD, FUNCTIONS, LETTER_I, PAPER_TABLE_1, fill_squares


@pytest.mark.parametrize("n", [250, 500, 1000, 2000, 4000])
def test_means_for_independent_pairs(n):
    X, Y = np.random.default_rng(n).random((2, n, 18))
    for name, tolerance in [("chimic", 0.25), ("backmic", 0.15)]:
        mean = sd.pairwise_dependence(X, Y, measure=name).mean()
        assert mean == pytest.approx(PAPER_TABLE_1[n][name], rel=tolerance)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_noiseless_functions(name):
    low, high, function = FUNCTIONS[name]
    x = np.linspace(low, high, 1000)
    assert sd.backmic(x, function(x)) >= 0.99


def test_patterns_of_squares():
    rng = np.random.default_rng(0)
    assert 0.25 <= np.mean([sd.backmic(*fill_squares(LETTER_I, rng)) for _ in range(30)]) <= 0.27
    assert np.mean([sd.backmic(*fill_squares(CHEQUERBOARD, rng)) for _ in range(30)]) >= 0.30
