"""
k-means on 1 - dependence, tuned without labels
===============================================

This is the protocol of Cao et al. (2021) as a pipeline: normalise, keep the 1,000 most variable
genes, and cluster the samples with 1 - MIC, or 1 - CCC, as the distance. A search chooses the
number of clusters by their silhouette. The known lineages serve only to judge the result.
"""

import matplotlib.pyplot as plt
from sklearn.model_selection import GridSearchCV, KFold, train_test_split
from sklearn.pipeline import Pipeline

from sklearn_dep import (
    CCCKMeans,
    ExpressionNormalizer,
    MICKMeans,
    MostVariableSelector,
    load_leukemia,
    make_silhouette_scorer,
    purity_scorer,
    rand_scorer,
)

X, lineage = load_leukemia(return_X_y=True)
X_known, X_new, lineage_known, lineage_new = train_test_split(X, lineage, random_state=0)

# %%
# The samples are sorted by lineage, so the folds must be shuffled. The paper itself uses random
# starts and mean centres, which ``init="random", center="mean"`` asks for.

searches = {}
for kmeans in (CCCKMeans(random_state=0), MICKMeans(random_state=0)):
    steps = [
        ("normalise", ExpressionNormalizer()),
        ("genes", MostVariableSelector(k=1000)),
        ("kmeans", kmeans),
    ]
    search = GridSearchCV(
        Pipeline(steps),
        {"kmeans__n_clusters": [2, 3, 4, 6]},
        scoring=make_silhouette_scorer(),
        cv=KFold(3, shuffle=True, random_state=0),
    )
    searches[type(kmeans).__name__] = search.fit(X_known)

# %%
# ``predict`` assigns new samples to the nearest centre. The two scorers compare that with labels.

for name, search in searches.items():
    print(f"{name} chooses {search.best_params_['kmeans__n_clusters']} clusters")
    for which, rows, labels in [("known", X_known, lineage_known), ("new", X_new, lineage_new)]:
        purity = purity_scorer(search, rows, labels)
        rand = rand_scorer(search, rows, labels)
        print(f"  {which} samples: purity {purity:.2f}, Rand index {rand:.2f}")

# %%
# ``transform`` gives each sample's distance to each centre.

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
for name, search in searches.items():
    results = search.cv_results_
    left.plot(results["param_kmeans__n_clusters"], results["mean_test_score"], "o-", label=name)
left.set(xlabel="Clusters", ylabel="Silhouette of held-out samples")
left.legend()
distances = searches["MICKMeans"].transform(X_new)
for kind in sorted(set(lineage_new)):
    right.scatter(*distances[lineage_new == kind, :2].T, label=f"New {kind}-cell samples")
right.set(xlabel="1 - MIC with the first centre", ylabel="1 - MIC with the second centre")
right.legend()
plt.show()
