"""The NumPy twins give the kernels' results, and spare small jobs the compiling."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import sklearn_dep as sd
from sklearn_dep._kernels.compiling import twins

from ..cases import TWINNED, in_tier

pytestmark = pytest.mark.filterwarnings("ignore::sklearn_dep.DependenceWarning")
JOBS = {
    "mic": lambda X, y: [sd.mic(X[:, 0], X[:, 1]), sd.MIC(estimator="e", c=1)(X[:, 2], X[:, 1])],
    "ccc": lambda X, y: sd.ccc(X[:, 0], X[:, 1]),
    "mic matrix": lambda X, y: sd.pairwise_dependence(X[:60, :4], measure="mic"),
    "ccc matrix": lambda X, y: sd.pairwise_dependence(X, measure="ccc"),
    "pearson": lambda X, y: sd.pairwise_dependence(X, measure="pearson"),
    "fine bins": lambda X, y: sd.pairwise_dependence(X, measure=sd.CopulaEntropy(bins=40)),
    "test": lambda X, y: sd.dependence_test(X[:, 1], X[:, 2], measure="ccc", random_state=0).pvalue,
    "k best": lambda X, y: sd.SelectKDependent(k=3).fit(X, y).merit_,
    "mRMR": lambda X, y: sd.MRMRSelector(k=4).fit(X, y).merit_,
    "HJMI": lambda X, y: sd.HJMISelector(3).fit(X, X[:, 0]).criterion_,
    "CMIM": lambda X, y: sd.HJMISelector(3, scheme="min").fit(X, X[:, 0]).criterion_,
    "gaps": lambda X, y: sd.pairwise_dependence(np.where(X > 2, np.nan, X), nan_policy="omit"),
}


def run(code, cache, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "SKLEARN_DEP_TIER": "auto"}
    return subprocess.Popen(
        [sys.executable, "-c", "import sklearn_dep as sd\n" + code], env=environment | variables
    )


@pytest.mark.parametrize("name", JOBS)
@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([20, 64, 131, 300]), st.sampled_from([0, 1, 9]))
def test_both_tiers_agree_bit_for_bit(name, seed, n, decimals):
    rng = np.random.default_rng(seed)
    X = (rng.normal(size=(n, 7)) + rng.normal(size=(n, 1))).round(decimals)
    X[:, 2] = X[:, 2].clip(0)
    y = np.digitize(X[:, 1] + rng.normal(size=n), [-0.5, 0.5][: 1 + seed % 2])
    spent = sum(kernel.twin.seconds_spent for kernel in TWINNED)
    expected = in_tier("numba", JOBS[name], X, y)
    assert sum(kernel.twin.seconds_spent for kernel in TWINNED) == spent
    assert_array_equal(in_tier("numpy", JOBS[name], X, y), expected)
    assert sum(kernel.twin.seconds_spent for kernel in TWINNED) > spent


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int64, np.uint64])
def test_both_tiers_agree_on_long_and_extreme_values(dtype):
    X = np.random.default_rng(0).integers(50, size=(3000, 3)).astype(dtype)
    X = X + dtype(2**62) if X.dtype.kind in "iu" else np.where(X == 0, -np.inf, X * 1e30)
    results = [
        in_tier(tier, lambda: sd.pairwise_dependence(X, measure="copula_entropy"))
        for tier in ("numba", "numpy")
    ]
    assert_array_equal(*results)
    assert results[0].min() > 0


def test_a_twin_gives_way_once_it_has_cost_as_much_as_compiling(monkeypatch):
    monkeypatch.setenv("SKLEARN_DEP_TIER", "auto")
    twin = twins.Twin(abs, guess_seconds=lambda size: 100.0 * size, seconds_to_compile=250)
    assert not twin.is_cheaper((3,), is_cached=False)
    assert not twin.is_cheaper((1,), is_cached=True)
    with twins.one_part_of(3):
        assert not twin.is_cheaper((1,), is_cached=False)
    for _ in range(2):
        assert twin.is_cheaper((1,), is_cached=False)
        twin(1)
    assert not twin.is_cheaper((1,), is_cached=False)
    monkeypatch.setenv("SKLEARN_DEP_TIER", "fast")
    with pytest.raises(ValueError, match="SKLEARN_DEP_TIER"):
        twin.is_cheaper((1,), is_cached=False)


def test_small_jobs_compile_nothing(tmp_path):
    code = """
X, y = sd.load_leukemia(return_X_y=True)
X = X[:, :100]
sd.mic(X[:, 0], X[:, 1]), sd.ccc(X[:, 0], X[:, 1])
for model in sd.SelectKDependent(), sd.MRMRSelector(), sd.HJMISelector(3), sd.CCCKMeans(2):
    model.fit(X, y)
"""
    assert run(code, tmp_path).wait() == 0
    assert not list(tmp_path.rglob("*.nbi"))


def test_workers_compile_a_kernel_once(tmp_path):
    code = """
import pathlib
from sklearn_dep._kernels.information.entropy import _tabulate
_tabulate(10, 1.0)
(build,) = _tabulate.builds.values()
if not build.dispatcher.stats.cache_hits:
    pathlib.Path(build.dispatcher.stats.cache_path, f"{id(build)}.compiled").touch()
"""
    workers = [run(code, tmp_path, SKLEARN_DEP_TIER="numba") for _ in range(2)]
    assert [worker.wait() for worker in workers] == [0, 0]
    assert len(list(tmp_path.rglob("*.compiled"))) == 1


def test_a_full_disk_and_a_logger_for_stderr(tmp_path):
    pytest.importorskip("resource")
    code = """
import resource, sys, types
from sklearn_dep._kernels import entropy_table
resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
sys.stderr = types.SimpleNamespace(write=len, flush=list)
assert entropy_table(4).terms[4] == 4 * entropy_table(4).terms[2]
"""
    assert run(code, tmp_path, SKLEARN_DEP_TIER="numba").wait() == 0
    assert not list(tmp_path.rglob("*.nbc"))
