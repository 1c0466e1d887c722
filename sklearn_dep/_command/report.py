"""What the command says, and the files that it leaves: all of them, or none."""

import contextlib
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._warnings import DependenceWarning

FILES = (
    "ranked_genes.csv",
    "clusters.csv",
    "panel.csv",
    "clusters.png",
    "top_genes.png",
    "report.txt",
)
_NAME_COLUMNS = ("gene", "sample", "higher_in", "target")


class Skipped(Exception):
    """The study is too small for a step."""


class Report:
    """Lines for the terminal and for report.txt, and results that wait to be written."""

    def __init__(self, folder: Path, inputs: list[Path], plain_names: bool) -> None:
        self._folder, self._plain_names = folder, plain_names
        self._lines: list[str] = []
        self.results: dict[str, Any] = {}
        self.shows_bars = sys.stderr.isatty()
        if {path.resolve() for path in inputs} & {(folder / name).resolve() for name in FILES}:
            raise ValueError("the results would overwrite this file; choose another --out.")
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"--out {folder} is a file; name a folder.")

    def say(self, line: str) -> None:
        """Print a line, even on a terminal that lacks its letters."""
        self._lines.append(line)
        encoding = sys.stdout.encoding or "utf-8"
        print(line.encode(encoding, "backslashreplace").decode(encoding), flush=True)

    @contextlib.contextmanager
    def step(self, name: str) -> Iterator[None]:
        """Announce a step, and say its warnings or why it was skipped."""
        self.say(f"{name} ...")
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                yield
            except Skipped as reason:
                self.say(f"  Skipped: {reason}")
        for text in dict.fromkeys(
            str(w.message) for w in caught if w.category is DependenceWarning
        ):
            if "n_permutations" not in text:  # the ranking says that in its own terms
                self.say(f"  Warning: {text.replace('target=', '--target-kind ')}")

    def write(self, with_report: bool) -> None:
        """Write everything beside its place, and only then move it there."""
        self._folder.mkdir(parents=True, exist_ok=True)
        if with_report:
            self.results["report.txt"] = "\n".join(self._lines) + "\n"
        with tempfile.TemporaryDirectory(dir=self._folder, prefix=".partial-") as staging:
            for name, result in self.results.items():
                self._save(result, Path(staging, name))
            for name in self.results:
                os.replace(Path(staging, name), self._folder / name)
        self.say(f"Wrote {', '.join(self.results)} to {self._folder}")
        if stale := [n for n in FILES if n not in self.results and (self._folder / n).exists()]:
            self.say(f"Not from this run: {', '.join(stale)}")

    def _save(self, result: Any, path: Path) -> None:
        if isinstance(result, str):
            path.write_text(result, "utf-8")
        elif not isinstance(result, pd.DataFrame):
            result.savefig(path, dpi=150)
        elif self._plain_names:
            result.to_csv(path, index=False, float_format="%.6g", encoding="utf-8")
        else:  # as ="MARCH1", which a spreadsheet does not make a date
            named = [c for c in _NAME_COLUMNS if c in result and result[c].dtype.kind == "O"]
            quoted = {c: result[c].map(_as_formula, na_action="ignore") for c in named}
            result.assign(**quoted).to_csv(
                path, index=False, float_format="%.6g", encoding="utf-8-sig"
            )


def _as_formula(name: Any) -> str:
    return '="' + str(name).replace('"', '""') + '"'
