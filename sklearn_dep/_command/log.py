"""What the command says, on the terminal and for the reports."""

import contextlib
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from .._warnings import DependenceWarning

# The library's messages name its arguments; the command's user has flags.
_FLAGS = {
    r"scale='(\w+)'": r"--scale \1",
    r"target='(\w+)'": r"--target-kind \1",
    r"normalize_depth=False": "--no-depth",
    r"pass them as subjects=": "name it with --subject",
    r"n_clusters=": "--clusters ",
    r"\bcompare=?(?= (with|names|needs|must))": "--compare",
    r"Raise max_clusters|Use cut\(k\)": "Pass --clusters",
    r"frequency_ and stability_ are None.*": "the panel's frequencies are left empty.",
    r"^X (?=holds|looks)": "The table ",
    r"Pass log2\(1 \+ X\).*": "Pass --scale counts or intensity.",
}


class Skipped(Exception):
    """A step cannot be taken on this study, though the others can."""


class Log:
    """Every line in order, and apart from that the findings and the warnings."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.findings: list[str] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.verbose = int(sys.stderr.isatty())

    def say(self, line: str) -> None:
        """Print a line, even on a terminal that lacks its letters, or that nobody reads."""
        self.lines.append(line)
        encoding = sys.stdout.encoding or "utf-8"
        try:
            print(line.encode(encoding, "backslashreplace").decode(encoding), flush=True)
        except OSError:  # a closed pipe must not cost the results
            with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), sys.stdout.fileno())

    def note(self, text: str) -> None:
        """Say what was done or assumed."""
        self.notes.append(text)
        self.say(f"  {text}")

    def find(self, text: str) -> None:
        """Say a result, which the report opens with."""
        self.findings.append(text)
        self.say(f"  {text}")

    def warn(self, text: str) -> None:
        """Say why a result may mislead, once."""
        if text not in self.warnings:
            self.warnings.append(text)
            self.say(f"  Warning: {text}")

    @contextlib.contextmanager
    def step(self, name: str, samples: Sequence[Any] = ()) -> Iterator[None]:
        """Announce a step, and give the library's messages about these samples in users' terms."""
        self.say(f"{name} ...")
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                yield
            except Skipped as reason:
                self.notes.append(f"{name} was skipped: {_in_users_terms(reason, samples)}")
                self.say(f"  Skipped: {_in_users_terms(reason, samples)}")
            except ValueError as error:
                raise ValueError(_in_users_terms(error, samples)) from error
        for warning in caught:
            text = _in_users_terms(warning.message, samples)
            # The test by permutations says itself when they are too few.
            if warning.category is DependenceWarning and "n_permutations" not in text:
                self.warn(text)


def _in_users_terms(message: Any, samples: Sequence[Any]) -> str:
    def name_of_row(found: re.Match[str]) -> str:
        row = int(found[1])
        return repr(str(samples[row])) if row < len(samples) else found[0]

    text = str(message)
    for argument, flag in _FLAGS.items():
        text = re.sub(argument, flag, text)
    return re.sub(r"\brow (\d+)", name_of_row, text)


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, as "1 gene" or "1,200 genes"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(names: Sequence[Any], most: int = 8) -> str:
    """Write some names as "a, b and c"."""
    words = list(map(str, names))
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)
