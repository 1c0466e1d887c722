"""
Pairs of genes that correlation misses
======================================

Search two million pairs of probes by CCC, keep those that are significant after
correcting for all the pairs, and draw the strongest of those that both Pearson's and
Spearman's correlation miss.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_dep import DependenceMatrixDisplay, GridDisplay, load_leukemia, top_pairs

X, _ = load_leukemia(return_X_y=True, as_frame=True)
pairs = top_pairs(X, measure="ccc", threshold=0.15, n_permutations=9999, random_state=0)
pearson = np.corrcoef(X, rowvar=False)[pairs.i, pairs.j]
is_uncorrelated = np.maximum(np.abs(pearson), np.abs(pairs.direction)) < 0.2
missed = np.flatnonzero((pairs.qvalue < 0.01) & is_uncorrelated)
print(f"{len(pairs):,} pairs have CCC >= 0.15; {len(missed)} with q < 0.01 have |r|, |rho| < 0.2")

figure, axes = plt.subplots(1, 3, figsize=(10, 3.4), layout="constrained")
for pair, ax in zip(missed, axes, strict=False):
    GridDisplay.from_data(X.iloc[:, pairs.i[pair]], X.iloc[:, pairs.j[pair]], measure="ccc", ax=ax)
    ax.set_title(
        f"{ax.get_title()}, r = {pearson[pair]:.2f}, rho = {pairs.direction[pair]:.2f}", fontsize=10
    )

# %%
# The 30 most variable probes fall into a few modules.

DependenceMatrixDisplay.from_data(X.iloc[:, :30])
plt.show()
