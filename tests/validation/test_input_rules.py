"""Each input rule, over every measure and every entry point that it applies to."""

import copy
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import sklearn_dep as sd

from ..cases import ALL_MEASURES, BOUNDED, make_profiles

N = 48


class ByColumn:
    """An entry point that scores each column of X against y."""

    def __init__(self, name, measure):
        self.name, self.measure = name, measure

    def __call__(self, X, y, **options):
        return np.asarray(getattr(self, self.name)(X, y, **options))

    def pair(self, X, y, n_jobs=None, **options):
        return [self.measure(x, y, **options) for x in columns_of(X)]

    def test(self, X, y, **options):
        options |= {"measure": self.measure, "n_permutations": 1}
        return [sd.dependence_test(x, y, **options).statistic for x in columns_of(X)]

    def pairwise(self, X, y, **options):
        return np.asarray(sd.pairwise_dependence(X, y[:, None], measure=self.measure, **options))[
            :, 0
        ]

    def score_func(self, X, y, **options):
        return sd.make_score_func(self.measure, **options)(X, y)

    def k_best(self, X, y, **options):
        return sd.SelectKDependent(self.measure, k=1, **options).fit(X, y).scores_

    def mrmr(self, X, y, **options):
        return sd.MRMRSelector(self.measure, k=2, **options).fit(X, y).relevance_

    def hjmi(self, X, y, **options):
        normalize = self.measure.normalize
        return sd.HJMISelector(2, normalize=normalize, **options).fit(X, y).relevance_


def columns_of(X):
    if isinstance(X, pl.DataFrame):
        return X.get_columns()
    if isinstance(X, pd.DataFrame):
        return [column for _, column in X.items()]
    if isinstance(X, list):
        return list(zip(*X, strict=True))
    return [X[:, [j]] for j in range(X.shape[1])]


def column_data():
    rng = np.random.default_rng(0)
    y = rng.normal(size=N)
    X = np.c_[np.argsort(np.argsort(y + rng.normal(size=N))), rng.poisson(1, N), y > 0.3]
    return X.astype(float), y


