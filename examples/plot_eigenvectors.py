"""
Select eigenvectors before another estimator
============================================

k-means cannot part rings. In the eigenvectors of the samples' affinity it can, provided that
the vectors which hold only noise are left out. ``SpectralEigenvectorSelector`` does that.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import make_circles
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

from sklearn_dep import EigenvectorDisplay, SpectralEigenvectorSelector, eigenvector_relevance

X, ring = make_circles(500, factor=0.5, noise=0.05, random_state=0)
X_known, X_new, ring_known, ring_new = train_test_split(X, ring, random_state=0)

selector = SpectralEigenvectorSelector(n_eigenvectors=5)
kmeans = KMeans(2, random_state=0)
alone = kmeans.fit(X_known).predict(X_new)
after_selector = make_pipeline(selector, kmeans).fit(X_known).predict(X_new)
print(f"KMeans alone: ARI {adjusted_rand_score(ring_new, alone):.2f} on new samples")
print(f"After the selector: ARI {adjusted_rand_score(ring_new, after_selector):.2f}")

# %%
# A vector's relevance is the share of its entries that two modes describe better than one.
# ``init="original"`` gives the numbers of the R functions. Vectors that only wave around a ring
# have two modes too, so the default rule also asks for a clear cut in the spectrum.

original = eigenvector_relevance(selector.eigenvectors_, init="original")
print("Relevance:", np.round(selector.relevance_, 2))
print("By the original's procedure:", np.round(original, 2))
print("Kept:", selector.support_)

# %%
# Each panel has one vector's entries, and the modes that were fitted to them.

EigenvectorDisplay.from_estimator(selector)
plt.show()
