"""The code in the README and the manual runs, and the API page is complete."""

import inspect
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import sklearn_dep as sd

from .cases import make_profiles

ROOT = Path(__file__).parents[1]
RUNNER = runpy.run_path(str(ROOT / "docs" / "run_pages.py"))


def run_code_of(page):
    names = {"__name__": "__main__"}
    for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        exec(block, names)
    return names


@pytest.mark.parametrize("page", RUNNER["pages_with_code"](), ids=lambda page: page.name)
def test_code_runs_and_its_results_are_stored(page, tmp_path):
    """Other versions may print other digits, so only the docs' build compares those."""

    def layout(text):
        return [(each["code"], bool(each["printed"])) for each in RUNNER["EXAMPLE"].finditer(text)]

    stored = page.read_text("utf-8")
    if "import anndata" in stored:
        pytest.importorskip("anndata")
    fresh = RUNNER["with_results"](stored, lambda link: (tmp_path / Path(link).name, link))
    assert layout(fresh) == layout(stored)
    assert all((ROOT / "docs" / "images" / each.name).exists() for each in tmp_path.iterdir())


def test_a_stale_result_is_replaced():
    page = "```python\nprint(1 + 1)\n```\n\n```text\n3\n```\n"
    assert RUNNER["with_results"](page, None) == page.replace("3", "2")


def test_the_citation_names_this_release():
    assert f"version: {sd.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_contributors_measure_works_everywhere():
    xi = run_code_of(ROOT / "docs" / "contributing.md")["ChatterjeeXi"]()
    x, noise = np.random.default_rng(0).normal(size=(2, 200))
    assert xi(x, x) == pytest.approx(1 - 3 / 201)
    X = np.c_[noise, x, np.ones(200)]
    X[:5, 0] = np.nan
    matrix = sd.pairwise_dependence(X, measure=xi, nan_policy="omit")
    assert matrix[0, 1] == xi(noise[5:], x[5:]) < 0.15
    for selector in (sd.SelectKDependent, sd.MRMRSelector):
        assert selector(xi, k=1, nan_policy="omit").fit(X, x**2).selected_ == [1]
    assert sd.dependence_test(x, x**2, measure=xi, n_permutations=99).pvalue == 0.01
    profiles, labels = make_profiles()
    assert sd.rand_score(labels, sd.DependenceKMeans(3, measure=xi).fit_predict(profiles)) == 1


def test_every_public_name_is_listed_and_has_an_example():
    listed, with_a_page = (
        set(re.findall(r"\w+", (ROOT / "docs" / page).read_text("utf-8")))
        for page in ("api.md", "reference.rst")
    )
    assert set(sd.__all__) <= listed
    names = {name for name in sd.__all__ if not inspect.ismodule(getattr(sd, name))}
    assert names - with_a_page == {"purity_scorer", "rand_score", "rand_scorer"}
    for item in (getattr(sd, name) for name in sd.__all__):
        assert not hasattr(item, "__qualname__") or ">>>" in item.__doc__, item


def test_every_estimator_and_scorer_is_used_in_a_guide_or_an_example():
    guides = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/guide/*.md"))
    code = re.findall(r"```python\n(.*?)```", guides, re.DOTALL)
    code += [example.read_text("utf-8") for example in ROOT.glob("examples/plot_*.py")]
    used = set(re.findall(r"\w+", "\n".join(code)))
    for name in sd.__all__:
        if hasattr(getattr(sd, name), "fit") or re.search("score|f_moderated", name):
            assert name in used


def test_the_contributors_measure_is_right_under_ties():
    xi = run_code_of(ROOT / "docs" / "contributing.md")["ChatterjeeXi"]()
    x, y = np.random.default_rng(0).normal(size=400), np.arange(400) < 20
    assert xi(x, y) < 0.1
    assert xi(x.round(), y) == pytest.approx(xi(x.round()[::-1], y[::-1]))
