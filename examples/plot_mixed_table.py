"""
A mixed table with gaps
=======================

Numbers, labels and ordered grades go in as they are. A column that is nearly all
gaps can score high by chance, so columns compete with score times coverage.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sklearn_dep import DependenceMatrixDisplay, SelectKDependent

rng, n = np.random.default_rng(0), 300
site, dose = rng.choice(["colon", "liver", "lung"], n), rng.uniform(0, 10, n)
grades = pd.cut(dose + 2 * rng.normal(size=n), 3, labels=["low", "middle", "high"])
patients = pd.DataFrame(
    {
        "site": site,
        "dose": pd.Series(dose).mask(rng.random(n) < 0.1),
        "grade": grades,
        "age": pd.Series(rng.integers(30, 80, n), dtype="Int64").mask(rng.random(n) < 0.1),
        "rare_test": pd.Series(rng.normal(size=n)).where(np.arange(n) < 6),
    }
)
response = 12 * (site == "liver") - (dose - 5) ** 2 + 2 * rng.normal(size=n)

selector = SelectKDependent("mic", k=2, nan_policy="omit", n_permutations=199, random_state=0)
kept = selector.fit_transform(patients, response)
report = {"score": selector.scores_, "coverage": selector.coverage_, "p": selector.pvalues_}
print(pd.DataFrame(report, index=patients.columns).round(3), end="\n\n")
print(kept.dtypes)

table = patients.drop(columns="rare_test").assign(response=response)
DependenceMatrixDisplay.from_data(table, measure="mic", nan_policy="omit")
plt.show()
