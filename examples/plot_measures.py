"""
The measures side by side
=========================

Each measure's score for six classic shapes, under the grid that gives MIC its own.
Read each row against its first entry: independent data do not score 0.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_dep import GridDisplay, get_measure

rng = np.random.default_rng(0)
x, noise = rng.uniform(-1, 1, 300), 0.1 * rng.normal(size=300)
shapes = {
    "independent": (x, noise),
    "line": (x, x + 2 * noise),
    "parabola": (x, x**2 + noise),
    "sine": (x, np.sin(3 * np.pi * x) + 2 * noise),
    "circle": (np.cos(np.pi * x), np.sin(np.pi * x) + noise),
    "cross": (x, x * rng.choice([-1, 1], 300) + noise),
}
names = ["spearman", "sigma", "copula_gauss", "ccc", "mic", "mic_e", "tic_e", "chimic", "backmic"]
scores = np.array([[get_measure(name)(*pair) for pair in shapes.values()] for name in names])

figure, axes = plt.subplot_mosaic(
    [list(shapes), ["scores"] * len(shapes)],
    figsize=(10, 5.5),
    height_ratios=[1, 2],
    layout="constrained",
)
for shape, pair in shapes.items():
    GridDisplay.from_data(*pair, ax=axes[shape])
    axes[shape].set(title=shape, xticks=[], yticks=[], xlabel="", ylabel="")
table = axes["scores"]
table.imshow(scores, vmin=0, vmax=1, aspect="auto")
table.set(xticks=[], yticks=range(len(names)), yticklabels=names)
for (row, column), score in np.ndenumerate(scores):
    colour = "black" if score > 0.55 else "white"
    table.text(column, row, f"{score:.2f}", ha="center", va="center", color=colour)
plt.show()
