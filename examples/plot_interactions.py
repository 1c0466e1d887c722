"""
Selectors on interacting features
=================================

The target depends on x0, and on x1 only through its product with x0. mRMR judges
relevance one feature at a time and misses x1. HJMI asks what a feature adds given
an earlier pick, finds x1, and then stops. ConditionalSelector also says why.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_dep import ConditionalSelector, HJMISelector, MRMRSelector, SelectionPathDisplay

rng = np.random.default_rng(0)
X = rng.normal(size=(1000, 100))
y = X[:, 0] * (X[:, 1] + 0.4) + 0.1 * rng.normal(size=1000) > 0

figure, axes = plt.subplots(1, 3, figsize=(14, 3.6), layout="constrained")
for selector, ax in zip(
    [MRMRSelector(k=5), HJMISelector(), ConditionalSelector(k=2)], axes, strict=True
):
    accuracy = cross_val_score(make_pipeline(selector, SVC()), X, y).mean()
    SelectionPathDisplay.from_estimator(selector.fit(X, y), ax=ax)
    ax.set_title(f"{type(selector).__name__}: accuracy {accuracy:.2f}")
    print(f"{selector} picks {selector.selected_}, accuracy {accuracy:.2f}")
plt.show()
