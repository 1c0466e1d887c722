"""Matrices, distances and top pairs, against one pair at a time."""

import sys

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.cluster import AgglomerativeClustering

import sklearn_dep as sd
from sklearn_dep._engine import layout as _engine
from sklearn_dep._engine import memory
from sklearn_dep._engine import scheduling as _scheduling

from ..cases import make_profiles, over_measures


@pytest.fixture
def small_tiles(monkeypatch):
    """Make a small table take many tiles, several waves of threads, and repeated ranking."""
    monkeypatch.setattr(_engine, "_MAX_TILE_PAIRS", 9)
    monkeypatch.setattr(_engine, "_KEPT_BYTES", 2000)
    monkeypatch.setattr(_scheduling, "_MIN_PARALLEL_SECONDS", 0)
    monkeypatch.setattr(_scheduling, "_TASKS_PER_WORKER_AND_WAVE", 2)


def mixed_frame(n_levels):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(50, 4)), columns=list("abcd"))
    frame["tied"] = frame["a"].round()
    frame["constant"] = 1
    frame["two"] = np.where(frame["b"] > 0, "up", "down")
    frame["many"] = rng.choice(list("wxyz")[:n_levels], 50)
    frame["gappy"] = frame["c"].where(rng.random(50) < 0.7) ** 2
    frame["gappy_label"] = frame["many"].where(rng.random(50) < 0.7)
    return frame


@over_measures()
def test_matrix_equals_the_pairs_however_it_is_tiled(measure, request):
    frame = mixed_frame(4 if measure.supports_nominal else 2)
    options = {"measure": measure, "nan_policy": "omit"}
    expected = [[measure(frame[a], frame[b], nan_policy="omit") for b in frame] for a in frame]
    whole = sd.pairwise_dependence(frame, **options)
    assert list(whole.index) == list(whole.columns) == list(frame.columns)
    assert_allclose(whole, expected, atol=1e-13)
    assert_array_equal(whole, whole.T)
    request.getfixturevalue("small_tiles")
    assert_allclose(sd.pairwise_dependence(frame, n_jobs=2, **options), whole, atol=1e-13)
    assert_allclose(
        sd.pairwise_dependence(frame.iloc[:, :4], frame, **options), whole[:4], atol=1e-13
    )


@over_measures(["ccc", "copula_entropy"])
def test_more_columns_than_lanes(measure):
    X = np.random.default_rng(0).poisson(4, size=(70, 300))
    matrix = sd.pairwise_dependence(X[:, :70], X, measure=measure)
    for i in (0, 69):
        assert_array_equal(matrix[i], [measure(X[:, i], column) for column in X.T])


def test_sparse_input_is_densified_a_block_at_a_time(small_tiles, monkeypatch):
    X = sparse.random_array((60, 20), density=0.4, random_state=0, format="csr")
    expected, widths = sd.pairwise_dependence(X.toarray()), []
    toarray = sparse.csr_array.toarray
    monkeypatch.setattr(
        sparse.csr_array, "toarray", lambda m: widths.append(m.shape[0]) or toarray(m)
    )
    assert_array_equal(sd.pairwise_dependence(X), expected)
    assert max(widths) == 3


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_processes_give_the_same_values(backend, tmp_path):
    np.save(tmp_path / "X.npy", np.random.default_rng(0).normal(size=(40, 30)))
    X = np.load(tmp_path / "X.npy", mmap_mode="r")
    with joblib.parallel_config(backend=backend, n_jobs=2):
        found = sd.dependence_distances(X)
    assert_array_equal(found, sd.dependence_distances(X))


def test_a_callable_gets_copies_of_the_values_in_both_orders():
    X = np.array([[3.0, 10], [1, 30], [2, 20]])

    def first_minus_least(x, y):
        y.sort()
        return x[0] - y[0]

    assert sd.pairwise_dependence(X, measure=first_minus_least).tolist() == [[2, -7], [9, 0]]
    assert X[0].tolist() == [3, 10]
    with pytest.raises(ValueError, match="finite number"):
        sd.pairwise_dependence(X, measure=lambda x, y: np.nan)


def test_out_is_filled_on_disk(small_tiles, tmp_path):
    X = np.random.default_rng(0).normal(size=(40, 11))
    out = np.memmap(tmp_path / "scores", np.float32, "w+", shape=(11, 11))
    assert sd.pairwise_dependence(X, out=out, n_jobs=2) is out
    stored = np.fromfile(tmp_path / "scores", np.float32).reshape(11, 11)
    assert_array_equal(stored, sd.pairwise_dependence(X).astype(np.float32))


