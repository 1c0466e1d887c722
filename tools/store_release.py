"""Pickle fitted estimators and their outputs, for later releases to be tested against.

Run it once for each release: ``python tools/store_release.py``.
"""

import pickle
from pathlib import Path

import numpy as np
from sklearn.base import clone

import sklearn_dep as sd

TARGET = Path(__file__).parents[1] / "tests" / "stored" / f"{sd.__version__}.pickle"
ESTIMATORS = [
    *(sd.SelectKDependent(m, k=3) for m in (sd.MIC(), sd.TIC(), sd.ChiMIC(), sd.BackMIC())),
    *(sd.SelectKDependent(sd.get_measure(m), k=3) for m in ("kendall", "dcor", "xi", "kraskov")),
    sd.ConditionalSelector(k=3),
    sd.SelectorCV(sd.MRMRSelector(), sizes=[2, 4], cv=3, n_halves=2),
    sd.ConditionalSelector(k=3, method="binned", nan_policy="level"),
    sd.HJMISelector(3, scheme="min"),
    sd.MostVariableSelector(5),
    sd.SpectralEigenvectorSelector(3, em_init="original"),
    sd.RedundancyFilter(threshold=0.5),
    sd.ConsensusClustering(2, random_state=0),
    sd.CCCKMeans(2, init="correlation", random_state=0),
    sd.MRMRSelector(sd.CopulaEntropy(), k=3),
    sd.HJMISelector(),
    sd.DependenceKMeans(2, measure=sd.SchweizerWolff(), random_state=0),
    sd.CCCKMeans(2, random_state=0),
    sd.MICKMeans(2, random_state=0),
    sd.SpectralEigenvectorSelector(3, affinity=sd.CCC()),
    sd.SpectralEigenvectorClustering(n_eigenvectors=3, random_state=0),
]


def main() -> None:
    rng, y = np.random.default_rng(0), np.arange(24) % 2
    X, new = 2 * rng.normal(size=(2, 16))[y] + rng.normal(size=(2, 24, 16))
    calls = []
    for estimator in ESTIMATORS:
        fitted = clone(estimator).fit(X, y)
        method = "transform" if hasattr(fitted, "transform") else "predict"
        calls.append((fitted, method, (new,)))
    calls.append((sd.make_score_func("ccc"), "__call__", (new, y)))
    model = sd.CCCKMeans(2, random_state=0).fit(X)
    calls.append((sd.make_silhouette_scorer(), "__call__", (model, new)))
    calls.append((sd.make_dependence_scorer("ccc"), "__call__", (model, new, y)))
    counts = rng.poisson(rng.lognormal(3, 1, 120) * rng.uniform(0.5, 2, (12, 1)))
    calls.append((sd.ExpressionNormalizer().fit(counts[:8]), "transform", (counts[8:],)))
    records = [(item, name, args, getattr(item, name)(*args)) for item, name, args in calls]
    TARGET.parent.mkdir(exist_ok=True)
    with TARGET.open("xb") as file:  # a release's record is never rewritten
        pickle.dump(records, file, protocol=4)


if __name__ == "__main__":
    main()
