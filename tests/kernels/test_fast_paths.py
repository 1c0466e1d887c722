"""Screens, orders of lanes and other ways of counting give the plain values."""

import io
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.stats import kendalltau, rankdata
from sklearn.metrics import mutual_info_score

import sklearn_dep as sd
from sklearn_dep._engine import blocks
from sklearn_dep._kernels import (
    coarse_ranks,
    counting,
    dense_ranks,
    entropy_table,
    kendall,
    mic,
    to_columns,
)
from sklearn_dep._kernels.columns.few_values import GAVE_UP, rank_few_values
from sklearn_dep._kernels.compiling import notice
from sklearn_dep._kernels.compiling.jit import kernel
from sklearn_dep._kernels.correlation import slots
from sklearn_dep._kernels.mic import clumps
from sklearn_dep._kernels.mic.superclumps import find_superclumps
from sklearn_dep._null.pvalues import count_in_nulls
from sklearn_dep._ranking.copies import Copies
from sklearn_dep._ranking.pairs import leaders
from sklearn_dep._validation import read_numbers

from ..cases import in_tier

seeds = st.integers(0, 9999)


def related(seed, n, n_columns):
    """Columns from nearly equal to unrelated: untied, clipped, and rounded to a few values."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(n, 3))[:, rng.integers(3, size=n_columns)]
    X = np.where(rng.random(n_columns) < 0.3, np.cos(2 * factors), factors)
    X = X + rng.lognormal(-1.5, 1.2, n_columns) * rng.normal(size=X.shape)
    X[:, 1::3] = np.maximum(X[:, 1::3], np.quantile(X[:, 1::3], rng.uniform(0.1, 0.7), axis=0))
    X[:, 2::6] = (3 * X[:, 2::6]).round()
    return X


def prepared(measure, X):
    return measure.prepare(sd.Columns.from_numbers(X.T))


@given(seeds, st.sampled_from([12, 40, 128, 224]), st.floats(0.4, 1))
def test_no_grid_that_reaches_the_floor_is_ruled_out(seed, n, floor):
    measure = sd.MIC()
    block = prepared(measure, related(seed, n, 20))
    plan = measure._plan(measure._aims(block), n)
    may_reach = mic.floor.may_reach(block, block, plan, np.full(20, floor))
    for line in range(len(plan)):
        reaches = mic.score_grids(block, block, plan[line : line + 1]).max(axis=-1) >= floor
        assert may_reach[..., line][reaches].all()


@pytest.mark.parametrize("in_sums", [False, True])
@given(seeds, st.sampled_from([4, 13, 64, 129, 224]), st.booleans())
def test_the_screen_is_a_close_bound(in_sums, seed, n, is_matched):
    measure, X = sd.MIC(c=n), related(seed, n, 7)  # so many clumps that none are merged
    X[:, 0] = np.arange(n) == seed % n  # a row with nearly all samples
    source, cut = prepared(measure, X), prepared(measure, X[:, ::-1])
    source = source._replace(matched=is_matched)
    plan = measure._plan(measure._aims(source), n)
    is_wanted = np.random.default_rng(seed).random((*source.shape_against(cut), len(plan))) < 0.9
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mic.screen, "looks_up_in_registers", lambda: in_sums)
        bounds = mic.screen.upper_bounds(source, cut, plan, is_wanted)
    scores = [mic.score_grids(source, cut, line[None]).max(axis=-1) for line in plan]
    slack = bounds - np.stack(scores, axis=-1) * is_wanted
    assert slack.min() >= 0
    assert not bounds[~is_wanted].any()
    assert np.median(slack[..., 0]) < 0.02


def test_the_floor_rules_out_noise():
    measure = sd.MIC()
    block = prepared(measure, np.random.default_rng(0).normal(size=(128, 70)))
    plan = measure._plan(measure._aims(block), 128)
    may_reach = mic.floor.may_reach(block, block, plan, np.full(70, 0.8))
    assert_array_equal(may_reach.any(axis=-1), np.eye(70, dtype=bool))


@pytest.mark.parametrize("measure", [sd.MIC(), sd.MIC(estimator="e"), sd.CCC()], ids=str)
@given(seeds, st.floats(0.4, 0.9), st.booleans())
def test_scores_above_their_floors_are_exact(measure, seed, floor, is_within):
    X = related(seed, 50, 90)
    right = prepared(measure, X)
    left = right if is_within else prepared(measure, X[:, :25])
    plain = measure.score_block(left, right)
    floors = floor + np.random.default_rng(seed).uniform(0, 0.1, plain.shape)
    found = measure.score_block_above(left, right, floors)
    assert_array_equal(found[plain >= floors], plain[plain >= floors])
    assert (found[plain < floors] < floors[plain < floors]).all()


@pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")
@pytest.mark.parametrize("options", [{}, {"ranking": "score"}, {"threshold": 0.9}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_a_floor_from_trends_changes_no_pair(seed, options, monkeypatch):
    X, floors = related(seed, 100, 80), []
    plain = sd.top_pairs(X, measure="mic", k=3, **options).to_frame()
    scout = leaders.Leaders._floor_from_trends
    monkeypatch.setattr(leaders, "_PAIRS_FOR_EACH_TRIED", 1)
    monkeypatch.setattr(
        leaders.Leaders, "_floor_from_trends", lambda self: floors.append(scout(self)) or floors[0]
    )
    assert sd.top_pairs(X, measure="mic", k=3, **options).to_frame().equals(plain)
    assert floors[0] > 0.5 or "threshold" in options


@given(seeds, st.sampled_from([5, 63, 64, 65, 400, 1100]))
def test_kendall_in_bits(seed, n):
    X = related(seed, n, 7)
    X = X[:, np.ptp(X, axis=0) > 0]
    block = prepared(sd.Correlation(kind="kendall"), X)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kendall, "_BATCH_WORDS", 3 * kendall._count_words(n))
        found = kendall._concordance_in_bits(block, block)
    expected = [[kendalltau(x, y).statistic for y in X.T] for x in X.T]
    scale = np.sqrt(np.outer(block.untied_pairs, block.untied_pairs))
    assert_allclose(found / scale, expected, atol=1e-12)


@pytest.mark.parametrize("n", [3, 64, 1023, 1024, 17_000])
@given(seeds)
def test_kendall_in_sweeps(n, seed):
    X = related(seed, n, 5)
    X = X[:, np.ptp(X, axis=0) > 0]
    ranked = sd.Columns.from_numbers(X.T).sorted()
    found = np.empty((X.shape[1], X.shape[1]))
    kendall._count_in_sweeps(ranked, ranked, slots.new_slots(n), found)
    expected = [[kendalltau(x, y).statistic for y in X.T] for x in X.T]
    assert_allclose(found / np.sqrt(np.outer(*[found.diagonal()] * 2)), expected, atol=1e-12)


@given(seeds, st.sampled_from([4, 9, 60, 200]), st.integers(2, 7))
def test_three_columns_are_those_of_the_recurrence(seed, n, n_rows):
    block = prepared(sd.TIC(), related(seed, n, 8))
    of_three, of_four = (mic.score_grids(block, block, np.array([[n_rows, k, 45]])) for k in (3, 4))
    assert_array_equal(of_three, of_four[..., :2])


@kernel
def clumps_both_ways(block, i, j, aim, most, plain, quick):
    labels = np.empty(block.codes.shape[1], np.int32)
    n_rows = clumps.find_rows(block, i, aim, plain.edges, labels)
    n_plain = clumps.find_clumps(labels, n_rows, block, j, most, plain)
    return n_rows, n_plain, find_superclumps(labels, n_rows, block, j, most, quick)


@given(seeds, st.sampled_from([9, 100, 700]), st.integers(2, 12), st.integers(1, 40))
def test_superclumps_are_the_merged_clumps(seed, n, aim, most):
    block = prepared(sd.BackMIC(), related(seed, n, 6))
    for i, j in np.ndindex(6, 6):
        plain, quick = (clumps.new_clumps(n, aim, min(most, n)) for _ in range(2))
        n_rows, count, also_count = clumps_both_ways(block, i, j, aim, min(most, n), plain, quick)
        assert also_count == count
        assert_array_equal(quick.edges[: count + 1], plain.edges[: count + 1])
        assert_array_equal(quick.counts[: count + 1, :n_rows], plain.counts[: count + 1, :n_rows])


def awkward(seed, n):
    """Add columns with an offset, heavy tails, infinities and one value to the related ones."""
    rng = np.random.default_rng(seed)
    tails = rng.standard_cauchy(n) ** 9
    infinite = np.where(np.abs(tails) > 1, np.copysign(np.inf, tails), tails)
    others = [1e12 + rng.normal(size=n), 1e-60 * rng.normal(size=n), tails, infinite, np.ones(n)]
    return np.column_stack([related(seed, n, 6), *others])


@pytest.mark.parametrize("tier", ["numba", "numpy"])
@given(seeds, st.sampled_from([7, 300, 3000]), st.integers(2, 40), st.sampled_from("fdq"))
def test_coarse_ranks_fall_into_the_true_bins(tier, seed, n, n_bins, dtype):
    X = awkward(seed, n).clip(*(-1e15, 1e15) if dtype != "d" else (-np.inf, np.inf)).astype(dtype)
    X[:, 3].sort()
    bin_of_rank = (np.arange(2 * n + 1) * n_bins // (2 * n + 2)).astype(np.uint8)
    ranked = in_tier(tier, coarse_ranks, X.T, bin_of_rank, np.zeros(len(X.T), bool))
    for x, coarse, count, own_sizes, is_exact, bounds in zip(
        X.T, *ranked[:4], ranked.tied_pairs.T, strict=True
    ):
        # SciPy 1.12 ranks a variable with both infinities as NaN, so it gets their levels.
        _, fine, sizes = np.unique(x, return_inverse=True, return_counts=True)
        found, expected = (bin_of_rank[(2 * rankdata(v)).astype(int)] for v in (coarse, fine))
        assert_array_equal(found, expected)
        assert_array_equal(np.unique(coarse), np.arange(count))
        assert_array_equal(own_sizes, np.bincount(coarse, minlength=256))
        assert is_exact == (len(sizes) <= 256)
        assert bounds[0] <= sizes @ (sizes - 1) // 2 <= bounds[1]


@pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")
@pytest.mark.parametrize("measure", ["copula_entropy", "ccc"])
@pytest.mark.parametrize("seed", range(3))
def test_coarse_ranks_change_no_pick(seed, measure, monkeypatch):
    X = awkward(seed, 2000)
    y = X[:, 0] + X[:, 1] > 0
    plain = sd.MRMRSelector(measure, k=8, nan_policy="omit").fit(X, y)
    monkeypatch.setattr(blocks, "_TALL_ROWS", 100)
    coarse = sd.MRMRSelector(measure, k=8, nan_policy="omit").fit(X, y)
    for name in ("selected_", "relevance_", "redundancy_", "merit_"):
        assert_array_equal(getattr(coarse, name), getattr(plain, name))


@given(seeds, st.sampled_from([1, 511, 512, 1300]), st.floats(0, 0.3))
def test_sparse_rows_become_scipys_columns(seed, n_columns, density):
    rows = sparse.random_array((9, n_columns), density=density, format="csr", random_state=seed)
    found, expected = to_columns(rows.data, rows.indices, rows.indptr, n_columns), rows.tocsc()
    for part, name in zip(found, ["data", "indices", "indptr"], strict=True):
        assert_array_equal(part, getattr(expected, name))


@given(seeds, st.lists(st.integers(1, 20), min_size=1, max_size=6))
def test_scores_are_placed_in_their_own_nulls(seed, sizes):
    rng = np.random.default_rng(seed)
    nulls = rng.integers(9, size=(len(sizes), 50)) / 7
    scores = rng.integers(9, size=sum(sizes)) / 7
    lines = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    expected = (nulls[lines] >= scores[:, None]).sum(axis=1)
    assert_array_equal(count_in_nulls(nulls, lines, scores), expected)


def test_k_means_scores_no_centre_twice_in_a_row():
    seen = []

    def measure(x, y):
        seen.append(x.tobytes() + y.tobytes())
        return abs(np.corrcoef(x, y)[0, 1])

    rng = np.random.default_rng(0)
    X = rng.normal(size=(2, 40)).repeat(4, axis=0) + 0.1 * rng.normal(size=(8, 40))
    model = sd.DependenceKMeans(2, measure=measure, random_state=0).fit(X)
    assert len(seen) == len(set(seen))
    assert_array_equal(model.labels_, model.predict(X))


@given(seeds)
def test_information_of_tall_columns(seed):
    rng, n = np.random.default_rng(seed), 14_000
    left, right = rng.integers(40, size=(2, n)), rng.integers(3, size=(2, n))
    found = counting.mutual_information(counting.binned(left, 40), counting.binned(right, 3))
    expected = [[mutual_info_score(a, b) for b in right] for a in left]
    assert_allclose(entropy_table(n).to_nats(found), expected, atol=1e-10)


def test_tall_columns_are_ranked_in_groups():
    X = related(0, 40_000, 11)
    assert_array_equal(sd.Columns.from_numbers(X.T).codes, rankdata(X, "dense", axis=0).T - 1)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_compile_is_announced_once_on_a_terminal(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(notice, "_SECONDS_OF_PATIENCE", 0)
    monkeypatch.setattr(notice, "_was_said", threading.Event())
    for _ in range(2):
        with notice.notice_if_long():
            for timer in threading.enumerate():
                if isinstance(timer, threading.Timer) and timer.function is notice._say:
                    timer.join()
    assert stream.getvalue().count("happens once") == is_terminal


@pytest.mark.parametrize("container", [np.asarray, sparse.csc_array])
def test_the_first_rows_of_a_tall_table_decide_nothing_alone(container):
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 9000))
    is_late = np.arange(9000) >= 5000
    copy, alike_at_first, flat_at_first = -(x**3), np.where(is_late, noise, x), is_late * noise
    X = container(np.column_stack([x, copy, alike_at_first, flat_at_first, np.zeros(9000)]))
    inspected = Copies(read_numbers(X, "raise"), by_values=False)
    inspected.add_pick(0)
    assert [inspected.copies_a_pick(j) for j in range(1, 5)] == [True, False, False, False]
    assert [inspected.is_constant(j) for j in range(1, 5)] == [False, False, False, True]


@given(seeds)
def test_long_variables_that_are_sorted_already(seed):
    lines = np.sort(related(seed, 3000, 4).T)
    lines[seed % 8 :, [-2, -1]] = lines[seed % 8 :, [-1, -2]]  # or nearly
    assert_array_equal(dense_ranks(lines)[0], rankdata(lines, "dense", axis=1) - 1)


@pytest.mark.parametrize("tier", ["numba", "numpy"])
@given(seeds, st.sampled_from([1, 2, 40, 256, 257]), st.sampled_from("fdlL"), st.booleans())
def test_few_values_are_ranked_with_no_sort(tier, seed, n_levels, dtype, are_small):
    rng = np.random.default_rng(seed)
    levels = (np.arange(n_levels) + 2**62).astype(dtype)
    if are_small:
        levels = rng.permutation(max(n_levels, 256))[:n_levels].astype(dtype)
    elif dtype in "fd":
        levels = np.r_[0, -np.inf, rng.normal(size=255)][:n_levels].astype(dtype)
    values = rng.permutation(np.resize(levels, 1501))
    values[np.flatnonzero(values == 0)[::2]] = -0.0
    codes, sizes = np.empty((1, len(values)), np.uint8), np.zeros((1, 256), np.int64)
    with_a_gap = np.array([[1, np.nan]])
    assert in_tier(tier, rank_few_values, with_a_gap, codes[:, :2].copy(), sizes) == GAVE_UP
    found = in_tier(tier, rank_few_values, values[None], codes, sizes)
    assert found == (n_levels if n_levels <= 256 else GAVE_UP)
    if n_levels <= 256:
        expected = np.unique(values, return_inverse=True)[1]
        assert_array_equal(codes[0], expected)
        assert_array_equal(sizes[0], np.bincount(expected, minlength=256))


@pytest.mark.parametrize(
    "selector",
    [
        sd.MRMRSelector(k=5),
        sd.MRMRSelector("ccc", k=3),
        sd.HJMISelector(),
        sd.HJMISelector(5, scheme="min"),
    ],
    ids=str,
)
@pytest.mark.parametrize("n", [3000, 70_000])
@pytest.mark.parametrize("labels", [[4], [4, 5], [6]], ids=str)
def test_a_tall_mixed_table_gets_the_merits_of_the_plain_path(selector, n, labels, monkeypatch):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, 8))
    y = X.sum(axis=1) + 20 * rng.normal(size=len(X)) > 0
    X[:, 1:7] = (X[:, 1:7] * [0.3, 1, 9, 1, 9, 200]).round()
    X[:, 7] = X[:, 7].clip(0)
    selector.set_params(categorical_features=labels)
    quick = selector.fit(X, y).merit_
    monkeypatch.setattr("sklearn_dep._engine.blocks._TALL_ROWS", len(X))
    monkeypatch.setattr(counting, "_SAMPLES_OF_A_CELL", len(X))
    assert selector.fit(X, y).merit_.tolist() == quick.tolist()


@pytest.mark.parametrize("n_bins", [2, 5, 25])
def test_tall_tables_against_plain_counts(n_bins):
    X = np.random.default_rng(0).normal(size=(140_000, 5)).cumsum(axis=1)
    X[:, 0] = X[:, 0] > 3  # so that one cell holds more than 16 bits can count
    X[:, 1] = X[:, 1].clip(2)
    found = sd.pairwise_dependence(X, measure=sd.CopulaEntropy(bins=n_bins))
    bins = (rankdata(X, axis=0) * n_bins // (len(X) + 1)).T
    expected = [[mutual_info_score(one, other) for other in bins] for one in bins]
    np.testing.assert_allclose(found, expected, atol=1e-9)
