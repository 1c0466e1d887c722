"""Scales, depths and logarithms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import sklearn_dep as sd

from ..cases import counts

pytestmark = pytest.mark.filterwarnings("error::sklearn_dep.DependenceWarning")


def reads(seed=0, n=12, n_genes=600, typical_log=3):
    rng = np.random.default_rng(seed)
    depths = rng.lognormal(0, 0.5, n)
    return counts(rng, np.outer(depths, rng.lognormal(typical_log, 1.5, n_genes))), depths


def naive_depths(X):
    everywhere = (X > 0).all(axis=0)
    depths = X.sum(axis=1)
    if everywhere.sum() >= 100:
        logs = np.log(X[:, everywhere])
        strong = logs[:, logs.mean(axis=0) >= np.median(logs.mean(axis=0))]
        depths = np.exp(np.median(strong - strong.mean(axis=0), axis=1))
    return depths / np.median(depths)


@given(
    st.integers(0, 10**6), st.sampled_from([-2, 3]), st.sampled_from([np.array, sparse.csr_matrix])
)
def test_values_match_the_naive_ones_in_any_storage(seed, typical_log, store):
    X, _ = reads(seed, typical_log=typical_log)
    given_table = store(X)
    found = sd.ExpressionNormalizer().fit_transform(given_table)
    assert type(found) is type(given_table)
    found = found.toarray() if sparse.issparse(found) else found
    assert_allclose(found, np.log2(1 + X / naive_depths(X)[:, None]))
    assert (given_table != store(X)).sum() == 0


def test_a_few_strong_genes_do_not_sway_the_depth():
    X, depths = reads(n=24, n_genes=1500)
    X[:12, np.argsort(-X.mean(axis=0))[:45]] *= 10
    annotated = pytest.importorskip("anndata").AnnData(sparse.csr_matrix(X.astype(np.float32)))
    for table in (X, annotated):
        found = sd.ExpressionNormalizer().fit(table).depths_
        assert_allclose(found, depths / np.median(depths), rtol=0.1)


@pytest.mark.parametrize("typical_log", [-2, 3])
def test_each_new_sample_is_treated_alone(typical_log):
    X, _ = reads(typical_log=typical_log)
    normalizer = sd.ExpressionNormalizer().fit(X[:8])
    new = np.vstack([X[8:], 3 * X[8], np.random.default_rng(0).binomial(X[8], 0.002), 0 * X[0]])
    together = normalizer.transform(new)
    assert_allclose(together, [normalizer.transform([row])[0] for row in new])
    assert_allclose(together[4], together[0])
    assert np.isfinite(together).all()


@pytest.mark.parametrize("n_genes", [70, 400])
def test_gaps_stay_and_do_not_sway_the_depth(n_genes):
    rng, depths = np.random.default_rng(0), np.geomspace(0.5, 2, 21)
    X = np.outer(depths, rng.lognormal(8, 2, n_genes))
    X[rng.random(X.shape) < 0.2] = np.nan
    normalizer = sd.ExpressionNormalizer().fit(X)
    assert_allclose(normalizer.depths_, depths, rtol=0.15)
    assert_array_equal(np.isnan(normalizer.transform(X)), np.isnan(X))


def tables():
    rng, (X, _) = np.random.default_rng(0), reads()
    z_scores, logs = rng.normal(size=X.shape), np.log2(1 + X / 3)
    z_scores[0, 0], logs[0, 0] = 31, 9999
    yield "counts", X
    yield "counts", X + (rng.random(X.shape) < 0.3) * rng.random(X.shape)
    yield "intensity", X * rng.random(X.shape)
    yield "intensity", rng.lognormal(5, 1.5, X.shape) - 20
    yield "intensity", rng.lognormal(15, 1.5, X.shape).round()
    yield "log", z_scores
    yield "log", logs
    yield "log", np.log2(1 + reads(typical_log=-2)[0])
    yield "log", rng.integers(3, size=X.shape)
    yield "log", np.array([[-1, -1.1, -0.9, 1, 1.1], [0.1, -0.2, 0.3, 0, 31]]).T


@pytest.mark.parametrize(("scale", "X"), list(tables()))
def test_the_bulk_of_the_values_decides_the_scale(scale, X):
    for table in (X, sparse.csc_array(X)):
        assert sd.ExpressionNormalizer().fit(table).scale_ == scale
    found = sd.ExpressionNormalizer().fit_transform(X)
    assert np.array_equal(found, X) == (scale == "log")
    assert not np.shares_memory(found, X)


def test_no_step_flattens_most_values():
    X = np.random.default_rng(0).lognormal(2, 2, (10, 500)) - 15
    with pytest.warns(sd.DependenceWarning, match="look unlogged.*left as they are"):
        assert_array_equal(sd.ExpressionNormalizer().fit_transform(X), X)
    with pytest.raises(ValueError, match="flatten most"):
        sd.ExpressionNormalizer("intensity").fit(X)


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
def test_zeros_far_under_all_intensities_are_gaps(store):
    X = np.array([[0, 0, 5200000, 4100000], [81000000, 79000000, 0, 80000000]]).T
    with pytest.warns(sd.DependenceWarning, match="3 intensities are 0.*made gaps"):
        found = sd.ExpressionNormalizer().fit_transform(store(X))
    found = found.toarray() if sparse.issparse(found) else found
    assert_allclose(found, np.log2(np.where(X > 0, 1 + X, np.nan)))


def test_an_empty_sample_is_named_and_changes_no_other():
    X, _ = reads()
    frame = pd.DataFrame(np.vstack([X, 0 * X[0]]), [*"abcdefghijkl", "blank"])
    with pytest.warns(sd.DependenceWarning, match="no value above 0: 'blank'"):
        assert_allclose(sd.ExpressionNormalizer().fit(frame).depths_, [*naive_depths(X), 1])


def test_depth_can_be_left_alone():
    X, _ = reads()
    assert_allclose(sd.ExpressionNormalizer(normalize_depth=False).fit_transform(X), np.log2(1 + X))
    assert sd.ExpressionNormalizer().fit(X[:, :40]).depth_method_ == "none"


def test_labels_infinity_and_negative_counts_are_refused():
    X, _ = reads()
    with pytest.raises(ValueError, match=r"numbers only.*'site'"):
        sd.ExpressionNormalizer().fit(pd.DataFrame({"x": X[:, 0], "site": list("ab") * 6}))
    with pytest.raises(ValueError, match="infinity"):
        sd.ExpressionNormalizer().fit(np.where(X == 0, -np.inf, X))
    with pytest.raises(ValueError, match="negative values"):
        sd.ExpressionNormalizer().fit(X).transform(-X)


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, sparse.csc_array])
@pytest.mark.parametrize("y", [np.repeat(["a", "b", "c"], 4), np.repeat([0.5, 1.5, 2.5], 4)])
def test_thinning_takes_out_the_depth_that_follows_the_target(form, y):
    depths = np.repeat([4, 2, 1], 4) * np.tile([1, 1.5], 6)
    X = form(np.random.default_rng(0).poisson(np.outer(depths, np.linspace(1, 99, 1000))))
    total = X.sum()
    kept = sd.thin_counts(X, y)
    assert type(kept) is type(X)
    assert X.sum() == total
    assert np.allclose(np.ravel(kept.mean(axis=1)), np.tile([50, 75], 6), rtol=0.03)


@pytest.mark.parametrize("container", ["pandas", "polars"])
def test_a_sparse_frame_gives_the_frame_that_is_asked_for(container):
    counts = pd.DataFrame(np.random.default_rng(0).poisson(1, (10, 100))).add_prefix("g")
    normalizer = sd.ExpressionNormalizer().set_output(transform=container)
    found = normalizer.fit_transform(counts.astype(pd.SparseDtype(int, 0)))
    assert list(found.columns) == list(counts.columns)
    np.testing.assert_allclose(found.to_numpy(), normalizer.fit_transform(counts).to_numpy())


def test_the_order_of_the_columns_does_not_decide_whether_zeros_are_gaps():
    rng = np.random.default_rng(0)
    X = rng.lognormal(8, 1, (200, 2000))
    X[rng.random(X.shape) < 0.02] = 0
    X[:, 1] = 5 * rng.random(200)
    for shift in range(3):
        with pytest.warns(sd.DependenceWarning, match="taken as not detected"):
            assert sd.ExpressionNormalizer().fit(np.roll(X, shift, axis=1)).zeros_are_gaps_


def test_thinning_follows_the_input_rules():
    y = pd.Series(np.arange(20) % 2, [f"s{i}" for i in range(20)])
    X = np.random.default_rng(0).poisson(np.outer(1 + 2 * y, np.arange(200) / 20))
    for form in (sparse.csr_array, sparse.csc_matrix):
        np.testing.assert_array_equal(sd.thin_counts(form(X), y).toarray(), sd.thin_counts(X, y))
    with pytest.warns(sd.DependenceWarning, match="different orders"):
        sd.thin_counts(pd.DataFrame(X, y.index), y[::-1])
