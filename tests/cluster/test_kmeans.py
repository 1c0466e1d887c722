"""k-means on 1 - dependence."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from scipy.stats import rankdata, zscore
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score

import sklearn_dep as sd

from ..cases import BOUNDED, make_profiles, over_measures

over_centers = pytest.mark.parametrize("center", ["rank", "mean", "medoid"])
over_starts = pytest.mark.parametrize(
    "init", ["rank-k-means", "k-means++", "random", "correlation"]
)


def test_recovers_the_lineage_of_leukaemia_samples():
    X, lineage = sd.load_leukemia(return_X_y=True)
    labels = sd.CCCKMeans(2, random_state=0).fit_predict(X[:, :1000])
    assert adjusted_rand_score(lineage, labels) >= 0.9


@over_measures(BOUNDED)
def test_every_bounded_measure_finds_the_profiles(measure):
    X, labels = make_profiles()
    assert sd.rand_score(labels, sd.DependenceKMeans(3, measure=measure).fit_predict(X)) == 1


@pytest.mark.parametrize(
    ("algorithm", "measure"), [("backmic", sd.BackMIC), ("chimic", sd.ChiMIC), ("approx", sd.MIC)]
)
def test_mic_preset_passes_its_options_on(algorithm, measure):
    X, _ = make_profiles()
    model = sd.MICKMeans(3, algorithm=algorithm, alpha=0.5, c=2, random_state=0).fit(X)
    expected = sd.dependence_distances(X, model.cluster_centers_, measure=measure(alpha=0.5, c=2))
    assert_array_equal(model.transform(X), expected)


@over_centers
def test_centres_are_what_they_are_called(center):
    X, labels = make_profiles()
    model = sd.CCCKMeans(3, center=center, random_state=0).fit(X)
    members = X[labels == 0]
    medoid = members[sd.dependence_distances(members).sum(axis=0).argmin()]
    expected = {"mean": members.mean(axis=0), "rank": rankdata(members, axis=1).mean(axis=0)}
    assert_allclose(model.cluster_centers_[model.labels_[0]], expected.get(center, medoid))


@over_centers
@over_starts
def test_fits_are_consistent_on_data_without_clusters(center, init):
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(30, 25)), rng.integers(4, size=30)
    options = {"center": center, "init": init, "n_init": 2, "random_state": 1}
    model = sd.CCCKMeans(4, **options).fit(X, sample_weight=weights)
    assert_array_equal(model.predict(X), model.labels_)
    assert model.inertia_ == -model.score(X, sample_weight=weights)
    assert len(set(model.labels_[weights > 0])) == 4
    assert model.n_iter_ < model.max_iter
    repeated = rng.permutation(np.repeat(X, weights, axis=0))
    assert_array_equal(sd.CCCKMeans(4, n_jobs=2, **options).fit(repeated).predict(X), model.labels_)


def test_more_updates_never_give_a_worse_state():
    X, _ = make_profiles(size=20, n_features=40, noise=1.2)
    fits = [sd.CCCKMeans(3, center="mean", init=X[:3], max_iter=m).fit(X) for m in range(1, 12)]
    inertias = [fit.inertia_ for fit in fits]
    assert inertias == sorted(inertias, reverse=True)
    assert inertias[-1] < inertias[0]
    assert fits[0].n_iter_ == 1


@over_centers
def test_empty_clusters_are_reseeded(center):
    X, labels = make_profiles()
    X = np.vstack([X, np.zeros((9, X.shape[1]))])
    model = sd.CCCKMeans(3, center=center, init=X[[0, 0, 0]]).fit(X)
    assert sd.rand_score(labels, model.labels_[: len(labels)]) == 1


@over_centers
@over_starts
def test_too_few_distinct_rows_warn(center, init):
    a, b = np.random.default_rng(0).normal(size=(2, 40))
    for X, n_found in [([a, a, -a, b, b], 2), (np.ones((5, 40)), 1)]:
        with pytest.warns(ConvergenceWarning, match=f"Only {n_found} of n_clusters=4"):
            model = sd.CCCKMeans(
                4, k_max=2, center=center, init=init, signed=False, random_state=0
            ).fit(X)
        assert np.isfinite(model.cluster_centers_).all()
        assert_array_equal(model.predict(X), model.labels_)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_two_features_warn():
    with pytest.warns(UserWarning, match="Too few features"):
        assert not sd.CCCKMeans(2).fit_predict(np.random.default_rng(0).random((9, 2))).any()


@pytest.mark.parametrize(
    "option",
    [
        {"n_clusters": 99},
        {"n_clusters": 0},
        {"center": "median"},
        {"init": "ward"},
        {"init": np.ones((2, 3))},
        {"n_init": 0},
        {"max_iter": 0},
        {"algorithm": "fast"},
    ],
)
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        sd.MICKMeans(2).set_params(**option).fit(make_profiles()[0])


def test_centred_genes_are_clustered_with_the_sign():
    data = sd.load_leukemia()
    X = data.data[:, :1000]
    assert not sd.CCCKMeans(2, random_state=0).fit(X).signed_
    assert sd.CCCKMeans(2, random_state=0).fit(X - np.median(X, axis=0)).signed_
    for form in (zscore(X), X - X.mean(axis=0), zscore(X).clip(-3, 3)):
        model = sd.CCCKMeans(2, random_state=0).fit(form)
        assert model.signed_
        assert adjusted_rand_score(data.target, model.labels_) >= 0.9
        assert_array_equal(model.predict(form), model.labels_)


@over_measures(BOUNDED)
def test_signed_distances_part_mirror_images(measure):
    X, _ = make_profiles(2, 3)
    X = np.vstack([X, -X])
    X[0, :3] = np.nan
    options = {"measure": measure, "nan_policy": "omit"}
    plain, signed = (sd.dependence_distances(X, signed=s, **options) for s in (False, True))
    assert_allclose(np.abs(1 - signed), 1 - plain, atol=1e-12)
    assert (signed[:3, :3] < 1).all()
    assert (signed[:3, 6:9] > 1).all()
    assert_array_equal(sd.dependence_distances(X, signed="auto", **options), signed)
    labels = sd.DependenceKMeans(4, signed=True, random_state=0, **options).fit_predict(X)
    assert sd.rand_score(np.arange(12) // 3, labels) == 1


def test_signed_pearson_is_the_correlation_distance():
    X = np.random.default_rng(0).exponential(size=(20, 9))
    found = sd.dependence_distances(X, measure="pearson", signed=True)
    assert_allclose(found, cdist(X, X, "correlation"), atol=1e-12)
    with pytest.raises(ValueError, match="signed"):
        sd.dependence_distances(X, signed="yes")


def test_mostly_zero_rows_point_to_a_better_clusterer():
    rng, types = np.random.default_rng(0), np.arange(600) % 4
    X = rng.poisson(np.exp(rng.normal(-2.2, 0.8, 1000) + 0.4 * rng.normal(size=(4, 1000)))[types])
    with pytest.warns(sd.DependenceWarning, match="one value.*ConsensusClustering.*'spearman'"):
        assert not sd.CCCKMeans(4, random_state=0).fit(X).signed_
    advised = sd.DependenceKMeans(4, measure="spearman", random_state=0).fit_predict(X)
    assert adjusted_rand_score(types, advised) > 0.95
    advised = sd.ConsensusClustering(random_state=0).fit_predict(np.log1p(X))
    assert adjusted_rand_score(types, advised) > 0.9
