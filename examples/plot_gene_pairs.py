"""
Pairs of genes that Pearson misses
==================================

Search two million pairs of probes by CCC, keep those that are significant after
correcting for all the pairs, and draw the ones with the least linear correlation.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_dep import DependenceMatrixDisplay, GridDisplay, load_leukemia, top_pairs

X, _ = load_leukemia(return_X_y=True, as_frame=True)
pairs = top_pairs(X, measure="ccc", threshold=0.2, n_permutations=9999, random_state=0)
pearson = np.corrcoef(X, rowvar=False)[pairs.i, pairs.j]
missed = np.flatnonzero((pairs.qvalue < 0.01) & (np.abs(pearson) < 0.2))
print(f"{len(pairs.score):,} pairs have CCC >= 0.2; {len(missed)} with q < 0.01 have |r| < 0.2")

figure, axes = plt.subplots(1, 3, figsize=(10, 3.4), layout="constrained")
for pair, ax in zip(missed, axes, strict=False):
    GridDisplay.from_data(X.iloc[:, pairs.i[pair]], X.iloc[:, pairs.j[pair]], measure="ccc", ax=ax)
    ax.set_title(f"{ax.get_title()}, r = {pearson[pair]:.2f}, q = {pairs.qvalue[pair]:.3f}")

# %%
# The 30 most variable probes fall into a few modules.

DependenceMatrixDisplay.from_data(X.iloc[:, :30])
plt.show()
