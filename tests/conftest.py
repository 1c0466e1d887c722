import pandas as pd
import pytest

import sklearn_dep as sd
from sklearn_dep.__main__ import main


@pytest.fixture
def read(tmp_path):
    """Write a table and perhaps its sample sheet, given as text or bytes, and read them."""

    def read(content, sheet=None, **options):
        for name, text in [("table", content), ("sheet", sheet)]:
            if text is not None:
                (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return sd.read_expression(
            tmp_path / "table", samples=sheet and tmp_path / "sheet", **options
        )

    return read


class Command:
    """Writes a study, runs the command on it, and reads what that said and wrote."""

    def __init__(self, folder, capsys):
        self.folder, self.out, self._capsys = folder, folder / "out", capsys

    def write(self, X, symbols=None, **sheet):
        names = [f"s{i}" for i in range(len(X))]
        table = pd.DataFrame(X.T, columns=names).add_prefix("g", axis=0).rename_axis("gene_id")
        if symbols is not None:
            table.insert(0, "gene_name", symbols)
        table.to_csv(self.folder / "table.csv")
        pd.DataFrame(sheet, names).rename_axis("sample").to_csv(self.folder / "sheet.csv")
        return self

    def arguments(self, flags):
        files = [self.folder / "table.csv", "--samples", self.folder / "sheet.csv"]
        return [*map(str, files), "--out", str(self.out), *flags.split()]

    def run(self, flags=""):
        main(self.arguments(flags))
        self.said = self._capsys.readouterr().out
        return self.table("ranked_genes")

    def table(self, name):
        return pd.read_csv(self.out / "plain" / f"{name}.csv")


@pytest.fixture
def command(tmp_path, capsys):
    return Command(tmp_path, capsys)
