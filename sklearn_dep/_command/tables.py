"""Tables for spreadsheets, and bare copies for programs."""

from pathlib import Path
from typing import Any

import pandas as pd

_NAME_COLUMNS = ("gene", "symbol", "sample", "higher_in", "target", "class")


def write_table(table: pd.DataFrame, path: Path, plain_names: bool) -> None:
    """Write CSV; unless plain, with names as ="MARCH1", which a spreadsheet keeps as text."""
    if not plain_names:
        named = [c for c in _NAME_COLUMNS if c in table and table[c].dtype.kind == "O"]
        table = table.assign(**{c: table[c].map(_as_formula, na_action="ignore") for c in named})
    encoding = "utf-8" if plain_names else "utf-8-sig"
    table.to_csv(path, index=False, float_format="%.6g", encoding=encoding)


def _as_formula(name: Any) -> str:
    return '="' + str(name).replace('"', '""') + '"'
