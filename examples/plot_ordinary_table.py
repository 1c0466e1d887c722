"""
A raw table in a tuned pipeline
===============================

Numbers, labels and gaps go into the selector as they are, and from there into a boosted
model. One search chooses the selector, its measure or scheme, and the number of columns.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

from sklearn_dep import ConditionalSelector, HJMISelector, MRMRSelector

# %%
# These customers are simulated. Whether one leaves depends on the region, on a very young or
# very old age, on calls to support under one plan, and on whether a survey was answered at all.
rng = np.random.default_rng(0)
n = 1500
customers = pd.DataFrame(rng.normal(size=(n, 12))).add_prefix("noise_")
customers["region"] = pd.Categorical(rng.choice(list("ABCDEFGH"), n))
customers["postcode"] = pd.Categorical(rng.integers(200, size=n))
customers["plan"] = pd.Categorical(rng.choice(["basic", "plus", "family"], n))
customers["age"] = rng.integers(18, 80, n)
customers["years_at_work"] = (customers["age"] - 18 - rng.poisson(3, n)).clip(0)
customers["calls"] = rng.poisson(2, n)
customers["survey"] = pd.Series(rng.integers(1, 6, n)).mask(rng.random(n) < 0.3)
risk = (
    2 * customers["region"].isin(["B", "G"])
    + ((customers["age"] - 49) / 18) ** 2
    + (customers["calls"] - 2) * (customers["plan"] == "basic") * 1.5
    + 2 * customers["survey"].isna()
)
leaves = risk + rng.logistic(size=n) > 2.5

# %%
# ``nan_policy="level"`` lets a selector see that a gap is telling. The selectors keep a frame's
# dtypes, so the model knows which columns are labels.
model = HistGradientBoostingClassifier(max_iter=30, max_leaf_nodes=8, learning_rate=0.2)
pipeline = Pipeline([("select", "passthrough"), ("model", model)])
sizes = {"select__k": [3, 5, 8]}
grid = [
    {"select": [ConditionalSelector(nan_policy="level")], **sizes},
    {"select": [HJMISelector(nan_policy="level")], "select__scheme": ["mean", "min"], **sizes},
    {
        "select": [MRMRSelector(nan_policy="level")],
        "select__measure": ["copula_entropy", "ccc"],
        **sizes,
    },
]
search = GridSearchCV(pipeline, grid, scoring="roc_auc", cv=3).fit(customers, leaves)
best = search.best_estimator_["select"]
print(f"{best} has an AUC of {search.best_score_:.2f}")
print("It keeps", ", ".join(best.get_feature_names_out()))

# %%
# Each line is one selector with one setting.
results = pd.DataFrame(search.cv_results_)
setting = results["param_select__scheme"].combine_first(results["param_select__measure"])
names = results["param_select"].map(lambda selector: type(selector).__name__)
results["selector"] = names + " " + setting.fillna("")
scores = results.pivot(index="param_select__k", columns="selector", values="mean_test_score")
axes = scores.plot(marker="o", xlabel="Columns kept", ylabel="Cross-validated AUC")
axes.legend(loc="lower right")
plt.show()
