"""Each kernel against its naive version."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import xlogy
from scipy.stats import rankdata, spearmanr

import sklearn_dep as sd
from sklearn_dep._kernels.clustering.mixture import fit_mixture
from sklearn_dep._kernels.compiling import intrinsics, lanes
from sklearn_dep._kernels.information.entropy import entropy_table

from ..cases import make_pair, pairs
from ..naive import ccc, copula, mic, mixture


def close(value):
    return pytest.approx(value, abs=1e-11)


def varies(*variables):
    return all(np.ptp(v) > 0 for v in variables)


@given(pairs())
def test_ranks(pair):
    assert_array_equal(sd.Columns.from_numbers(pair).average_ranks(), rankdata(pair, axis=1))


@given(
    st.lists(st.floats() | st.sampled_from([0.0, -0.0, 1, 1 + 1e-12]), min_size=1),
    st.sampled_from([0, 513, 2049]),
)
def test_ranks_of_any_floats(values, length):
    x = np.resize(values, length or len(values))
    expected = np.nan_to_num(rankdata(x, "dense", nan_policy="omit") - 1, nan=-1)
    columns = sd.Columns.from_numbers(x[None])
    assert_array_equal(columns.codes[0], expected)
    assert columns.n_levels[0] == expected.max() + 1


@pytest.mark.parametrize("n", [100, 2048, 50_000])
@pytest.mark.parametrize("offset", [0, 10**6, 10**12, 2**62])
def test_ranks_of_values_that_differ_only_in_their_last_digits(n, offset):
    x = offset + np.random.default_rng(0).integers(n, size=(2, n))
    assert_array_equal(sd.Columns.from_numbers(x).codes + 1, rankdata(x, "dense", axis=1))


@pytest.mark.parametrize("n", [3, 100, 100_000])
def test_entropy_table(n):
    table, m = entropy_table(n), np.arange(n + 1)
    assert_allclose(table.terms / table.scale, xlogy(m, m), rtol=1e-11)


@pytest.mark.parametrize(
    ("m_log2_m", "bound"),
    [
        (intrinsics.rough_m_log2_m, intrinsics.ROUGH_LOG_ERROR),
        (intrinsics.close_m_log2_m, intrinsics.CLOSE_LOG_ERROR),
    ],
    ids=["rough", "close"],
)
def test_logarithms_keep_their_bounds(m_log2_m, bound):
    @numba.njit
    def apply(counts, out):
        for i in range(0, len(counts), lanes.WIDTH):
            lanes.store(out, (i,), m_log2_m(lanes.load(counts, (i,))))

    counts = np.r_[:100_000, 3_000_000:3_000_800].astype(np.int32)
    out = np.empty(len(counts), np.float32)
    apply(counts, out)
    error = out - xlogy(counts, counts) / np.log(2) - 127.0 * counts
    assert (np.abs(error) <= bound * counts).all()


@given(pairs(), st.sampled_from([0.6, 0.8, 7]), st.sampled_from([0.4, 2, 15]))
@pytest.mark.parametrize("estimator", ["approx", "e"])
def test_mic_and_tic(estimator, pair, alpha, c):
    options = {"alpha": alpha, "c": c, "estimator": estimator}
    cells = list(mic.characteristic_matrix(*pair, **options).values())
    assert sd.mic(*pair, **options) == close(max(cells))
    assert sd.TIC(**options)(*pair) == close(np.mean(cells))


@pytest.mark.parametrize("shape", ["none", "sine"])
def test_mic_with_several_chunks_of_columns(shape):
    x, y = make_pair(0, 130, shape, (None, None))
    cells = mic.characteristic_matrix(x, y, alpha=56, c=3)
    found = sd.mine_statistics(x, y, alpha=56, c=3).characteristic_matrix
    for (x_bins, y_bins), expected in cells.items():
        assert found[y_bins - 2][x_bins - 2] == close(expected)


@given(pairs(max_size=1500), st.sampled_from(["approx", "e"]))
def test_skipping_grids_never_changes_mic(pair, estimator):
    assert sd.mic(*pair, estimator=estimator) == sd.mine_statistics(*pair, estimator=estimator).mic


@given(pairs(min_size=12), st.integers(3, 9))
def test_mic_against_classes(pair, n_classes):
    x, y = pair
    classes = np.argsort(np.argsort(y)) * n_classes // len(y)
    found = sd.mic(x, np.array(list("qwertyuio"))[classes], alpha=0.9)
    assert found == close(mic.mic_against_classes(x, classes, alpha=0.9))


@given(pairs(max_size=90), st.sampled_from([0.01, 0.3]))
@pytest.mark.parametrize(("function", "back"), [(sd.chimic, False), (sd.backmic, True)])
def test_greedy_mic(function, back, pair, threshold):
    expected = mic.greedy_mic(*pair, back, threshold=threshold)
    assert function(*pair, threshold=threshold) == close(expected)


@given(pairs(max_size=150), st.sampled_from([None, [2, 7], [2, 40, 41]]))
def test_ccc(pair, ks):
    expected = close(ccc.ccc(*pair, ks))
    assert sd.ccc(*pair, k_max=ks) == expected
    assert sd.pairwise_dependence(np.transpose(pair), measure=sd.CCC(k_max=ks))[0, 1] == expected


@pytest.mark.parametrize(
    ("n", "ks"), [*((n, [2, 3]) for n in (255, 256, 2**16 - 1, 2**16)), (900, [2, 299, 300])]
)
@pytest.mark.parametrize("levels", [None, 2])
def test_ccc_on_both_sides_of_its_limits(n, ks, levels):
    x, y = make_pair(1, n, "line", (None, levels))
    assert sd.ccc(x, y, k_max=ks) == close(ccc.ccc(x, y, ks))
    rare = np.arange(n) == 0  # against itself, one cell holds nearly all samples
    scores = sd.pairwise_dependence(np.c_[x, y, ~rare, ~rare], measure=sd.CCC(k_max=ks))
    assert scores[0, 1] == close(ccc.ccc(x, y, ks))
    assert scores[2, 3] == close(sd.ccc(~rare, ~rare, k_max=ks))


@pytest.mark.parametrize("n_levels", [3, 33, 255, 256, 400])
def test_many_nominal_levels(n_levels):
    x, y = make_pair(2, 1200, "line", (None, None))
    labels = np.char.add("level", (np.argsort(np.argsort(y)) * n_levels // 1200).astype(str))
    other = np.roll(labels[np.argsort(y)], 1)[np.argsort(np.argsort(y))]
    for partner in (x, other):
        assert sd.ccc(partner, labels) == close(ccc.ccc(partner, labels))
        assert sd.copula_entropy(partner, labels) == close(copula.histogram(partner, labels))


@given(pairs(max_size=300), st.sampled_from([None, 2, 7, 25, 300]))
def test_histogram(pair, bins):
    x, y = pair
    assert sd.copula_entropy(x, y, bins=bins) == close(copula.histogram(x, y, bins=bins))
    assert sd.copula_entropy(x, y, x * y, bins=bins) == close(
        copula.histogram(x, y, x * y, bins=bins)
    )


@given(pairs().filter(lambda p: varies(*p, p[0] - p[1])), st.sampled_from([8, 100, 300]))
def test_empirical(pair, steepness):
    options = {"n_grid": 27, "steepness": steepness}
    for variables in (pair, (*pair, pair[0] - pair[1])):
        found = sd.copula_entropy(*variables, estimator="empirical", **options)
        assert found == pytest.approx(copula.empirical(*variables, **options), abs=1e-6)


def test_empirical_of_labels_is_their_mutual_information():
    a, b = np.random.default_rng(0).choice(list("abc"), size=(2, 50))
    assert sd.copula_entropy(a, b, estimator="empirical") == close(copula.histogram(a, b))


@given(pairs(max_size=300).filter(lambda p: varies(*p)), st.sampled_from([5, 16, 100]))
def test_schweizer_wolff(pair, n_grid):
    for kind in ("sigma", "gamma"):
        found = sd.schweizer_wolff(*pair, kind=kind, n_grid=n_grid)
        assert found == close(copula.schweizer_wolff(*pair, kind, n_grid))
    assert sd.schweizer_wolff(*pair, kind="spearman") == close(spearmanr(*pair).statistic)


@given(pairs(min_size=20, max_size=200).filter(lambda p: varies(*p)))
def test_em_matches_one_naive_step_and_never_falls(pair):
    x = (pair[1] - pair[1].mean()) / pair[1].std()
    start, shares = np.array([0.5, 0.3, -1, 0.5, 0.7, 0.2]), np.full(len(x), 1 / len(x))
    stepped, likelihoods = fit_mixture(x, shares, start, 0.0, 1)
    assert_allclose(stepped, mixture.em_step(x, start), atol=1e-10)
    assert_allclose(likelihoods, [mixture.log_likelihood(x, m) for m in (start, stepped)])
    likelihoods = fit_mixture(x, shares, start, -np.inf, 300)[1]
    assert len(likelihoods) == 301
    assert (np.diff(likelihoods) >= -1e-12).all()
