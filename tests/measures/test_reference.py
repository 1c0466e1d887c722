"""Agreement with the numbers that the original programs give; see reference/README.md."""

import json
from pathlib import Path

import numpy as np
import pytest

import sklearn_dep as sd
from sklearn_dep.compat.minepy import MINE

FOLDER = Path(__file__).parents[1] / "reference"
VALUES = json.loads((FOLDER / "values.json").read_text())
with np.load(FOLDER / "inputs.npz") as stored:
    INPUTS = dict(stored)


def cases_with(key):
    return [case for case, values in VALUES.items() if key in values]


def variables(case, names="xy"):
    return [INPUTS[f"{case}.{name}"] for name in names]


def exactly(value):
    return pytest.approx(value, abs=1e-9, rel=0)


def assert_statistics(found, matrix, expected):
    for name in expected.keys() - {"matrix"}:
        assert found[name] == exactly(expected[name]), name
    if "matrix" in expected:
        assert [list(row) for row in matrix] == [exactly(row) for row in expected["matrix"]]


@pytest.mark.parametrize("case", VALUES)
@pytest.mark.parametrize(
    ("key", "options"), [("minepy_approx", {}), ("minepy_approx_B9_c5", {"alpha": 9, "c": 5})]
)
def test_mine_statistics(case, key, options):
    x, y = variables(case)
    expected, found = VALUES[case][key], sd.mine_statistics(x, y, **options)
    assert_statistics(found._asdict(), found.characteristic_matrix, expected)
    assert sd.mic(x, y, **options) == exactly(expected["mic"])
    assert sd.TIC(estimator="approx", **options)(x, y) == exactly(expected["tic_normalized"])


@pytest.mark.parametrize("case", VALUES)
@pytest.mark.parametrize(("key", "est"), [("minepy_approx", "mic_approx"), ("minepy_e", "mic_e")])
def test_minepy_interface(case, key, est):
    mine = MINE(est=est)
    mine.compute_score(*variables(case))
    names = ["mic", "mas", "mev", "mcn", "mcn_general", "gmic", "tic"]
    found = {name: getattr(mine, name)() for name in names} | {"tic_normalized": mine.tic(True)}
    assert_statistics(found, mine.get_score(), VALUES[case][key])


@pytest.mark.parametrize("case", VALUES)
def test_symmetric_e(case):
    expected = VALUES[case]["symmetric_e"]
    assert sd.mic(*variables(case), estimator="e") == exactly(expected["mic"])
    assert sd.TIC()(*variables(case)) == exactly(expected["tic_normalized"])


@pytest.mark.parametrize("case", VALUES)
def test_ccc(case):
    x, y, group = variables(case, ["x", "y", "group"])
    assert sd.ccc(x, y) == exactly(VALUES[case]["ccc"])
    assert sd.ccc(x, y, k_max=[2, 5]) == exactly(VALUES[case]["ccc_k_2_5"])
    assert sd.ccc(x, group) == exactly(VALUES[case]["ccc_x_group"])


@pytest.mark.parametrize("case", cases_with("pycopcor"))
def test_pycopcor(case):
    x, y, z = variables(case, "xyz")
    expected = VALUES[case]["pycopcor"]
    assert sd.copula_entropy(x, y) == exactly(expected["histogram_2d"])
    assert sd.copula_entropy(x, y, z) == exactly(expected["histogram_3d"])
    calls = {"2d": (x, y), "3d": (x, y, z), "2d_self": (x, x), "3d_self": (x, x, x)}
    for key, arguments in calls.items():
        found = sd.copula_entropy(*arguments, estimator="empirical")
        assert found == pytest.approx(expected[f"empirical_{key}"], abs=1e-5)
    for kind in ("sigma", "gamma"):
        tolerance = 0.03 if len(x) == 60 else 0.01
        assert sd.schweizer_wolff(x, y, kind=kind) == pytest.approx(expected[kind], abs=tolerance)


def test_authors_backmic():
    errors = [
        abs(sd.backmic(*variables(case)) - VALUES[case]["authors_backmic"])
        for case in cases_with("authors_backmic")
    ]
    assert max(errors) <= 0.04
    assert np.mean(errors) <= 0.015


def test_minepy_values_that_users_reported():
    x = np.linspace(0, 1, 1000)
    mine = MINE(alpha=0.334, c=5, est="mic_e")
    mine.compute_score(x, np.sin(10 * np.pi * x) + x)
    assert mine.tic() == exactly(0.8685195257475813)
    tied = [0] * 68 + [1] * 32
    assert sd.mic(tied, tied) == exactly(0.9043814577)