def test_unusable_out_is_refused():
    X = np.random.default_rng(0).normal(size=(5, 5))
    unusable = {
        "shape": np.empty((5, 4)),
        "floating": np.empty((5, 5), int),
        "read-only": np.broadcast_to(0.0, (5, 5)),
        "shares memory": X,
    }
    for message, out in unusable.items():
        with pytest.raises(ValueError, match=message):
            sd.pairwise_dependence(X, out=out)


def test_a_result_beyond_memory_is_refused_with_its_size():
    with pytest.raises(MemoryError, match=r"32,000\.0 GB.*out=.*top_pairs"):
        sd.pairwise_dependence(np.zeros((3, 2_000_000), np.int8))


def test_progress_shows_the_time_left_only_if_verbose(capsys):
    X, y = make_profiles()
    sd.pairwise_dependence(X)
    assert not capsys.readouterr().err
    for run in (
        lambda: sd.pairwise_dependence(X, verbose=1),
        lambda: sd.MRMRSelector(verbose=1).fit(X, y),
        lambda: sd.CCCKMeans(2, verbose=1).fit(X),
    ):
        run()
        shown = capsys.readouterr().err
        assert "100%" in shown
        assert "<00:00" in shown


def test_distances_suit_precomputed_metrics():
    X, labels = make_profiles()
    distances = sd.dependence_distances(X.round(), measure="mic")
    assert not distances.diagonal().any()
    assert distances[0, 1] == 1 - sd.mic(X[0].round(), X[1].round())
    model = AgglomerativeClustering(3, metric="precomputed", linkage="average")
    assert sd.rand_score(labels, model.fit_predict(distances)) == 1


@pytest.mark.parametrize("measure", ["copula_entropy", lambda x, y: 1.5])
def test_distances_refuse_an_unbounded_measure(measure):
    X, _ = make_profiles()
    with pytest.raises(ValueError, match="bounded"):
        sd.dependence_distances(X, measure=measure)
    with pytest.raises(ValueError, match="bounded"):
        sd.DependenceKMeans(2, measure=measure).fit(X)


@over_measures(["ccc", "mic", "copula_entropy"])
@pytest.mark.parametrize(
    ("k", "threshold"), [(7, None), (None, 0.2), (5, 0.1), (999, None), (3, 9)]
)
def test_top_pairs_equal_the_dense_answer(small_tiles, measure, k, threshold):
    X = np.random.default_rng(0).poisson(3, size=(20, 17))
    i, j = np.triu_indices(17, 1)
    scores = sd.pairwise_dependence(X, measure=measure)[i, j]
    order = np.argsort(-scores, kind="stable")
    order = order[scores[order] >= (threshold or 0)][:k]
    found = sd.top_pairs(X, measure=measure, k=k, threshold=threshold, ranking="score", n_jobs=2)
    assert_array_equal([found.i, found.j, found.score], [i[order], j[order], scores[order]])
    assert found.pvalue is None


def test_top_pairs_discount_pairs_with_few_rows():
    X = np.random.default_rng(0).normal(size=(100, 6))
    X[:, 1] += 2 * X[:, 0]
    X[4:, 5] = np.nan
    found = sd.top_pairs(X, k=15, nan_policy="omit")
    assert (found.i[0], found.j[0]) == (0, 1)
    assert found.score.max() > found.score[0]
    assert set(found.coverage) == {1, 0.04}


def test_top_pairs_need_a_limit():
    with pytest.raises(ValueError, match="k or threshold"):
        sd.top_pairs(np.eye(4))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no control groups")
@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("4:cpu,memory:/slurm/job_7/step_0", "memory/slurm/job_7/memory.limit_in_bytes"),
        ("0::/", "memory.max"),
    ],
)
def test_the_memory_limit_is_that_of_the_own_control_group(line, limit, tmp_path, monkeypatch):
    (tmp_path / "own").write_text(f"9:pids:/other\n{line}\n")
    (tmp_path / limit).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / limit).write_text("200000000\n")
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    with pytest.raises(MemoryError, match=r"has 0\.2 GB"):
        sd.pairwise_dependence(np.zeros((3, 6000)))
