"""The folder of results: all of them are replaced or none, and nothing else is touched."""

import contextlib
import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

PLAIN = "plain"  # the subfolder of the tables with bare names
_TABLES = ("ranked_genes.csv", "clusters.csv", "panel.csv", "markers.csv")
_OTHERS = ("clusters.png", "top_genes.png", "report.txt")
BRIEF_RESULTS = _TABLES[:2]
RESULTS = ("report.html", *_TABLES, *_OTHERS, *(f"{PLAIN}/{name}" for name in _TABLES))
_CHECKSUMS = ".sklearn-dep.sha256"  # by which a later run knows its own files
# Brief runs and release 0.2.0 leave no checksums; the start of one file tells their results.
_UNLISTED_RESULTS = [
    ("report.txt", rb"Read [\d,]+ samples and [\d,]+ genes \.\.\.", (*_TABLES[:3], *_OTHERS)),
    ("ranked_genes.csv", rb"(\xef\xbb\xbf)?gene,score,coverage\r?\n", BRIEF_RESULTS),
]


class FolderError(Exception):
    """The results cannot be written, through no fault of the input."""


class Folder:
    """Checked before the work starts, and written once it is done."""

    def __init__(self, path: Path, inputs: list[Path], brief: bool) -> None:
        self._path = path
        self._brief = brief
        self._inputs = {each.resolve() for each in inputs}
        with _blamed_on_the_folder("cannot write there"):
            self._check_can_be_written()
            self._check_nothing_is_lost(BRIEF_RESULTS if brief else RESULTS)

    @contextlib.contextmanager
    def staging(self) -> Iterator[Path]:
        """Yield an empty folder. If all goes well, its results then replace the former ones."""
        with _blamed_on_the_folder("no result was written"):
            self._path.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._path, prefix=".partial-") as scratch:
                new = Path(scratch, "new")
                old = Path(scratch, "old")
                for folder in (new, old):
                    (folder / PLAIN).mkdir(parents=True)
                yield new
                self._publish(new, old)

    def _check_can_be_written(self) -> None:
        for folder in (self._path, self._path / PLAIN)[: 1 if self._brief else 2]:
            existing = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
            if not existing.is_dir():
                raise FolderError(f"{existing} is a file; name a folder.")
            tempfile.TemporaryFile(dir=existing).close()

    def _check_nothing_is_lost(self, names: tuple[str, ...]) -> None:
        own = self._own_files()
        for name in names:
            if (self._path / name).resolve() in self._inputs:
                raise FolderError(f"the results would overwrite the input {name}; choose another.")
            if os.path.lexists(self._path / name) and name not in own:
                raise FolderError(
                    f"the results would overwrite {name}, which this command did not write, or "
                    "which was changed since. Move it, or choose another folder."
                )

    def _own_files(self) -> list[str]:
        """Return the results of an earlier run that are still as it left them."""
        files = [name for name in RESULTS if (self._path / name).is_file()]
        if (self._path / _CHECKSUMS).is_file():
            listed = (self._path / _CHECKSUMS).read_text("ascii", "replace").splitlines()
            return [name for name in files if _checksum(self._path, name) in listed]
        for telling, start, names in _UNLISTED_RESULTS:
            if telling in files and re.match(start, (self._path / telling).read_bytes()):
                return [name for name in files if name in names]
        return []

    def _publish(self, new: Path, old: Path) -> None:
        names = tuple(name for name in RESULTS if (new / name).exists())
        self._check_nothing_is_lost(names)  # again, as the work may have taken long
        former = [n for n in self._own_files() if (self._path / n).resolve() not in self._inputs]
        if (self._path / _CHECKSUMS).exists():
            former.append(_CHECKSUMS)
        if not self._brief:
            (new / _CHECKSUMS).write_text("".join(f"{_checksum(new, name)}\n" for name in names))
            names = (*names, _CHECKSUMS)
            (self._path / PLAIN).mkdir(exist_ok=True)
        away = [(self._path / name, old / name) for name in former]
        _move_all([*away, *((new / name, self._path / name) for name in names)])


def _checksum(folder: Path, name: str) -> str:
    return f"{hashlib.sha256((folder / name).read_bytes()).hexdigest()}  {name}"


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or, if one fails or is interrupted, undo those that were begun."""
    begun = []
    try:
        for source, destination in moves:
            begun.append((source, destination))
            os.replace(source, destination)
    except BaseException:
        for source, destination in reversed(begun):
            if not source.exists():
                os.replace(destination, source)
        raise


@contextlib.contextmanager
def _blamed_on_the_folder(outcome: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        name = Path(error.filename).name if error.filename else ""
        place = f" ({name})" if any(result == name for result in RESULTS) else ""
        raise FolderError(f"{error.strerror or error}{place}; {outcome}.") from error
