"""Keeping the columns of greatest variance."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import sklearn_dep as sd

FORMS = [np.asarray, np.asfortranarray, pd.DataFrame, sparse.csr_matrix, sparse.csc_array]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@given(st.integers(0, 999), st.sampled_from([0, 0.2]))
def test_variances_are_those_of_the_present_values(form, dtype, seed, share_of_gaps):
    rng = np.random.default_rng(seed)
    X = rng.lognormal(size=(30, 12)) * (rng.random((30, 12)) < 0.5) + 1e4 * (np.arange(12) == 0)
    X[rng.random(X.shape) < share_of_gaps] = np.nan
    X = X.astype(dtype)
    given_table = form(X.copy())
    selector = sd.MostVariableSelector(k=4).fit(given_table)
    expected = np.nanvar(X.astype(float), axis=0)
    assert_allclose(selector.variances_, expected, rtol=1e-9)
    assert_array_equal(selector.selected_, np.argsort(-expected)[:4])
    kept = selector.transform(given_table)
    assert sparse.issparse(kept) == sparse.issparse(given_table)
    assert_array_equal(kept.toarray() if sparse.issparse(kept) else kept, X[:, selector.support_])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("scale", [1e-40, 1, 1e40])
def test_ties_go_to_the_earlier_column_in_any_order_of_rows(form, scale):
    rng = np.random.default_rng(0)
    values = scale * rng.normal(size=501).clip(0)
    X = np.column_stack([*(rng.permutation(values) for _ in range(40)), 2 * values])
    for _ in range(5):
        selected = sd.MostVariableSelector(k=6).fit(form(rng.permutation(X))).selected_
        assert selected.tolist() == [40, 0, 1, 2, 3, 4]


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_constants_and_empty_columns_have_no_variance(form):
    X = np.tile([0.1, np.nan, 0, 1e9 / 3], (30_001, 1))
    selector = sd.MostVariableSelector().fit(form(X))
    assert selector.variances_.tolist() == [0, 0, 0, 0]
    assert selector.support_.all()


def test_a_sparse_table_is_never_made_dense():
    rng = np.random.default_rng(0)
    places = rng.integers(200_000, size=(2, 50_000))
    X = sparse.csr_array((rng.random(50_000), tuple(places)), shape=(200_000, 200_000))
    tracemalloc.start()
    kept = sd.MostVariableSelector().fit_transform(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert kept.shape == (200_000, 1000)
    assert peak < 50e6


@pytest.mark.parametrize(
    ("X", "k", "message"),
    [
        (pd.DataFrame({"a": [1, 2, 3], "b": list("xxy")}), 1, "'b'.* holds labels"),
        ([[1, np.inf], [2, 3]], 1, "column 1 contains infinity"),
        ([[1, 2], [2, 3]], 0, "k must be"),
    ],
)
def test_bad_input_is_named(X, k, message):
    with pytest.raises(ValueError, match=message):
        sd.MostVariableSelector(k).fit(X)


def test_the_consensus_keeps_the_same_genes():
    X = sd.load_leukemia().data[:30]
    consensus = sd.ConsensusClustering(2, random_state=0).fit(X)
    assert_array_equal(consensus.genes_, sd.MostVariableSelector("all").fit(X).selected_)
