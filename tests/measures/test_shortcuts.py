"""Every lazy, pruned or quick path gives what the plain one gives."""

import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sklearn_dep as sd
from sklearn_dep._engine import layout
from sklearn_dep._kernels.mic import screen as mic_screen
from sklearn_dep._ranking import pick_scores
from sklearn_dep.feature_selection._hjmi import criterion as hjmi

from ..cases import ALL_MEASURES, make_pair, over_measures, pairs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
few = settings(max_examples=15, deadline=None)
seeds = st.integers(0, 10**6)


class PlainCCC(sd.CCC):
    """A subclass that redefines `score_block` inherits no shortcut."""

    def score_block(self, left, right):
        return super().score_block(left, right)


class PlainMIC(sd.MIC):
    """The maximum of the whole characteristic matrix."""

    def score_block(self, left, right):
        return np.max(list(self._cells(left, right, False).values()), axis=0)


WITH_PLAIN = pytest.mark.parametrize(
    ("quick", "plain"), [(sd.CCC(), PlainCCC()), (sd.MIC(), PlainMIC())], ids=["ccc", "mic"]
)


def make_table(seed, n, width, levels, gaps=False):
    """Return columns in related groups, with a copy and a constant, and two classes."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(n, 4))
    X = factors[:, rng.integers(4, size=width)]
    X = X + rng.normal(size=X.shape) * rng.choice([0.05, 0.4, 3], width)
    X = X if levels is None else np.floor(X * levels / 4).clip(0)
    X[:, 3], X[:, 5] = X[:, 0], 1
    if gaps:
        X[rng.random(X.shape) < 0.03] = np.nan
    return X, np.argsort(np.argsort(factors[:, 0] + factors[:, 1])) % n < n // 2


def tables(sizes=(12, 40, 90), width=40, gaps=(False,)):
    levels = st.sampled_from([None, None, 3, 12])
    return st.builds(
        make_table, seeds, st.sampled_from(sizes), st.just(width), levels, st.sampled_from(gaps)
    )


def fit_lazily_and_plainly(selector, X, y):
    """Return the fitted attributes with tiny batches that lag step by step, and with none."""
    found = []
    for sizes in [(2, 3, 8), (10**6,)]:
        with (
            mock.patch.multiple(pick_scores, _BATCH_SIZES=sizes, _SECONDS_WORTH_A_CALL=0),
            mock.patch.object(hjmi, "_SECONDS_WORTH_WAITING", 0 if len(sizes) > 1 else np.inf),
        ):
            found.append({k: v for k, v in vars(selector.fit(X, y)).items() if k.endswith("_")})
    return found


@few
@pytest.mark.parametrize("measure", ["copula_entropy", "ccc", "mic", "spearman"])
@given(
    tables(gaps=(False, True)),
    st.sampled_from(["difference", "quotient"]),
    st.sampled_from(["evidence", "score"]),
)
def test_lazy_mrmr(measure, table, scheme, ranking):
    selector = sd.MRMRSelector(measure, k=9, scheme=scheme, ranking=ranking, nan_policy="omit")
    np.testing.assert_equal(*fit_lazily_and_plainly(selector, *table))


@given(tables(), st.sampled_from([9, "auto"]), st.sampled_from(["evidence", "score"]))
def test_lazy_hjmi(table, k, ranking):
    selector = sd.HJMISelector(k, ranking=ranking, random_state=0)
    np.testing.assert_equal(*fit_lazily_and_plainly(selector, *table))


def test_mrmr_leaves_most_scores_uncomputed():
    class Counting(sd.CCC):
        n_pairs = 0

        def score_block(self, left, right):
            scores = super().score_block(left, right)
            Counting.n_pairs += scores.size
            return scores

        def least_score(self):
            return 0.0

    rng, y = np.random.default_rng(0), np.arange(100) % 2
    X = rng.normal(size=(100, 8000)) + np.outer(y, np.arange(8000) < 100)
    sd.MRMRSelector(Counting(), k=20, ranking="score").fit(X, y)
    assert 8000 < Counting.n_pairs < 0.5 * 20 * 8000


@few
@over_measures([name for name, measure in ALL_MEASURES.items() if measure.least_score() == 0])
@given(tables(width=8))
def test_no_score_is_under_the_least(measure, table):
    assert sd.pairwise_dependence(table[0], measure=measure).min() >= -1e-12


@few
@WITH_PLAIN
@given(tables((12, 40, 128, 300), width=70), st.floats(0, 1.1), st.booleans())
def test_scores_above_the_one_to_beat_are_exact(quick, plain, table, floor, against_itself):
    columns = sd.Columns.from_numbers(np.delete(table[0], 5, axis=1).T)
    left = quick.prepare(columns.take(slice(12)))
    right = left if against_itself else quick.prepare(columns.take(slice(3, None)))
    expected = plain.score_block(left, right)
    for to_beat in np.full(expected.shape, floor), expected:
        scores, matter = quick.score_block_above(left, right, to_beat), expected >= to_beat
        assert_array_equal(scores[matter], expected[matter])
        assert (scores[~matter] < to_beat[~matter]).all()


@few
@WITH_PLAIN
@given(tables(gaps=(False, True)), st.sampled_from([(5, None), (None, 0.6), (30, 0.45)]))
def test_top_pairs(quick, plain, table, limits):
    options = dict(zip(["k", "threshold"], limits, strict=True), nan_policy="omit")
    with mock.patch.object(layout, "block_width", return_value=8):
        found, expected = (sd.top_pairs(table[0], measure=m, **options) for m in (quick, plain))
    for field in ("i", "j", "score"):
        assert_array_equal(getattr(found, field), getattr(expected, field))


@few
@WITH_PLAIN
@given(tables(), st.floats(0.2, 1))
def test_redundancy_filter(quick, plain, table, threshold):
    filters = (sd.RedundancyFilter(measure=m, threshold=threshold) for m in (quick, plain))
    assert_array_equal(*(each.fit(*table).get_support() for each in filters))


@few
@WITH_PLAIN
@given(tables((40, 90), width=24), st.integers(2, 6))
def test_kmeans(quick, plain, table, k):
    found, expected = (
        sd.DependenceKMeans(k, measure=m, n_init=2, random_state=0).fit(table[0].T[6:])
        for m in (quick, plain)
    )
    assert_array_equal(found.labels_, expected.labels_)
    assert found.inertia_ == expected.inertia_


@few
@given(tables((5, 30, 100, mic_screen.MAX_SAMPLES), width=12), st.sampled_from(["approx", "e"]))
def test_screened_mic(table, estimator):
    measures = (make(estimator=estimator) for make in (sd.MIC, PlainMIC))
    assert_array_equal(*(sd.pairwise_dependence(table[0], measure=m) for m in measures))


@given(pairs(min_size=350, max_size=1500), st.sampled_from([0.5, 0.6, 0.7]))
def test_mic_over_likely_cuts(pair, alpha):
    assert sd.mic(*pair, alpha=alpha) == PlainMIC(alpha=alpha)(*pair)


@few
@over_measures()
@given(pairs(min_size=12, max_size=300), st.sampled_from([float, np.float32, np.int16, bool]))
def test_one_pair_of_arrays(measure, pair, dtype):
    x, y = ((v * 30).astype(dtype) for v in pair)
    expected = sd.pairwise_dependence(x[:, None] + 0.0, y[:, None] + 0.0, measure=measure).item()
    assert_allclose(measure(x, y), expected, atol=1e-7)
    assert measure(x, y) == measure(x.tolist(), y.tolist())


@given(pairs(min_size=4, max_size=150), st.sampled_from(["mic_approx", "mic_e"]))
def test_minepy_mic_before_and_after_the_matrix(pair, est):
    mine = sd.MINE(est=est)
    mine.compute_score(*pair)
    assert mine.mic() == max(line.max() for line in mine.get_score()) == mine.mic()


def test_minepy_keeps_its_own_copy():
    x, y = make_pair(0, 50, "sine", (None, None))
    mine, expected = sd.MINE(), sd.mic(x, y)
    mine.compute_score(x, y)
    x[:] = 0
    assert mine.mic() == expected


@pytest.mark.parametrize("function", [sd.mic, sd.ccc, sd.MINE().compute_score])
@pytest.mark.parametrize("x", [[1, 2, np.nan, 4, 5], [1, 2, 3, 4], [1j, 2, 3, 4, 5], []])
def test_arrays_get_the_errors_of_lists(function, x):
    messages = set()
    for convert in (list, np.array):
        with (
            warnings.catch_warnings(action="error"),
            pytest.raises((ValueError, TypeError)) as error,
        ):
            function(convert(x), convert([1.0, 3, 2, 5, 4]))
        messages.add(str(error.value))
    assert len(messages) == 1


def test_integers_that_floats_cannot_tell_apart():
    x = 2**60 + np.arange(50)
    assert sd.mic(x, np.arange(50)) == sd.ccc(x, np.arange(50)) == 1
