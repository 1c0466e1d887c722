"""
Cluster samples and choose their number
=======================================

The consensus clusters the leukaemia samples from the whole table. Spectral clustering
proposes a number of clusters too, from the most variable probes.
"""

import matplotlib.pyplot as plt
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline

from sklearn_dep import (
    ConsensusClustering,
    ConsensusDisplay,
    MostVariableSelector,
    SpectralEigenvectorClustering,
    load_leukemia,
)

X, lineage = load_leukemia(return_X_y=True)

consensus = ConsensusClustering(random_state=0).fit(X)
print(f"consensus: {consensus.n_clusters_} clusters, p = {consensus.pvalue_}")
ConsensusDisplay.from_estimator(consensus)
plt.show()

# %%
# ``selection_rule_`` is "eigengap" where no cut in the spectrum was clear.

spectral = SpectralEigenvectorClustering(random_state=0)
labels = make_pipeline(MostVariableSelector(1000), spectral).fit_predict(X)
print(f"{spectral.n_clusters_} clusters by the {spectral.selection_rule_} rule")
print(f"spectral: ARI {adjusted_rand_score(lineage, labels):.2f}")
