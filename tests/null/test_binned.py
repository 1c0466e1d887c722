"""Nulls from the sizes of bins are the engine's, and a sparse table gives a dense one's results."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.stats import spearmanr

import sklearn_dep as sd
from sklearn_dep._null import binned, permutations, tally
from sklearn_dep._null.shuffles import ShuffleStream, free_shuffles
from sklearn_dep._validation import Table

pytestmark = pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")
MEASURES = ["copula_entropy", "copula_max", "ccc", sd.CCC(k_max=[2, 5]), "spearman", "mic"]


@st.composite
def studies(draw):
    """Columns that are empty, rare, tied, signed or full, with some zeros stored."""
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    n, n_classes = draw(st.sampled_from([8, 21, 70, 300])), draw(st.integers(2, 4))
    y = rng.permutation(np.r_[np.arange(n_classes).repeat(2), rng.choice(n_classes, n)][:n])
    counts = rng.poisson(rng.lognormal(-1.5, 2, 24) * (1 + 3 * (y[:, None] == 0)))
    X = counts * np.where(np.arange(24) % 3, 1, rng.normal(size=(n, 24)))
    X[:, 0], X[:, 1], X[:, 2] = 0, 7, rng.normal(size=n)
    X = sparse.csc_array(X.astype(draw(st.sampled_from([np.float64, np.float32, np.int32]))))
    X.data[::17] = 0
    return X, y


@pytest.mark.parametrize("measure", MEASURES, ids=str)
@given(study=studies(), per_class=st.booleans())
def test_rankings(measure, study, per_class):
    X, y = study
    options = {"measure": measure, "per_class": per_class or measure == "spearman"}
    options |= {"target": "classes", "n_permutations": 39, "random_state": 0}
    found, plain = (sd.rank_features(each, y, **options) for each in (X, X.toarray()))
    for field in ("position", "score", "direction", "pvalue"):
        assert_array_equal(getattr(found, field), getattr(plain, field), err_msg=field)
    assert_allclose(found.merit, plain.merit, rtol=1e-12)


@pytest.mark.parametrize("selector", [sd.SelectKDependent(k=5), sd.MRMRSelector(k=5)], ids=str)
@given(study=studies())
def test_selectors(selector, study):
    X, y = study
    selector.set_params(target="classes")
    assert_array_equal(selector.fit(X, y).selected_, selector.fit(X.toarray(), y).selected_)


@pytest.mark.parametrize("measure", MEASURES[:4], ids=str)
@given(study=studies(), has_classes=st.booleans())
def test_binned_nulls_are_those_of_the_sorted_columns(measure, study, has_classes):
    X, y = study
    X = X.toarray().astype(float)
    X[:, 3:5] = np.column_stack([y // 2, np.arange(len(y)) % 5 % 3])
    options = {"categorical_features": [3, 4], "target": "classes" if has_classes else "continuous"}
    y = y if has_classes else y + (X[:, 2] > 0) / 2
    results = []
    for rows_of_a_cell in (0, np.inf):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(binned, "_ROWS_OF_A_CELL", rows_of_a_cell)
            ranked = sd.rank_features(X, y, measure=measure, **options)
            picked = sd.MRMRSelector(measure, k=5, **options).fit(X, y)
            tested = sd.SelectKDependent(
                measure, n_permutations=19, random_state=0, target=options["target"]
            ).fit(X, y)
        results.append([ranked.position, ranked.merit, picked.merit_, tested.pvalues_])
    np.testing.assert_equal(*results)


@pytest.fixture
def cells():
    rng = np.random.default_rng(0)
    return sparse.csr_array(rng.poisson(rng.lognormal(-2, 1, 50), (200, 50))), np.arange(200) % 3


def test_directions_are_scipys(cells):
    X, y = cells
    found = sd.rank_features(X, y == 1, measure="spearman")
    expected = [spearmanr(X.toarray()[:, j], y == 1).statistic for j in found.position]
    assert_allclose(found.direction, expected, atol=1e-12)


def test_no_column_is_made_dense(cells, monkeypatch):
    def dense(table, original=Table.dense):
        assert not sparse.issparse(table.keys)
        return original(table)

    monkeypatch.setattr(Table, "dense", dense)
    X, y = cells
    assert len(sd.rank_features(X[:, :40], y, per_class=True, n_permutations=19)) == 120


def test_batches_change_nothing(cells, monkeypatch):
    options = {"per_class": True, "n_permutations": 50, "random_state": 0, "measure": "ccc"}
    whole = sd.rank_features(*cells, **options).to_frame()
    monkeypatch.setattr(tally, "_BATCH_ENTRIES", 60)
    monkeypatch.setattr(permutations, "_CACHED_VALUES", 1500)
    monkeypatch.setattr(binned, "BATCH_SCORES", 300)
    assert sd.rank_features(*cells, **options).to_frame().equals(whole)


@given(st.integers(0, 2**63 - 1), st.sampled_from([3, 4, 5, 64, 65, 1000]))
def test_the_stream_gives_numpys_shuffles(seed, n):
    stream, generator = ShuffleStream(seed), np.random.default_rng(seed)
    for count in (1, 70):
        expected = free_shuffles(count, n, generator)
        assert_array_equal(stream.shuffled(np.arange(n, dtype=np.int32), count), expected)
