"""What each release pickled still opens, and gives the same results."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import sklearn_dep as sd

FOLDER = Path(__file__).parent / "stored"


@pytest.mark.parametrize("version", sorted({sd.__version__, *(p.stem for p in FOLDER.glob("*"))}))
def test_stored_release(version):
    records = pickle.loads((FOLDER / f"{version}.pickle").read_bytes())
    assert records
    for item, method, arguments, expected in records:
        assert_allclose(getattr(item, method)(*arguments), expected, atol=1e-9)
        assert repr(clone(item, safe=False)) == repr(item)


@pytest.mark.parametrize("version", ["0.3.0", sd.__version__])
def test_stored_selectors_have_the_shared_attributes(version):
    kinds = (sd.SelectKDependent, sd.MRMRSelector, sd.HJMISelector, sd.ConditionalSelector)
    records = pickle.loads((FOLDER / f"{version}.pickle").read_bytes())
    for selector in (item for item, *_ in records if isinstance(item, kinds)):
        assert selector.relevance_.shape == selector.support_.shape
        assert selector.merit_.shape == selector.criterion_.shape == selector.selected_.shape
