"""The bundled data."""

from collections import Counter
from importlib import resources

import numpy as np

import sklearn_dep as sd


def test_leukemia():
    data = sd.load_leukemia()
    assert data.data.shape == (128, 2000)
    assert Counter(data.target) == {"B": 95, "T": 33}
    assert Counter(data.subtype[data.target == "B"]).most_common(2) == [
        ("NEG", 42),
        ("BCR/ABL", 37),
    ]
    assert (np.diff(data.data.var(axis=0)) < 1e-6).all()
    notice = resources.files("sklearn_dep.datasets") / "data" / "LEUKEMIA_LICENSE.txt"
    assert "Artistic License 2.0" in notice.read_text()


def test_leukemia_as_frame():
    X, y = sd.load_leukemia(return_X_y=True, as_frame=True)
    assert X.columns.is_unique
    assert X.columns[0].endswith("_at")
    assert X.index.equals(y.index)
    assert X.index[0] == "01005"
