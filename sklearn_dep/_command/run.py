"""From the options to the folder of results."""

from argparse import Namespace
from pathlib import Path

import pandas as pd

from .._constants import VERSION
from .analysis import analyse, analyse_briefly
from .figures import draw_all
from .folder import PLAIN, RESULTS, Folder
from .log import Log
from .page import write_page
from .study import read_study
from .tables import write_table


def run(options: Namespace, brief: bool) -> None:
    """Check the folder, read, analyse and write."""
    inputs = [path for path in (options.path, options.samples) if path is not None]
    folder = Folder(options.out, inputs, brief)
    log = Log()
    study = read_study(options, log)
    if brief:
        tables = analyse_briefly(study, options, log)
        with folder.staging() as stage:
            _write_tables(tables, stage, options.plain_names)
        log.say(f"Wrote {', '.join(tables)} to {options.out}")
        return

    found = analyse(study, options, log)
    pictures = {}
    with folder.staging() as stage:
        _write_tables(found.tables(), stage, options.plain_names)
        _write_tables(found.tables(), stage / PLAIN, plain_names=True)
        with log.step("Drawing"):
            pictures = draw_all(found, stage)
        with log.step("Writing the report"):
            write_page(stage / "report.html", found, pictures, options, log)
        record = [*log.lines, f"Made by sklearn-dep {VERSION}: {options.command_line}", ""]
        (stage / "report.txt").write_text("\n".join(record), "utf-8", "backslashreplace")
        names = [name for name in RESULTS if "/" not in name and (stage / name).exists()]
    log.say(f"Wrote {', '.join(names)} to {options.out}, and bare tables to its folder {PLAIN}.")


def _write_tables(tables: dict[str, pd.DataFrame], folder: Path, plain_names: bool) -> None:
    for name, table in tables.items():
        write_table(table, folder / name, plain_names)
