"""
Cluster samples and choose their number
=======================================

The consensus clusters the leukaemia samples from the whole table. Spectral clustering
proposes a number of clusters too, and k-means on 1 - MIC takes that up, by default
and by the protocol of its paper.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.feature_selection import SelectKBest
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline

from sklearn_dep import (
    ConsensusClustering,
    ConsensusDisplay,
    EigenvectorDisplay,
    MICKMeans,
    SpectralEigenvectorClustering,
    load_leukemia,
)


def variance(X, y=None):
    return np.var(X, axis=0)


X, lineage = load_leukemia(return_X_y=True)
most_variable = SelectKBest(variance, k=1000)

consensus = ConsensusClustering(random_state=0).fit(X)
print(f"consensus: {consensus.n_clusters_} clusters, p = {consensus.pvalue_}")
ConsensusDisplay.from_estimator(consensus)

# %%
# ``selection_rule_`` is "eigengap" where no cut in the spectrum was clear.

spectral = SpectralEigenvectorClustering(random_state=0)
labels = make_pipeline(most_variable, spectral).fit_predict(X)
print(f"{spectral.n_clusters_} clusters by the {spectral.selection_rule_} rule")
print(f"spectral: ARI {adjusted_rand_score(lineage, labels):.2f}")
EigenvectorDisplay.from_estimator(spectral)
plt.show()

# %%
# Cao et al. (2021) take the 1,000 most variable genes, random starts and mean centres.

protocols = {"default": {}, "paper": {"init": "random", "center": "mean", "n_init": 3}}
for name, options in protocols.items():
    kmeans = MICKMeans(spectral.n_clusters_, random_state=0, **options)
    labels = make_pipeline(most_variable, kmeans).fit_predict(X)
    print(f"1 - BackMIC k-means, {name}: ARI {adjusted_rand_score(lineage, labels):.2f}")
