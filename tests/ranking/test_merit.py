"""Merit: planted signal among columns that chance favours, and strong columns that have ties."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.stats import random_table
from sklearn.feature_selection import SelectKBest

import sklearn_dep as sd
from sklearn_dep._null.ties import _tied_pairs, surprise

from ..cases import ALL_MEASURES, counts, gene_means, over_measures, rare_class

SELECTORS = [sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector]
over_selectors = pytest.mark.parametrize("selector", SELECTORS)
pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def planted_pairs(seed, n_genes=3000):
    rng = np.random.default_rng(seed)
    means = gene_means(rng, 100, n_genes)
    means[:, :20] = 200 * np.exp(1.5 * np.repeat(rng.normal(size=(100, 10)), 2, 1))
    return counts(rng, means)


def six_samples(n_genes=3000):
    rng, y = np.random.default_rng(0), np.arange(6) < 3
    X = rng.normal(8, 0.2, size=(6, n_genes)).round(3)
    X[:, -20:] += np.outer(y, np.linspace(2, 6, 20) * (-1) ** np.arange(20))
    return X, y


@pytest.mark.parametrize("seed", range(10))
def test_markers_of_a_rare_class_beat_near_empty_genes(seed):
    X, y = rare_class(seed)
    for selector in (sd.SelectKDependent(), sd.MRMRSelector("ccc"), sd.MRMRSelector()):
        assert (selector.fit(X, y).selected_ >= 4990).sum() >= 9


@over_measures()
def test_every_measure_finds_the_markers(measure):
    X, y = rare_class(0, n_genes=400)
    fitted = sd.SelectKDependent(measure).fit(X, y)
    assert (fitted.selected_ >= 390).sum() >= 9
    assert (np.diff(fitted.merit_) <= 1e-12).all()
    assert (fitted.merit_ <= fitted.scores_[fitted.selected_]).all()


def flag_among_weak_columns():
    """The last column agrees with y in 95% of the rows."""
    rng = np.random.default_rng(0)
    y = rng.random(3000) < 0.25
    weak = 1.1 * y[:, None] + rng.normal(size=(3000, 5))
    return np.column_stack([weak, y ^ (rng.random(3000) < 0.05)]), y


@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
def test_a_strong_flag_keeps_its_score_by_every_route(container):
    X, y = flag_among_weak_columns()
    X = container(X)
    fitted = sd.SelectKDependent(k=3).fit(X, y)
    assert fitted.selected_[0] == 5
    assert fitted.merit_[0] > 0.95 * fitted.scores_[5]
    assert sd.MRMRSelector("ccc", k=1).fit(X, y).selected_[0] == 5
    assert sd.rank_features(X, y, measure="ccc").position[0] == 5
    assert sd.make_score_func("ccc", ranking="evidence")(X, y).argmax() == 5


@over_measures([name for name in ALL_MEASURES if name != "empirical"])
def test_two_nearly_equal_flags_keep_their_score_as_a_pair(measure):
    rng = np.random.default_rng(0)
    flag = rng.random(1000) < 0.25
    others = rng.normal(size=(1000, 1)) + rng.normal(0, 2, (1000, 2))
    X = np.column_stack([flag, flag ^ (rng.random(1000) < 0.02), others])
    best = sd.top_pairs(X, measure=measure, k=1)
    assert (best.i[0], best.j[0]) == (0, 1)
    assert best.merit[0] > 0.8 * best.score[0]


def test_a_label_far_beyond_luck_keeps_its_gain_in_hjmi():
    rng = np.random.default_rng(0)
    first, weak = rng.normal(size=(2, 4000))
    site = rng.integers(60, size=4000)
    y = first + 0.55 * weak + rng.normal(size=60)[site] > 0
    frame = pd.DataFrame({"first": first, "weak": weak, "site": pd.Categorical(site)})
    assert sd.HJMISelector(2, include=["first"]).fit(frame, y).selected_.tolist() == [0, 2]


@settings(max_examples=4)
@over_measures([name for name in ALL_MEASURES if name != "empirical"])
@given(st.integers(0, 10**6), st.sampled_from([0.1, 0.25, 0.5]), st.booleans())
def test_a_column_far_beyond_luck_outranks_any_that_scores_half(measure, seed, share, has_classes):
    rng = np.random.default_rng(seed)
    n = 1500
    signal = rng.normal(size=n)
    threshold = np.quantile(signal, 1 - share)
    noisy = signal[:, None] + rng.normal(size=(n, 12)) * np.tile([0.2, 0.7, 2], 4)
    flags = noisy[:, :3] > threshold
    X = np.column_stack([flags, noisy[:, 3:6].round(), noisy[:, 6:9].clip(1), noisy[:, 9:]])
    y = signal > threshold if has_classes else signal
    ranked = sd.rank_features(X, y, measure=measure)
    by_chance = sd.rank_features(X, rng.permutation(y), measure=measure).score.max()
    strong = np.flatnonzero(ranked.score > 3 * by_chance)
    assert len(strong)
    for place in strong:
        assert (ranked.score[:place] > ranked.score[place] / 2).all()


def test_scores_are_reported_as_they_are_and_every_route_ranks_alike():
    X, y = rare_class(0)
    fitted, plain = sd.SelectKDependent().fit(X, y), sd.SelectKDependent(ranking="score").fit(X, y)
    assert_array_equal(fitted.scores_, plain.scores_)
    assert (plain.selected_ < 4990).all()
    theirs = SelectKBest(sd.make_score_func("ccc", ranking="evidence")).fit(X, y)
    assert_array_equal(theirs.get_support(), fitted.support_)
    assert_array_equal(sd.rank_features(X, y, measure="ccc").position[:10], fitted.selected_)
    assert_array_equal(
        sd.SelectKDependent().fit(sparse.csr_array(X), y).selected_, fitted.selected_
    )


@over_selectors
def test_the_order_of_rows_and_columns_changes_no_pick(selector):
    X, y = rare_class(1, n_genes=600)
    rng = np.random.default_rng(0)
    rows, columns = rng.permutation(100), rng.permutation(600)
    expected = selector(k=5).fit(X, y)
    found = selector(k=5, n_jobs=2).fit(X[rows][:, columns], y[rows])
    assert_allclose(found.merit_[:1], expected.merit_[:1])
    assert columns[found.selected_[0]] == expected.selected_[0]


@pytest.mark.parametrize("seed", range(10))
def test_top_pairs_of_counts_are_not_genes_seen_once(seed):
    best = sd.top_pairs(planted_pairs(seed, 3000 if seed < 2 else 1000), k=10)
    assert ((best.j < 20) & (best.i // 2 == best.j // 2)).sum() >= 9


def test_top_pairs_agree_however_many_are_asked_for():
    X = planted_pairs(0, 120)
    every = sd.top_pairs(X, threshold=0.05)
    assert (np.diff(every.merit) <= 1e-12).all()
    assert (every.merit <= every.score).all()
    assert_array_equal(every.score, sd.pairwise_dependence(X)[every.i, every.j])
    for k in (3, 40):
        best = sd.top_pairs(X[::-1], k=k, threshold=0.05)
        assert_array_equal([best.i, best.j], [every.i[:k], every.j[:k]])


def test_the_ties_of_either_column_count_against_a_pair():
    rng = np.random.default_rng(0)
    untied, labels = rng.normal(size=(100, 1)), pd.DataFrame(rng.integers(40, size=(100, 5)))
    labels = labels.astype("category")
    for sides in [(untied, labels), (labels, untied)]:
        pairs = sd.top_pairs(*sides, measure="copula_entropy", k=5)
        assert (pairs.merit < pairs.score / 3).all()


def test_tied_pairs_are_counted_in_64_bits(monkeypatch):
    arange = np.arange
    monkeypatch.setattr(np, "arange", lambda n, dtype=np.int32: arange(n, dtype=dtype))
    column = sd.Columns(np.zeros((1, 70_000), np.int32), np.array([1]), np.array([False]))
    assert _tied_pairs(column, np.array([0])).tolist() == [70_000 * 69_999 // 2]


@pytest.mark.parametrize("selector", SELECTORS[1:])
def test_a_random_label_of_many_levels_loses_to_genes(selector):
    firsts = []
    for seed in range(20):
        rng, y = np.random.default_rng(seed), np.arange(200) % 2
        frame = pd.DataFrame(rng.normal(size=(200, 3)) + y[:, None])
        frame[3] = pd.Categorical(rng.integers(100, size=200))
        picks = selector(k=3).fit(frame, y).selected_
        firsts.append(3 not in picks[:2])
    assert sum(firsts) >= 19
    assert selector(k=3, ranking="score").fit(frame, y).selected_[0] == 3


def test_a_telling_label_of_many_levels_is_not_taken_for_redundant():
    rng = np.random.default_rng(0)
    gene, site, effects = rng.normal(size=400), rng.integers(40, size=400), rng.normal(size=40)
    frame = pd.DataFrame(rng.normal(size=(400, 20)))
    frame[0], frame[1] = gene, pd.Categorical(site)
    y = gene + effects[site] > 0
    assert set(sd.MRMRSelector(k=2).fit(frame, y).selected_) == {0, 1}
    assert set(sd.HJMISelector().fit(frame, y).selected_) == {0, 1}


@over_selectors
def test_six_samples_give_the_strongest_in_any_order(selector):
    X, y = six_samples()
    order = np.random.default_rng(1).permutation(X.shape[1])
    picks = selector(k=10).fit(X, y).selected_
    assert (picks >= X.shape[1] - 20).all()
    assert (selector(k=20).fit(X, y).selected_ >= X.shape[1] - 20).all()
    assert_array_equal(order[selector(k=10).fit(X[:, order], y).selected_], picks)
    with pytest.warns(sd.DependenceWarning, match="tie.*ranking='evidence'"):
        assert selector(k=10, ranking="score").fit(X, y).selected_[0] < 100


def test_mic_at_its_ceiling_against_a_rare_class():
    X, y = np.random.default_rng(0).normal(size=(500, 600)), np.arange(500) < 10
    X[y, -10:] += 10
    assert (sd.SelectKDependent("mic").fit(X, y).selected_ >= 590).all()


def test_pairs_of_six_samples_go_by_correlation():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(6, 300))
    X[:, -2] *= 5
    X[:, -1] = X[:, -2] + 0.01 * rng.normal(size=6)
    best = sd.top_pairs(X, k=1, measure="mic")
    assert (best.i[0], best.j[0]) == (298, 299)


def test_a_cut_through_identical_columns_warns():
    x = np.random.default_rng(0).normal(size=(40, 1))
    with pytest.warns(sd.DependenceWarning, match="tie of at least 30 columns.*Raise k"):
        sd.SelectKDependent(k=5).fit(np.tile(x, 30), x[:, 0] > 0)
    with pytest.warns(sd.DependenceWarning, match="tie of at least .* pairs"):
        sd.top_pairs(np.tile(x, 30), k=5)


def largest_tie(scores):
    return np.unique(np.round(scores, 10), return_counts=True)[1].max()


@given(st.integers(0, 10**6), st.integers(20, 150), st.booleans(), st.sampled_from(["ccc", "mic"]))
def test_tables_with_few_ties_are_ranked_by_score(seed, n, classes, measure):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 10))
    X[rng.integers(n), :5] = X[rng.integers(n), :5]
    y = X[:, 0] + X[:, 1] ** 2 + rng.normal(size=n)
    y = y > np.median(y) if classes else y
    for selector in (
        sd.SelectKDependent(measure, k=6),
        sd.MRMRSelector(measure, k=6),
        sd.HJMISelector(6),
        sd.HJMISelector(),
    ):
        found = selector.fit(X, y).selected_
        assert_array_equal(found, selector.set_params(ranking="score").fit(X, y).selected_)
    plain = sd.top_pairs(X, measure=measure, k=45, ranking="score")
    assume(largest_tie(plain.score) <= 10)
    best = sd.top_pairs(X, measure=measure, k=12)
    assert_array_equal([best.i, best.j], [plain.i[:12], plain.j[:12]])


@given(st.integers(0, 999), st.integers(2, 12))
def test_surprise_is_the_chance_of_the_table(seed, n_levels):
    x, y = (
        sd.Columns.from_numbers(v)
        for v in np.random.default_rng(seed).integers(n_levels, size=(2, 1, 25))
    )
    table = pd.crosstab(x.codes[0], y.codes[0]).to_numpy()
    expected = -random_table.logpmf(table, table.sum(axis=1), table.sum(axis=0))
    assert surprise(x, y)[0] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("classes", [False, True])
@pytest.mark.parametrize("noise", [0.1, 0.5])
def test_hjmi_passes_over_noisy_copies_of_a_pick(classes, noise):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        z = rng.normal(size=(5000, 1))
        X, y = np.c_[z, z + noise * rng.normal(size=(5000, 10))], z[:, 0] + rng.normal(size=5000)
        y = y > 0 if classes else y
        assert sd.HJMISelector(include=[0]).fit(X, y).selected_.tolist() == [0]


def test_hjmi_goes_on_to_a_weak_column_behind_the_echoes():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(5000, 3))
    X = np.c_[z, np.repeat(z[:, :2], 5, axis=1) + 0.1 * rng.normal(size=(5000, 10))]
    y = z @ [1, 1, 0.4] + rng.normal(size=5000)
    assert sd.HJMISelector(include=[0, 1]).fit(X, y).selected_.tolist() == [0, 1, 2]
    assert len(sd.HJMISelector(include=[0, 1], ranking="score").fit(X, y).selected_) > 3


def test_alpha_is_the_level_of_hjmis_stop():
    passed = {0.01: 0, 0.5: 0}
    for seed in range(40):
        X = np.random.default_rng(seed).normal(size=(100, 11))
        for alpha in passed:
            selector = sd.HJMISelector(include=[0], alpha=alpha, random_state=seed)
            passed[alpha] += len(selector.fit(X[:, :10], X[:, 10]).selected_) > 1
    assert passed[0.01] <= 2
    assert 12 <= passed[0.5] <= 28
    with pytest.raises(ValueError, match="alpha"):
        sd.HJMISelector(alpha=1).fit(X, X[:, 0])


@over_selectors
def test_padding_with_constants_warns(selector):
    X = np.c_[np.ones(30), np.random.default_rng(0).normal(size=(30, 2))]
    assert 0 not in selector(k=2).fit(X, X[:, 1]).selected_
    with pytest.warns(
        sd.DependenceWarning, match="1 of the selected columns are constant.*Lower k"
    ):
        selector(k=3).fit(X, X[:, 1])


@over_selectors
def test_ordinary_data_raise_no_warning(selector):
    data = sd.load_leukemia()
    for y in (data.target, data.data[:, 0], np.unique(data.subtype, return_inverse=True)[1] % 4):
        assert selector(k=20).fit(data.data, y).support_.sum() == 20


def test_selectors_of_the_first_release_keep_ranking_by_score():
    records = pickle.loads((Path(__file__).parents[1] / "stored" / "0.1.0.pickle").read_bytes())
    old = [item for item, *_ in records if isinstance(item, tuple(SELECTORS))]
    assert {selector.get_params()["ranking"] for selector in old} == {"score"}
    assert pickle.loads(pickle.dumps(sd.MRMRSelector())).ranking == "evidence"
