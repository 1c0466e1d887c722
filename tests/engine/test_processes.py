"""Caches, forks, threads and interrupts, each in fresh interpreters."""

import os
import shutil
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sklearn_dep as sd

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or permissions")
USE = "import sklearn_dep as sd; print(sd.ccc(range(20), range(20)))"


def start(code, **options):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def output_of(process):
    try:
        output, errors = process.communicate(timeout=180)
    finally:
        process.kill()
    assert process.returncode == 0, errors
    return output.strip()


def test_import_compiles_nothing_and_needs_no_extra():
    code = """
        import sys
        from numba.core import event
        with event.install_recorder("numba:compile") as recorder:
            import sklearn_dep
        print(len(recorder.buffer), {"matplotlib", "dask", "polars"} & set(sys.modules))
    """
    assert output_of(start(code)) == "0 set()"


@posix_only
def test_read_only_package_folder_and_home(tmp_path):
    package, home = tmp_path / "sklearn_dep", tmp_path / "home"
    shutil.copytree(Path(sd.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # Root ignores permissions, but nobody can make a folder where a file stands.
    families = [path.parent for path in (package / "_kernels").rglob("__init__.py")]
    for blocker in (*(family / "__pycache__" for family in families), home):
        blocker.touch()
    folders = [path for path in [package, *package.rglob("*")] if path.is_dir()]
    for folder in folders:
        folder.chmod(0o555)
    environment = {
        k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
    }
    process = start(
        USE + "; print(sd.__file__)", cwd=tmp_path, env=environment | {"HOME": str(home)}
    )
    printed = output_of(process)
    for folder in folders:
        folder.chmod(0o755)
    assert printed.split("\n") == ["1.0", str(package / "__init__.py")]
    assert not list(tmp_path.rglob("*.nbi"))


def test_four_processes_share_an_empty_cache(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    code = """
        import numpy as np, sklearn_dep as sd
        for dtype in {}:
            print(sd.pairwise_dependence(np.eye(4, dtype=dtype), measure="spearman").sum().round(6))
    """
    dtypes = ["float32", "float64", "int64", "uint64"]
    processes = [start(code.format([dtype]), env=environment) for dtype in dtypes]
    assert [output_of(process) for process in processes] == ["8.0"] * 4
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert output_of(start(code.format(dtypes), env=environment)).split() == ["8.0"] * 4
    assert written
    assert written == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}


@posix_only
def test_use_after_a_fork():
    code = """
        import multiprocessing, numpy as np, sklearn_dep as sd
        X = np.random.default_rng(0).random((600, 700))
        def work():
            labels = sd.CCCKMeans(2, random_state=0).fit_predict(X)
            return sd.pairwise_dependence(X, n_jobs=2).sum(), labels.tolist()
        expected = work()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(work).get(120) == expected)
    """
    assert output_of(start(code)) == "True"


def test_calls_from_two_threads():
    X = np.random.default_rng(0).random((100, 50))

    def work(measure):
        return sd.pairwise_dependence(X, measure=measure, n_jobs=2)

    measures = ["mic", "mic", "ccc", "ccc", "backmic", "backmic"]
    with ThreadPoolExecutor(2) as pool:
        for measure, found in zip(measures, list(pool.map(work, measures)), strict=True):
            assert_array_equal(found, work(measure))


@posix_only
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_ends_a_run_of_many_minutes(n_jobs):
    code = f"""
        import signal, threading, numpy as np, sklearn_dep as sd
        signal.signal(signal.SIGINT, signal.default_int_handler)
        X = np.random.default_rng(0).random((1000, 1500))
        sd.pairwise_dependence(X[:, :2], measure="mic")
        threading.Timer(1, lambda: print("running", flush=True)).start()
        sd.pairwise_dependence(X, measure="mic", n_jobs={n_jobs})
    """
    process = start(code)
    try:
        assert process.stdout.readline() == "running\n"
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=10)[1]
    finally:
        process.kill()


def test_disabled_compilation_is_named():
    process = start(USE, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    last_line = process.communicate(timeout=180)[1].splitlines()[-1]
    assert last_line.startswith("RuntimeError")
    assert "NUMBA_DISABLE_JIT" in last_line


@posix_only
def test_two_threads_inside_a_process_pool():
    code = """
        import multiprocessing
        from tests.cases import threads_used
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(threads_used, (2,)).get(120))
    """
    assert output_of(start(code, cwd=Path(__file__).parents[2])) == "2"
