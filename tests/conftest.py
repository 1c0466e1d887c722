import pytest

import sklearn_dep as sd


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
