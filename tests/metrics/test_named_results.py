"""`rank_features` and `top_pairs` as tables, and the rates of their p-values and q-values."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import false_discovery_control, spearmanr

import sklearn_dep as sd
from sklearn_dep._null import budget as fdr

from ..cases import counts, gene_means

quiet = pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")


@pytest.fixture
def study():
    rng, y = np.random.default_rng(0), np.repeat(["ctrl", "drug", "heat"], 20)
    frame = pd.DataFrame(rng.normal(size=(60, 6)), columns=list("abcdef"))
    frame["b"] += 4 * (y == "drug")
    frame["d"] -= 4 * (y == "heat")
    frame["f"] += 4 * (y == "ctrl")
    return frame, y


def test_two_classes_give_names_directions_and_qvalues(study):
    frame, y = study[0][:40].assign(site=list("xyzw") * 10), study[1][:40]
    frame.loc[:3, "a"] = np.nan
    options = {"nan_policy": "omit", "n_permutations": 199, "random_state": 0}
    ranking = sd.rank_features(frame, y, **options)
    table = ranking.to_frame().set_index("feature")
    assert len(ranking) == 7
    assert set(table.index[:2]) == {"b", "f"}
    assert ranking.classes.tolist() == ["ctrl", "drug"]
    for name in "abf":
        rho = spearmanr(frame[name], y == "drug", nan_policy="omit").statistic
        assert table.direction[name] == pytest.approx(rho)
    assert np.isnan(table.direction["site"])
    assert table.coverage["a"] == 0.9
    selector = sd.SelectKDependent("copula_entropy", k="all", **options).fit(frame, y)
    assert_array_equal(ranking.score, selector.scores_[ranking.position])
    assert_array_equal(ranking.pvalue, selector.pvalues_[ranking.position])
    assert_allclose(ranking.qvalue, false_discovery_control(ranking.pvalue))


def test_each_class_against_the_rest(study):
    frame, y = study
    assert np.isnan(sd.rank_features(frame, y).direction).all()
    ordered = pd.Categorical(y, ["heat", "drug", "ctrl"], ordered=True)
    for table, classes in [(frame, y), (pl.from_pandas(frame), ordered)]:
        best = sd.rank_features(table, classes, per_class=True).to_frame().groupby("group").first()
        assert best.feature.to_dict() == {"ctrl": "f", "drug": "b", "heat": "d"}
        assert np.sign(best.direction).tolist() == [1, 1, -1]
    with pytest.raises(ValueError, match="per_class"):
        sd.rank_features(frame, frame["a"], per_class=True, target="continuous")


def test_top_pairs_as_a_frame(study):
    frame = study[0].assign(g=-study[0]["c"])
    pairs = sd.top_pairs(frame, k=4)
    table = pairs.to_frame()
    assert len(pairs) == len(table) == 4
    assert table.iloc[0][["feature_i", "feature_j", "score", "direction"]].tolist() == [
        "c",
        "g",
        1,
        -1,
    ]
    assert_allclose(pairs.direction, frame.corr("spearman").to_numpy()[pairs.i, pairs.j])
    assert len(sd.top_pairs(frame, threshold=2, n_permutations=99).to_frame()) == 0


@quiet
def test_top_pairs_between_two_tables(study):
    X, Y = study[0], study[0][["e", "a"]] ** 2
    options = {"n_permutations": 199, "random_state": 0}
    pairs = sd.top_pairs(X, Y, k=12, **options)
    assert {*zip(pairs.feature_i[:2], pairs.feature_j[:2], strict=True)} == {("e", "e"), ("a", "a")}
    assert_array_equal(pairs.score, sd.pairwise_dependence(X, Y).to_numpy()[pairs.i, pairs.j])
    assert_allclose(pairs.qvalue, false_discovery_control(pairs.pvalue))
    assert_array_equal(sd.top_pairs(X, Y, k=2, **options).qvalue, pairs.qvalue[:2])
    assert sd.top_pairs(X, Y["a"], k=1).feature_i.tolist() == ["a"]
    with pytest.raises(ValueError, match="same length"):
        sd.top_pairs(X, Y[1:], k=1)


def test_real_pairs_of_counts_get_small_qvalues():
    rng = np.random.default_rng(0)
    means = gene_means(rng, 100, 200)
    means[:, :8] = 3 * np.exp(1.5 * np.repeat(rng.normal(size=(100, 4)), 2, 1))
    X, options = counts(rng, means), {"k": 12, "n_permutations": 9999, "random_state": 0}
    pairs = sd.top_pairs(X, **options)
    assert (pairs.j[:4] < 8).all()
    assert pairs.qvalue[:4].max() < 0.01 < 0.1 < pairs.qvalue[5:].min()
    with pytest.warns(sd.DependenceWarning, match="too few.*Raise n_permutations"):
        assert sd.top_pairs(X, ranking="score", **options).qvalue.min() > 0.2


@quiet
def test_independent_counts_give_few_discoveries(monkeypatch):
    monkeypatch.setattr(fdr, "_MAX_STORED_SCORES", 0)
    by_pairs, by_features = [], []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        X = counts(rng, gene_means(rng, 40, 20))
        pairs = sd.top_pairs(X, measure="copula_entropy", k=3, n_permutations=9, random_state=seed)
        ranking = sd.rank_features(X, np.arange(40) < 8, n_permutations=999, random_state=seed)
        by_pairs.append(pairs.qvalue.min())
        by_features.append(ranking.qvalue.min())
    for best in (by_pairs, by_features):
        assert np.mean(np.array(best) <= 0.2) <= 0.35
        assert min(best) < 0.3


@quiet
def test_strata_remove_a_batch_effect():
    rng, batch = np.random.default_rng(0), np.arange(120) % 4
    X, y = rng.normal(size=(120, 1500)) + batch[:, None], rng.normal(size=120) + batch
    options = {"n_permutations": 499, "random_state": 0}
    assert np.mean(sd.rank_features(X, y, **options).pvalue < 0.05) > 0.9
    X[:, 0] += 2 * (y - batch)
    within = sd.rank_features(X, y, strata=np.array(list("abcd"))[batch], **options)
    assert 0.03 <= np.mean(within.pvalue < 0.05) <= 0.07
    assert within.pvalue[within.position == 0] == 1 / 500


def test_a_test_within_strata():
    rng, batch = np.random.default_rng(0), np.arange(90) % 3
    x, y = rng.normal(size=(2, 90)) + 3 * batch
    options = {"n_permutations": 199, "random_state": 0, "nan_policy": "omit"}
    x[:5] = np.nan
    assert sd.dependence_test(x, y, **options).pvalue == 1 / 200
    expected = sd.dependence_test(x, y, strata=batch, **options)
    assert expected.pvalue > 0.05
    assert sd.dependence_test(x[::-1], y[::-1], strata=batch[::-1], **options) == expected
    with pytest.warns(sd.DependenceWarning, match="constant within every stratum"):
        assert sd.dependence_test(x, batch, strata=batch, **options).pvalue == 1
    for bad, message in [(batch[1:], "same length"), (np.where(x > 0, 1, np.nan), "strata.*NaN")]:
        with pytest.raises(ValueError, match=message):
            sd.dependence_test(x, y, strata=bad, **options)
    with pytest.raises(ValueError, match="n_permutations"):
        sd.rank_features(y[:, None], y, strata=batch)


def test_too_few_permutations_warn():
    X = np.random.default_rng(0).normal(size=(50, 100))
    X[:, 1] = X[:, 0]
    calls = [
        lambda: sd.dependence_test(X[:, 0], X[:, 1], n_permutations=9),
        lambda: sd.SelectKDependent(n_permutations=9).fit(X, X[:, 0]),
        lambda: sd.make_score_func("ccc", n_permutations=99)(X, X[:, 0]),
        lambda: sd.rank_features(X, X[:, 0], n_permutations=99),
        lambda: sd.top_pairs(X, k=1, n_permutations=999),
        lambda: sd.top_pairs(
            np.where(np.eye(50, 100), np.nan, X),
            k=1,
            n_permutations=2,
            nan_policy="omit",
            random_state=0,
        ),
    ]
    for call in calls:
        with pytest.warns(sd.DependenceWarning, match="too few.*n_permutations") as caught:
            call()
        assert caught[0].filename == __file__
