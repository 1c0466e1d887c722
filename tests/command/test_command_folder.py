"""The command's folder: all results or none, nothing stale, and nothing of the user's lost."""

import os
import signal
import subprocess
import sys

import pytest

from sklearn_dep._command import analysis, run, study
from sklearn_dep._engine import memory

from .test_command import marked_counts


@pytest.fixture
def command(command):
    X, groups = marked_counts((5, 5), n_genes=60)
    return command.write(X, group=groups, other=list("xy") * 5)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_rerun_leaves_nothing_stale_and_keeps_other_files(command):
    command.run("--target group")
    (command.out / "notes.txt").write_text("mine")
    assert (command.out / "panel.csv").exists()
    command.run()
    assert not list(command.out.rglob("panel.csv"))
    assert (command.out / "notes.txt").read_text() == "mine"


def test_a_rerun_replaces_the_results_of_release_0_2(command):
    command.out.mkdir()
    (command.out / "report.txt").write_text("Read 10 samples and 60 genes ...\n")
    (command.out / "panel.csv").write_text("gene,reason\n")
    command.run()
    assert not (command.out / "panel.csv").exists()


@pytest.mark.parametrize("name", ["report.txt", "clusters.csv"])
@pytest.mark.parametrize("is_rerun", [False, True])
def test_a_users_file_is_not_overwritten(command, monkeypatch, name, is_rerun):
    command.run() if is_rerun else command.out.mkdir()
    (command.out / name).write_text("my own work")
    before = contents(command.out)
    monkeypatch.setattr(run, "read_study", None)
    with pytest.raises(SystemExit, match=f"overwrite {name}, which this command did not write"):
        command.run()
    assert contents(command.out) == before


def test_a_result_that_cannot_be_replaced_leaves_all_the_former_ones(command, monkeypatch):
    command.run("--target group")
    before, replace = contents(command.out), os.replace
    for n_allowed in (2, 14):  # while the former results leave, and while the new ones arrive
        calls = iter(range(99))

        def failing(source, destination, calls=calls, n_allowed=n_allowed):
            if next(calls) == n_allowed:
                raise PermissionError(13, "Permission denied", str(source))
            replace(source, destination)

        monkeypatch.setattr(os, "replace", failing)
        with pytest.raises(SystemExit, match=r"^--out .*Permission denied.*no result was written"):
            command.run("--target other")
        assert contents(command.out) == before


def test_a_bad_folder_is_refused_before_the_work(command, monkeypatch):
    monkeypatch.setattr(run, "read_study", None)
    command.out = command.folder / "table.csv" / "results"
    with pytest.raises(SystemExit, match=r"^--out .*table\.csv is a file"):
        command.run()


def test_termination_leaves_no_partial_files(command, monkeypatch):
    monkeypatch.setattr(run, "draw_all", lambda *_: signal.raise_signal(signal.SIGTERM))
    with pytest.raises(SystemExit, match="Interrupted"):
        command.run()
    assert not list(command.out.iterdir())
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_closed_pipe_does_not_cost_the_results(command):
    reading, writing = os.pipe()
    os.close(reading)
    words = [sys.executable, "-m", "sklearn_dep", *command.arguments("")]
    done = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, "")
    assert "clusters" in (command.out / "report.txt").read_text()


def test_a_study_beyond_the_memory_is_refused_before_the_work(command, monkeypatch):
    monkeypatch.setattr(memory, "_memory_limit", lambda: 10**9)
    monkeypatch.setattr(study, "_BYTES_PER_VALUE", 10**7)
    monkeypatch.setattr(analysis, "run_test", None)
    with pytest.raises(SystemExit, match=r"Analysing 10 samples and 60 genes needs 6\.4 GB"):
        command.run("--target group")
