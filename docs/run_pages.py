"""Run the code in the manual, and put its results into the pages.

A ``python`` block is run. So is an ``sh`` block that calls ``sklearn-dep`` and has a result.
A ``text`` block directly after it holds what it prints. A picture directly after either is
its figure or, if the picture has a title, the file of that name which the code wrote.

Sphinx shows fresh results, and warns if a page's stored text differs from them.
``python docs/run_pages.py [PAGE ...]`` stores them, for those who read on a git host.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

from sklearn_dep.__main__ import main as run_command

DOCS = Path(__file__).resolve().parent
EXAMPLE = re.compile(
    r"(?P<source>```(?P<language>python|sh)\n(?P<code>.*?)```\n)"
    r"(?P<printed>\n```text\n.*?```\n)?"
    r'(?:\n!\[(?P<caption>[^]]*)\]\((?P<link>\S+?)(?P<title> "(?P<file>\S+)")?\)\n)?',
    re.DOTALL,
)
WIDE_TABLES = ("display.width", 100, "display.max_columns", 20)

# Takes a picture's link in the page, and returns the file to write and the link to that.
Destination = Callable[[str], tuple[Path, str]]


def pages_with_code() -> list[Path]:
    pages = [DOCS.parent / "README.md", *DOCS.glob("*.md"), *DOCS.glob("[sg]*/*.md")]
    return sorted(page for page in pages if "```python" in page.read_text("utf-8"))


def with_results(text: str, destination: Destination) -> str:
    """Run a page's examples in order, in an empty folder, and return the page with results."""
    names: dict[str, Any] = {"__name__": "__main__"}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return EXAMPLE.sub(lambda example: _with_result(example, names, destination), text)


def _with_result(example: re.Match[str], names: dict[str, Any], destination: Destination) -> str:
    if example["language"] == "sh" and not example["printed"]:
        return example[0]
    with contextlib.redirect_stdout(io.StringIO()) as output, pd.option_context(*WIDE_TABLES):
        if example["language"] == "python":
            exec(example["code"], names)
        else:
            run_command(shlex.split(example["code"])[1:])
    text = example["source"]
    if lines := output.getvalue().splitlines():
        text += "\n```text\n" + "\n".join(line.rstrip() for line in lines) + "\n```\n"
    if example["link"]:
        path, link = destination(example["link"])
        path.parent.mkdir(parents=True, exist_ok=True)
        if example["file"]:
            shutil.copy(example["file"], path)
        else:
            plt.savefig(path, dpi=90, bbox_inches="tight")
        text += f"\n![{example['caption']}]({link}{example['title'] or ''})\n"
    plt.close("all")
    return text


def store_results(page: Path) -> None:
    text = with_results(page.read_text("utf-8"), lambda link: (page.parent / link, link))
    page.write_text(text, "utf-8")


def _show_fresh_results(app: Any, name: str, source: list[str]) -> None:
    from sphinx.util.logging import getLogger

    def among_generated(link: str) -> tuple[Path, str]:
        path = DOCS / "generated" / Path(link).name
        return path, Path(os.path.relpath(path, (DOCS / name).parent)).as_posix()

    def printed(text: str) -> list[str]:
        return [example["printed"] for example in EXAMPLE.finditer(text)]

    stored, source[0] = source[0], with_results(source[0], among_generated)
    if printed(stored) != printed(source[0]):
        getLogger(__name__).warning("stale results; run docs/run_pages.py", location=name)


def setup(app: Any) -> None:
    app.connect("source-read", _show_fresh_results)


if __name__ == "__main__":
    plt.switch_backend("Agg")
    for page in sys.argv[1:] or pages_with_code():
        store_results(Path(page).resolve())
