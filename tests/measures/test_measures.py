"""Properties of every measure, and what is particular to each."""

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import gmean, hmean
from sklearn.metrics import adjusted_rand_score, mutual_info_score

import sklearn_dep as sd

from ..cases import ALL_MEASURES, make_pair, over_measures, pairs


@over_measures()
@given(pairs(max_size=120))
def test_symmetry_range_row_order_and_monotone_invariance(measure, pair):
    x, y = pair
    score = measure(x, y)
    order = np.random.default_rng(0).permutation(len(x))
    assert 0 <= score <= (1 if measure.bounded else np.log(len(x)))
    assert measure(y, x) == pytest.approx(score, abs=1e-13)
    assert measure(x[order], y[order]) == pytest.approx(score, abs=1e-13)
    if measure.rank_based:
        assert measure(np.exp(x), y**3) == score
    else:
        assert measure(4 * x, y / 8) == score


@over_measures([name for name, measure in ALL_MEASURES.items() if name != "empirical"])
def test_two_classes_score_as_zeros_and_ones_do(measure):
    x, y = make_pair(3, 150, "sine", (None, None))
    expected = measure(x, (y > 0.5).astype(int))
    for names in (["a", "b"], ["b", "a"]):
        assert measure(x, np.where(y > 0.5, *names)) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("estimator", ["histogram", "empirical"])
def test_independent_binary_columns_carry_no_information_in_any_order(estimator):
    x, y = np.random.default_rng(0).integers(2, size=(2, 1000))
    for order in (np.arange(1000), np.argsort(x), np.lexsort([x, y])):
        # The empirical estimator loses mass at the edges, which takes it just below 0.
        assert -0.03 < sd.copula_entropy(x[order], y[order], estimator=estimator) < 0.02


@pytest.mark.parametrize("estimator", ["histogram", "empirical"])
@pytest.mark.parametrize("n_variables", [2, 3])
def test_normalisations(estimator, n_variables):
    x, y = make_pair(0, 200, "line", (None, 5))
    variables = (x, y, x + y)[:n_variables]

    def score(*arguments, normalize=None):
        return sd.copula_entropy(*arguments, estimator=estimator, normalize=normalize)

    nats, r = score(*variables), score(*variables, normalize="gauss")
    assert score(*variables, normalize="max") == pytest.approx(nats / score(*[x] * n_variables))
    correlations = np.full((n_variables, n_variables), r) + (1 - r) * np.eye(n_variables)
    assert -np.log(np.linalg.det(correlations)) / 2 == pytest.approx(nats)
    assert 0 < r < 1


def test_a_constant_third_variable_adds_nothing():
    x, y = make_pair(0, 100, "line", (None, None))
    assert sd.copula_entropy(x, y, 0 * x, bins=4) == sd.copula_entropy(x, y, bins=4)
    assert sd.copula_entropy(x, 0 * x, 0 * x) == 0


def test_gmic_is_a_power_mean():
    x, y = make_pair(0, 30, "sine", (None, None))
    (square, wide), (tall,) = sd.mine_statistics(x, y).characteristic_matrix
    best = [square, *[max(square, wide, tall)] * 2]
    for p, mean in [(-1, hmean), (0, gmean), (1, np.mean), (np.inf, max), (-np.inf, min)]:
        assert sd.mine_statistics(x, y, p=p).gmic == pytest.approx(mean(best))


def test_mine_statistics_of_a_constant_and_of_classes():
    x = np.arange(90)
    assert sd.mine_statistics(x, 0 * x)[:8] == (0, 0, 0, 2, 2, 0, 0, 0)
    classes = np.repeat(list("abc"), 30)
    assert sd.mine_statistics(classes, x).mic == sd.mic(x, classes) == 1
    assert sd.mine_statistics(x, classes).mcn == pytest.approx(np.log2(9))
    assert sd.mine_statistics(classes, classes).tic == 1


def labels_of(values, edges):
    return values if edges is None else np.searchsorted(edges[1:-1], values, side="right")


@pytest.mark.parametrize("name", ["mic", "mic_e", "chimic", "backmic", "ccc"])
@pytest.mark.parametrize("y_is_nominal", [False, True])
@given(pairs(max_size=400, min_size=8))
def test_best_grid_gives_its_score(name, y_is_nominal, pair):
    x, y = pair
    if y_is_nominal:
        y = np.array(list("cab"))[np.argsort(np.argsort(y)) * 3 // len(y)]
    score, x_edges, y_edges = sd.best_grid(x, y, measure=name)
    assert score == ALL_MEASURES[name](x, y)
    assert (x_edges[0], x_edges[-1]) == (x.min(), x.max())
    rows, columns = labels_of(x, x_edges), labels_of(y, y_edges)
    bins = sorted(max(len(set(labels)), 2) for labels in (rows, columns))
    if name == "ccc":
        allowed = [max(adjusted_rand_score(rows, columns), 0) if np.ptp(x) else 0]
    else:
        divisors = np.log(bins if name == "chimic" else bins[:1])
        allowed = mutual_info_score(rows, columns) / divisors
    assert np.isclose(score, allowed, rtol=0, atol=1e-12).any()


def test_best_grid_separates_neighbouring_and_infinite_values():
    for low, high in [(-np.inf, 0), (0, np.inf), (1, np.nextafter(1, 2)), (2**60, 2**60 + 1)]:
        x = np.array([low] * 5 + [high] * 5)
        edges = sd.best_grid(x, range(10), measure="mic").x_edges
        assert labels_of(x, edges).tolist() == [0] * 5 + [1] * 5


def test_best_grid_refuses_a_measure_without_one():
    with pytest.raises(ValueError, match="no winning grid"):
        sd.best_grid(range(9), range(9), measure="tic_e")


@pytest.mark.parametrize(
    ("kind", "option", "values"),
    [
        (sd.MIC, "alpha", [0, 2, np.nan, True, "a"]),
        (sd.MIC, "c", [0, np.inf]),
        (sd.TIC, "estimator", ["mic_e", None]),
        (sd.BackMIC, "threshold", [0, 1]),
        (sd.CCC, "k_max", [1, 2.5, [], [1], [2, -1], "a", True]),
        (sd.CopulaEntropy, "bins", [1, 2.0]),
        (sd.CopulaEntropy, "normalize", ["min", True]),
        (sd.CopulaEntropy, "steepness", [-1]),
        (sd.SchweizerWolff, "kind", ["rho"]),
        (sd.SchweizerWolff, "n_grid", [1]),
    ],
)
def test_bad_options_are_named(kind, option, values):
    for value in values:
        with pytest.raises(ValueError, match=option):
            kind(**{option: value})(range(9), range(9))


def test_unknown_options_and_measures_list_the_known_ones():
    with pytest.raises(ValueError, match=r"alpah.*alpha"):
        sd.mic(range(9), range(9), alpah=1)
    with pytest.raises(ValueError, match=r"'cosine'.*'ccc'"):
        sd.get_measure("cosine")
    with pytest.raises(ValueError, match=r"MIC\(\)"):
        sd.get_measure(sd.MIC)


@pytest.mark.filterwarnings("error")
def test_a_setting_that_would_take_long_warns_before_it_starts():
    x = np.arange(1_000_000)
    with pytest.raises(UserWarning, match=r"slow.*alpha=100"):
        sd.mic(x, x)
    with pytest.raises(UserWarning, match="slow"):
        sd.SelectKDependent("mic", k=1).fit(x[:, None], x)
