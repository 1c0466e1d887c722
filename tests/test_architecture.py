"""Imports run one way, and a package uses only what another one exports."""

import ast
import functools
import re
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "sklearn_dep"
# Each imports only from those before it.
ORDER = [
    "_typing",
    "_constants",
    "_warnings",
    "_callbacks",
    "_grouping",
    "_kernels",
    "_columns",
    "_validation",
    "measures",
    "_engine",
    "_least_squares",
    "_null",
    "_ranking",
    "_expression",
    "metrics",
    "preprocessing",
    "feature_selection",
    "manifold",
    "cluster",
    "datasets",
    "plotting",
    "compat",
    "_command",
    "__main__",
    "__init__",
]
TREES = {
    path.relative_to(SOURCE).with_suffix("").parts: ast.parse(path.read_text("utf-8"))
    for path in sorted(SOURCE.rglob("*.py"))
}
over_modules = pytest.mark.parametrize("module", TREES, ids=".".join)


def imports_of(module):
    """Yield each (module as parts, name) that is imported, anywhere in the file."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from ((tuple(alias.name.split(".")), None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ("sklearn_dep", *module)[: -node.level] if node.level else ()
            target = (*base, *(node.module.split(".") if node.module else ()))
            for alias in node.names:
                is_module = (*target[1:], alias.name) in TREES and target[1:] == module[:-1]
                if target == ("sklearn_dep",) or is_module:
                    yield (*target, alias.name), None
                else:
                    yield target, alias.name


def own_imports_of(module):
    return [(target[1:], name) for target, name in imports_of(module) if target[0] == "sklearn_dep"]


def exports_of(package):
    """Return the names in `__all__`, and those imported as themselves."""
    names = set()
    for node in ast.walk(TREES[package, "__init__"]):
        if isinstance(node, ast.alias) and node.asname == node.name:
            names.add(node.name)
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            names.update(ast.literal_eval(node.value))
    return names


@functools.cache
def underscore_members_of(package):
    """Return the private names that the package's classes define or assign to `self`."""
    names = set()
    for node in (n for module in TREES if module[0] == package for n in ast.walk(TREES[module])):
        if isinstance(node, ast.ClassDef):
            names.update(item.name for item in node.body if isinstance(item, ast.FunctionDef))
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            names.add(node.attr)
    return {name for name in names if re.fullmatch(r"_[a-z]\w*", name)}


@over_modules
def test_imports_run_one_way_and_take_only_exports(module):
    for target, name in own_imports_of(module):
        if target[0] != module[0]:
            assert ORDER.index(target[0]) < ORDER.index(module[0]), target
            assert len(target) == 1, f"{target} is reached past its package's __init__"
            assert not (name or "").startswith("_")
            if name and (target[0], "__init__") in TREES:
                assert name in exports_of(target[0])


def test_the_engine_and_the_measures_hold_nothing_random():
    for module, tree in TREES.items():
        if module[0] in ("_engine", "measures", "_kernels"):
            attributes = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
            imported = {part for target, name in imports_of(module) for part in (*target, name)}
            assert not {"random", "make_generator"} & (attributes | imported), module


def test_guesses_at_speed_stay_out_of_the_inference():
    for module, tree in TREES.items():
        if module[0] in ("_null", "_command"):
            assert not re.search("seconds_per_pair|pair_seconds", ast.unparse(tree)), module


def test_no_modules_import_each_other():
    needs = {
        module: {target for target, _ in own_imports_of(module) if target in TREES}
        for module in TREES
    }
    while ready := {module for module in needs if not needs[module] & needs.keys()}:
        needs = {module: needs[module] for module in needs.keys() - ready}
    assert not needs


@pytest.mark.parametrize("package", ORDER)
def test_underscore_members_stay_in_their_package(package):
    foreign = set().union(*map(underscore_members_of, set(ORDER) - {package}))
    own = underscore_members_of(package)
    for module in (module for module in TREES if module[0] == package):
        for node in ast.walk(TREES[module]):
            if isinstance(node, ast.Attribute) and node.attr in foreign - own:
                # The clusterer is a subclass of the spectral base, and so may call its own steps.
                assert ast.unparse(node.value) == "self", f"{module}: {ast.unparse(node)}"


def test_every_library_is_declared_and_used_by_its_stable_names():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]

    def names(requirements):
        found = {re.match(r"[\w-]+", requirement)[0] for requirement in requirements}
        return {"sklearn" if name == "scikit-learn" else name.replace("-", "_") for name in found}

    required = names(project["dependencies"]) | sys.stdlib_module_names | {"sklearn_dep"}
    optional = set().union(*map(names, project["optional-dependencies"].values()))
    for module, tree in TREES.items():
        at_top = [n for n in tree.body if isinstance(n, ast.Import | ast.ImportFrom)]
        top_level = {ast.unparse(node).split()[1].split(".")[0] for node in at_top} - {""}
        is_loaded_on_demand = module[0] == "_command" or "_files" in module
        assert top_level <= required | ({"pandas"} if is_loaded_on_demand else set()), module
        for target, name in imports_of(module):
            assert target[0] in required | optional, module
            assert target[0] != "narwhals" or target[1] == "stable", module
            if target[0] == "sklearn":
                assert not any(part.startswith("_") for part in (*target, name or "")), module
