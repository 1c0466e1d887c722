"""The leukaemia samples of Chiaretti et al. (2004)."""

from importlib import resources
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._validation import check_flag

_DESCRIPTION = """\
Gene expression in 128 adults with acute lymphoblastic leukaemia: 95 of B-cell and
33 of T-cell lineage. The features are the 2,000 most variable probes, on a log scale
and in decreasing order of variance.

Measurements and labels: Chiaretti et al. (2004), "Gene expression profile of adult
T-cell acute lymphocytic leukemia identifies distinct subsets of patients with
different response to therapy and survival", PMID 14684422. Derived from
Bioconductor's ALL package by Xiaochun Li, under the Artistic License 2.0; the notice
is in LEUKEMIA_LICENSE.txt, beside the data.
"""


def load_leukemia(*, return_X_y: bool = False, as_frame: bool = False) -> Any:
    """Load 128 leukaemia samples by their 2,000 most variable probes.

    The data are those of Chiaretti et al. (2004), from Bioconductor's ALL package,
    under the Artistic License 2.0. Probes are in decreasing order of variance.

    Parameters
    ----------
    return_X_y : bool, default=False
        Return ``(data, target)`` alone.
    as_frame : bool, default=False
        Return pandas objects, labelled by sample and probe.

    Returns
    -------
    Bunch or tuple
        ``data`` of shape (128, 2000); ``target``, the lineage "B" or "T";
        ``subtype``, the molecular subtype, such as "BCR/ABL" or "NEG";
        ``feature_names``, ``sample_names``, ``target_names`` and ``DESCR``; and
        ``frame``, data and target together if `as_frame`, or else None.

    Examples
    --------
    >>> from sklearn_dep import load_leukemia
    >>> X, lineage = load_leukemia(return_X_y=True)
    >>> X.shape, int((lineage == "T").sum())
    ((128, 2000), 33)
    """
    check_flag("return_X_y", return_X_y)
    check_flag("as_frame", as_frame)
    path = resources.files(__package__) / "data" / "leukemia.npz"
    with path.open("rb") as file, np.load(file) as stored:
        bunch = Bunch(
            data=stored["expression"].astype(float),
            target=stored["lineage"],
            subtype=stored["subtype"],
            feature_names=stored["probes"],
            sample_names=stored["samples"],
            target_names=np.unique(stored["lineage"]),
            frame=None,
            DESCR=_DESCRIPTION,
        )
    if as_frame:
        _add_labels(bunch)
    return (bunch.data, bunch.target) if return_X_y else bunch


def _add_labels(bunch: Bunch) -> None:
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("as_frame=True needs pandas: pip install pandas") from error
    bunch.data = pd.DataFrame(bunch.data, bunch.sample_names, bunch.feature_names)
    bunch.target = pd.Series(bunch.target, bunch.sample_names, name="lineage")
    bunch.subtype = pd.Series(bunch.subtype, bunch.sample_names, name="subtype")
    bunch.frame = pd.concat([bunch.data, bunch.target], axis=1)
