"""What the engine does for a user's measure, and what it asks of one."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sklearn_dep as sd
from sklearn_dep._engine import Engine, Scheduler, layout
from sklearn_dep._validation import read_table

from ..cases import over_measures


class Covariance(sd.Measure):
    """A measure with nothing but the two required members."""

    def prepare(self, columns):
        return columns.average_ranks() / columns.n_samples - 0.5

    def score_block(self, left, right):
        return np.abs(left @ right.T) / left.shape[1]


class Rises(Covariance):
    """High when the right variable is a smooth function of the left one."""

    symmetric = False

    def score_block(self, left, right):
        return np.array([1 - 3 * np.abs(np.diff(right[:, np.argsort(x)])).mean(1) for x in left])


class Square(sd.Measure):
    """Holds n x n values a column, inside an object."""

    rank_based = False

    class Distances:
        def __init__(self, values):
            self.flat = np.subtract(values[:, :, None], values[:, None]).reshape(len(values), -1)

    def prepare(self, columns):
        return self.Distances(np.array(columns.values, dtype=np.float32))

    def score_block(self, left, right):
        return np.outer(left.flat[:, 1], right.flat[:, 1])


def data(n=60, n_columns=6):
    X = np.random.default_rng(0).normal(size=(n, n_columns))
    X[:, 3] = X[:, 1] ** 2
    return X


def peak_bytes(call):
    tracemalloc.start()
    try:
        result = call()
        return tracemalloc.get_traced_memory()[1], result
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("measure", [Rises(), lambda x, y: Rises()(x, y)])
def test_top_pairs_score_both_orders(measure):
    X = data()
    best = max(Rises()(X[:, 1], X[:, 3]), Rises()(X[:, 3], X[:, 1]))
    for table, pair in [(X, (1, 3)), (X[:, ::-1], (2, 4))]:
        found = sd.top_pairs(table, measure=measure, k=1, n_permutations=99)
        assert (found.i[0], found.j[0], found.pvalue[0]) == (*pair, 0.01)
        assert found.score[0] == pytest.approx(best)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_score_that_is_not_finite_is_an_error(bad):
    class Broken(Covariance):
        def score_block(self, left, right):
            scores = super().score_block(left, right)
            scores[-1] = bad
            return scores

    X = data()
    gappy = np.where(np.eye(*X.shape), np.nan, X)
    for call in (
        lambda: Broken()(X[:, 0], X[:, 1]),
        lambda: sd.MRMRSelector(Broken(), k=2).fit(X, X[:, 0]),
        lambda: sd.top_pairs(X, measure=Broken(), k=2),
        lambda: sd.pairwise_dependence(gappy, measure=Broken(), nan_policy="omit"),
    ):
        with pytest.raises(ValueError, match=f"Broken.*finite number.*{bad}"):
            call()


def test_tiles_are_not_listed_before_the_first_score(monkeypatch):
    monkeypatch.setattr(layout, "_MAX_TILE_PAIRS", 1)  # 2 million tiles
    engine, table = Engine(Covariance(), Scheduler()), read_table(data(5, 2000))
    next(engine.tiles(table.take([0, 1])))
    peak, tile = peak_bytes(lambda: next(engine.tiles(table)))
    assert tile.scores.shape == (1, 1)
    assert peak < 5e6


def test_large_prepared_columns_stay_within_the_cap():
    X = data(2000, 100)  # 16 MB a column
    gaps = (X[0] - X[1]).astype(np.float32)
    calls = [
        lambda: sd.pairwise_dependence(X[:, :40], measure=Square()),
        lambda: sd.pairwise_dependence(X[:, :20], X[:, 20:40], measure=Square(), n_jobs=2),
        lambda: sd.MRMRSelector(Square(), k=2).fit(X, X[:, 0]).relevance_,
    ]
    expected = [np.outer(gaps[:40], gaps[:40]), np.outer(gaps[:20], gaps[20:40]), gaps * gaps[0]]
    for call, scores in zip(calls, expected, strict=True):
        peak, found = peak_bytes(call)
        assert_allclose(found, scores, atol=1e-5)
        assert peak < 220 * 2**20


def test_a_stated_size_limits_the_width_of_blocks():
    widths = []

    class Heavy(Covariance):
        def prepared_bytes(self, n_samples):
            return 2**22

        def prepare(self, columns):
            widths.append(len(columns))
            return super().prepare(columns)

    sd.pairwise_dependence(data(30, 10), measure=Heavy())
    assert widths == [4, 4, 2]


@pytest.mark.parametrize("parent", [sd.CCC, sd.MIC, sd.CopulaEntropy, sd.SchweizerWolff])
def test_a_subclass_that_rescales_scores_inherits_no_shortcut(parent):
    class Halved(parent):
        def score_block(self, left, right):
            return super().score_block(left, right) / 2

    X = np.where(np.eye(60, 6), np.nan, data())
    options = {"nan_policy": "omit", "k": 3, "n_permutations": 19, "random_state": 0}
    halved, whole = (sd.top_pairs(X, measure=m(), **options) for m in (Halved, parent))
    assert_allclose(2 * halved.score, whole.score)
    assert_array_equal(halved.pvalue, whole.pvalue)


def test_a_permutable_measure_is_prepared_once_for_all_shuffles():
    n_prepared = []

    class Permutable(Covariance):
        def prepare(self, columns):
            n_prepared.append(len(columns))
            return super().prepare(columns)

        def permute_prepared(self, prepared, orders):
            return prepared[0][orders]

    x, y = data()[:, :2].T
    found, expected = (
        sd.dependence_test(x, y, measure=m, n_permutations=199, random_state=0)
        for m in (Permutable(), Covariance())
    )
    assert found == expected
    assert sum(n_prepared) < 10


@over_measures()
@given(st.integers(0, 999), st.floats(0, 1))
def test_a_score_to_beat_spares_only_losers(measure, seed, share):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(5, 40)) + rng.normal(size=40) * rng.random((5, 1)) * 3
    left, right = (measure.prepare(sd.Columns.from_numbers(part)) for part in (X, X[:2].round()))
    for other in (left, right):
        exact = measure.score_block(left, other)
        to_beat = np.where(rng.random(exact.shape) < 0.5, exact, share)
        found = measure.score_block_above(left, other, to_beat)
        assert_array_equal(found[exact >= to_beat], exact[exact >= to_beat])
        assert (found < to_beat)[exact < to_beat].all()


def test_a_users_measure_can_show_its_grid():
    class Quadrants(Covariance):
        def grid_labels(self, x, y):
            return tuple(self.prepare(columns)[0] > 0 for columns in (x, y))

    grid = sd.best_grid(range(10), np.arange(10) * 2, measure=Quadrants())
    assert (grid.x_edges.tolist(), grid.y_edges.tolist()) == ([0, 4.5, 9], [0, 9, 18])
