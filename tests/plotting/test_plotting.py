"""What the displays draw."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.exceptions import NotFittedError

import sklearn_dep as sd

from ..cases import make_profiles


def test_grid_lines_are_the_inner_edges():
    x, ax = pd.Series(np.arange(90.0), name="dose"), plt.subplots()[1]
    display = sd.GridDisplay.from_data(x, np.repeat(list("bac"), 30), measure="ccc", ax=ax)
    assert display.ax_ is ax
    assert ax.get_xlabel() == "dose"
    assert [line.get_xdata()[0] for line in display.lines_[:2]] == [29.5, 59.5]
    assert [line.get_ydata()[0] for line in display.lines_[2:]] == [0.5, 1.5]


def test_heat_map_keeps_labels_with_their_columns():
    X, groups = make_profiles(size=3)
    order = np.random.default_rng(0).permutation(9)
    frame = pd.DataFrame(X[order].T, columns=[f"{g}-{i}" for i, g in enumerate(groups[order])])
    display = sd.DependenceMatrixDisplay.from_data(frame)
    names = [label.get_text() for label in display.ax_.get_xticklabels()]
    assert_array_equal(display.im_.get_array(), sd.pairwise_dependence(frame[names]))
    assert np.count_nonzero(np.diff([int(name[0]) for name in names])) == 2


@pytest.mark.parametrize(
    "selector",
    [sd.SelectKDependent(k=3), sd.MRMRSelector(k=3), sd.HJMISelector(), sd.ConditionalSelector(55)],
)
def test_path_marks_the_stop(selector):
    with pytest.raises(NotFittedError):
        sd.SelectionPathDisplay.from_estimator(selector)
    display = sd.SelectionPathDisplay.from_estimator(selector.fit(*make_profiles()))
    assert display.stop_.get_xdata()[0] == len(selector.selected_)
    named = [*selector.selected_, *filter(None, [getattr(selector, "rejected_", None)])]
    assert [label.get_text() for label in display.ax_.get_xticklabels()] == [f"x{j}" for j in named]


@pytest.mark.parametrize("n_axes", [0, 1, 4])
def test_eigenvector_panels_say_what_was_kept(n_axes):
    model = sd.SpectralEigenvectorClustering(n_eigenvectors=4).fit(make_profiles(size=20)[0])
    ax = plt.subplots(1, n_axes)[1] if n_axes else None
    display = sd.EigenvectorDisplay.from_estimator(model, ax=ax)
    assert ["kept" in panel.get_title() for panel in display.axes_] == [True, True, False, False]
    assert "after the last clear cut" in display.axes_[2].get_title()


def test_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        sd.GridDisplay.from_data(range(9), range(9))


@pytest.mark.parametrize("n_axes", [0, 1, 2])
def test_consensus_is_drawn_cluster_by_cluster(n_axes):
    X, _ = make_profiles()
    model = sd.ConsensusClustering(random_state=0).fit(np.random.default_rng(0).permutation(X))
    display = sd.ConsensusDisplay.from_estimator(
        model, ax=plt.subplots(1, n_axes)[1] if n_axes else None
    )
    assert_array_equal(model.labels_[display.order_], np.arange(24) // 8)
    assert_array_equal(display.im_.get_array(), model.consensus_[np.ix_(*[display.order_] * 2)])
    assert_array_equal(display.line_.get_ydata(), model.stability_)


def test_the_diagonal_does_not_set_the_colours_and_legends_hide_nothing():
    X, y = make_profiles()
    matrix = sd.pairwise_dependence(X[:, :9])
    assert (
        sd.DependenceMatrixDisplay(matrix).plot().im_.get_clim()[1] == np.triu(matrix, 1).max() < 1
    )
    display = sd.SelectionPathDisplay.from_estimator(sd.ConditionalSelector(3).fit(X, y))
    display.figure_.canvas.draw()
    assert not display.ax_.get_legend().get_window_extent().overlaps(display.ax_.bbox)


def test_names_are_text_and_not_mathematics():
    rng, name = np.random.default_rng(0), r"$\bad$"
    frame = pd.DataFrame(rng.normal(size=(30, 3)), columns=[name, "b", "c"])
    labels = pd.Series(np.where(frame["b"] > 0, name, "other"), name=name)
    displays = [
        sd.SelectionPathDisplay.from_estimator(sd.MRMRSelector(k=3).fit(frame, labels)),
        sd.DependenceMatrixDisplay.from_data(frame),
        sd.GridDisplay.from_data(labels, frame[name]),
    ]
    for display in displays:
        display.figure_.canvas.draw()
        assert name in [label.get_text() for label in display.ax_.get_xticklabels()]


def test_the_consensus_has_its_tree_cuts_annotations_and_names():
    X, labels = make_profiles()
    frame = pd.DataFrame(X, [rf"$\s{i}$" for i in range(24)])
    known = pd.DataFrame({"day": np.take(["d15", "d8", r"$\bad$"], labels), "age": X[:, 0]})
    known.loc[0, "day"] = None
    model = sd.ConsensusClustering(random_state=0, max_samples=20).fit(frame)
    display = sd.ConsensusDisplay.from_estimator(model, annotations=known)
    display.figure_.canvas.draw()

    def texts(items):
        return [item.get_text() for item in items]

    rows = model.sample_indices_[display.order_]
    assert texts(display.ax_.get_yticklabels()) == frame.index[rows].tolist()
    bands = ["2 clusters", "4 clusters", "8 clusters", "day", "age"]
    assert texts(display.bands_ax_.get_xticklabels()) == bands
    assert texts(display.axes_[1].get_legend().get_texts())[:4] == ["day:", r"$\bad$", "d8", "d15"]
    colours = display.bands_ax_.images[0].get_array()
    for band, groups in [(0, model.cut(2)), (1, model.cut(4)), (3, known["day"].fillna(""))]:
        drawn = np.unique(colours[:, band], axis=0, return_inverse=True)[1].ravel()
        assert sd.rand_score(drawn, np.asarray(groups)[rows]) == 1
    assert len(display.tree_ax_.collections[0].get_segments()) == 19
    with pytest.raises(ValueError, match="annotations must have the same length"):
        sd.ConsensusDisplay.from_estimator(model, annotations={"short": labels[1:]})
