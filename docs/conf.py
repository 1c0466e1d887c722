"""Sphinx settings. Build with ``sphinx-build -W docs docs/_build``."""

import sys
from pathlib import Path

import sklearn_dep

sys.path.append(str(Path(__file__).parent))

project = "sklearn-dep"
copyright = "2026, the sklearn-dep developers"
release = sklearn_dep.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "run_pages",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
default_role = "py:obj"
smartquotes = False  # quoted values in docstrings are code
myst_heading_anchors = 3

autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    # What scikit-learn supplies is documented there, with links that only resolve there.
    "inherited-members": "BaseEstimator, SelectorMixin, TransformerMixin, ClusterMixin, "
    "ClassNamePrefixFeaturesOutMixin, _SetOutputMixin, _MetadataRequester, tuple, BaseException",
    "exclude-members": "set_fit_request, set_score_request",
}
numpydoc_show_class_members = False


def skip_attributes(app, what, name, member, skip, options):
    """The class docstrings describe the attributes already."""
    return True if what == "class" and not callable(member) else None


def setup(app):
    app.connect("autodoc-skip-member", skip_attributes)


sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
}
