"""Readings of particular columns, targets and containers."""

import datetime
import uuid
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import sklearn_dep as sd

from ..cases import ALL_MEASURES, over_measures

STEPS = np.arange(30)


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (["a", "b", "c"] * 10, "classes"),
        (STEPS % 2 == 0, "classes"),
        (pd.Categorical(STEPS % 25), "classes"),
        (pd.Categorical(STEPS % 25, ordered=True), "classes"),
        (STEPS % 20, "classes"),
        (STEPS % 20 * 1.0, "classes"),
        (STEPS % 21, "continuous"),
        (STEPS % 3 / 2, "continuous"),
        ((STEPS / 7).astype(str), "continuous"),
    ],
)
@pytest.mark.parametrize("selector", [sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector])
@pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")
def test_automatic_target_type(selector, y, expected):
    assert selector(k=1).fit(STEPS[:, None], y).target_type_ == expected


def test_target_type_can_be_stated():
    X, y = STEPS[:, None], STEPS // 10
    assert sd.make_score_func("spearman", target="continuous")(X, y)[0] > 0.9
    with pytest.raises(ValueError, match="target='continuous'"):
        sd.make_score_func("spearman")(X, y)
    assert sd.make_score_func("ccc", target="classes")(X, np.array(["1", "2", "X"])[y])[0] == 1
    with pytest.raises(ValueError, match="needs numbers"):
        sd.make_score_func("ccc", target="continuous")(X, ["a", "b"] * 15)


@pytest.mark.parametrize(
    "x",
    [
        [2**70 + int(i) for i in STEPS],
        [0.5] + [2**53 + int(i) for i in STEPS[1:]],
        [str(2**53 + i) for i in STEPS],
        [Decimal(1) + Decimal(int(i)) / 10**20 for i in STEPS],
        np.longdouble(1) + STEPS * np.finfo(np.longdouble).eps,
        np.datetime64("2020-01-01T00:00:00.000000000") + STEPS,
        [datetime.date(2020, 1, 1 + int(i)) for i in STEPS],
        pd.Series(pd.date_range("2020-01-01", periods=30, tz="UTC")),
        pd.Series(pd.period_range("2020-01", periods=30, freq="M")),
        list(pd.period_range("2020", periods=30, freq="Q")),
        pl.Series(10**18 + STEPS).cast(pl.Datetime("ns", "UTC")),
        pl.Series(STEPS).cast(pl.Duration("ns")),
        pl.Series(STEPS).cast(pl.Time),
        pl.Series(2**53 + STEPS),
        pa.chunked_array([STEPS]),
        STEPS[:, None],
        pd.DataFrame({"x": STEPS}),
        [f" {i} " for i in STEPS],
    ],
)
def test_ordered_values_keep_their_order(x):
    assert sd.schweizer_wolff(x, STEPS, kind="spearman") == 1


def test_large_integers_with_gaps_stay_distinct():
    values = [None] + [2**53 + int(i) for i in STEPS[1:]]
    for x in (
        values,
        pd.array(values, "Int64"),
        pd.array(values, "int64[pyarrow]"),
        pl.Series(values),
    ):
        assert sd.schweizer_wolff(x, STEPS, kind="spearman", nan_policy="omit") == 1


def test_arrow_dictionaries_are_nominal():
    codes = pa.array([5, 1, 9] * 10).dictionary_encode()
    x = pd.Series(pd.arrays.ArrowExtensionArray(codes))
    assert sd.ccc(x, ["a", "b", "c"] * 10) == 1
    with pytest.raises(ValueError, match="nominal"):
        sd.schweizer_wolff(x, STEPS)


def test_many_numbers_among_more_placeholders_are_still_numbers():
    with pytest.raises(ValueError, match="'n/a'"):
        sd.ccc(["n/a"] * 20 + list(STEPS[:10] / 3), STEPS)


def test_rows_match_by_position():
    X = pd.DataFrame({"a": STEPS})
    y = pd.Series(STEPS**2, index=np.random.default_rng(0).permutation(STEPS) + 100)
    assert sd.SelectKDependent(k=1).fit(X, y).scores_[0] == sd.ccc(X["a"], y) == 1


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (STEPS, "2D"),
        ([[1, 2], [3]], "unequal length"),
        (np.empty((5, 0)), "0 feature"),
        (pl.DataFrame({"a": STEPS}).lazy(), "collect"),
    ],
)
def test_what_is_no_table(X, message):
    with pytest.raises(ValueError, match=message):
        sd.pairwise_dependence(X)


@pytest.mark.parametrize("listed", [["nope"], [7], [-1], [True], [0.0]])
def test_unknown_columns_are_refused(listed):
    with pytest.raises(ValueError, match="categorical_features"):
        sd.pairwise_dependence(np.c_[STEPS, STEPS], categorical_features=listed)


@over_measures()
def test_parity_of_a_long_sequence(measure):
    x = np.arange(50_000)
    if hasattr(measure, "alpha"):
        measure = type(measure)(**measure.get_params() | {"alpha": 0.4})
    assert 0 <= measure(x, x % 2) < 0.01


