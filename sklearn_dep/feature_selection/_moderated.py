"""The moderated F test, as a score function for scikit-learn's selectors."""

import numpy as np

from .._engine import Scheduler
from .._expression import Study, make_design, run_gene_tests
from .._null import FIXED_SEED
from .._typing import Array, Data, TargetOption
from .._validation import check_flag, read_numbers, read_target, warn_if_misaligned


def f_moderated(
    X: Data, y: Data, *, target: TargetOption = "auto", equal_var: bool = True
) -> tuple[Array, Array]:
    """Return the moderated F statistic of each column, and its p-value.

    It takes the place of ``f_classif`` or ``f_regression``. Each column's variance is pulled
    towards that of columns with a like mean (Smyth 2004), which ranks far better when the
    samples are few. Values are taken as they are, so put `ExpressionNormalizer` before it.

    Parameters
    ----------
    X : table of shape (n_samples, n_features)
        Logged values, dense or sparse. A column with gaps is fitted on its other rows.
    y : array-like of shape (n_samples,)
        Classes or a continuous target, matched by position.
    target : {"auto", "classes", "continuous"}, default="auto"
        How to read y. "auto" takes labels, and a few repeated whole numbers, as classes.
    equal_var : bool, default=True
        Assume that all classes have one variance, as ``f_classif`` does.

    Returns
    -------
    F, p : ndarray of shape (n_features,)
        0 and 1 for a column that cannot be tested, such as a constant.

    Examples
    --------
    >>> from sklearn.feature_selection import SelectKBest
    >>> from sklearn_dep import f_moderated, load_leukemia
    >>> X, y = load_leukemia(return_X_y=True, as_frame=True)
    >>> SelectKBest(f_moderated, k=1).fit(X, y).get_feature_names_out()
    array(['38319_at'], dtype=object)
    """
    check_flag("equal_var", equal_var)
    table, known = read_target(read_numbers(X, nan_policy="omit"), y, target, "raise")
    warn_if_misaligned(X=X, y=y)
    values = known.codes if known.has_classes else known.numbers()
    design = make_design(values, known.codes_to_compare(None), covariates=[])
    study = Study(table.keys, "log", design, normalize_depth=False)
    tests = run_gene_tests(study, False, equal_var, FIXED_SEED, Scheduler(1))
    is_tested = ~np.isnan(tests.shift_pvalues)
    return np.where(is_tested, tests.statistics, 0), np.where(is_tested, tests.shift_pvalues, 1)
