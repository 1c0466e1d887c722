"""The samples' clusters and principal components."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_mutual_info_score

from .._constants import LEVEL
from .._typing import Array
from .._validation import as_dense
from ..cluster import ConsensusClustering
from ..preprocessing import ExpressionNormalizer
from .design import Comparison
from .log import Log, Skipped, counted, listed
from .study import Inputs

_MIN_SAMPLES = 4
_SAMPLES_TO_TELL = 12  # with fewer, the test of one cloud misses even far-apart groups
_FOLLOWED = 0.5  # of the information that clusters and a column could share, beyond chance
_MOST_COLUMNS = 200
_MOST_GAPS = 0.2
_GENES_OF_COMPONENTS = 1000
_LEVELS = (2, 4, 8, 16)
_LEVELS_ALWAYS_GIVEN = 8  # finer cuts are given only up to twice the clusters that were found


class Clusters(NamedTuple):
    """The fitted consensus, and where the samples that it was made from lie."""

    model: ConsensusClustering
    table: pd.DataFrame
    components: Array  # (sample, 2)
    shares_of_variance: Array

    def as_design(self) -> Comparison:
        """Return the clusters as the target of a study that has no other."""
        labels = self.model.labels_ + 1
        return Comparison("cluster", np.arange(len(labels)), labels, True, is_of_clusters=True)


def find_clusters(
    study: Inputs, normalizer: ExpressionNormalizer, n_clusters: int | None, log: Log
) -> Clusters:
    """Cluster the samples, without regard to the target."""
    if len(study.about) < _MIN_SAMPLES:
        raise Skipped(
            f"clustering needs at least {_MIN_SAMPLES} samples, and there are {len(study.about)}."
        )
    X = _without_gaps(normalizer.transform(study.X), log)
    model = ConsensusClustering(n_clusters or "auto", random_state=0, n_jobs=-1)
    model.set_params(verbose=log.verbose).fit(X)
    sizes = listed([f"{size:,}" for size in np.bincount(model.labels_)], 20)
    log.find(
        f"The samples fall into {counted(model.n_clusters_, 'cluster')}, of {sizes} samples "
        f"(p = {model.pvalue_:.2g})."
    )
    if model.pvalue_ > LEVEL and model.n_clusters_ > 1:
        log.warn(
            "One cloud of samples would often look as clustered as these do."
            if len(study.about) >= _SAMPLES_TO_TELL
            else "There are too few samples to tell whether these clusters are more than chance."
        )
    _say_what_they_follow(study, model.labels_, log)
    if normalizer.scale_ == "counts":
        _warn_if_depth_decides(normalizer.depths_, model.labels_, log)
    variable = as_dense(X[:, model.genes_[:_GENES_OF_COMPONENTS]][model.sample_indices_])
    pca = PCA(min(2, variable.shape[1]), random_state=0).fit(variable)
    table = _as_table(study, model, normalizer.depths_)
    return Clusters(model, table, pca.transform(variable), pca.explained_variance_ratio_)


def _say_what_they_follow(study: Inputs, labels: Array, log: Log) -> None:
    """Set the clusters against the target, and against the other labels of the samples."""
    design = study.design
    if design is None or not labels.any():
        return
    target = pd.Series(design.values)
    if not design.has_classes:
        target = target > target.median()
    verb = "follow" if _go_together(labels[design.rows], target) else "do not follow"
    text = f"The clusters {verb} {design.name}."
    others = study.about.loc[:, study.about.columns != design.name].iloc[:, :_MOST_COLUMNS]
    followed = [
        str(name)
        for name, column in others.items()
        if 1 < column.nunique() <= column.count() / 2 and _go_together(labels, column)
    ]
    if followed:
        text += f" They {'also' if verb == 'follow' else 'do'} follow {listed(followed, 5)}."
    log.find(text)


def _go_together(labels: Array, column: pd.Series) -> bool:
    """Either may be the finer: clusters can split the classes, or join them."""
    codes = pd.factorize(column)[0]
    is_known = codes >= 0
    if len(set(labels[is_known])) < 2:
        return False
    shared = adjusted_mutual_info_score(codes[is_known], labels[is_known], average_method="min")
    return shared > _FOLLOWED


def _without_gaps(X: Any, log: Log) -> Any:
    if not np.isnan(X.data if sparse.issparse(X) else X).any():
        return X
    X = as_dense(X) if sparse.issparse(X) else X
    X = X[:, np.isnan(X).mean(axis=0) <= _MOST_GAPS]
    if not X.shape[1]:
        raise Skipped(f"no gene is present in {1 - _MOST_GAPS:.0%} of the samples.")
    log.note(
        f"Clusters are from the {X.shape[1]:,} genes with up to {_MOST_GAPS:.0%} gaps, filled by "
        "their means."
    )
    np.copyto(X, np.nanmean(X, axis=0), where=np.isnan(X))
    return X


def _as_table(study: Inputs, model: ConsensusClustering, depths: Array) -> pd.DataFrame:
    table = pd.DataFrame(
        {"sample": study.samples, "cluster": model.labels_ + 1, "confidence": model.confidence_}
    )
    if study.design is not None:
        table["target"] = pd.Series(study.design.values, study.design.rows)
    for k in _LEVELS:
        if k < len(model.sample_indices_) and k <= max(_LEVELS_ALWAYS_GIVEN, 2 * model.n_clusters_):
            table[f"cluster_of_{k}"] = model.cut(k) + 1
    return table.assign(depth=depths)


def _warn_if_depth_decides(depths: Array, labels: Array, log: Log) -> None:
    logs = pd.Series(np.log(depths))
    means = logs.groupby(labels).transform("mean")
    fold = np.exp(np.ptp(means))
    if fold > 2 and means.var() > logs.var() / 2:
        log.warn(
            f"The clusters differ {fold:.1f}-fold in depth, which may be all that parts them. "
            "Check them against what you know of the samples."
        )