def test_ccc_on_three_million_rows():
    x = np.arange(3_000_000)
    assert ALL_MEASURES["ccc"](x, x // 1_500_000) == 1
    assert ALL_MEASURES["ccc"](x, x % 2) < 1e-6


@pytest.mark.parametrize(
    "column", [pd.Categorical(STEPS), [uuid.UUID(int=int(i)) for i in STEPS], [(i,) for i in STEPS]]
)
def test_any_label_a_row_is_an_identifier(column):
    with pytest.raises(ValueError, match=r"'id'.*identifier"):
        sd.pairwise_dependence(pd.DataFrame({"id": column, "x": STEPS}))
    with pytest.raises(ValueError, match=r"column 0.*identifier"):
        sd.pairwise_dependence(np.c_[STEPS, STEPS], categorical_features=[0])


def test_columns_are_found_by_any_label():
    X = np.random.default_rng(0).normal(size=(30, 3))
    nested = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])

    def first_pick(columns, include):
        selector = sd.MRMRSelector(k=2, include=include)
        return selector.fit(pd.DataFrame(X, columns=columns), X[:, 0]).selected_[0]

    assert first_pick([7157, 672, 1956], [1956]) == first_pick(nested, [("b", 1)]) == 2
    assert first_pick(nested, ("a", 2)) == 1
    with pytest.warns(sd.DependenceWarning, match="taken as a position.*position 2"):
        assert first_pick([7157, 672, 1], [1]) == 1


@pytest.mark.parametrize("odd", [np.nan, -np.inf])
def test_inverse_transform_takes_what_transform_gives(odd):
    X = np.c_[STEPS % 3, STEPS, STEPS % 2].astype(float)
    X[0, 1] = odd
    selector = sd.SelectKDependent(k=1, nan_policy="omit").fit(X, STEPS / 2)
    expected = np.where([False, True, False], X, 0)
    np.testing.assert_array_equal(selector.inverse_transform(selector.transform(X)), expected)
    with pytest.raises(ValueError, match="different shape"):
        selector.inverse_transform(X)


@pytest.mark.skipif(not hasattr(pl, "Int128"), reason="needs a newer polars")
def test_a_polars_frame_of_very_wide_integers():
    frame = pl.DataFrame({"a": pl.Series(STEPS).cast(pl.Int128), "b": STEPS % 2 / 2})
    assert sd.SelectKDependent(k=1).fit(frame, STEPS / 2).transform(frame).shape == (30, 1)
    assert sd.pairwise_dependence(frame)[0, 0] == 1


def test_one_variable_is_a_column_to_score_against():
    X, y = pd.DataFrame({"a": STEPS, "b": STEPS % 2}), np.where(STEPS < 15, "low", "high")
    for form in (y, list(y), pd.Series(y), pl.Series(y), pd.Categorical(y)):
        assert sd.pairwise_dependence(X, form).to_numpy().tolist() == [[1], [0]]
    assert sd.pairwise_dependence(X, pd.Series(y, name="dose")).columns.tolist() == ["dose"]


def test_rows_named_in_different_orders_are_matched_by_position_with_a_warning():
    rng, names = np.random.default_rng(0), [f"s{i}" for i in range(20)]
    X = pd.DataFrame(rng.normal(size=(20, 3)), names)
    y = pd.Series(X[0].to_numpy(), names[::-1])
    calls = [
        lambda y: sd.rank_features(X, y).score,
        lambda y: sd.SelectKDependent(k=1).fit(X, y).scores_,
        lambda y: sd.ConditionalSelector(k=1).fit(X, y).selected_,
        lambda y: sd.make_score_func("ccc")(X, y),
        lambda y: sd.pairwise_dependence(X, y).to_numpy(),
        lambda y: sd.top_pairs(X, y, k=1).score,
        lambda y: sd.mic(X[0], y),
        lambda y: sd.rank_features(X, X[1], strata=y > 0, n_permutations=19, random_state=0).pvalue,
    ]
    for call in calls:
        with pytest.warns(sd.DependenceWarning, match="matched by position.*'s0'.*'s19'"):
            found = call(y)
        with warnings.catch_warnings(record=True, action="always") as caught:
            for plain in (y.set_axis(names), y.reset_index(drop=True)):
                assert_array_equal(call(plain), found)
        assert not any("by position" in str(each.message) for each in caught)


def test_intervals_are_ordered():
    intervals = pd.Series(pd.interval_range(0, 50))
    assert sd.ccc(intervals, np.arange(50)) == 1
    assert sd.distance_correlation(intervals, np.arange(50)) == pytest.approx(1)
    assert sd.schweizer_wolff(intervals.to_numpy(), -np.arange(50), kind="spearman") == -1


def test_dask_arrays_of_sparse_blocks_are_computed():
    anndata, array = pytest.importorskip("anndata"), pytest.importorskip("dask.array")
    X = np.random.default_rng(0).poisson(1, (30, 8)).astype(float)
    blocks = array.from_array(X, chunks=(10, 8)).map_blocks(sparse.csr_matrix)
    for table in (blocks, anndata.AnnData(blocks)):
        assert_array_equal(sd.pairwise_dependence(table), sd.pairwise_dependence(X))
