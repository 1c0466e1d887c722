"""
Select genes and cluster samples
================================

Tune a gene selector that tells BCR/ABL from NEG among B-cell leukaemias, then
cluster all 128 samples by lineage. Run as a script, it saves ``leukemia.png``.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.feature_selection import SelectKBest, f_classif
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sklearn_dep import CCCKMeans, MRMRSelector, load_leukemia, purity_score, rand_score

data = load_leukemia()
chosen = (data.target == "B") & np.isin(data.subtype, ["BCR/ABL", "NEG"])
X, y = data.data[chosen], data.subtype[chosen]

# %%
# The selector is a step of the pipeline, so it sees only each training fold. The
# search is cross-validated in turn, because its own best score is optimistic.

folds = StratifiedKFold(5, shuffle=True, random_state=0)
sizes = {"select__k": [5, 10, 20]}
candidates = {
    "f_classif": (SelectKBest(f_classif), sizes),
    "mRMR": (MRMRSelector(), sizes | {"select__measure": ["copula_entropy", "ccc"]}),
}
print(f"BCR/ABL against NEG, {len(y)} B-cell samples")
for name, (selector, grid) in candidates.items():
    pipeline = Pipeline([("select", selector), ("scale", StandardScaler()), ("svc", SVC())])
    search = GridSearchCV(pipeline, grid, cv=folds)
    accuracy = cross_val_score(search, X, y, cv=folds).mean()
    print(f"  {name}: cross-validated accuracy {accuracy:.3f}, {search.fit(X, y).best_params_}")

picked = search.best_estimator_["select"].selected_
print("  probes chosen by mRMR:", ", ".join(data.feature_names[picked]))

# %%
# Clustering uses no labels. The probes are in order of variance.

top = data.data[:, :1000]
clusters = CCCKMeans(2, random_state=0).fit(top)
purity, rand = (score(data.target, clusters.labels_) for score in (purity_score, rand_score))
print(f"Lineage by CCC k-means: purity {purity:.3f}, Rand index {rand:.3f}")

# %%

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
colours = {"NEG": "#0072B2", "BCR/ABL": "#D55E00", "B": "#009E73", "T": "#CC79A7"}
distances = clusters.transform(top)
for subtype, lineage, marker in zip(["NEG", "BCR/ABL"], "BT", "o^", strict=True):
    probes, nearness = X[y == subtype][:, picked[:2]], distances[data.target == lineage]
    left.scatter(*probes.T, 18, colours[subtype], marker=marker, label=subtype)
    right.scatter(*nearness.T, 18, colours[lineage], marker=marker, label=f"{lineage}-cell")
first, second = data.feature_names[picked[:2]]
left.set(title="The first two probes picked", xlabel=f"{first} (log2)", ylabel=f"{second} (log2)")
right.set(title="k-means on 1 - CCC", xlabel="distance to centre 0", ylabel="distance to centre 1")
right.axline((0.5, 0.5), slope=1, color="grey", linewidth=0.8)
for ax in (left, right):
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, handletextpad=0)
figure.savefig("leukemia.png", dpi=100)
print("Saved leukemia.png")
