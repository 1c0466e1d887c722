"""nan_policy="level": a gap is a value of its own."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import sklearn_dep as sd

from ..cases import ALL_MEASURES, over_measures

SELECTORS = [sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector, sd.ConditionalSelector]
OF_RANKS = [name for name, measure in ALL_MEASURES.items() if measure.rank_based]


def telling_gaps(n):
    """Only the gaps of column 3 follow y, and column 0 does so a little."""
    rng = np.random.default_rng(0)
    y = rng.integers(2, size=n)
    X = rng.normal(size=(n, 6))
    X[:, 0] += 0.4 * y
    X[rng.random(n) < np.where(y, 0.7, 0.05), 3] = np.nan
    return X, y


def with_column(X, column):
    return pd.DataFrame(X).add_prefix("x").assign(x3=pd.Series(column).mask(np.isnan(X[:, 3])))


FORMS = {
    "array": lambda X: X,
    "float32": lambda X: X.astype(np.float32),
    "sparse": lambda X: sparse.csr_array(X),
    "polars": lambda X: pl.DataFrame(X, nan_to_null=True),
    "constant": lambda X: with_column(X, np.ones(len(X))),
    "label": lambda X: with_column(X, np.resize(["a", "b", "c"], len(X))),
    "dates": lambda X: with_column(X, pd.date_range("2020", periods=len(X))),
}


@pytest.mark.parametrize("selector", SELECTORS)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [200, 800])
def test_a_column_whose_gaps_alone_tell_is_found(selector, form, n):
    X, y = telling_gaps(n)
    given = FORMS[form](X)
    fitted = selector(k=1, nan_policy="level").fit(given, y)
    assert fitted.selected_.tolist() == [3]
    assert_allclose(fitted.coverage_, 1 - np.isnan(X).mean(axis=0))
    assert fitted.transform(given).shape == (n, 1)
    assert_array_equal(X, telling_gaps(n)[0])


@over_measures(OF_RANKS)
@pytest.mark.parametrize("container", [np.asarray, sparse.csc_array])
def test_a_gap_is_lower_than_any_number(measure, container):
    X, y = telling_gaps(80)
    X[:9, 3] = -np.inf
    X[::7, 1] = np.nan
    X[:, 1] = 1e20 + 1e5 * X[:, 1].round()
    expected = sd.rank_features(np.nan_to_num(X, nan=-1e9, neginf=-1e8), y, measure=measure)
    found = sd.rank_features(container(X), y, measure=measure, nan_policy="level")
    for field in ("position", "score", "direction", "merit"):
        assert_allclose(getattr(found, field), getattr(expected, field), atol=1e-12)
    scores = sd.make_score_func(measure, nan_policy="level")(container(X), y)
    assert_array_equal(scores[found.position], found.score)


@pytest.mark.parametrize("measure", ["pearson", "dcor", "kraskov"])
def test_measures_of_values_see_the_gaps_and_still_refuse_infinity(measure):
    X, y = telling_gaps(200)
    for given in (X, FORMS["dates"](X)):
        assert sd.rank_features(given, y, measure=measure, nan_policy="level").position[0] == 3
    X[np.nanargmin(X[:, 3]), 3] = -np.inf
    with pytest.raises(ValueError, match="column 3 contains infinity"):
        sd.rank_features(X, y, measure=measure, nan_policy="level")


def test_a_gap_is_one_more_level_of_a_label():
    X, y = telling_gaps(100)
    frame = FORMS["label"](X)
    found = sd.SelectKDependent(k=2, nan_policy="level").fit(frame, y)
    assert_allclose(found.scores_, sd.SelectKDependent(k=2).fit(frame.fillna("none"), y).scores_)


@pytest.mark.parametrize("selector", SELECTORS)
def test_rows_without_a_target_are_left_out(selector):
    X, y = telling_gaps(200)
    unknown = np.where(np.arange(200) < 30, np.nan, y)
    found = selector(k=3, nan_policy="level").fit(X, unknown)
    expected = selector(k=3, nan_policy="level").fit(X[30:], y[30:])
    assert_array_equal(found.selected_, expected.selected_)
    assert_array_equal(found.coverage_, expected.coverage_)


def test_errors_name_the_policies_that_are_on_offer():
    X, y = telling_gaps(50)
    for call in [
        *(each(k=2).fit for each in SELECTORS),
        sd.rank_features,
        sd.make_score_func("xi"),
    ]:
        with pytest.raises(ValueError, match=r"column 3.*'level'.*'omit'"):
            call(X, y)
    with pytest.raises(ValueError, match="'omit'") as error:
        sd.RedundancyFilter().fit(X)
    assert "level" not in str(error.value)
    with pytest.raises(ValueError, match="must be one of 'raise', 'omit';"):
        sd.RedundancyFilter(nan_policy="level").fit(X)
