"""Numbers of shuffles follow a fixed rule, and no guess at speed."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sklearn_dep as sd
from sklearn_dep._null import budget, fixed

from ..cases import counts, gene_means


def results_by(measure):
    rng, y = np.random.default_rng(0), np.arange(60) % 3
    X = counts(rng, gene_means(rng, 60, 40))
    pairs = sd.top_pairs(X, measure=measure, k=20, n_permutations=5, random_state=0)
    return [
        pairs.merit,
        pairs.qvalue,
        sd.rank_features(X, y, measure=measure).merit,
        sd.MRMRSelector(measure, k=8).fit(X, y).merit_,
    ]


@pytest.mark.parametrize("kind", [sd.CCC, sd.MIC, sd.DistanceCorrelation])
def test_retuning_a_guess_at_speed_changes_no_result(kind):
    class Retuned(kind):
        def seconds_per_pair(self, n_samples):
            return 1000 * super().seconds_per_pair(n_samples)

    for found, expected in zip(results_by(Retuned()), results_by(kind()), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-12)


# What release 0.2.0 made: shuffles of a target at 100 and 1,000 rows, searches of a million
# pairs at 100 rows without and with gaps, and permutations of 20,000 genes at 300 rows.
RELEASED = {
    "mic": [234, 8, 1, 1, 199],
    "mic_e": [234, 8, 1, 1, 199],
    "tic_e": [58, 8, 1, 1, 199],
    "chimic": [197, 8, 1, 1, 271],
    "backmic": [98, 8, 1, 1, 199],
    "ccc": [256, 256, 16, 6, 9999],
    "copula_entropy": [256, 256, 44, 8, 9999],
    "copula_max": [256, 256, 44, 8, 9999],
    "copula_gauss": [256, 256, 44, 8, 9999],
    "sigma": [256, 96, 1, 1, 1249],
    "gamma": [256, 96, 1, 1, 1249],
    "spearman": [256, 256, 46, 8, 9999],
    "pearson": [256, 256, 46, 8, 9999],
    "kendall": [256, 256, 40, 8, 9999],
    "dcor": [256, 100, 20, 6, 2000],
    "xi": [256, 256, 31, 7, 9999],
    "kraskov": [256, 20, 1, 1, 588],
}


@pytest.mark.parametrize("name", RELEASED)
def test_the_numbers_of_shuffles_are_those_of_earlier_releases(name):
    measure = sd.get_measure(name)
    found = [
        *(fixed.shuffles_for_merit(measure, n, 256) for n in (100, 1000)),
        *(budget.affordable_searches(measure, 100, 10**6, gaps) for gaps in (False, True)),
        budget.affordable_permutations(measure, 300, 20_000),
    ]
    assert_array_equal(found, RELEASED[name])


def test_top_pairs_say_how_their_qvalues_were_found():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(30, 12))
    gappy = np.where(rng.random(X.shape) < 0.1, np.nan, X)
    options = {"n_permutations": 5, "nan_policy": "omit", "random_state": 0}
    assert sd.top_pairs(X, k=3).qvalue_kind is None
    assert sd.top_pairs(X, k=3, **options).qvalue_kind == "exact"
    assert sd.top_pairs(gappy, k=66, **options).qvalue_kind == "exact"
    assert sd.top_pairs(gappy, k=3, **options).qvalue_kind == "decoy"
    assert sd.top_pairs(gappy, k=3, ranking="score", **options).qvalue_kind == "upper bound"