def labels(y, names="abc"):
    return np.array(list(names))[np.argsort(np.argsort(y)) * len(names) // len(y)]


def same_values_in_other_forms(score, X, y, tmp_path):
    expected = score(X, y)
    assert expected[2] > 0
    order = np.random.default_rng(1).permutation(N)
    assert_allclose(score(X[order], y[order]), expected, atol=1e-13)
    np.save(tmp_path / "X.npy", X)
    forms = [
        X.astype(np.float32),
        X.astype(">i2"),
        np.asfortranarray(X),
        np.repeat(X, 2, axis=0)[::2],
        np.load(tmp_path / "X.npy", mmap_mode="r"),
        X.tolist(),
        X.astype(object),
        X.astype(str),
        sparse.csr_matrix(X),
        sparse.csc_array(X),
        pd.DataFrame(X, index=range(100, 100 + N)).astype({1: "Int64", 2: bool}),
        pd.DataFrame(X).astype({0: "int64[pyarrow]", 1: "Float32", 2: "string"}),
        pd.DataFrame({"big": 2**53 + X[:, 0].astype(int), "b": X[:, 1], "c": X[:, 2]}),
        pl.DataFrame(X).cast({"column_1": pl.UInt8, "column_2": pl.Boolean}),
    ]
    rescaled = [X * 1e-9, 2**53 + X.astype(np.int64), 2**63 + X.astype(np.uint64)]
    # Measures of values may round differently in the last digit.
    tolerance = 0 if score.measure.rank_based else 1e-13
    for form in forms + rescaled + [np.log1p(X)] * score.measure.rank_based:
        assert_allclose(score(form, y), expected, rtol=0, atol=tolerance)
    assert_array_equal(score(X, y, n_jobs=2), expected)


def constants_score_zero(score, X, y, tmp_path):
    X = np.c_[np.full(1000, 7.0), np.arange(1000)]
    assert score(X, (np.arange(1000) < 5).astype(int))[0] == 0


def ties_are_never_split(score, X, y, tmp_path):
    X, y = np.c_[[1, 1, 2, 2] * 10, range(40)], np.array([1, 2, 1, 2] * 10)
    orders = [np.arange(40), np.argsort(y), np.lexsort([y, X[:, 0]])]
    values = {score(X[order], y[order])[0] for order in orders}
    assert len(values) == 1 or not score.measure.rank_based
    assert_allclose(list(values), 0, atol=1e-12)


def labels_are_nominal(score, X, y, tmp_path):
    def frame(column):
        return pd.DataFrame({"tissue": column, "b": X[:, 1]})

    if not score.measure.supports_nominal:
        with pytest.raises(ValueError, match=r"nominal.*'ccc'"):
            score(frame(labels(y)), y)
        return
    expected = score(frame(labels(y)), y)
    assert expected[0] > 0.1
    codes = np.unique(labels(y, "bca"), return_inverse=True)[1]
    for column in (labels(y, "zxy"), pd.Categorical(labels(y, "bac")), pd.Categorical(codes)):
        assert_allclose(score(frame(column), y), expected, atol=1e-13)
    polars = pl.DataFrame({"t": pl.Series(labels(y), dtype=pl.Categorical), "b": X[:, 1]})
    assert_allclose(score(polars, y), expected, atol=1e-13)
    if score.name not in ("pair", "test", "score_func"):
        for listed in (["tissue"], [0], [True, False]):
            assert_allclose(
                score(frame(codes), y, categorical_features=listed), expected, atol=1e-13
            )


def ordered_categories_are_ordinal(score, X, y, tmp_path):
    names = labels(y, "dbca")
    expected = score(np.c_[np.unique(labels(y, "abcd"), return_inverse=True)[1], X[:, 1]], y)
    ordered = pd.Categorical(names, list("dbca"), ordered=True)
    assert_array_equal(score(pd.DataFrame({"a": ordered, "b": X[:, 1]}), y), expected)
    enum = pl.Series(names, dtype=pl.Enum(list("dbca")))
    assert_array_equal(score(pl.DataFrame({"a": enum, "b": X[:, 1]}), y), expected)


def doubtful_text_is_refused(score, X, y, tmp_path):
    where = "x" if score.name in ("pair", "test") else "dose"
    for stray in ("n/a", "1,5", ""):
        frame = pd.DataFrame({"a": X[:, 0], "dose": [stray, *X[1:, 1].astype(str)]})
        with pytest.raises(ValueError, match=f"{where}.*{stray!r}"):
            score(frame, y)
    with pytest.raises(ValueError, match=f"{where}.*'1,5'"):
        score(pd.DataFrame({"a": X[:, 0], "dose": ["1,5", "2,5"] * (N // 2)}), y)
    with pytest.raises(ValueError, match=f"{where}.*identifier"):
        score(pd.DataFrame({"a": X[:, 0], "dose": [f"s{i}" for i in range(N)]}), y)


def gaps_are_named_or_omitted(score, X, y, tmp_path):
    expected, present = score(X, y), np.arange(N) % 7 > 0
    expected[2] = score(X[present], y[present])[2]
    frame = pd.DataFrame(X, columns=["a", "b", "third"])
    forms = [
        frame.assign(third=frame["third"].astype(dtype).where(present, gap))
        for dtype, gap in [(float, np.nan), (object, None), ("Int64", pd.NA)]
    ]
    forms.append(pl.from_pandas(forms[0]))
    for form in forms:
        with pytest.raises(ValueError, match=r"(x|third).* contains NaN"):
            score(form, y)
    masked = np.ma.masked_array(X, np.isnan(forms[0].to_numpy()))
    for form in [*forms, masked, sparse.csc_array(forms[0].to_numpy())]:
        assert_allclose(score(form, y, nan_policy="omit"), expected, atol=1e-13)


def infinity_is_the_extreme_value(score, X, y, tmp_path):
    with np.errstate(divide="ignore"):
        logged = np.log(X)
    if not score.measure.takes_infinity:
        with pytest.raises(ValueError, match=r"(column 0|'x').* contains infinity"):
            score(logged, y)
        return
    assert_array_equal(score(logged, y), score(X, y))
    if score.name in ("k_best", "mrmr", "hjmi"):
        with pytest.raises(ValueError, match=r"column 0 contains \+infinity"):
            score(-logged, y)
    assert_array_equal(score(-logged, y, nan_policy="omit"), score(-X, y))


def bad_input_names_its_cause(score, X, y, tmp_path):
    with pytest.raises(ValueError, match="same length"):
        score(X, y[1:])
    with pytest.raises(ValueError, match=r"Too few rows.*at least 3"):
        score(X[:2], y[:2])
    with pytest.raises(ValueError, match=r"nan_policy.*'omit'"):
        score(X, y, nan_policy="propagate")
    with pytest.raises(ValueError, match="Complex"):
        score(X + 1j, y)
    if score.name not in ("pair", "test", "pairwise"):
        with pytest.raises(ValueError, match="one class"):
            score(X, ["a"] * N)


def data_is_never_modified(score, X, y, tmp_path):
    unsorted = sparse.csc_array(X)
    unsorted.indices[:2], unsorted.data[:2] = unsorted.indices[1::-1], unsorted.data[1::-1]
    unsorted.has_sorted_indices = False
    before = copy.deepcopy((X, y, unsorted.indices, unsorted.data))
    assert_array_equal(score(X, y), score(unsorted, y))
    for now, then in zip((X, y, unsorted.indices, unsorted.data), before, strict=True):
        assert_array_equal(now, then)


def duplicate_names_are_kept_apart_or_refused(score, X, y, tmp_path):
    try:
        outcome = score(pd.DataFrame(X, columns=["g1", "g1", "g2"]), y).tolist()
    except ValueError as error:  # scikit-learn's own refusal, in newer versions
        outcome = str(error)
    assert "g1" in outcome if isinstance(outcome, str) else outcome == score(X, y).tolist()


COLUMN_RULES = [
    same_values_in_other_forms,
    constants_score_zero,
    ties_are_never_split,
    labels_are_nominal,
    ordered_categories_are_ordinal,
    doubtful_text_is_refused,
    gaps_are_named_or_omitted,
    infinity_is_the_extreme_value,
    bad_input_names_its_cause,
    data_is_never_modified,
    duplicate_names_are_kept_apart_or_refused,
]


class ByRow:
    """An entry point that compares samples, reduced to an array with a line for each."""

    def __init__(self, name, measure):
        self.name, self.measure = name, measure

    def __call__(self, X, **options):
        if self.name == "distances":
            return sd.dependence_distances(
                X, make_profiles(2, 1, 30)[0], measure=self.measure, **options
            )
        if self.name == "kmeans":
            model = sd.DependenceKMeans(2, measure=self.measure, random_state=0, **options)
            distances = model.fit_transform(X)
            # A measure of values numbers its clusters anew when rows are rescaled.
            nearest_first = np.argsort(distances.min(axis=0))
            return distances if self.measure.rank_based else distances[:, nearest_first]
        if self.name == "embedding":
            return np.abs(
                sd.SpectralEigenvectorSelector(1, affinity=self.measure, **options).fit_transform(X)
            )
        model = sd.SpectralEigenvectorClustering(
            2, affinity=self.measure, n_eigenvectors=1, **options
        )
        found = model.fit_predict(X)
        return np.bincount(found)[found]


def row_data():
    return (np.round(make_profiles(2, 5, 30)[0][1:] * 4).clip(-3) + 3,)


def same_result_in_other_forms(compare, X, tmp_path):
    expected, order = compare(X), np.random.default_rng(0).permutation(len(X))
    assert_allclose(compare(X[order]), expected[order], atol=1e-9)
    forms = [
        X * np.arange(1, len(X) + 1)[:, None] * 1e-9,
        np.asfortranarray(X, np.float32),
        X.tolist(),
        X.astype(str),
        sparse.csr_array(X),
        pd.DataFrame(X).astype({0: "Int64", 1: "double[pyarrow]"}),
        pl.DataFrame(X),
    ]
    for form in forms + [np.log1p(X), 2**53 + X.astype(np.int64)] * compare.measure.rank_based:
        assert_allclose(compare(form), expected, atol=1e-9)
    assert_array_equal(compare(X, n_jobs=2), expected)


def constant_rows_depend_on_nothing(compare, X, tmp_path):
    result = compare(np.vstack([X, np.ones(X.shape[1])]))
    assert np.isfinite(result).all()
    if compare.name in ("distances", "kmeans"):
        assert (result[-1] == 1).all()


def rows_take_numbers_only(compare, X, tmp_path):
    frame = pd.DataFrame(X).rename(columns=str).assign(tissue=["a", "b", "c"] * 3)
    with pytest.raises(ValueError, match=r"numbers only.*tissue"):
        compare(frame)
    with pytest.raises(ValueError, match="Too few features"):
        compare(X[:, :1]) if compare.name != "distances" else sd.dependence_distances(X[:, :2])


def gaps_in_rows_are_named_or_omitted(compare, X, tmp_path):
    gappy = X.copy()
    gappy[0, 4] = np.nan
    with pytest.raises(ValueError, match="column 4 contains NaN"):
        compare(gappy)
    if compare.name == "distances":
        assert_array_equal(compare(gappy, nan_policy="omit")[1:], compare(X)[1:])
    if compare.name == "kmeans":
        found = compare(gappy, nan_policy="omit").argmin(axis=1)
        assert sd.rand_score(found, compare(X).argmin(axis=1)) == 1


def averaging_refuses_infinity(compare, X, tmp_path):
    with np.errstate(divide="ignore"):
        logged = np.log(X)
    if compare.name == "distances" and compare.measure.takes_infinity:
        assert_array_equal(compare(logged), compare(X))
    else:
        with pytest.raises(ValueError, match=r"column \d+ contains infinity"):
            compare(logged)


def rows_are_never_modified(compare, X, tmp_path):
    before = X.copy()
    compare(X)
    assert_array_equal(X, before)


ROW_RULES = [
    same_result_in_other_forms,
    constant_rows_depend_on_nothing,
    rows_take_numbers_only,
    gaps_in_rows_are_named_or_omitted,
    averaging_refuses_infinity,
    rows_are_never_modified,
]


def combinations():
    for name, measure in ALL_MEASURES.items():
        entries = ["pair", "test", "pairwise", "score_func", "k_best", "mrmr"]
        entries += ["hjmi"] if name.startswith("copula") else []
        for entry in entries:
            for rule in COLUMN_RULES:
                yield rule, ByColumn(entry, measure), column_data, f"{rule.__name__}-{entry}-{name}"
        for entry in ["distances", "kmeans", "embedding", "spectral"] if name in BOUNDED else []:
            for rule in ROW_RULES:
                yield rule, ByRow(entry, measure), row_data, f"{rule.__name__}-{entry}-{name}"


@pytest.mark.parametrize(
    ("rule", "entry", "make_data"), [pytest.param(*c[:3], id=c[3]) for c in combinations()]
)
def test_input_rule(rule, entry, make_data, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        rule(entry, *make_data(), tmp_path)
